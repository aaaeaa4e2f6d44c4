"""Which spots lie inside a layer's polygons, and a point inside each polygon.

A spot is inside a feature if an odd number of the rings of any one part enclose it. That leaves
out the holes, and also gives an answer for an invalid polygon, which needs no repair. A spot on a
border is inside too, so zones whose border follows a street share its junctions.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import BoolArray, FloatArray, IntArray, ranges
from ..base.messages import InputError, Option
from . import shapely_calls
from .features import Features
from .plane import Plane, boxes
from .segment_index import SegmentIndex
from .wkb import Vertices, polygons_in

_STEPS_ACROSS_LAYER = 200
_FEWEST_VERTICES = 3
_ON_BORDER_M = 1.0  # Rounding and reprojection move a border by less.
_PROBE_SPACING_M = 50.0


def spots_in_polygons(area: Features, plane: Plane, spots: FloatArray) -> tuple[IntArray, IntArray]:
    """Give the pairs of a feature and a spot that is inside it, and outside its holes."""
    parts = [polygons_in(geometry) if geometry else [] for geometry in area.wkb]
    feature_of_part = np.repeat(np.arange(len(parts)), [len(polygons) for polygons in parts])
    part_by_part = replace(area, wkb=[polygon for polygons in parts for polygon in polygons])
    rings = _without_short_rings(_rings_on_plane(part_by_part, plane))

    part, spot = _spots_in_rings(rings, spots)
    pair_keys, ring_count = np.unique(part * len(spots) + spot, return_counts=True)
    part, spot = np.divmod(pair_keys[ring_count % 2 == 1], len(spots))
    border_part, border_spot = _spots_on_borders(rings, spots)

    feature = feature_of_part[np.concatenate([part, border_part])].astype(np.int64)
    spot = np.concatenate([spot, border_spot])
    feature, spot = np.divmod(np.unique(feature * len(spots) + spot), len(spots))
    return feature, spot


def inside_area(area: Features, plane: Plane, spots: FloatArray, setting: Option) -> BoolArray:
    """Mark the spots inside any of a layer's polygons."""
    _, enclosed = spots_in_polygons(area, plane, spots)
    if not len(enclosed):
        raise InputError(
            "No junction lies inside the polygons of “{layer}”.",
            cure="Check that {setting} has polygons that overlap the roads, and check its CRS.",
            layer=area.name,
            setting=setting,
        )
    inside = np.zeros(len(spots), dtype=bool)
    inside[enclosed] = True
    return inside


def inner_points(layer: Features) -> tuple[IntArray, FloatArray]:
    """Give the features that have polygons, and a point inside each, in the layer's CRS.

    A feature with no area gets one of its vertices. One with an unknown vertex gets NaN.
    """
    rings = layer.rings()
    features, first_vertex = np.unique(rings.feature, return_index=True)
    points = rings.xy[first_vertex]

    unplaced = rings.feature[~np.isfinite(rings.xy).all(axis=1)]
    points[np.isin(features, unplaced)] = np.nan

    rings = _without_short_rings(rings[~np.isin(rings.feature, unplaced)])
    if len(rings.xy):
        # shapely cuts across a polygon's first ring, and takes the middle of the widest stretch
        # that an odd number of rings enclose. So the other rings may be holes or further parts.
        has_ring = np.isin(features, rings.feature)
        points[has_ring] = shapely_calls.inner_points(_largest_ring_first(rings))
    return features, points


def _spots_on_borders(rings: Vertices, spots: FloatArray) -> tuple[IntArray, IntArray]:
    """Give pairs of a feature and a spot on one of its rings. A pair may come more than once."""
    first = rings.segment_starts()
    start = rings.xy[first]
    stop = rings.xy[first + 1]
    # Zones may cover a whole country.
    reaches_west_and_south = np.maximum(start, stop) >= spots.min(axis=0) - _ON_BORDER_M
    reaches_east_and_north = np.minimum(start, stop) <= spots.max(axis=0) + _ON_BORDER_M
    near = (reaches_west_and_south & reaches_east_and_north).all(axis=1)
    if not near.any():
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp)
    index = SegmentIndex(start[near], (stop - start)[near], spacing_m=_PROBE_SPACING_M)
    spot, side = index.pairs_within(spots, _ON_BORDER_M)
    return rings.feature[first[near][side]], spot


def _spots_in_rings(rings: Vertices, spots: FloatArray) -> tuple[IntArray, IntArray]:
    """Give a pair of a feature and a spot for each ring of the feature that encloses the spot."""
    features = [np.zeros(0, dtype=np.int64)]
    enclosed = [np.zeros(0, dtype=np.int64)]
    bounds = rings.line_bounds()
    nearby_spots = _spots_near_boxes(*boxes(rings.xy, bounds), spots)
    for start, stop, nearby in zip(bounds, bounds[1:], nearby_spots):
        if nearby:
            candidates = np.array(nearby)
            inside = shapely_calls.inside_ring(rings.xy[start:stop], spots[candidates])
            enclosed.append(candidates[inside])
            features.append(np.full(inside.sum(), rings.feature[start]))
    return np.concatenate(features), np.concatenate(enclosed)


def _spots_near_boxes(
    south_west: FloatArray, north_east: FloatArray, spots: FloatArray
) -> list[list[int]]:
    """List the spots in the least square around each box."""
    if not len(south_west):
        return []
    tree = cKDTree(spots, balanced_tree=False, compact_nodes=False)
    centre = (south_west + north_east) / 2
    half_side = (north_east - south_west).max(axis=1) / 2
    return list(tree.query_ball_point(centre, half_side, p=np.inf, return_sorted=False))


def _without_short_rings(rings: Vertices) -> Vertices:
    vertex_count = np.bincount(rings.line)
    return rings[vertex_count[rings.line] >= _FEWEST_VERTICES]


def _largest_ring_first(rings: Vertices) -> Vertices:
    """Sort each feature's rings by the area of their boxes."""
    bounds = rings.line_bounds()
    south_west, north_east = boxes(rings.xy, bounds)
    box_area = (north_east - south_west).prod(axis=1)
    return rings[np.lexsort((-box_area.repeat(np.diff(bounds)), rings.feature))]


def _rings_on_plane(area: Features, plane: Plane) -> Vertices:
    """Give the rings in metres. A side is straight in its own CRS, so a long one is cut up."""
    rings = area.rings()
    first = rings.segment_starts()
    if not len(first):  # With no sides, nothing is enclosed.
        return rings
    sides = np.zeros_like(rings.xy)  # From each vertex to the next. A ring's last has none.
    sides[first] = rings.xy[first + 1] - rings.xy[first]
    extent = np.ptp(rings.xy, axis=0).max() or 1
    side_lengths = np.hypot(*sides.T)
    steps = 1 + (_STEPS_ACROSS_LAYER * side_lengths / extent).astype(int)
    vertex = np.repeat(np.arange(len(steps)), steps)
    along = ranges(np.zeros_like(steps), steps) / steps[vertex]
    xy = rings.xy[vertex] + sides[vertex] * along[:, None]
    return Vertices(plane.metres(area.degrees(xy)), rings.line[vertex], rings.feature[vertex])
