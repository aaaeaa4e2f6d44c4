"""Find which straight pieces of a network's links lie along some other lines."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..geometry.plane import Plane
from ..geometry.segment_index import SHORTEST_M, SegmentIndex
from .shapes import Shapes

_PROBE_SPACING_M = 10.0
_MOST_PROBES = 3_000_000
_PROBES_TRIED = 10  # For each piece, the nearest first.
_WIDEST_GAP_M = 0.5
_SAME_WAY = 0.99  # The cosine of about 8°.
_ROUGH_GAP_M = 8.0  # For a road that was drawn anew,
_ROUGHLY_SAME_WAY = 0.85  # and about 32°.


def piece_ends(shapes: Shapes, plane: Plane) -> tuple[IntArray, FloatArray, FloatArray]:
    """Give the vertex that each straight piece leads to, and its two ends in metres."""
    # A piece leads to every vertex but the first of each link.
    end_vertex = np.delete(np.arange(len(shapes.vertices)), shapes.vertex_start[:-1])
    metres = plane.metres(shapes.vertex_degrees)
    return end_vertex, metres[end_vertex - 1], metres[end_vertex]


def lying_along(
    start: FloatArray,
    end: FloatArray,
    other_start: FloatArray,
    other_end: FloatArray,
    *,
    roughly: bool = False,
) -> IntArray:
    """Give each piece the other piece that its middle lies on and that runs the same way, or -1."""
    others = SegmentIndex(
        other_start, other_end - other_start, spacing_m=_PROBE_SPACING_M, most_probes=_MOST_PROBES
    )
    middle = (start + end) / 2
    # Most pieces of a city are far from the few lines that are looked for.
    other_ends = np.concatenate([other_start, other_end])
    south_west = other_ends.min(axis=0, initial=np.inf) - _ROUGH_GAP_M
    north_east = other_ends.max(axis=0, initial=-np.inf) + _ROUGH_GAP_M
    near = np.flatnonzero(((middle >= south_west) & (middle <= north_east)).all(axis=1))
    middle = middle[near]
    heading = (end - start)[near]
    heading /= np.maximum(np.hypot(*heading.T), SHORTEST_M)[:, None]
    nearest = np.full(len(start), -1)
    least_gap_m = np.full(len(near), _ROUGH_GAP_M if roughly else _WIDEST_GAP_M)
    for candidate in others.of_nearest_probes(middle, _PROBES_TRIED):
        gap_m = others.gaps_m(middle, candidate)
        cosine = (heading * others.headings(candidate)).sum(axis=1)
        better = (gap_m < least_gap_m) & (cosine > (_ROUGHLY_SAME_WAY if roughly else _SAME_WAY))
        nearest[near[better]] = candidate[better]
        least_gap_m[better] = gap_m[better]
    return nearest
