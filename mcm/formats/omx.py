"""Read Open Matrix files: HDF5 with square matrices in /data, and their zones' ids in /lookup."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from ..base.arrays import AnyArray
from ..base.messages import InputError, Note, note, warning
from ..declarations.table_settings import TRIPS_COLUMN
from ..files.cells import cell_text
from ..files.hdf5 import Hdf5, open_hdf5
from ..files.ids import KnownIds
from ..files.layer_files import file_of
from ..files.reading import first_text
from .demand_choice import find_demand
from .format import Format
from .od_matrix import Demands, OdMatrix, TripChoices, ZoneNumbers, added_up, only_demand

MOST_ZONES = 30_000
_CELLS_PER_BLOCK = 4_000_000


def is_omx(path: Path) -> bool:
    """Tell whether a file is named so, or is HDF5."""
    return path.suffix.lower() == ".omx" or first_text(path).startswith("HDF\r\n")


def read_matrices(
    source: Path, known: KnownIds, choices: TripChoices, notes: list[Note]
) -> Demands:
    """Give each matrix as a demand, or the sum of those that the user named."""
    path = file_of(source)
    with open_hdf5(path) as file:
        shapes = file.shapes("data")
        size = _zone_count(shapes, path.name)
        ids = _zone_ids(file, size, known, path.name, notes)
    numbers = ZoneNumbers(known)
    zone = numbers.of_names(ids)

    def matrix(name: str) -> OdMatrix:
        rows, columns, trips = _cells_with_trips(path, name, size, notes)
        return OdMatrix(numbers.zones, zone[rows], zone[columns], trips)

    if not choices.trips_column:
        return {name: partial(matrix, name) for name in shapes}
    wanted = choices.trips_column.split(",")
    names = dict.fromkeys(find_demand(shapes, name, TRIPS_COLUMN, path.name) for name in wanted)
    return only_demand(added_up([matrix(name) for name in names]))


FORMAT = Format(is_omx, read_demands=read_matrices)


def _zone_count(shapes: dict[str, tuple[int, ...]], file: str) -> int:
    sizes = {size for shape in shapes.values() for size in shape}
    if len(sizes) != 1 or any(len(shape) != 2 for shape in shapes.values()):
        raise InputError(
            "{file} is no OMX file of square matrices of one size.",
            cure="Export the trips between zones as OMX again.",
            file=file,
        )
    (size,) = sizes
    if not 0 < size <= MOST_ZONES:
        raise InputError(
            "{file} has {size:,} zones, and from 1 to {most:,} can be read.",
            cure="Join zones, or list the pairs that have trips in a table.",
            file=file,
            size=size,
            most=MOST_ZONES,
        )
    return size


def _zone_ids(file: Hdf5, size: int, known: KnownIds, name: str, notes: list[Note]) -> list[str]:
    """Take the lookup that has the most zones of the map, or else number the rows from 1."""
    lookups = {
        lookup: [cell_text(value) for value in file.values("lookup", lookup)]
        for lookup, shape in file.shapes("lookup").items()
        if shape == (size,)
    }
    numbered = [str(number) for number in range(1, size + 1)]

    def zones_on_map(lookup: str) -> int:
        return sum(known.knows(list(set(lookups[lookup]))))

    # One that repeats its values gives the zones' districts, which the map may or may not show.
    numbered_on_map = sum(known.knows(numbered))
    for lookup, ids in list(lookups.items()):
        if len(set(ids)) < size and zones_on_map(lookup) < numbered_on_map:
            del lookups[lookup]
    if not lookups:
        template = "{file} has no lookup of its zones, so they are numbered from 1."
        notes.append(note(template, file=name))
        return numbered

    best = max(lookups, key=zones_on_map)
    rivals = [other for other in lookups if zones_on_map(other) == zones_on_map(best)]
    make_note = warning if any(lookups[other] != lookups[best] for other in rivals) else note
    template = "The zones of {file} are taken from its lookup “{best}”{among}."
    among = note(", though {rivals} fit equally", rivals=rivals) if make_note is warning else ""
    notes.append(make_note(template, file=name, best=best, among=among))
    return lookups[best]


def _cells_with_trips(path: Path, name: str, size: int, notes: list[Note]) -> list[AnyArray]:
    """Give their rows, columns and trips. A large matrix is never in memory as a whole."""
    rows_per_block = max(_CELLS_PER_BLOCK // size, 1)
    parts = []
    unknown_count = 0
    with open_hdf5(path) as file:
        for start in range(0, size, rows_per_block):
            block = file.rows("data", name, start, min(start + rows_per_block, size))
            if (block < 0).any() or np.isinf(block).any():
                raise InputError(
                    "The matrix “{name}” of {file} has negative or infinite trips.",
                    cure="Correct them, or choose another matrix with {setting}.",
                    name=name,
                    file=path.name,
                    setting=TRIPS_COLUMN,
                )
            unknown_count += int(np.isnan(block).sum())
            row, column = np.nonzero(block > 0)
            parts.append((start + row, column, block[row, column]))
    if unknown_count:
        template = "{count:# cell|# cells} of “{name}” with no number count as 0."
        notes.append(warning(template, count=unknown_count, name=name))
    return [np.concatenate(column) for column in zip(*parts)]
