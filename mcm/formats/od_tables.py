"""An OD matrix as a table, long or square."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import Note, note, warning
from ..files.tables import TextTable, id_key, read_table
from ..files.writing import TEXT_SUFFIXES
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
    table = read_table(source, _LONG_COLUMNS, synonyms=_HEADINGS, square=zones)
    if "destination" in table.columns:
        matrix = _long_matrix(table, notes)
    else:
        matrix = _square_matrix(table, notes)
    used = matrix.trips > 0
    return OdMatrix(matrix.zones, matrix.origin[used], matrix.destination[used], matrix.trips[used])


FORMAT = Format(TEXT_SUFFIXES, read_od_matrix=read_od_table)


def _long_matrix(table: TextTable, notes: list[Note]) -> OdMatrix:
    zone_numbers: dict[str, int] = {}
    origin = _numbered(table.names("origin"), zone_numbers)
    trips = _trips_in(table, ["trips"])
    destination = _numbered(table.names("destination"), zone_numbers)

    empty = int(np.isnan(trips).sum())
    if empty:
        template = "{count:# row|# rows} of {file} with no number of trips count as 0."
        notes.append(warning(template, count=empty, file=table.file))
    pairs = np.unique(origin * len(zone_numbers) + destination)
    repeats = len(trips) - len(pairs)
    if repeats:
        template = "{count:# row repeats|# rows repeat} a pair of {file}. They were added up."
        notes.append(warning(template, count=repeats, file=table.file))
    return OdMatrix(list(zone_numbers), origin, destination, trips)


def _square_matrix(table: TextTable, notes: list[Note]) -> OdMatrix:
    zone_numbers: dict[str, int] = {}
    row_zones = _numbered(table.names("origin"), zone_numbers)
    headings = list(table.columns)[1:]
    trips = _trips_in(table, headings)
    table.refuse_repeats("origin", row_zones.tolist())
    column_zones = _numbered(headings, zone_numbers)

    notes.append(note("{file} is read with origins as its rows.", file=table.file))
    origin = np.tile(row_zones, len(column_zones))
    destination = np.repeat(column_zones, len(row_zones))
    return OdMatrix(list(zone_numbers), origin, destination, trips)


def _numbered(names: list[str], zone_numbers: dict[str, int]) -> IntArray:
    """Give each name's zone. A zone that is not yet known gets the next number."""
    zones = [zone_numbers.setdefault(id_key(name), len(zone_numbers)) for name in names]
    return np.array(zones, dtype=np.intp)


def _trips_in(table: TextTable, columns: list[str]) -> FloatArray:
    """Give the cells of some columns, one column after another."""
    cells = table.numbers(*columns)
    for column, trips in zip(columns, cells):
        table.refuse(column, trips < 0, "Enter a number of trips of 0 or more.")
    return np.concatenate(cells)
