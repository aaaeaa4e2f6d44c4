"""An OD matrix as a table, long or square."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import Note, note, warning
from ..files.ids import key_among
from ..files.reading import TEXT_SUFFIXES
from ..files.tables import read_table
from ..files.text_table import TextTable
from ..geometry.features import Features
from .format import Format, OdMatrix

_LONG_COLUMNS = ("origin", "destination", "trips")
_HEADINGS = {
    **dict.fromkeys("from o orig from_zone o_zone_id origin_zone origin_id".split(), "origin"),
    **dict.fromkeys(
        "to d dest to_zone d_zone_id destination_zone destination_id".split(), "destination"
    ),
    **dict.fromkeys("flow volume demand count vehicles".split(), "trips"),
}


def read_od_table(source: Path | Features, zones: Collection[str], notes: list[Note]) -> OdMatrix:
    """Read a row for each pair; or a row for each origin, under a header of these zones' ids."""
    key_of = key_among(zones)

    def starts_in_a_zone(row: Mapping[str, str], _above: object) -> bool:
        return bool(row["origin"]) and key_of(row["origin"]) in zones

    table = read_table(
        source, _LONG_COLUMNS, synonyms=_HEADINGS, square=zones, is_data=starts_in_a_zone
    )
    notes += table.notes
    is_long = tuple(table.columns) == _LONG_COLUMNS
    read_matrix = _long_matrix if is_long else _square_matrix
    matrix = read_matrix(table, _ZoneNumbers(zones), notes)
    used = matrix.trips > 0
    return OdMatrix(matrix.zones, matrix.origin[used], matrix.destination[used], matrix.trips[used])


FORMAT = Format(TEXT_SUFFIXES, read_od_matrix=read_od_table)


class _ZoneNumbers:
    """Numbers a table's zones in the order in which they are met."""

    def __init__(self, zones_on_map: Collection[str]) -> None:
        self._key_of = key_among(zones_on_map)
        self._number_of: dict[str, int] = {}

    @property
    def zones(self) -> list[str]:
        return list(self._number_of)

    def of_names(self, names: Iterable[str]) -> IntArray:
        number_of = self._number_of
        numbers = [number_of.setdefault(self._key_of(name), len(number_of)) for name in names]
        return np.array(numbers, dtype=np.int32)

    def of_column(self, table: TextTable, column: str) -> IntArray:
        names, name_of_row = table.distinct_names(column)
        return self.of_names(names)[name_of_row]


def _long_matrix(table: TextTable, numbers: _ZoneNumbers, notes: list[Note]) -> OdMatrix:
    origin = numbers.of_column(table, "origin")
    trips = _trips_in(table, ["trips"])
    destination = numbers.of_column(table, "destination")

    empty = int(np.isnan(trips).sum())
    if empty:
        template = "{count:# row|# rows} of {file} with no number of trips count as 0."
        notes.append(warning(template, count=empty, file=table.file))
    pairs = np.sort(origin.astype(np.int64) * len(numbers.zones) + destination)
    repeats = np.count_nonzero(pairs[1:] == pairs[:-1])
    if repeats:
        template = "{count:# row repeats|# rows repeat} a pair of {file}. They were added up."
        notes.append(warning(template, count=repeats, file=table.file))
    return OdMatrix(numbers.zones, origin, destination, trips)


def _square_matrix(table: TextTable, numbers: _ZoneNumbers, notes: list[Note]) -> OdMatrix:
    row_zones = numbers.of_column(table, "origin")
    headings = list(table.columns)[1:]
    trips = _trips_in(table, headings)
    table.refuse_repeats("origin", row_zones.tolist())
    column_zones = numbers.of_names(headings)

    notes.append(note("{file} is read with origins as its rows.", file=table.file))
    unknown = sum(int(table.says_unknown(heading).sum()) for heading in headings)
    if unknown:
        template = "{count:# cell|# cells} of {file} with a word such as “n/a” count as 0."
        notes.append(warning(template, count=unknown, file=table.file))
    origin = np.tile(row_zones, len(column_zones))
    destination = np.repeat(column_zones, len(row_zones))
    return OdMatrix(numbers.zones, origin, destination, trips)


def _trips_in(table: TextTable, columns: list[str]) -> FloatArray:
    """Give the cells of some columns, one column after another."""
    cells = table.numbers(*columns)
    for column, trips in zip(columns, cells):
        table.refuse(column, trips < 0, "Enter a number of trips of 0 or more.")
    return np.concatenate(cells)
