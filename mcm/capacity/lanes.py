"""The capacity of a lane of each class, with the user's changes."""

from __future__ import annotations

import re
from itertools import compress
from pathlib import Path

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, note, warning
from ..declarations import road_classes
from ..declarations.settings import CLASS_CAPACITY
from ..files.tables import read_table
from ..files.text_table import TextTable

_PAPERS_MODEL = np.array(road_classes.LANE_CAPACITY)
_HEADINGS = {"highway": "class", "road_class": "class", "lane_capacity": "capacity"}


def lane_capacities(
    text: str | None, notes: list[Note], default: FloatArray = _PAPERS_MODEL
) -> FloatArray:
    """Give the vehicles an hour that a lane of each class carries.

    `text` has the changes: pairs such as primary=1800, or a table's file of class and capacity.
    """
    if not text:
        return default
    if CLASS_CAPACITY.file_in(text):
        table = read_table(Path(text), ["class", "capacity"], synonyms=_HEADINGS)
    else:
        table = _table_of_pairs(text)
    notes += table.notes
    classes = _read_classes(table)
    (given,) = table.numbers("capacity")
    table.refuse("capacity", given <= 0, "Enter vehicles an hour for a lane, above 0.")

    capacity = default.copy()
    capacity[classes] = np.where(np.isnan(given), default[classes], given)  # NaN is an empty cell.
    unknown = list(compress(table.columns["class"], table.says_unknown("capacity")))
    if unknown:
        template = "No capacity is given for {classes}, so the usual one holds."
        notes.append(warning(template, classes=unknown))
    changes = [
        f"{road_classes.CLASSES[number].name} {capacity[number]:g}"
        for number in np.flatnonzero(capacity != default)
    ]
    if changes:
        notes.append(note("Lanes have these capacities in veh/h: {changed}.", changed=changes))
    return capacity


def _table_of_pairs(text: str) -> TextTable:
    """Make a table of typed pairs, so that they are checked as a file's rows are."""
    cells = [cell.strip() for cell in re.split(r"[=:,;\n]", text.strip(",; "))]
    if len(cells) % 2:
        raise InputError(
            "{setting} is “{text}”, which is not a list of classes and numbers.",
            cure="Write pairs such as primary=1800,residential=500, or name a table's file.",
            setting=CLASS_CAPACITY,
            text=text[:80],
        )
    pair_count = len(cells) // 2
    return TextTable(
        file="the capacities by class",
        columns={"class": cells[0::2], "capacity": cells[1::2]},
        rows=list(range(1, pair_count + 1)),
        delimiter=",",
        ignored=[],
    )


def _read_classes(table: TextTable) -> list[int]:
    """Give the number of each row's class. "Living street" serves for living_street."""
    names = ["_".join(cell.lower().split()) for cell in table.columns["class"]]
    known = np.array([name in road_classes.CLASS_NUMBER for name in names])
    table.refuse("class", ~known, f"Use these classes: {', '.join(road_classes.CLASS_NUMBER)}.")
    table.refuse_repeats("class", names)
    return [road_classes.CLASS_NUMBER[name] for name in names]
