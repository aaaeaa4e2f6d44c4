"""Numbers as people write them, with a point or a comma as the decimal mark."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from ..base.arrays import FloatArray

WORDS_FOR_UNKNOWN = frozenset(["na", "n/a", "#n/a", "null", "<null>", "nan"])
_WORDS_FOR_NO_NUMBER = WORDS_FOR_UNKNOWN | {"", "none", "-", "–", "—"}
_SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_THOUSANDS_MARK = {".": ",", ",": "."}  # For each decimal mark.


def _number_pattern(decimal_mark: str) -> re.Pattern[str]:
    decimal = re.escape(decimal_mark)
    thousands = re.escape(_THOUSANDS_MARK[decimal_mark])
    whole_part = rf"(\d+|[1-9]\d{{0,2}}({thousands}\d{{3}})+)"
    digits = rf"({whole_part}({decimal}\d*)?|{decimal}\d+)"
    exponent = r"([eE][+-]?\d+)?"
    return re.compile(rf"[+-]?{digits}{exponent}", re.ASCII)


_NUMBER_WITH = {mark: _number_pattern(mark) for mark in _THOUSANDS_MARK}
# Of the texts with only these characters, Python's float() takes the same as the patterns do.
_PLAIN_CHARACTERS = {mark: re.compile(rf"[0-9eE+\-{mark}]*") for mark in _THOUSANDS_MARK}


def tidy_number(cell: str) -> str:
    """Drop the spaces between thousands, and make a minus plain. A word for no number goes too."""
    if cell.lower() in _WORDS_FOR_NO_NUMBER:
        return ""
    return _SPACE_BETWEEN_THOUSANDS.sub("", cell).replace("−", "-")


def possible_decimal_marks(cell: str) -> list[str]:
    """List the decimal marks with which a tidy cell is a number. For 1,234 that is both."""
    return [mark for mark, pattern in _NUMBER_WITH.items() if pattern.fullmatch(cell)]


def decimal_mark_by_whole_numbers(cells: Collection[str], delimiter: str) -> str | None:
    """Settle tidy cells such as 1,020 by the whole numbers beside them, or give None.

    The mark is one of thousands if only numbers below 1,000 lack it, and there is a further sign:
    a last zero, which a decimal would lose as the whole numbers did; or commas between the cells.
    """
    whole = [cell for cell in cells if cell.isdigit() and cell.strip("0")]
    marked = [cell for cell in cells if "." in cell or "," in cell]
    marks = {mark for mark in _THOUSANDS_MARK for cell in marked if mark in cell}
    if len(marks) != 1 or not whole or max(map(len, whole)) > 3:
        return None
    (mark,) = marks
    if mark == delimiter or any(cell.endswith("0") for cell in marked):
        return "." if mark == "," else ","
    return None


def parse_numbers(cells: list[str], decimal_mark: str) -> FloatArray:
    """Read cells. One with no number is NaN, and one that cannot be read is infinite."""
    if _PLAIN_CHARACTERS[decimal_mark].fullmatch("".join(cells)):
        with suppress(ValueError):  # The quick way fails on a cell such as "-" or "1.2.3".
            return np.array([float(cell.replace(",", ".") or "nan") for cell in cells])
    number_of = {cell: _parse_number(tidy_number(cell), decimal_mark) for cell in set(cells)}
    return np.array([number_of[cell] for cell in cells])


def _parse_number(tidy_cell: str, decimal_mark: str) -> float:
    if not tidy_cell:
        return math.nan
    if not _NUMBER_WITH[decimal_mark].fullmatch(tidy_cell):
        return math.inf
    without_thousands = tidy_cell.replace(_THOUSANDS_MARK[decimal_mark], "")
    return float(without_thousands.replace(",", "."))
