"""The capacity of a lane of each class, with the user's changes."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, note
from ..declarations import road_classes
from ..declarations.settings import CLASS_CAPACITY
from ..files.tables import TextTable, read_table

_HEADINGS = {"highway": "class", "road_class": "class", "lane_capacity": "capacity"}


def lane_capacities(text: str | None, notes: list[Note]) -> FloatArray:
    """Read pairs such as primary=1800, or the file of a table of class and capacity."""
    usual = np.array(road_classes.LANE_CAPACITY)
    if not text:
        return usual
    if CLASS_CAPACITY.file_in(text):
        table = read_table(Path(text), ["class", "capacity"], synonyms=_HEADINGS)
    else:
        cells = [cell.strip() for cell in re.split(r"[=:,;\n]", text.strip(",; "))]
        if len(cells) % 2:
            raise InputError(
                "{setting} is “{text}”, which is not a list of classes and numbers.",
                cure="Write pairs such as primary=1800,residential=500, or name a table's file.",
                setting=CLASS_CAPACITY,
                text=text[:80],
            )
        columns = {"class": cells[0::2], "capacity": cells[1::2]}
        rows = list(range(1, len(cells) // 2 + 1))
        table = TextTable("the capacities by class", columns, rows, ",", [])
    names = ["_".join(name.lower().split()) for name in table.columns["class"]]
    known = np.array([name in road_classes.CLASS_NUMBER for name in names])
    table.refuse("class", ~known, f"Use these classes: {', '.join(road_classes.CLASS_NUMBER)}.")
    table.refuse_repeats("class", names)
    (given,) = table.numbers("capacity")
    table.refuse("capacity", given <= 0, "Enter vehicles an hour for a lane, above 0.")
    capacity = usual.copy()
    capacity[[road_classes.CLASS_NUMBER[name] for name in names]] = given
    capacity = np.where(np.isnan(capacity), usual, capacity)
    changed = [
        f"{road_classes.CLASSES[n].name} {capacity[n]:g}" for n in np.flatnonzero(capacity != usual)
    ]
    if changed:
        notes.append(note("Lanes have these capacities in veh/h: {changed}.", changed=changed))
    return capacity
