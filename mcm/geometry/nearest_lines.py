"""The line nearest to each of a few spots, however far it is."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray
from .plane import boxes
from .shapely_calls import distance_to_line

_SLACK_M = 0.001  # So that rounding cannot rule out the nearest line.


def nearest_lines(
    vertices: FloatArray, bounds: IntArray, spots: FloatArray
) -> tuple[IntArray, FloatArray]:
    """Give each spot's nearest line, and the metres to it.

    Line `i` runs through `vertices[bounds[i] : bounds[i + 1]]`. Each spot takes a pass over all
    the lines, so use a `SegmentIndex` for many.
    """
    first_vertices = vertices[bounds[:-1]]
    south_west, north_east = boxes(vertices, bounds)
    nearest = np.empty(len(spots), dtype=np.intp)
    gap_m = np.empty(len(spots))
    for row, spot in enumerate(spots):
        # The nearest line is no further than any vertex, which rules out most by their boxes.
        reach_m = np.hypot(*(first_vertices - spot).T).min() + _SLACK_M
        in_reach = (south_west <= spot + reach_m) & (north_east >= spot - reach_m)
        lines = np.flatnonzero(in_reach.all(axis=1))
        gaps = [distance_to_line(spot, vertices[bounds[line] : bounds[line + 1]]) for line in lines]
        nearest[row] = lines[np.argmin(gaps)]
        gap_m[row] = min(gaps)
    return nearest, gap_m
