"""Close gaps and join crossings, if the user asks for it, and say what was done."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import Note, note, warning
from ..declarations.settings import JOIN_CROSSINGS, SNAP
from ..declarations.values import SettingValues
from .crossings import Crossings, find_crossings, join
from .near_misses import find_near_misses, snap
from .segment_pairs import meeting_levels
from .segments import Segments
from .traffic import Traffic


def repair(
    segments: Segments,
    traffic: Traffic,
    settings: SettingValues,
    notes: list[Note],
    check_cancelled: Callable[[], None],
) -> Segments:
    """Make the repairs that are switched on."""
    # Snapping comes first, so that a slight overshoot leaves no stub.
    if settings[SNAP] and len(segments.ends):
        misses = find_near_misses(segments, traffic, settings[SNAP], check_cancelled)
        segments = snap(segments, misses)
        template = "Snapped {count:# loose end|# loose ends} to a road within {metres:g} m."
        notes.append(note(template, count=len(np.unique(misses.end)), metres=settings[SNAP]))

    if settings[JOIN_CROSSINGS] and len(segments.ends):
        crossings = find_crossings(segments, traffic, check_cancelled)
        segments = join(segments, crossings)
        template = "Joined lines at {count:# crossing|# crossings}."
        notes.append(note(template, count=len(distinct_crossings(crossings))))
        if (meeting_levels(traffic) == 0).all():
            template = "No line is marked as a bridge or tunnel, so flyovers joined too."
            notes.append(warning(template))
    return segments


def distinct_crossings(crossings: Crossings) -> IntArray:
    """Give one row for each spot, to the centimetre. Several pairs of segments may cross there."""
    _, rows = np.unique(crossings.spot.round(2), axis=0, return_index=True)
    return rows
