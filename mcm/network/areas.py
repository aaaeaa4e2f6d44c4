"""An area as plain data, and what lies inside it. A ring within another is a hole."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from ..base.arrays import BoolArray, FloatArray, ranges
from ..base.messages import InputError
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..geometry.polygons import spots_in_polygons
from ..geometry.wkb import POLYGON
from .anchors import checked_line
from .network import Network, shapes_of
from .overlay import piece_ends
from .rules import Place

Area = tuple[tuple[Place, ...], ...]
_STEP_M = 10.0  # A link that cuts off less of a corner may not be seen to enter.


def checked_area(area: Any) -> Area:
    """Give an area's rings as plain numbers, or refuse them."""
    if not isinstance(area, (tuple, list, np.ndarray)) or not len(area):
        raise InputError(
            "“{area}” is no area.",
            cure="Give a list of rings, each a list of longitudes and latitudes.",
            area=str(area)[:60],
        )
    return tuple(checked_line(ring, fewest=3) for ring in area)


def inside(area: Area, plane: Plane, spots: FloatArray) -> BoolArray:
    """Mark the spots of a flat map that are inside an area, or on its border."""
    is_inside = np.zeros(len(spots), dtype=bool)
    if not len(spots):
        return is_inside
    is_inside[spots_in_polygons(area_layer(area), plane, spots)[1]] = True
    return is_inside


def area_layer(area: Area) -> Features:
    """Make a layer of one polygon."""
    wkb = struct.pack("<BII", 1, POLYGON, len(area))
    for ring in area:
        closed = np.array([*ring, ring[0]], dtype="<f8")
        wkb += struct.pack("<I", len(closed)) + closed.tobytes()
    return Features("the area", [0], [wkb], {}, "EPSG:4326", np.asarray)


def entering_links(network: Network, area: Area) -> BoolArray:
    """Mark the links that lead into an area from outside, even if they leave it again."""
    shapes = shapes_of(network)
    plane = Plane(shapes.degrees)
    vertex, start, end = piece_ends(shapes, plane)
    corners = plane.metres(np.concatenate(area))
    reaches_from_below = np.maximum(start, end) >= corners.min(axis=0) - _STEP_M
    reaches_from_above = np.minimum(start, end) <= corners.max(axis=0) + _STEP_M
    near = np.flatnonzero((reaches_from_below & reaches_from_above).all(axis=1))

    spot_counts = 2 + (shapes.piece_m[vertex[near]] // _STEP_M).astype(np.intp)
    piece = np.repeat(near, spot_counts)
    step = ranges(np.zeros_like(spot_counts), spot_counts)
    along = step / np.repeat(spot_counts - 1, spot_counts)
    is_inside = inside(area, plane, start[piece] + along[:, None] * (end - start)[piece])
    steps_in = is_inside[1:] & ~is_inside[:-1] & (step[1:] > 0)

    enters = np.zeros(len(network.tails), dtype=bool)
    enters[shapes.link_of(vertex[piece[1:][steps_in]])] = True
    return enters
