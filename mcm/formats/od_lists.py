"""A trip table with a row for each pair of zones. It may hold several demands."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import InputError, Note, note, some, warning
from ..declarations.table_settings import PERIOD_COLUMN, TABLE_PERIOD, TRIPS_COLUMN
from ..files.ids import KnownIds
from ..files.sheets import Sheet
from ..files.table_rows import Header
from ..files.tables import read_columns, refuse_repeated_headings
from ..files.text_table import TextTable
from .od_columns import USUAL_HEADINGS, columns_of_trips, columns_of_zones, named_column
from .od_matrix import Demands, OdMatrix, TripChoices, ZoneNumbers, only_demand
from .period_names import USUAL_HOURS, heads_periods, names_a_period

_USUAL_COLUMNS = ("origin", "destination", "trips")
_MOST_DEMANDS = 400


def read_list(
    sheet: Sheet, header: Header, known: KnownIds, choices: TripChoices, notes: list[Note]
) -> Demands:
    """Read a demand for each period in a column of periods, or for each column of trips."""
    table = _read_rows(sheet, header, known)
    notes += table.notes
    trips_names = (choices.trips_column or "").split(",")
    if choices.trips_column and choices.trips_column.lower() in table.columns:
        trips_names = [choices.trips_column]  # The heading has a comma.
    named_trips = [named_column(table, name, TRIPS_COLUMN) for name in trips_names if name.strip()]
    period = None
    if choices.period_column:
        period = named_column(table, choices.period_column, PERIOD_COLUMN)
    taken = [*named_trips, *filter(None, [period])]
    ends = columns_of_zones(table, known, choices, taken, notes)

    numbers = ZoneNumbers(known)
    origin, destination = (_zones_in(table, column, numbers) for column in ends)
    pair = origin.astype(np.int64) * len(numbers.zones) + destination
    free = [name for name in table.columns if name not in (*ends, *taken)]
    period = period or _column_of_periods(table, free, pair, is_wanted=bool(choices.table_period))
    others = [*ends, *filter(None, [period])]
    trips_columns = list(dict.fromkeys(named_trips)) or columns_of_trips(table, others, notes)
    _note_columns(table, ends, trips_columns, period, notes)

    def matrix(columns: Sequence[str], rows: IntArray | slice = slice(None)) -> OdMatrix:
        trips = _summed_trips(table, columns, rows, notes)
        _warn_of_repeats(table, pair[rows], [name for name in free if name not in columns], notes)
        return OdMatrix(numbers.zones, origin[rows], destination[rows], trips, table.encoding)

    has_one_column = bool(named_trips) or len(trips_columns) == 1
    if period is None and has_one_column:
        return only_demand(matrix(trips_columns))
    if period is None:
        return {column: partial(matrix, [column]) for column in trips_columns}
    if not has_one_column:
        raise InputError(
            "{file} has several columns that may hold its trips: {columns}.",
            cure="Name one with {setting}, or several to add them up.",
            file=table.file,
            columns=some(trips_columns, 30),
            setting=TRIPS_COLUMN,
        )
    rows_of = _rows_by_period(table, period)
    return {name: partial(matrix, trips_columns, rows) for name, rows in rows_of.items()}


def trips_in(table: TextTable, columns: Sequence[str]) -> list[FloatArray]:
    """Give some columns of trips, with NaN for an empty cell."""
    cells = table.numbers(*columns)
    for column, trips in zip(columns, cells):
        table.refuse(column, trips < 0, "Enter a number of trips of 0 or more.")
    return cells


def _read_rows(sheet: Sheet, header: Header, known: KnownIds) -> TextTable:
    """Read the columns under their own headings, which the settings may name."""
    refuse_repeated_headings(_USUAL_COLUMNS, header, sheet.name)
    own_header = replace(header, headings=[cell.lower() for cell in header.cells])

    def starts_in_a_zone(row: Mapping[str, str], _above: object) -> bool:
        return known.knows([next(filter(None, row.values()))])[0]

    return read_columns(sheet, own_header, {}, is_data=starts_in_a_zone)


def _zones_in(table: TextTable, column: str, numbers: ZoneNumbers) -> IntArray:
    names, name_of_row = table.distinct_names(column)
    return numbers.of_names(names)[name_of_row]


def _column_of_periods(
    table: TextTable, columns: Sequence[str], pair: IntArray, is_wanted: bool
) -> str | None:
    """Find a column that says when each row's trips are made. If wanted, it may name one period."""
    for column in columns:
        if USUAL_HEADINGS.get(column, column) == "trips" or len(columns) == 1:
            continue
        names, name_of_row = table.distinct_cells(column)
        if len(names) > _MOST_DEMANDS or (len(names) == 1 and not is_wanted):
            continue
        if column == "period" or all(name.lower() in USUAL_HOURS for name in names):
            return column
        # Travel times and names such as Frankfurt am Main look alike, and tell no rows apart.
        tells_rows_apart = _repeat_count(pair * len(names) + name_of_row) < _repeat_count(pair)
        period_count = sum(names_a_period(name) and not name.isdigit() for name in names)
        looks_so = heads_periods(column) or 2 * period_count >= len(names)
        if looks_so and tells_rows_apart:
            return column
    return None


