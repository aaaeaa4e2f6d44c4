"""The lanes of the roads that have none in the data, learnt from those that have."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import Note, note
from ..declarations.road_classes import CLASS_NUMBER, CLASSES
from ..network.shapes import Shapes

_SMALLEST_CLASS = CLASS_NUMBER["tertiary"]  # Of smaller roads, few but the wide ones have data.
_LEAST_KNOWN_M = 1000.0
_WIDE = 2.0  # Lanes. No more are assumed, as the widest roads are the likeliest to have data.
_FORMS = _ONE_WAY, _TWO_WAY, _RING = range(3)
_KIND_COUNT = len(CLASSES) * len(_FORMS)


def usual_lanes(shapes: Shapes) -> FloatArray:
    """Give each kind of road two lanes if most of its known length has as many, and else one."""
    kind = _kinds(shapes)
    known_m = shapes.piece_m * (shapes.lanes_given & (shapes.road_class <= _SMALLEST_CLASS))
    total_m = sum_by(kind, known_m, _KIND_COUNT)
    wide_m = sum_by(kind, known_m * (shapes.lanes >= _WIDE), _KIND_COUNT)
    is_known = total_m >= _LEAST_KNOWN_M
    lanes = np.where(is_known & (wide_m > total_m / 2), _WIDE, 1.0)

    # Or else a roundabout would be a narrowing on every dual carriageway.
    rings = np.arange(_RING, _KIND_COUNT, len(_FORMS))
    unknown_rings = rings[~is_known[rings]]
    lanes[unknown_rings] = lanes[unknown_rings - _RING + _ONE_WAY]
    return lanes


def lanes_of_pieces(shapes: Shapes, usual: FloatArray) -> FloatArray:
    """Give each piece its lanes. A gap in a link's data is no narrowing."""
    given = np.where(shapes.lanes_given, shapes.lanes, np.inf)
    fewest_given = np.minimum.reduceat(given, shapes.vertex_start[:-1])
    fewest_on_link = np.repeat(fewest_given, np.diff(shapes.vertex_start))
    by_kind = np.maximum(shapes.lanes, usual[_kinds(shapes)])
    assumed = np.where(np.isfinite(fewest_on_link), fewest_on_link, by_kind)
    return np.where(shapes.lanes_given, shapes.lanes, assumed)


def lane_notes(shapes: Shapes, usual: FloatArray) -> list[Note]:
    """Say how much road is taken to be wider than its class's default."""
    by_class = lanes_of_pieces(shapes, np.ones(_KIND_COUNT))
    is_widened = lanes_of_pieces(shapes, usual) > by_class
    if not is_widened.any():
        return []
    road_m = shapes.piece_m / np.where(shapes.two_way, 2, 1)
    template = (
        "{km:,.1f} km of main road with no lanes in the data are taken to have two in each "
        "direction of travel, as most such roads in the layer have."
    )
    return [note(template, km=road_m[is_widened].sum() / 1000)]


def _kinds(shapes: Shapes) -> IntArray:
    """Give each piece a number for its class, and for being one-way, two-way or a roundabout."""
    form = np.select([shapes.roundabout, shapes.two_way], [_RING, _TWO_WAY], _ONE_WAY)
    kind: IntArray = shapes.road_class.astype(np.intp) * len(_FORMS) + form
    return kind
