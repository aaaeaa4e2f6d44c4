"""Times of day as people write them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import InputError
from .tables import TextTable

ANY_DAY = datetime(2000, 1, 1)  # For times that name no date.
_MOST_PERIODS = 400
_DATE = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})[t ,]+(.*?)z?", re.ASCII)
_CLOCK = re.compile(
    r"(\d\d?)(?: ?[:.h] ?(\d\d)(?::(\d\d)(?:\.\d+)?)?|(\d\d))? ?(?:h|uhr|([ap])\.? ?m\.?)?",
    re.ASCII,
)
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}


@dataclass(frozen=True)
class Periods:
    """The distinct periods of a table, in order."""

    begins: list[datetime]
    minutes: list[float]
    of_row: IntArray


def read_periods(table: TextTable, column: str) -> Periods:
    """Read starts, or ranges. A period with no end lasts for the shortest gap between starts."""
    cells = [cell.lower() for cell in table.columns[column]]
    dates = {match.groups()[:3] for cell in cells if (match := _DATE.fullmatch(cell))}
    fractions = all(re.fullmatch(r"0([.,]\d+)?", cell) for cell in cells)  # A spreadsheet's.
    dotted = {match[1] for cell in cells if (match := re.fullmatch(r"\d+\.(\d\d)", cell))}
    spans: dict[str, tuple[datetime, float | None]] = {}
    for row, cell in enumerate(cells):
        try:
            if fractions:
                spans[cell] = ANY_DAY + timedelta(minutes=round(1440 * _number(cell))), None
            elif {"00"} != dotted | {"00"} <= {"00", "25", "50"}:
                raise ValueError("minutes, or decimal hours?")
            elif dates and not _DATE.fullmatch(cell):
                raise ValueError("only some rows have a date")
            elif cell not in spans:
                spans[cell] = _span(cell, one_day=len(dates) == 1)
        except (ValueError, OverflowError):
            cure = "Write a time such as 8:30, 8 pm or 08:00-09:00. Give all rows a date such as "
            raise table.bad_cell(column, row, cure + "2026-03-31, or none.") from None
    begins = sorted({begin for begin, _ in spans.values()})
    if len(begins) > _MOST_PERIODS:
        raise InputError(
            "{file} has {count:,} periods, and the limit is {most}.",
            cure="Average the days, or use longer periods.",
            file=table.file,
            count=len(begins),
            most=_MOST_PERIODS,
        )
    usual = min(((b - a) / timedelta(minutes=1) for a, b in zip(begins, begins[1:])), default=60.0)
    minutes = {begin: length for begin, length in spans.values() if length}
    place = {begin: number for number, begin in enumerate(begins)}
    of_row = np.array([place[spans[cell][0]] for cell in cells])
    lengths = [minutes.get(begin, usual) for begin in begins]
    gaps = [(b - a) / timedelta(minutes=1) for a, b in zip(begins, begins[1:])] + [np.inf]
    clashes = [
        (spans[cell][1] or lengths[own]) != lengths[own] or lengths[own] > gaps[own]
        for cell, own in zip(cells, of_row)
    ]
    table.refuse(column, np.array(clashes), "It overlaps another period. Use one set of periods.")
    return Periods(begins, lengths, of_row)


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _span(text: str, *, one_day: bool) -> tuple[datetime, float | None]:
    day = ANY_DAY
    if match := _DATE.fullmatch(text):
        # Local time is what counts, so an offset from UTC is dropped.
        text = re.sub(r"(:\d\d:\d\d[.\d]*)-\d\d:?\d\d$|\+\d\d:?\d\d$", r"\1", match[4])
        if len(match[1]) == 4:
            day = datetime(*map(int, match.groups()[:3]))  # type: ignore[arg-type]
        elif not one_day:
            raise ValueError("day and month may be in either order")
    first, *rest = re.split(r" ?(?:-|–|—|\bto\b) ?", text)
    if len(rest) > 1:
        raise ValueError("more than two times")
    begin = _minutes(first)
    if not rest:
        return day + timedelta(minutes=begin), None
    end = _minutes(rest[0])
    if "p" in rest[0] and "m" not in first and begin + 720 < end:  # As in "4-5 pm".
        begin += 720
    length = end - begin if end > begin else end + 1440 - begin
    if end <= begin and length > 720:
        raise ValueError("it ends before it begins")
    return day + timedelta(minutes=begin), length + (length % 5 == 4)  # 08:00-08:59 is an hour.


def _minutes(text: str) -> float:
    match = _CLOCK.fullmatch(_WORDS.get(text, text))
    if not match:
        raise ValueError("not a time")
    hour, minute = int(match[1]), int(match[2] or match[4] or 0)
    if minute > 59 or hour > (12 if match[5] else 24):
        raise ValueError("out of range")
    return 60 * (hour % 12 + 12 * (match[5] == "p") if match[5] else hour) + minute