def _rows_by_period(table: TextTable, column: str) -> dict[str, IntArray]:
    names, name_of_row = table.distinct_names(column)
    spellings = [name.lower() for name in names]
    periods = list(dict.fromkeys(spellings))
    if len(periods) > _MOST_DEMANDS:
        raise InputError(
            "“{column}” of {file} names {count:,} periods, and the limit is {most}.",
            cure="Check {setting}.",
            column=column,
            file=table.file,
            count=len(periods),
            most=_MOST_DEMANDS,
            setting=PERIOD_COLUMN,
        )
    period_of_row = np.array([periods.index(name) for name in spellings])[name_of_row]
    return {name: np.flatnonzero(period_of_row == number) for number, name in enumerate(periods)}


def _summed_trips(
    table: TextTable, columns: Sequence[str], rows: IntArray | slice, notes: list[Note]
) -> FloatArray:
    cells = np.column_stack([trips[rows] for trips in trips_in(table, columns)])
    empty = int(np.isnan(cells).any(axis=1).sum())
    if empty:
        template = "{count:# row|# rows} of {file} with no number of trips count as 0."
        notes.append(warning(template, count=empty, file=table.file))
    trips: FloatArray = np.nansum(cells, axis=1)
    return trips


def _repeat_count(keys: IntArray) -> int:
    ordered = np.sort(keys)
    return int(np.count_nonzero(ordered[1:] == ordered[:-1]))


def _warn_of_repeats(
    table: TextTable, pair: IntArray, other_columns: list[str], notes: list[Note]
) -> None:
    repeats = _repeat_count(pair)
    if not repeats:
        return
    cure: Note | str = ""
    if other_columns:
        cure = note(
            " If one of {columns} tells demands apart, name it with {column}, and choose with "
            "{period}.",
            columns=some(f"“{name}”" for name in other_columns),
            column=PERIOD_COLUMN,
            period=TABLE_PERIOD,
        )
    template = "{count:# row repeats|# rows repeat} a pair of {file}. They were added up.{cure}"
    notes.append(warning(template, count=repeats, file=table.file, cure=cure))


def _note_columns(
    table: TextTable,
    ends: tuple[str, str],
    trips_columns: list[str],
    period: str | None,
    notes: list[Note],
) -> None:
    """Say what was taken, unless the table is the plainest there is."""
    if tuple(table.columns) == _USUAL_COLUMNS == (*ends, *trips_columns):
        return
    unused = [name for name in table.columns if name not in (*ends, *trips_columns, period)]
    notes.append(
        note(
            "In {file}, origins are in “{origin}”, destinations in “{destination}” and trips in "
            "{trips}.{periods}{unused}",
            file=table.file,
            origin=ends[0],
            destination=ends[1],
            trips=some(f"“{name}”" for name in trips_columns),
            periods=note(" Periods are in “{name}”.", name=period) if period else "",
            unused=note(" Not used: {names}.", names=some(unused)) if unused else "",
        )
    )
