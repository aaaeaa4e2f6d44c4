"""Which direction of travel each count is of."""

from __future__ import annotations

import re

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ...base.messages import Note, note, warning
from ...files.cells import as_text
from ...files.text_table import TextTable
from ...roads.values import parse_number
from .groups import splits
from .job import HEADING_FIELD, PART_FIELDS

_COMPASS = {"n": 0, "ne": 45, "e": 90, "se": 135, "s": 180, "sw": 225, "w": 270, "nw": 315}
_BOTH_WAYS = frozenset(
    "both bothways bothdirections twoway 2way all total combined b c ns sn ew we".split()
)
_DIRECTION_IN_A_NAME = re.compile(r"\b((?:north|south|east|west)-?bound|[nsew]b)\b", re.IGNORECASE)
_USUAL_NAMES = "direction direction_of_travel dir heading bearing".split()
_SAYS_DIRECTION = re.compile("direc|heading|bound|(trav|traf|flow|count).*dir")
_CHANNELS = ("0", "1", "2", "3")
_HIGHEST_CODE = 9  # A higher number looks like a bearing.


def heading_field(
    table: TextTable, free: list[str], place: IntArray, notes: list[Note]
) -> str | None:
    """Find the field of directions among the free ones, by its name or by its compass points."""
    usual = [field for name in _USUAL_NAMES for field in free if field.replace(" ", "_") == name]
    for field in usual:
        if not _bearings_in_field(table, field)[1].any():
            return field
    compass_fields = [field for field in free if _holds_compass_points(table, field)]
    for field in compass_fields:
        cells, cell_of_row = table.distinct_cells(field)
        says_so = _SAYS_DIRECTION.search(field) or any(map(_DIRECTION_IN_A_NAME.search, cells))
        if says_so or splits(place, cell_of_row):
            return field
    if compass_fields and not usual:  # It may be a side of the road, or a part of its name.
        template = "“{field}” holds compass points. If traffic heads so, name it with {setting}."
        notes.append(warning(template, field=compass_fields[0], setting=HEADING_FIELD))
    return usual[0] if usual else None


def read_bearings(
    table: TextTable, field: str | None, site_names: AnyArray, notes: list[Note]
) -> FloatArray:
    """Give each count's bearing, from a field or else its site's name. Both ways is NaN."""
    source: Note | str
    if field:
        bearings, unclear = _bearings_in_field(table, field)
        if unclear.any():
            cure = note(
                "Enter where the traffic heads, such as N, SW or a bearing in degrees, or “both”. "
                "To add up each site's directions instead, name the field with {setting}.",
                setting=PART_FIELDS,
            )
            error = table.bad_cell(field, int(unclear.argmax()), "")
            error.cure = cure
            raise error
        source = f"“{field}”"
    else:
        bearing_of = {
            name: _parse_bearing("".join(_DIRECTION_IN_A_NAME.findall(name)))
            for name in set(site_names)
        }
        bearings = np.array([bearing_of[name] for name in site_names], dtype=float)
        source = note("the sites' names")

    one_way_count = int(np.isfinite(bearings).sum())
    if field or one_way_count:
        template = (
            "By {source}, {count:# count is|# counts are} of one direction, and the rest of both."
        )
        notes.append(note(template, source=source, count=one_way_count))
    else:
        template = "No direction is given ({setting}), so each count is taken as that of both."
        notes.append(warning(template, setting=HEADING_FIELD))
    return bearings


def _holds_compass_points(table: TextTable, field: str) -> bool:
    """Tell whether all cells are directions. It takes two, as N alone may mean “no”."""
    if table.holds_numbers(field):
        return False
    bearings, unclear = _bearings_in_field(table, field)
    return not unclear.any() and len(np.unique(bearings[np.isfinite(bearings)])) > 1


def _bearings_in_field(table: TextTable, field: str) -> tuple[FloatArray, BoolArray]:
    """Give each row's bearing, and whether its cell is unclear."""
    raw_cells, cell_of_row = table.distinct_cells(field)
    cells = [as_text(cell) for cell in raw_cells]
    parsed = [_parse_bearing(cell) for cell in cells]
    bearings = np.array(parsed, dtype=float)
    unclear = np.array([bearing is None for bearing in parsed], dtype=bool)
    # Small numbers are a counter's channels, if no others look like bearings.
    if not (bearings > _HIGHEST_CODE).any():
        unclear |= np.array([cell in _CHANNELS for cell in cells], dtype=bool)
    return bearings[cell_of_row], unclear[cell_of_row]


def _parse_bearing(text: str) -> float | None:
    """Read a direction of travel. Both ways is NaN, and what cannot be read is None."""
    number = parse_number(text.rstrip("°"))
    if number is not None:
        return number if 0 <= number <= 360 else None
    # “North-east bound” and “NEB” both become “ne”.
    word = re.sub(r"\band\b|[\W_]|bound", "", text.lower())
    word = re.sub("north|south|east|west", lambda point: point.group()[0], word)
    word = re.sub("(?<=[nsew])b", "", word)
    if not word or word in _BOTH_WAYS:
        return np.nan
    return _COMPASS.get(word)
