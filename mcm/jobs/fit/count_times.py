"""When each row of the counts was counted."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from ...base.arrays import FloatArray, IntArray
from ...base.messages import InputError
from ...files.cells import as_text
from ...files.table_rows import is_word_for_total
from ...files.text_table import TextTable
from ...files.times import read_periods
from .count_fields import heading_words
from .groups import group_by, splits

NO_TIME = -1
_DAY_MINUTES = 24 * 60
_YEAR = re.compile(r"(19[5-9]\d|20\d\d)(?:\.0+|[-/]\d\d)?", re.ASCII)  # Or 2023/24, or 2023-05.
_DATE = re.compile(
    r"(?P<day>(?P<year_first>(?:19|20)\d\d)(?:[-/.]\d\d?[-/.]\d\d?|[01]\d[0-3]\d)"
    r"|(?:\d\d?[-/. ](?:\d\d?|[a-z]{3,9})[-/. ])(?P<year_last>(?:19|20)?\d\d))"
    r"(?:[t ,]+(?P<time>\d.*))?",
    re.ASCII,
)
_SERIAL = re.compile(r"[345]\d{4}(\.\d+)?", re.ASCII)
_SERIAL_ZERO = datetime(1899, 12, 30)
_FRACTION_AND_ZONE = re.compile(r"(?<=:\d\d:\d\d)(\.\d+)? ?(z|utc|[+-]\d\d:?(\d\d)?)?$|z$")
_RANGE = re.compile(r"\d.*([-–—]|\bto\b).*\d")
_SAYS_WHEN = {"year", "yr", "date"}
_SAYS_HOUR = {"hour", "hr", "hh", "h", "time", "start", "begin"}
_SAYS_DAY = {"day", "d", "dd", "month", "m", "week", "weekday", "dow"}
_SAYS_MINUTE = {"minute", "min", "mm"}
_MINUTES = {f"{minute:0{width}}" for minute in range(0, 60, 5) for width in (1, 2)}
_LATEST_MONTH = 12


@dataclass
class When:
    """Each row's year, day and time of day, and the columns that they came from."""

    year: IntArray  # 0 if unknown.
    day: IntArray  # The same number for the same day.
    minute: IntArray  # Of the day, at which it starts, or NO_TIME.
    stated_minutes: FloatArray  # Its length, if its cell is a range. Otherwise NaN.
    year_column: str = ""
    day_columns: list[str] = field(default_factory=list)
    time_columns: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        """All that were used."""
        return list(filter(None, [self.year_column, *self.day_columns, *self.time_columns]))

    def refine(self, group: IntArray) -> IntArray:
        """Split groups of rows by when they were counted."""
        return group_by(group, self.year, self.day, self.minute)


def read_when(
    table: TextTable, columns: list[str], series: IntArray, *, are_named: bool, hourly: bool
) -> When:
    """Read those of some columns that hold years, dates or times.

    Unless the user named them, they must tell apart the rows of a site and direction (`series`).
    """
    zeros = np.zeros(len(series), dtype=np.intp)
    when = When(zeros, zeros, zeros + NO_TIME, np.full(len(series), np.nan))
    distinct = {column: table.distinct_cells(column) for column in columns}
    texts = {column: [as_text(cell).lower() for cell in distinct[column][0]] for column in columns}

    def tells_apart(values: IntArray) -> bool:
        return are_named or splits(when.refine(series), values)

    # Years come before dates, which then only tell the days apart.
    clocks = {}
    for column in sorted(columns, key=lambda column: not _all_match(_YEAR, texts[column])):
        cell_of_row = distinct[column][1]
        says_when = not _SAYS_WHEN.isdisjoint(heading_words(column))
        if says_when or are_named:
            texts[column] = _with_serials_as_dates(texts[column])
        dates = _dates(texts[column])
        if dates is None:
            clocks[column] = texts[column]
            continue
        years, days, clocks[column] = dates
        is_first = not when.year_column and (says_when or are_named)
        if is_first or (splits(series, years[cell_of_row]) and not splits(series, when.year)):
            when.year, when.year_column = years[cell_of_row], column
        if splits(when.refine(series), days[cell_of_row]):
            when.day = group_by(when.day, days[cell_of_row])
            when.day_columns.append(column)

    likeliest_first = sorted(clocks, key=lambda name: _SAYS_HOUR.isdisjoint(heading_words(name)))
    for column in likeliest_first if hourly else []:
        cell_of_row = distinct[column][1]
        if not when.time_columns and _may_be_times(column, clocks[column], are_named):
            times = _times(table, column, clocks[column])
            if times and tells_apart(times[0][cell_of_row]):
                when.minute, when.stated_minutes = times[0][cell_of_row], times[1][cell_of_row]
                when.time_columns.append(column)
        elif len(when.time_columns) == 1 and _holds_minutes(column, texts[column], are_named):
            minutes = np.array([int(text) for text in texts[column]])[cell_of_row]
            if not (when.minute[when.minute != NO_TIME] % 60).any():
                when.minute = np.where(when.minute == NO_TIME, NO_TIME, when.minute + minutes)
                when.time_columns.append(column)

    for column in columns if are_named else []:
        if column not in when.columns:  # Such as a month or a weekday.
            when.day = group_by(when.day, distinct[column][1])
            when.day_columns.append(column)
    return when


