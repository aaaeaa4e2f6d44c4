"""Counts of road sections: where on the network each line is to be counted."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ...base.arrays import FloatArray, IntArray
from ...geometry.segment_index import SegmentIndex
from .count_places import among
from .counts import Counts
from .site_roads import RoadNames
from .streets import Streets

_STEP_M = 25.0
_MOST_PROBES = 60  # Of one line.
_PARALLEL = 0.8  # The cosine of the largest angle between a line and its road.
_CLEAR_COURSE = 0.25  # Likewise, between a line's whole course and a direction such as “north”.
_WIDEST_MEDIAN_M = 50.0


def pieces_along(
    streets: Streets, spot: FloatArray, along: FloatArray, metres: float
) -> tuple[IntArray, FloatArray]:
    """Give the pieces within reach and their distances, the nearest first.

    For a line, whose direction `along` is not NaN, they are those that run with it or against it.
    Of a street's two directions, the line's own comes first.
    """
    pieces, gaps_m = streets.near(spot, metres)
    if np.isnan(along).any():
        return pieces, gaps_m
    cosine = streets.heading[pieces] @ along
    order = np.lexsort((-cosine, gaps_m))
    parallel = order[np.abs(cosine[order]) > _PARALLEL]
    return pieces[parallel], gaps_m[parallel]


def on_their_roads(
    counts: Counts, streets: Streets, metres: float, check_cancelled: Callable[[], None]
) -> Counts:
    """Move each line's count to the middle of the part that follows its road."""
    lines = CountLines(counts, streets)
    names = RoadNames(streets)
    degrees, along = counts.degrees.copy(), counts.along.copy()
    corners = np.array([streets.start.min(axis=0) - metres, streets.start.max(axis=0) + metres])
    for row in lines.rows():
        check_cancelled()
        spots, headings = lines.probes(row)
        along[row] = headings[len(headings) // 2]
        inside = np.flatnonzero(among(spots, corners))
        street_at: dict[int, int] = {}
        named_street_at: dict[int, int] = {}
        for probe in inside[:: 1 + len(inside) // _MOST_PROBES].tolist():
            pieces, _ = pieces_along(streets, spots[probe], headings[probe], metres)
            named = pieces[names.agreeing(counts.street[row], pieces)]
            for found, nearest in ((street_at, pieces[:1]), (named_street_at, named[:1])):
                if len(nearest):
                    found[probe] = streets.street[streets.link[nearest[0]]]
        if street_at:
            probe = _middle_of_commonest(named_street_at or street_at)
            degrees[row] = streets.plane.degrees(spots[[probe]])[0]
            along[row] = headings[probe]
    return replace(counts, degrees=degrees, along=along)


def _middle_of_commonest(street_at: dict[int, int]) -> int:
    commonest = np.bincount(list(street_at.values())).argmax()
    probes = [probe for probe, street in street_at.items() if street == commonest]
    return probes[len(probes) // 2]


class CountLines:
    """The straight segments of the lines whose counts are to be matched, on the flat map."""

    def __init__(self, counts: Counts, streets: Streets) -> None:
        self._counts = counts
        self._streets = streets
        lines = counts.lines[counts.left_out[counts.lines.feature] == ""]
        vertices = streets.plane.metres(lines.xy)
        starts = lines.segment_starts()
        starts = starts[(vertices[starts + 1] != vertices[starts]).any(axis=1)]
        self._row = lines.feature[starts]
        self._start = vertices[starts]
        self._span = vertices[starts + 1] - vertices[starts]

    def rows(self) -> list[int]:
        """List the counts that have a line."""
        return list(np.unique(self._row).tolist())

    def probes(self, row: int) -> tuple[FloatArray, FloatArray]:
        """Give evenly spaced spots on a count's line, and its direction at each."""
        segments = self._segments_of(row)
        start, span = self._start[segments], self._span[segments]
        length = np.hypot(*span.T)
        end_m = np.cumsum(length)
        probe_count = int(np.ceil(end_m[-1] / _STEP_M))
        at_m = (np.arange(probe_count) + 0.5) * end_m[-1] / probe_count
        segment = np.searchsorted(end_m, at_m)
        headings = span[segment] / length[segment, None]
        ahead_m = at_m - (end_m - length)[segment]
        return start[segment] + ahead_m[:, None] * headings, headings

    def local_heading(self, row: int, heading: FloatArray) -> FloatArray:
        """Give the way that traffic heads at a count. A northbound section may bend east there."""
        course = self._span[self._segments_of(row)].sum(axis=0)
        ahead_m = course @ heading
        if abs(ahead_m) <= _CLEAR_COURSE * np.hypot(*course):
            return heading
        local: FloatArray = np.sign(ahead_m) * self._counts.along[row]
        return local

    def side_by_side(self, piece_of: dict[int, int]) -> set[int]:
        """Of some matched counts, give those with another line beside them for the other way."""
        rows = [row for row in self.rows() if row in piece_of]
        if not rows:
            return set()
        streets, counts = self._streets, self._counts
        pieces = [piece_of[row] for row in rows]
        # 1 if a line is drawn as its traffic runs, and −1 if against it.
        sense = np.zeros(len(counts.rows))
        sense[rows] = np.sign((streets.heading[pieces] * counts.along[rows]).sum(axis=1))
        street = np.full(len(counts.rows), -1)
        street[rows] = streets.street[streets.link[pieces]]

        index = SegmentIndex(self._start, self._span, spacing_m=_WIDEST_MEDIAN_M)
        paired = set()
        for row, piece, spot in zip(rows, pieces, streets.plane.metres(counts.degrees[rows])):
            segments = index.around(spot, _WIDEST_MEDIAN_M)
            others = self._row[segments]
            headings = index.headings(segments)
            gaps_m = index.gaps_m(spot, segments)
            ahead_m = ((spot - index.start[segments]) * headings).sum(axis=1)
            beyond_end_m = np.abs(ahead_m - np.clip(ahead_m, 0, index.length[segments]))
            alongside = (beyond_end_m <= gaps_m / 2) & (gaps_m <= _WIDEST_MEDIAN_M)
            opposed = sense[others] * (headings @ streets.heading[piece]) < -_PARALLEL
            if (alongside & opposed & (others != row) & (street[others] == street[row])).any():
                paired.add(row)
        return paired

    def _segments_of(self, row: int) -> slice:
        return slice(*np.searchsorted(self._row, [row, row + 1]).tolist())
