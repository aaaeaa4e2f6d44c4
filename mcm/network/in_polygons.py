"""Find the streets inside some polygons, such as a neighbourhood's."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..geometry.polygons import spots_in_polygons
from ..geometry.segment_index import SHORTEST_M, SegmentIndex
from .overlay import piece_ends
from .rules import NEAR_THE_LINE_M
from .shapes import Shapes

_ALONGSIDE = 0.85  # The cosine of about 32°.
_PROBE_SPACING_M = 50.0


def inside_polygons(shapes: Shapes, layer: Features) -> BoolArray:
    """Mark the pieces of the links that lie mostly inside, and not along a border."""
    is_inside = np.zeros(len(shapes.vertices), dtype=bool)
    rings = layer.rings()
    first = rings.segment_starts()
    if not len(first):
        return is_inside
    plane = Plane(shapes.degrees)
    vertex, start, end = piece_ends(shapes, plane)
    middle = (start + end) / 2
    _, enclosed = spots_in_polygons(layer, plane, middle)
    is_inside[vertex[enclosed]] = True

    # A border that is drawn by eye lies now on one side of its road, and now on the other.
    corners = plane.metres(layer.degrees(rings.xy))
    spans = corners[first + 1] - corners[first]
    sides = SegmentIndex(corners[first], spans, spacing_m=_PROBE_SPACING_M)
    row, side = sides.pairs_within(middle[enclosed], NEAR_THE_LINE_M)
    near = enclosed[row]
    span = (end - start)[near]
    cosine = (span * sides.headings(side)).sum(axis=1) / np.maximum(np.hypot(*span.T), SHORTEST_M)
    is_inside[vertex[near[np.abs(cosine) > _ALONGSIDE]]] = False

    inside_m = shapes.sum_by_link(shapes.piece_m * is_inside)
    is_mostly_inside = inside_m > shapes.sum_by_link(shapes.piece_m) / 2
    return np.repeat(is_mostly_inside, np.diff(shapes.vertex_start))
