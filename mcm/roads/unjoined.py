"""Name the lines that were drawn into a copy of today's roads, and do not join them."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, IntArray
from ..base.messages import Note, note, some, warning
from ..declarations.road_classes import CLASS_NUMBER
from ..network.overlay import lying_along, piece_ends
from ..network.rules import NEAR_THE_LINE_M
from ..network.shapes import Shapes
from .near_misses import find_near_misses
from .survey import Survey


def unjoined_notes(
    survey: Survey, today: Shapes, check_cancelled: Callable[[], None]
) -> list[Note]:
    """Warn of the new lines that are left out, and of those that stop short of a junction."""
    pieces = survey.pieces
    is_new = _new_pieces(survey, today)
    if not is_new.any():
        return []
    feature = survey.traffic.feature[pieces.stretch]
    misses = find_near_misses(survey.segments, survey.traffic, NEAR_THE_LINE_M, check_cancelled)
    just_misses = np.isin(pieces.tail, misses.end) | np.isin(pieces.head, misses.end)

    # Today's unused motorways are not on record. One cut by the edge misses at one end at most.
    is_street = pieces.road_class > CLASS_NUMBER["motorway_link"]
    misses_at_start = np.isin(feature, feature[np.isin(pieces.tail, misses.end)])
    misses_at_end = np.isin(feature, feature[np.isin(pieces.head, misses.end)])
    is_left_out = is_new & ~survey.used & (is_street | (misses_at_start & misses_at_end))
    is_dead_end = is_new & survey.used & just_misses

    cure = note(
        "Lines join only at a vertex that they share. Add one to the road at each end, or give "
        "only the new lines as a new road, which joins in mid-segment too."
    )
    templates = (
        "Left out {count:# new line|# new lines} with no way in or out: {lines}. {cure}",
        "{count:# new line ends|# new lines end} at a road without joining it: {lines}. {cure}",
    )
    notes = []
    for template, is_meant in zip(templates, (is_left_out, is_dead_end)):
        names = _line_names(survey, pieces.stretch[is_meant])
        if names:
            notes.append(warning(template, count=len(names), lines=some(names), cure=cure))
    return notes


def _new_pieces(survey: Survey, today: Shapes) -> BoolArray:
    """Mark those that lie along none of today's, used or not, in either direction."""
    plane = survey.segments.plane
    _, used_start, used_end = piece_ends(today, plane)
    old_start = np.concatenate([used_start, plane.metres(today.dropped[:, 0])])
    old_end = np.concatenate([used_end, plane.metres(today.dropped[:, 1])])
    start = survey.segments.metres[survey.pieces.tail]
    end = survey.segments.metres[survey.pieces.head]
    is_new: BoolArray = lying_along(start, end, old_start, old_end) < 0
    is_new[is_new] = lying_along(end[is_new], start[is_new], old_start, old_end) < 0
    return is_new


def _line_names(survey: Survey, stretches: IntArray) -> list[str]:
    names = []
    for stretch in np.unique(stretches):
        feature = f"feature {survey.layer.ids[survey.traffic.feature[stretch]]}"
        street = survey.traffic.name[stretch]
        names.append(f"{street} ({feature})" if street else feature)
    return list(dict.fromkeys(names))