def _all_match(pattern: re.Pattern[str], texts: list[str]) -> bool:
    return any(texts) and all(pattern.fullmatch(text) for text in texts if text)


def _with_serials_as_dates(texts: list[str]) -> list[str]:
    """Spell out dates that a spreadsheet has left as its numbers of days."""
    if not _all_match(_SERIAL, texts):
        return texts
    minutes = [round(float(text or 0) * _DAY_MINUTES) for text in texts]
    dates = [_SERIAL_ZERO + timedelta(minutes=count) for count in minutes]
    return [text and date.isoformat(" ") for text, date in zip(texts, dates)]


def _dates(texts: list[str]) -> tuple[IntArray, IntArray, list[str]] | None:
    """Give each text's year, day and time of day, if all are years or all are dates."""
    if _all_match(_YEAR, texts):
        years = [int(text[:4] or 0) for text in texts]
        return np.array(years), np.arange(len(texts)), [""] * len(texts)
    if not _all_match(_DATE, texts):
        return None
    years, days, times = [], [], []
    for match in map(_DATE.fullmatch, texts):
        years.append(_whole_year(match["year_first"] or match["year_last"]) if match else 0)
        days.append(match["day"] if match else "")
        # A spreadsheet gives midnight as a date alone.
        times.append(_FRACTION_AND_ZONE.sub("", match["time"] or "0:00") if match else "")
    return np.array(years), np.unique(days, return_inverse=True)[1], times


def _whole_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (1900 if year >= 70 else 2000)


def _may_be_times(column: str, texts: list[str], is_named: bool) -> bool:
    """Tell whether texts are meant as times. Plain numbers may be months, lanes or buses."""
    words = heading_words(column)
    if not _SAYS_HOUR.isdisjoint(words):
        return True
    if not all(re.fullmatch(r"[\d.,]*", text) for text in texts):
        return True
    if not _SAYS_DAY.isdisjoint(words) or not all(text.isdecimal() for text in texts):
        return False
    hours = sorted(int(text[:9]) for text in texts)
    is_a_run = hours == list(range(hours[0], hours[0] + len(hours)))
    return is_named or (is_a_run and len(hours) >= _LATEST_MONTH and hours[-1] > _LATEST_MONTH + 3)


def _holds_minutes(column: str, texts: list[str], is_named: bool) -> bool:
    says_so = is_named or not _SAYS_MINUTE.isdisjoint(heading_words(column))
    return says_so and len(texts) > 1 and _MINUTES.issuperset(texts)


def _times(table: TextTable, column: str, texts: list[str]) -> tuple[IntArray, FloatArray] | None:
    """Give each text's minute of the day and any length that it states, if all are times."""
    clocks = sorted({text for text in texts if text and not is_word_for_total(text)})
    if len(clocks) < 2:
        return None
    distinct_table = replace(table, columns={column: clocks}, rows=range(len(clocks)))
    try:
        periods = read_periods(distinct_table, column)
    except InputError:
        return None
    minute_of, length_of = {}, {}
    for clock, period in zip(clocks, periods.of_row.tolist()):
        begin = periods.begins[period]
        minute_of[clock] = (60 * begin.hour + begin.minute) % _DAY_MINUTES
        length_of[clock] = periods.minutes[period] if _RANGE.search(clock) else np.nan
    minutes = np.array([minute_of.get(text, NO_TIME) for text in texts])
    return minutes, np.array([length_of.get(text, np.nan) for text in texts])
