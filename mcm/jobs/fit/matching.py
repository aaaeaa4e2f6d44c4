"""Find the links that each site counts."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ...base.messages import Note, note, warning
from ...files.text_files import encoding_hint
from ...geometry.plane import Plane
from . import statuses
from .count_lines import CountLines, pieces_along
from .counts import Counts
from .job import HEADING_FIELD, MATCH_DISTANCE, STREET_FIELD
from .site_roads import RoadNames
from .sites import Sites, counted_links
from .streets import Streets

_ALONG = 0.25  # The cosine of the largest angle between a road and a direction such as “north”.
_SMALL_STEP_DEGREES = 1e-5


class _Candidates(NamedTuple):
    """The pieces of road within reach of a count, the nearest first."""

    pieces: IntArray
    gaps_m: FloatArray


class _Match(NamedTuple):
    """The piece of road that a count was made on."""

    row: int
    piece: int
    other: int  # The second link of a count of both directions, or −1.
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
    status = np.where(counts.left_out == "", statuses.MATCHED, counts.left_out)
    spots = streets.plane.metres(np.nan_to_num(counts.degrees))

    candidates_of: dict[int, _Candidates] = {}
    for row in np.flatnonzero(status == statuses.MATCHED).tolist():
        check_cancelled()
        near = _Candidates(*pieces_along(streets, spots[row], counts.along[row], metres))
        if len(near.pieces):
            candidates_of[row] = near
        else:
            status[row] = statuses.NO_ROAD

    lines = CountLines(counts, streets)
    matches = []
    for row, suits in _suited_by_name(counts, candidates_of, streets, notes).items():
        check_cancelled()
        pieces, gaps_m = candidates_of[row]
        if not suits.any():
            status[row] = statuses.OTHER_NAME
            continue
        one_direction = bool(np.isfinite(counts.bearing[row]))
        if one_direction:
            heading = _heading(streets.plane, counts.degrees[row], counts.bearing[row])
            heading = lines.local_heading(row, heading)
            suits = suits & (streets.heading[pieces] @ heading > _ALONG)
            if not suits.any():
                status[row] = statuses.OTHER_WAY
                continue
        piece = pieces[suits][0]
        opposite_link = streets.opposite(piece, spots[row])
        half = one_direction and opposite_link >= 0
        other = -1 if one_direction else opposite_link
        matches.append(_Match(row, piece, other, half, gaps_m[suits][0]))

    if not counts.has_directions:
        matches = _with_carriageways(matches, lines, notes)
    notes.extend(matching_notes(counts, status, metres, note("a road")))
    return _sites_of(matches, counts, streets), status


def _suited_by_name(
    counts: Counts, candidates_of: dict[int, _Candidates], streets: Streets, notes: list[Note]
) -> dict[int, BoolArray]:
    """Mark, for each count, the pieces that its name allows."""
    names = RoadNames(streets)
    suits_of = {row: names.suited(counts.street[row], *near) for row, near in candidates_of.items()}
    unsuited = [row for row, suits in suits_of.items() if not suits.any()]
    nearest = [candidates_of[row].pieces[0] for row in unsuited]
    placeholders = names.placeholders(counts.street[unsuited], nearest, len(suits_of))
    unnamed = [row for row in unsuited if counts.street[row] in placeholders]
    if len(unsuited) - len(unnamed) > (len(suits_of) - len(unnamed)) / 2:
        template = (
            "Most sites' names are not those of the roads ({setting}), so each went to the "
            "nearest road.{encoding}"
        )
        hint = encoding_hint(counts.encoding)
        notes.append(warning(template, setting=STREET_FIELD, encoding=hint))
        return {row: np.ones(len(suits), dtype=bool) for row, suits in suits_of.items()}

    for row in unnamed:
        suits_of[row] = names.lesser_roads(candidates_of[row].pieces)
    if unnamed:
        template = (
            "{count:# site has a name|# sites have names} that no road has, such as “{name}”, "
            "and went to the nearest road, with no number if possible."
        )
        notes.append(note(template, count=len(unnamed), name=counts.street[unnamed[0]]))
    return suits_of


def _with_carriageways(matches: list[_Match], lines: CountLines, notes: list[Note]) -> list[_Match]:
    """Take two lines that run side by side in opposite directions for one direction each."""
    paired = lines.side_by_side({match.row: match.piece for match in matches if match.other >= 0})
    if paired:
        template = (
            "{count:# line runs|# lines run} beside another in the opposite direction, so each is "
            "taken to count only its own. If not, give a field with “both” ({setting})."
        )
        notes.append(warning(template, count=len(paired), setting=HEADING_FIELD))
    return [
        match._replace(other=-1, half=True) if match.row in paired else match for match in matches
    ]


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
    other = np.array([match.other for match in matches], dtype=np.intp)
    two_way = np.flatnonzero(other >= 0)
    site = np.concatenate([np.arange(len(row)), two_way])
    return Sites(
        row=row,
        vehicles=counts.vehicles[row],
        links=counted_links(site, np.append(link, other[two_way]), len(row), len(streets.rank)),
        link=link,
        half=np.array([match.half for match in matches], dtype=bool),
        road_class=streets.road_class[piece],
        crossing_rank=np.full(len(row), -1),
        street=streets.street[link],
        gap_m=np.array([match.gap_m for match in matches], dtype=float),
    )


def matching_notes(counts: Counts, status: AnyArray, metres: float, target: Note) -> list[Note]:
    """Say how many counts were matched, and name those that were left out."""
    matched = note(
        "Matched {count:,} of {total:# count|# counts} to {target} within {metres:g} m "
        "({setting}).",
        count=int((status == statuses.MATCHED).sum()),
        total=int((status != statuses.COMBINED).sum()),
        target=target,
        metres=metres,
        setting=MATCH_DISTANCE,
    )
    notes = [matched]
    for reason in statuses.REASONS:
        rows = np.flatnonzero(status == reason)
        if len(rows):
            cure: Note | str = ""
            if reason == statuses.OTHER_NAME:
                cure = encoding_hint(counts.encoding)
            elif reason == statuses.ZERO:
                cure = note(" It mostly means “not counted”. For a road that is empty, enter 1.")
            template = "Left out {count:# site|# sites} with {reason}: {names}.{cure}"
            values = {"count": len(rows), "names": counts.some_names(rows), "cure": cure}
            notes.append(warning(template, reason=note(reason), **values))
    return notes
