"""Text files that hold numbers between spaces, as TNTP's and Visum's do."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from pathlib import Path

from ..base.messages import InputError
from ..files.damage import partly_read
from ..files.sheets import LONGEST_QUOTE, name_of
from ..files.text_files import read_text

_WORD = re.compile(r"[^\s:;]+")
_LARGEST = 1e15  # Beyond it, ids lose digits and sums may overflow.


@dataclass(frozen=True)
class NumberLines:
    """The lines of a file that are neither empty nor comments."""

    name: str
    lines: dict[int, str]  # By their numbers in the file.

    @classmethod
    def read(cls, source: Path, comment: str) -> NumberLines:
        """Read a file whose comments start with a sign."""
        stripped = (line.strip() for line in read_text(source).text.splitlines())
        lines = {
            number: line
            for number, line in enumerate(stripped, start=1)
            if line and not line.startswith(comment)
        }
        return cls(name_of(source), lines)

    def numbers(
        self, line: int, least: int = 0, most: float = math.inf, skip: int = 0, signed: bool = False
    ) -> list[float]:
        """Read a line from `skip` characters on. It holds from `least` to `most` numbers."""
        try:
            numbers = [float(word) for word in _WORD.findall(self.lines[line], skip)]
        except ValueError:
            raise self.bad_line(line, "It should hold only numbers, with decimal points.") from None
        lowest = -_LARGEST if signed else 0
        if not all(lowest <= number <= _LARGEST for number in numbers):
            raise self.bad_line(line, "A number is negative or far too large. Correct it.")
        if not least <= len(numbers) <= most:
            raise self.bad_line(line, f"It should hold {least} numbers. Correct it.")
        return numbers

    def bad_line(self, line: int, cure: str) -> InputError:
        """Make the error for a line."""
        text = self.lines[line][:LONGEST_QUOTE]
        template = "Line {line} of {file} is “{text}”."
        return InputError(template, cure=cure, line=line, file=self.name, text=text)

    def cut_off(self) -> InputError:
        """Make the error for a file that ends before all that it announces."""
        return partly_read(self.name, "the file is cut off")
