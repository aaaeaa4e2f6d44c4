"""Times of day as people write them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import InputError
from .text_table import TextTable

ANY_DAY = datetime(2000, 1, 1)  # For times that name no date.
_MOST_PERIODS = 400
_HOUR = 60  # In minutes.
_HALF_DAY = 12 * _HOUR
_DAY = 24 * _HOUR

_DATE_AND_TIME = re.compile(
    r"(?P<year>\d{1,4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d{1,4})[t ,]+(?P<time>.*?)z?", re.ASCII
)
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)"
    r"(?: ?[:.h] ?(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)?"  # 8:30, 8.30, 8h30 or 8:30:00,
    r"|(?P<joined_minute>\d\d))?"  # or 0830.
    r" ?(?:h|uhr|(?P<half>[ap])\.? ?m\.?)?",
    re.ASCII,
)
_CLOCK_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
# With a minus, it must follow seconds. Otherwise it is the end of a range.
_UTC_OFFSET = re.compile(r"(?P<seconds>:\d\d:\d\d[.\d]*)-\d\d:?\d\d$|\+\d\d:?\d\d$")
_RANGE_SIGN = re.compile(r" ?(?:-|–|—|\bto\b) ?")
_FRACTION_OF_DAY = re.compile(r"0([.,]\d+)?")  # How a spreadsheet stores a time.
_TWO_DECIMALS = re.compile(r"\d+\.(?P<decimals>\d\d)")


@dataclass(frozen=True)
class Periods:
    """The distinct periods of a table, in order."""

    begins: list[datetime]
    minutes: list[float]
    of_row: IntArray


class _Span(NamedTuple):
    """What one cell says."""

    begin: datetime
    minutes: float | None  # None if the cell gives no end.


def read_periods(table: TextTable, column: str) -> Periods:
    """Read starts, or ranges. A period with no end lasts for the shortest gap between starts."""
    cells = [cell.lower() for cell in table.columns[column]]
    spans = _read_spans(table, column, cells)
    begins = sorted({span.begin for span in spans.values()})
    if len(begins) > _MOST_PERIODS:
        raise InputError(
            "{file} has {count:,} periods, and the limit is {most}.",
            cure="Average the days, or use longer periods.",
            file=table.file,
            count=len(begins),
            most=_MOST_PERIODS,
        )
    gaps = [(later - begin) / timedelta(minutes=1) for begin, later in zip(begins, begins[1:])]
    usual_minutes = min(gaps, default=float(_HOUR))
    stated_minutes = {span.begin: span.minutes for span in spans.values() if span.minutes}
    minutes = [stated_minutes.get(begin, usual_minutes) for begin in begins]

    period_of_begin = {begin: period for period, begin in enumerate(begins)}
    period_of_row = [period_of_begin[spans[cell].begin] for cell in cells]

    minutes_to_next = [*gaps, math.inf]
    overlaps = []
    for cell, period in zip(cells, period_of_row):
        cell_minutes = spans[cell].minutes or minutes[period]
        ends_differ = cell_minutes != minutes[period]
        runs_into_next = minutes[period] > minutes_to_next[period]
        overlaps.append(ends_differ or runs_into_next)
    table.refuse(column, np.array(overlaps), "It overlaps another period. Use one set of periods.")
    return Periods(begins, minutes, np.array(period_of_row))


def _read_spans(table: TextTable, column: str, cells: list[str]) -> dict[str, _Span]:
    """Read each distinct cell. How one is meant can depend on the others."""
    distinct_cells = list(dict.fromkeys(cells))
    if all(_FRACTION_OF_DAY.fullmatch(cell) for cell in distinct_cells):
        return {cell: _span_of_fraction(cell) for cell in distinct_cells}
    if _may_be_decimal_hours(distinct_cells):
        raise _bad_time(table, column, row=0)
    dated = [_DATE_AND_TIME.fullmatch(cell) for cell in distinct_cells]
    dates = {match.group("year", "month", "day") for match in dated if match}
    spans = {}
    for cell in distinct_cells:
        try:
            day, time = _split_off_day(cell, date_count=len(dates))
            spans[cell] = _span_on(day, time)
        except (ValueError, OverflowError):
            raise _bad_time(table, column, cells.index(cell)) from None
    return spans


def _bad_time(table: TextTable, column: str, row: int) -> InputError:
    cure = (
        "Write a time such as 8:30, 8 pm or 08:00-09:00. Give all rows a date such as "
        "2026-03-31, or none."
    )
    return table.bad_cell(column, row, cure)


def _span_of_fraction(cell: str) -> _Span:
    fraction = float(cell.replace(",", "."))
    return _Span(ANY_DAY + timedelta(minutes=round(_DAY * fraction)), None)


def _may_be_decimal_hours(cells: list[str]) -> bool:
    """Tell whether 8.50 could as well mean half past eight, as no other cell rules that out."""
    matches = [_TWO_DECIMALS.fullmatch(cell) for cell in cells]
    decimals = {match["decimals"] for match in matches if match}
    decimals.discard("00")
    return bool(decimals) and decimals <= {"25", "50"}


def _split_off_day(cell: str, date_count: int) -> tuple[datetime, str]:
    """Give a cell's day, and the rest of its text. The column has `date_count` different dates."""
    if date_count == 0:
        return ANY_DAY, cell
    match = _DATE_AND_TIME.fullmatch(cell)
    if not match:
        raise ValueError("only some rows have a date")
    # Local time is what counts, so an offset from UTC is dropped.
    time = _UTC_OFFSET.sub(r"\g<seconds>", match["time"])
    starts_with_year = len(match["year"]) == 4
    if starts_with_year:
        return datetime(int(match["year"]), int(match["month"]), int(match["day"])), time
    if date_count > 1:
        raise ValueError("day and month may be in either order")
    return ANY_DAY, time


def _span_on(day: datetime, text: str) -> _Span:
    """Read a time, or a range of times."""
    times = _RANGE_SIGN.split(text)
    if len(times) > 2:
        raise ValueError("more than two times")
    if len(times) == 1:
        return _Span(day + timedelta(minutes=_minute_of_day(text)), None)

    begin_text, end_text = times
    begin = _minute_of_day(begin_text)
    end = _minute_of_day(end_text)
    only_end_says_pm = "p" in end_text and "m" not in begin_text
    if only_end_says_pm and begin + _HALF_DAY < end:  # As in "4-5 pm".
        begin += _HALF_DAY

    minutes = end - begin
    if minutes <= 0:  # It runs past midnight.
        minutes += _DAY
        if minutes > _HALF_DAY:
            raise ValueError("it ends before it begins")
    if minutes % 5 == 4:  # 08:00-08:59 is an hour.
        minutes += 1
    return _Span(day + timedelta(minutes=begin), minutes)


def _minute_of_day(text: str) -> int:
    match = _CLOCK.fullmatch(_CLOCK_WORDS.get(text, text))
    if not match:
        raise ValueError("not a time")
    hour = int(match["hour"])
    minute = int(match["minute"] or match["joined_minute"] or 0)
    last_hour = 12 if match["half"] else 24
    if minute > 59 or hour > last_hour:
        raise ValueError("out of range")
    if match["half"] == "a":
        hour = hour % 12
    elif match["half"] == "p":
        hour = hour % 12 + 12
    return hour * _HOUR + minute
