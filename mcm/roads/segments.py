"""Roads as straight segments between points, which they share where they join."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..base.arrays import AnyArray, FloatArray, IntArray, run_starts, sum_by
from ..base.packages import require
from ..geometry.plane import EARTH_RADIUS_M, Plane, on_globe
from ..geometry.wkb import Vertices
from .sorting import pair_keys, rows_in_order
from .tags import Tags

SAME_PLACE_M = 0.001  # Far above floating-point noise, and below any survey's precision.


@dataclass(frozen=True)
class Segments:
    """Points, and the segments between them in the direction of drawing."""

    xy: FloatArray  # Of each point, in the layer's CRS.
    degrees: FloatArray
    tier: IntArray  # Of each point. Points in one place are one only if they have the same tier.
    plane: Plane
    ends: IntArray  # Of each segment: two points.
    stretch: IntArray  # Of each segment: its row of tags.

    @cached_property
    def metres(self) -> FloatArray:
        """Each point on the flat map."""
        return self.plane.metres(self.degrees)

    @cached_property
    def spot(self) -> AnyArray:
        """Each point's degrees as one number, which is equal for points that lie on each other."""
        return self.degrees[:, 0] + 1j * self.degrees[:, 1]

    @cached_property
    def length_m(self) -> FloatArray:
        """Each segment's length on the ellipsoid. One between two tiers of a place has a little."""
        start_lon, start_lat = self.degrees[self.ends[:, 0]].T
        stop_lon, stop_lat = self.degrees[self.ends[:, 1]].T
        ellipsoid = require("pyproj").Geod(ellps="WGS84")
        _, _, length_m = ellipsoid.inv(start_lon, start_lat, stop_lon, stop_lat)
        return np.asarray(np.maximum(length_m, SAME_PLACE_M))

    @cached_property
    def neighbours(self) -> IntArray:
        """The number of other points that each point is joined to. A loose end has one."""
        point_count = len(self.xy)
        # Segments between the same two points count once, whichever way they are drawn.
        pairs = np.sort(pair_keys(self.ends.min(axis=1), self.ends.max(axis=1), point_count))
        lower, higher = np.divmod(pairs[run_starts(pairs)], point_count)
        return np.bincount(np.concatenate([lower, higher]), minlength=point_count)

    def only(self, chosen: AnyArray) -> Segments:
        """Keep some of the segments."""
        return replace(self, ends=self.ends[chosen], stretch=self.stretch[chosen])

    def xy_along(self, segment: IntArray, along: FloatArray) -> FloatArray:
        """Give the spots at some shares of some segments' lengths, in the layer's CRS."""
        start = self.xy[self.ends[segment, 0]]
        stop = self.xy[self.ends[segment, 1]]
        xy: FloatArray = start + along[:, None] * (stop - start)
        return xy

    def split(
        self, segment: IntArray, along: FloatArray, metres: FloatArray, tier: IntArray | int = 0
    ) -> Segments:
        """Bend segments through new points, which are numbered after the present ones.

        Each new point has a segment, a share of that segment's length, and a spot on the flat map.
        """
        count = len(self.ends)
        new_points = len(self.xy) + np.arange(len(segment))
        # List each segment's points in order. A new one may lie at 0 or 1, so the ends go beyond.
        point = np.concatenate([self.ends[:, 0], new_points, self.ends[:, 1]])
        on_segment = np.concatenate([np.arange(count), segment, np.arange(count)])
        position = np.concatenate([np.full(count, -1.0), along, np.full(count, 2.0)])
        order = rows_in_order(on_segment, position)
        point = point[order]
        on_segment = on_segment[order]
        # Each is joined to the next point of the same segment.
        starts = np.flatnonzero(on_segment[:-1] == on_segment[1:])
        return Segments(
            xy=np.concatenate([self.xy, self.xy_along(segment, along)]),
            degrees=np.concatenate([self.degrees, self.plane.degrees(metres)]),
            tier=np.concatenate([self.tier, np.broadcast_to(tier, len(segment))]),
            plane=self.plane,
            ends=np.column_stack([point[starts], point[starts + 1]]),
            stretch=self.stretch[on_segment[starts]],
        )

    def welded(self) -> Segments:
        """Make one point of those in the same place and tier, and drop segments of no length."""
        place, point_of_place = _places(self.degrees)
        tier = np.zeros_like(point_of_place)
        if self.tier.any():
            tier_count = self.tier.max() + 1
            keys, place = np.unique(pair_keys(place, self.tier, tier_count), return_inverse=True)
            whole_place, tier = np.divmod(keys, tier_count)
            point_of_place = point_of_place[whole_place]
        ends = place[self.ends]
        has_length = ends[:, 0] != ends[:, 1]
        return Segments(
            xy=self.xy[point_of_place],
            degrees=self.degrees[point_of_place],
            tier=tier,
            plane=self.plane,
            ends=ends[has_length],
            stretch=self.stretch[has_length],
        )


