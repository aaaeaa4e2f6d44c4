"""Numbers as people write them, with a point or a comma as the decimal mark."""

from __future__ import annotations

import math
import re

_WORDS_FOR_NO_NUMBER = frozenset(["", "na", "n/a", "#n/a", "null", "none", "nan", "-", "–", "—"])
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


def tidy_number(cell: str) -> str:
    """Drop the spaces between thousands, and make a minus plain. A word for no number goes too."""
    if cell.lower() in _WORDS_FOR_NO_NUMBER:
        return ""
    return _SPACE_BETWEEN_THOUSANDS.sub("", cell).replace("−", "-")


def possible_decimal_marks(cell: str) -> list[str]:
    """List the decimal marks with which a tidy cell is a number. For 1,234 that is both."""
    return [mark for mark, pattern in _NUMBER_WITH.items() if pattern.fullmatch(cell)]


def parse_number(cell: str, decimal_mark: str) -> float:
    """Read a tidy cell, or give NaN if it is not a number with this decimal mark."""
    if not _NUMBER_WITH[decimal_mark].fullmatch(cell):
        return math.nan
    without_thousands = cell.replace(_THOUSANDS_MARK[decimal_mark], "")
    return float(without_thousands.replace(",", "."))
