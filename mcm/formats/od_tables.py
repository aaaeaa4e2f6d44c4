"""An origin–destination table, long or square."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import Note, note, warning
from ..files.tables import id_key, read_table
from ..geometry.features import Features

_LONG = ("origin", "destination", "trips")
_HEADINGS = {
    **dict.fromkeys("from o orig from_zone o_zone_id origin_zone origin_id".split(), "origin"),
    **dict.fromkeys(
        "to d dest to_zone d_zone_id destination_zone destination_id".split(), "destination"
    ),
    **dict.fromkeys("flow volume demand count vehicles".split(), "trips"),
}


@dataclass(frozen=True)
class OdMatrix:
    """Trips an hour, between zones that are given by their places in `zones`."""

    zones: list[str]
    origin: IntArray
    destination: IntArray
    trips: FloatArray


def read_od_matrix(source: Path | Features, zones: Collection[str], notes: list[Note]) -> OdMatrix:
    """Read a row for each pair; or a row for each origin, under a header of these zones' ids."""
    table = read_table(source, _LONG, synonyms=_HEADINGS, square=zones)
    number: dict[str, int] = {}

    def numbered(names: list[str]) -> IntArray:
        return np.array([number.setdefault(id_key(x), len(number)) for x in names], dtype=np.intp)

    origin = numbered(table.names("origin"))
    long = "destination" in table.columns
    columns = ["trips"] if long else list(table.columns)[1:]
    cells = table.numbers(*columns)
    for column, trips in zip(columns, cells):
        table.refuse(column, trips < 0, "Enter a number of trips of 0 or more.")
    trips = np.concatenate(cells)
    if long:
        destination = numbered(table.names("destination"))
        if empty := int(np.isnan(trips).sum()):
            template = "{count:# row|# rows} of {file} with no number of trips count as 0."
            notes.append(warning(template, count=empty, file=table.file))
        if repeats := len(trips) - len(np.unique(origin * len(number) + destination)):
            template = "{count:# row repeats|# rows repeat} a pair of {file}. They were added up."
            notes.append(warning(template, count=repeats, file=table.file))
    else:
        table.refuse_repeats("origin", origin.tolist())
        origin, destination = np.tile(origin, len(columns)), numbered(columns).repeat(len(origin))
        notes.append(note("{file} is read with origins as its rows.", file=table.file))
    made = trips > 0
    return OdMatrix(list(number), origin[made], destination[made], trips[made])
