"""Which street each count is on, as its table says."""

from __future__ import annotations

import numpy as np

from ...base.arrays import AnyArray, FloatArray, IntArray
from ...base.messages import Note, note
from ...files.cells import as_text
from ...files.text_table import TextTable
from .job import MATCH_DISTANCE, STREET_FIELD
from .site_roads import RoadNames
from .streets import Streets

_USUAL_NAMES = "street street_name road road_name location_name location site_name name".split()
_TELLING_SITES = 100
_ENOUGH_AGREEING = 0.5  # Of the sites, for a field to be that of their streets.


def street_field(
    table: TextTable, free: list[str], rows: IntArray, degrees: FloatArray, streets: Streets
) -> str | None:
    """Find the field that names the roads beside some rows, or else one with a usual name."""
    usual = [field for name in _USUAL_NAMES for field in free if field.replace(" ", "_") == name]
    sample = rows[:: 1 + len(rows) // _TELLING_SITES]
    spots = streets.plane.metres(degrees[sample])
    pieces_of = {
        row: pieces
        for row, spot in zip(sample.tolist(), spots)
        if len(pieces := streets.near(spot, MATCH_DISTANCE.default)[0])
    }
    names = RoadNames(streets)

    def agreeing_share(field: str) -> float:
        cells, cell_of_row = table.distinct_cells(field)
        agreeing_count = 0
        for row, pieces in pieces_of.items():
            name = as_text(cells[cell_of_row[row]])
            if any(map(str.isalnum, name)) and names.agreeing(name, pieces).any():
                agreeing_count += 1
        return agreeing_count / max(len(pieces_of), 1)

    if usual and agreeing_share(usual[0]) >= _ENOUGH_AGREEING:
        return usual[0]
    worded = [field for field in free if not table.holds_numbers(field)]
    shares = {field: agreeing_share(field) for field in (*usual, *worded)}
    best = max(shares, key=shares.__getitem__, default=None)
    if best and shares[best] >= _ENOUGH_AGREEING:
        return best
    return max(usual, key=shares.__getitem__, default=None)


def street_names(table: TextTable, field: str | None, notes: list[Note]) -> AnyArray:
    """Give each row's street. It may be empty."""
    if field:
        notes.append(note("The sites' streets are taken from “{field}”.", field=field))
        cells, cell_of_row = table.distinct_cells(field)
        return np.array([as_text(cell) for cell in cells], dtype=object)[cell_of_row]
    template = "No streets are named ({setting}), so each site goes to the nearest road."
    notes.append(note(template, setting=STREET_FIELD))
    return np.full(len(table.rows), "", dtype=object)
