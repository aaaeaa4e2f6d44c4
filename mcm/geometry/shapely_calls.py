"""shapely, imported on first use, and called in ways that suit both 1.8 and 2."""

from __future__ import annotations

import importlib
import operator
from collections.abc import Iterable, Sequence
from functools import cache, reduce
from typing import Any

import numpy as np

from ..base.arrays import BoolArray, FloatArray, run_starts
from ..base.packages import require
from .wkb import Vertices


def distance_to_line(spot: FloatArray, vertices: FloatArray) -> float:
    """Give the distance from a spot to the line through some vertices."""
    geometry = _module("shapely.geometry")
    return float(geometry.Point(*spot).distance(geometry.LineString(vertices)))


def inside_ring(ring: FloatArray, spots: FloatArray) -> BoolArray:
    """Mark the spots that a ring encloses. One on the ring itself is outside."""
    if _works_on_arrays():
        contains = _module("shapely").contains_xy
    else:
        contains = _module("shapely.vectorized").contains
    polygon = _module("shapely.geometry").Polygon(ring)
    inside: BoolArray = contains(polygon, spots[:, 0], spots[:, 1])
    return inside


def merged_rings(features: Iterable[Sequence[Any]]) -> list[FloatArray]:
    """Give the outlines and holes of what any of some features covers. Each is a list of rings."""
    polygon = _module("shapely.geometry").Polygon
    covered = []
    for rings in features:
        filled = [polygon(ring).buffer(0) for ring in rings if len(ring) > 3]
        covered.append(reduce(operator.xor, filled, polygon()))
    union = _module("shapely.ops").unary_union(covered)
    parts = [part for part in getattr(union, "geoms", [union]) if part.area]
    return [np.array(ring.coords) for part in parts for ring in (part.exterior, *part.interiors)]


def inner_points(rings: Vertices) -> FloatArray:
    """Give a point inside each feature. Its first ring is its outline, and the others are holes."""
    if not _works_on_arrays():
        return _inner_points_one_by_one(rings)
    shapely = _module("shapely")
    starts_ring = run_starts(rings.line)
    ring_of_vertex = np.cumsum(starts_ring) - 1
    polygon_of_ring = np.cumsum(run_starts(rings.feature[starts_ring])) - 1
    linear_rings = shapely.linearrings(rings.xy, indices=ring_of_vertex)
    polygons = shapely.polygons(linear_rings, indices=polygon_of_ring)
    points: FloatArray = shapely.get_coordinates(shapely.point_on_surface(polygons))
    return points


def _inner_points_one_by_one(rings: Vertices) -> FloatArray:
    bounds = rings.line_bounds()
    rings_of_feature: dict[int, list[FloatArray]] = {}
    for start, stop in zip(bounds, bounds[1:]):
        rings_of_feature.setdefault(rings.feature[start], []).append(rings.xy[start:stop])
    points = []
    for outline, *holes in rings_of_feature.values():
        polygon = _module("shapely.geometry").Polygon(outline, holes)
        points.append(polygon.representative_point().coords[0])
    return np.array(points)


def _works_on_arrays() -> bool:
    """Tell whether this is shapely 2 or later."""
    return hasattr(_module("shapely"), "contains_xy")


@cache
def _module(name: str) -> Any:
    """Give a module of shapely. Version 1.8 does not import its modules by itself."""
    require("shapely")
    return importlib.import_module(name)
