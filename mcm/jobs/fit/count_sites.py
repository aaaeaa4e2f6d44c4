"""Tell which rows of the counts are of one site."""

from __future__ import annotations

import re

import numpy as np

from ...base.arrays import AnyArray, FloatArray, IntArray
from ...files.cells import as_text
from ...files.text_table import TextTable
from .groups import first_rows, group_by, splits

_DECIMALS = 6  # Of a degree: a tenth of a metre.
_SAYS_ID = re.compile(r"(id|no|nr|number|key|ref|station|site|cp)$")
_FARTHEST_MOVE_DEGREES = 0.02


def same_place(degrees: FloatArray) -> IntArray:
    """Give each place a number. Each row that has no place gets one of its own."""
    alone = np.where(np.isnan(degrees).any(axis=1), np.arange(len(degrees)), -1)
    return group_by(*np.nan_to_num(degrees).round(_DECIMALS).T, alone)


def sites_by_place(place: IntArray, streets: AnyArray) -> IntArray:
    """Take the rows with the same place and street for one site."""
    number_of = {name: number for number, name in enumerate(dict.fromkeys(streets))}
    return group_by(place, np.array([number_of[name] for name in streets]))


def sites_by_id(table: TextTable, field: str, by_place: IntArray) -> IntArray:
    """Take the rows with the same id for one site. Those with none go by their places."""
    ids, id_of_row = table.distinct_cells(field)
    has_none = np.array([not as_text(cell) for cell in ids])[id_of_row]
    return group_by(id_of_row, np.where(has_none, by_place, -1))


def field_of_moved_sites(
    table: TextTable, free: list[str], site: IntArray, degrees: FloatArray
) -> str | None:
    """Find a field of ids by which some sites have moved a little from one year to another."""
    year_fields = [field for field in free if re.search(r"year|^yr$", field)]
    for field in filter(_SAYS_ID.search, free if year_fields else []):
        by_id = sites_by_id(table, field, site)
        if splits(site, by_id) or not splits(by_id, site):
            continue
        year = table.distinct_cells(year_fields[0])[1]
        moves = np.abs(degrees - degrees[first_rows(by_id)][by_id])
        # A district's id is shared by sites of one year, or by sites far apart.
        is_near = not (moves > _FARTHEST_MOVE_DEGREES).any()
        if is_near and not splits(group_by(by_id, year), site):
            return field
    return None
