"""Which direction of travel each count is of."""

from __future__ import annotations

import re

import numpy as np

from ...base.arrays import AnyArray, FloatArray
from ...base.messages import Note, note, warning
from ...files.cells import as_text
from ...files.text_table import TextTable
from ...roads.values import parse_number
from .job import HEADING_FIELD

_COMPASS = {"n": 0, "ne": 45, "e": 90, "se": 135, "s": 180, "sw": 225, "w": 270, "nw": 315}
_BOTH_WAYS = frozenset(
    "both bothways bothdirections twoway 2way all total combined b c ns sn ew we".split()
)
_DIRECTION_IN_A_NAME = re.compile(r"\b((?:north|south|east|west)-?bound|[nsew]b)\b", re.IGNORECASE)
_CHANNELS = ("0", "1", "2", "3")
_HIGHEST_CODE = 9  # A higher number looks like a bearing.


def read_bearings(
    table: TextTable, field: str | None, site_names: AnyArray, notes: list[Note]
) -> FloatArray:
    """Give each count's bearing, from a field or else its site's name. Both ways is NaN."""
    source: Note | str
    if field:
        bearings = _bearings_in_field(table, field)
        source = f"“{field}”"
    else:
        directions = ["".join(_DIRECTION_IN_A_NAME.findall(name)) for name in site_names]
        bearings = np.array([_parse_bearing(direction) for direction in directions], dtype=float)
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


def _bearings_in_field(table: TextTable, field: str) -> FloatArray:
    cells = [as_text(cell) for cell in table.columns[field]]
    parsed = [_parse_bearing(cell) for cell in cells]
    bearings = np.array(parsed, dtype=float)
    unclear = np.array([bearing is None for bearing in parsed], dtype=bool)
    # Small numbers are a counter's channels, if no others look like bearings.
    if not (bearings > _HIGHEST_CODE).any():
        unclear |= np.array([cell in _CHANNELS for cell in cells], dtype=bool)
    cure = "Enter where the traffic heads, such as N, SW or a bearing in degrees, or “both”."
    table.refuse(field, unclear, cure)
    return bearings


def _parse_bearing(text: str) -> float | None:
    """Read a direction of travel. Both ways is NaN, and what cannot be read is None."""
    number = parse_number(text.rstrip("°"))
    if number is not None:
        return number if 0 <= number <= 360 else None
    # “North-east bound” and “NEB” both become “ne”.
    word = re.sub(r"[\W_]|bound", "", text.lower())
    word = re.sub("north|south|east|west", lambda point: point.group()[0], word)
    word = re.sub("(?<=[nsew])b", "", word)
    if not word or word in _BOTH_WAYS:
        return np.nan
    return _COMPASS.get(word)
