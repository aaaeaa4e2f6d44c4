"""Split a table's text into rows, and name the columns below a header."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

WORDS_FOR_TOTAL = frozenset(["total", "totals", "grand total", "sum"])
_CHARACTERS_PER_BLOCK = 100_000
_LONGEST_CELL = 20_000_000  # A polygon as WKT. The csv module's own limit is 131,072 characters.


@dataclass(frozen=True)
class Header:
    """A row that is, or may be, the header, if the text is split at this delimiter."""

    delimiter: str
    row: int  # Its number in the file, from 1.
    cells: list[str]
    headings: list[str]  # In lower case, and with synonyms replaced.

    def has(self, columns: Sequence[str]) -> bool:
        """Tell whether it names all of these columns."""
        return set(columns) <= set(self.headings)

    def filled_count(self) -> int:
        """Count the headings that are not empty."""
        return len(self.headings) - self.headings.count("")

    def names(self) -> list[str]:
        """Name each column. One whose heading is empty or repeated goes by its number."""
        names: dict[str, None] = {}
        for number, heading in enumerate(self.headings, start=1):
            name = heading or f"column {number}"
            while name in names:
                name = f"{name} (column {number})"
            names[name] = None
        return list(names)

    def as_data(self) -> Header:
        """Give the header of a table that has none, and starts with this row."""
        blanks = [""] * len(self.cells)
        return Header(self.delimiter, self.row - 1, blanks, blanks)


def is_word_for_total(cell: str) -> bool:
    """Tell whether a cell could head a row or a column of totals."""
    return cell.lower().rstrip(":") in WORDS_FOR_TOTAL


def split_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    """Give the cells of each row, not yet cleaned."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    lines = chain.from_iterable(io.StringIO(block, newline=None) for block in _blocks(text))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _blocks(text: str) -> Iterator[str]:
    """Cut a text after whole lines, because StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        line_end = text.find("\n", start + _CHARACTERS_PER_BLOCK)
        end = len(text) if line_end < 0 else line_end + 1
        yield text[start:end]
        start = end


def cleaned(cells: Iterable[str]) -> list[str]:
    """Strip cells, also of the apostrophe that keeps a spreadsheet from running their text."""
    return [cell.strip().removeprefix("'") for cell in cells]


def as_headings(cells: list[str], synonyms: Mapping[str, str]) -> list[str]:
    """Put cells in lower case, and replace each synonym unless the usual name is there too."""
    names = [cell.lower() for cell in cells]
    renames = {synonym: usual for synonym, usual in synonyms.items() if usual not in names}
    return [renames.get(name, name) for name in names]
