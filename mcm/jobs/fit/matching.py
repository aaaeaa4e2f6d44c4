"""Find the links that each site counts."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ...base.messages import Note, note, some, warning
from ...geometry.plane import Plane
from .counts import Counts
from .job import MATCH_DISTANCE
from .sites import Sites
from .street_names import agree, site_words
from .streets import NAMELESS, Streets

# A count's status.
_MATCHED = "matched"
_NO_COUNT = "no count"
_NO_PLACE = "no position"
_NO_ROAD = "no road near"
_OTHER_NAME = "no road of its name near"
_OTHER_WAY = "no traffic in its direction"

_ALONG = 0.25  # The cosine of the largest angle between a road and a direction such as “north”.
_SMALL_STEP_DEGREES = 1e-5
_LONGEST_NAME_SHOWN = 60


class _Candidates(NamedTuple):
    """The pieces of road within reach of a count, the nearest first."""

    pieces: IntArray
    gaps_m: FloatArray
    name_agrees: BoolArray


class _Match(NamedTuple):
    """The piece of road that a count was made on. The fields are as in `Sites`."""

    row: int
    piece: int
    other: int
    half: bool
    gap_m: float


def match_counts(
    counts: Counts,
    streets: Streets,
    metres: float,
    notes: list[Note],
    check_cancelled: Callable[[], None],
) -> tuple[Sites, AnyArray]:
    """Give the sites that match a road within `metres`, and each count's status."""
    status = np.full(len(counts.rows), _MATCHED, dtype=object)
    status[np.isnan(counts.degrees).any(axis=1)] = _NO_PLACE
    status[np.isnan(counts.vehicles)] = _NO_COUNT
    spots = streets.plane.metres(np.nan_to_num(counts.degrees))

    candidates_of: dict[int, _Candidates] = {}
    for row in np.flatnonzero(status == _MATCHED).tolist():
        check_cancelled()
        pieces, gaps_m = streets.near(spots[row], metres)
        if len(pieces):
            name_agrees = _name_agrees(counts.street[row], pieces, gaps_m, streets)
            candidates_of[row] = _Candidates(pieces, gaps_m, name_agrees)
        else:
            status[row] = _NO_ROAD

    agreeing_count = sum(bool(near.name_agrees.any()) for near in candidates_of.values())
    names_are_usable = agreeing_count >= len(candidates_of) / 2
    if not names_are_usable:
        template = "Most sites' names are not those of the roads, so each went to the nearest road."
        notes.append(warning(template))

    matches = []
    for row, (pieces, gaps_m, name_agrees) in candidates_of.items():
        check_cancelled()
        suits = name_agrees if names_are_usable else np.ones(len(pieces), dtype=bool)
        if not suits.any():
            status[row] = _OTHER_NAME
            continue
        one_direction = bool(np.isfinite(counts.bearing[row]))
        if one_direction:
            heading = _heading(streets.plane, counts.degrees[row], counts.bearing[row])
            suits = suits & (streets.heading[pieces] @ heading > _ALONG)
            if not suits.any():
                status[row] = _OTHER_WAY
                continue
        piece = pieces[suits][0]
        opposite_link = streets.opposite(piece, spots[row])
        half = one_direction and opposite_link >= 0
        other = -1 if one_direction else opposite_link
        matches.append(_Match(row, piece, other, half, gaps_m[suits][0]))

    notes.extend(_matching_notes(counts, status, metres))
    return _sites_of(matches, counts, streets), status


def _name_agrees(name: str, pieces: IntArray, gaps_m: FloatArray, streets: Streets) -> BoolArray:
    """Mark the pieces with a site's name. Failing that, the nearest will do if it has no name."""
    words = site_words(name)
    piece_name_id = streets.name_id[streets.link[pieces]]
    agreeing_ids = [
        name_id
        for name_id in set(piece_name_id.tolist())
        if agree(words, streets.name_words[name_id])
    ]
    if agreeing_ids:
        return np.isin(piece_name_id, agreeing_ids)
    nearest_and_nameless: BoolArray = (gaps_m == gaps_m[0]) & (piece_name_id == NAMELESS)
    return nearest_and_nameless


def _heading(plane: Plane, degrees: FloatArray, bearing: float) -> FloatArray:
    """Turn a bearing at a place into a direction on the flat map, whose north may be askew."""
    angle = np.radians(bearing)
    latitude = np.radians(degrees[1])
    step = _SMALL_STEP_DEGREES * np.array([np.sin(angle) / np.cos(latitude), np.cos(angle)])
    here, ahead = plane.metres(np.array([degrees, degrees + step]))
    heading: FloatArray = (ahead - here) / np.hypot(*(ahead - here))
    return heading


def _sites_of(matches: list[_Match], counts: Counts, streets: Streets) -> Sites:
    row = np.array([match.row for match in matches], dtype=np.intp)
    piece = np.array([match.piece for match in matches], dtype=np.intp)
    link = streets.link[piece]
    return Sites(
        row=row,
        vehicles=counts.vehicles[row],
        link=link,
        other=np.array([match.other for match in matches], dtype=np.intp),
        half=np.array([match.half for match in matches], dtype=bool),
        road_class=streets.road_class[piece],
        street=streets.street[link],
        gap_m=np.array([match.gap_m for match in matches], dtype=float),
    )


def _matching_notes(counts: Counts, status: AnyArray, metres: float) -> list[Note]:
    matched = note(
        "Matched {count:,} of {total:# count|# counts} to a road within {metres:g} m ({setting}).",
        count=int((status == _MATCHED).sum()),
        total=len(status),
        metres=metres,
        setting=MATCH_DISTANCE,
    )
    notes = [matched]
    site_names = counts.site_names()
    for reason in (_NO_COUNT, _NO_PLACE, _NO_ROAD, _OTHER_NAME, _OTHER_WAY):
        names = [f"“{name[:_LONGEST_NAME_SHOWN]}”" for name in site_names[status == reason]]
        if names:
            template = "Left out {count:# site|# sites} with {reason}: {names}."
            notes.append(
                warning(template, count=len(names), reason=note(reason), names=some(names))
            )
    return notes
