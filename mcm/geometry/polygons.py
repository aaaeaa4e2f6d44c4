"""Which junctions lie inside an area."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, ranges
from ..base.messages import InputError, Option
from .features import Features
from .plane import Plane

_STEPS = 200  # A long side is straight in its own CRS, not on our map, so it is cut into steps.


def spots_in_polygons(area: Features, plane: Plane, spots: FloatArray) -> tuple[IntArray, IntArray]:
    """Give the pairs of a feature and a spot that is inside it, and outside its holes."""
    rings = area.rings()
    inside = np.zeros(0, dtype=np.int64)
    first = np.flatnonzero(np.diff(rings.line) == 0)
    if len(first):
        span = rings.xy[first + 1] - rings.xy[first]
        counts = 1 + (_STEPS * np.hypot(*span.T) / (np.ptp(rings.xy, axis=0).max() or 1)).astype(
            int
        )
        side, step = np.repeat(np.arange(len(first)), counts), ranges(0 * counts, counts)
        corners = [
            rings.xy[first[side]] + span[side] * (n / counts[side])[:, None]
            for n in (step, step + 1)
        ]
        start, stop = (plane.metres(area.degrees(xy)) for xy in corners)
        # Count the sides that a ray to the east crosses, for each feature.
        order = np.argsort(spots[:, 1])
        low, high = np.sort(np.searchsorted(spots[order, 1], [start[:, 1], stop[:, 1]]), axis=0)
        spot, hit = order[ranges(low, high - low)], np.repeat(np.arange(len(side)), high - low)
        along = (spots[spot, 1] - start[hit, 1]) / (stop[hit, 1] - start[hit, 1])
        crosses = start[hit, 0] + along * (stop[hit, 0] - start[hit, 0]) > spots[spot, 0]
        pair = rings.feature[first[side[hit]]].astype(np.int64) * len(spots) + spot
        pairs, crossed = np.unique(pair[crosses], return_counts=True)
        inside = pairs[crossed % 2 == 1]
    return np.divmod(inside, len(spots))


def inside_area(area: Features, plane: Plane, spots: FloatArray, setting: Option) -> BoolArray:
    """Mark the spots inside any of a layer's polygons."""
    inside = np.isin(np.arange(len(spots)), spots_in_polygons(area, plane, spots)[1])
    if not inside.any():
        raise InputError(
            "No junction lies inside the polygons of “{layer}”.",
            cure="Check that {setting} has polygons that overlap the roads, and check its CRS.",
            layer=area.name,
            setting=setting,
        )
    return inside