def _places(degrees: FloatArray) -> tuple[IntArray, IntArray]:
    """Give each point the number of its place, and each place a point that stands for it."""
    # Most shared points are exactly equal, and sorting finds those much faster than a search.
    order = np.argsort(degrees[:, 0] + 1j * degrees[:, 1])  # By longitude, then latitude.
    is_distinct = run_starts(*degrees[order].T)
    distinct_points = order[is_distinct]
    place_of_distinct = _group_close_points(degrees[distinct_points])

    place_of_point = np.empty(len(degrees), dtype=np.intp)
    place_of_point[order] = place_of_distinct[np.cumsum(is_distinct) - 1]
    _, first_of_place = np.unique(place_of_distinct, return_index=True)
    return place_of_point, distinct_points[first_of_place]


def _group_close_points(degrees: FloatArray) -> IntArray:
    in_space_m = on_globe(degrees) * EARTH_RADIUS_M
    tree = cKDTree(in_space_m, balanced_tree=False, compact_nodes=False)
    close_pairs = tree.query_pairs(SAME_PLACE_M, output_type="ndarray")
    return components(len(degrees), close_pairs[:, 0], close_pairs[:, 1])


def components(size: int, tails: IntArray, heads: IntArray, connection: str = "weak") -> IntArray:
    """Give each of `size` nodes the number of its connected part.

    A "weak" part hangs together, whatever the directions. In a "strong" one each node reaches all.
    """
    links = coo_matrix((np.ones(len(tails)), (tails, heads)), shape=(size, size))
    part: IntArray = connected_components(links, connection=connection)[1]
    return part


def make_segments(vertices: Vertices, degrees: FloatArray, tags: Tags) -> Segments:
    """Cut lines at every vertex, and give each segment the tags that hold at its middle.

    Each vertex is still a point of its own.
    """
    starts = np.flatnonzero(np.diff(vertices.line) == 0)  # All but the last vertex of each line.
    feature = vertices.feature[starts]
    segments = Segments(
        xy=vertices.xy,
        degrees=degrees,
        tier=np.zeros(len(degrees), dtype=np.intp),
        plane=Plane(degrees),
        ends=np.column_stack([starts, starts + 1]),
        stretch=np.searchsorted(tags.feature, feature),  # The first of its feature.
    )
    tags_change_along_features = tags.start.any()
    if tags_change_along_features:
        stretch = _stretches_at_middles(segments.length_m, feature, tags)
        segments = replace(segments, stretch=stretch)
    return segments


def _stretches_at_middles(length_m: FloatArray, feature: IntArray, tags: Tags) -> IntArray:
    """Find the stretch in which the middle of each segment lies. The segments are in order."""
    feature_m = sum_by(feature, length_m, 0)
    earlier_features_m = np.cumsum(feature_m) - feature_m
    middle_m = np.cumsum(length_m) - length_m / 2 - earlier_features_m[feature]
    share = middle_m / np.maximum(feature_m[feature], 1e-9)
    share = np.clip(share, 0, 1 - 1e-9)
    # A share is below 1, so feature + share is one scale along all the features.
    next_stretch = np.searchsorted(tags.feature + tags.start, feature + share, side="right")
    return next_stretch - 1
