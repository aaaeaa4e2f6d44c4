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
from .tags import Tags

SAME_PLACE_M = 0.001  # Far above floating-point noise, and below any survey's precision.


@dataclass(frozen=True)
class Segments:
    """Points, and the segments between them in the direction of drawing."""

    xy: FloatArray  # Of each point, in the layer's CRS.
    degrees: FloatArray
    plane: Plane
    ends: IntArray  # Of each segment: two points.
    stretch: IntArray  # Of each segment: its row of tags.

    @cached_property
    def metres(self) -> FloatArray:
        """Each point on the flat map."""
        return self.plane.metres(self.degrees)

    @cached_property
    def length_m(self) -> FloatArray:
        """Each segment's length on the ellipsoid."""
        one, other = self.degrees[self.ends[:, 0]], self.degrees[self.ends[:, 1]]
        return np.asarray(require("pyproj").Geod(ellps="WGS84").inv(*one.T, *other.T)[2])

    @cached_property
    def neighbours(self) -> IntArray:
        """The number of other points that each point is joined to. A loose end has one."""
        size = len(self.xy)
        pair = np.sort(self.ends.min(axis=1).astype(np.int64) * size + self.ends.max(axis=1))
        return np.bincount(np.concatenate(np.divmod(pair[run_starts(pair)], size)), minlength=size)

    def only(self, chosen: AnyArray) -> Segments:
        """Keep some of the segments."""
        return replace(self, ends=self.ends[chosen], stretch=self.stretch[chosen])

    def split(self, segment: IntArray, along: FloatArray, metres: FloatArray) -> Segments:
        """Bend segments through new points, which are numbered after the present ones."""
        one, other = self.xy[self.ends[segment, 0]], self.xy[self.ends[segment, 1]]
        count = len(self.ends)
        owner = np.r_[np.arange(count), segment, np.arange(count)]
        order = np.lexsort((np.r_[np.full(count, -1.0), along, np.full(count, 2.0)], owner))
        point = np.r_[self.ends[:, 0], len(self.xy) + np.arange(len(segment)), self.ends[:, 1]]
        point, owner = point[order], owner[order]
        first = np.flatnonzero(owner[:-1] == owner[1:])
        return Segments(
            xy=np.r_[self.xy, one + along[:, None] * (other - one)],
            degrees=np.r_[self.degrees, self.plane.degrees(metres)],
            plane=self.plane,
            ends=np.column_stack([point[first], point[first + 1]]),
            stretch=self.stretch[owner[first]],
        )

    def welded(self) -> Segments:
        """Make one point of those in the same place, and drop segments of no length."""
        order = np.argsort(self.degrees[:, 0] + 1j * self.degrees[:, 1])
        new = run_starts(*self.degrees[order].T)
        distinct = order[new]
        space = on_globe(self.degrees[distinct]) * EARTH_RADIUS_M
        tree = cKDTree(space, balanced_tree=False, compact_nodes=False)
        place = components(len(space), *tree.query_pairs(SAME_PLACE_M, output_type="ndarray").T)
        chosen = distinct[np.unique(place, return_index=True)[1]]
        point = np.empty(len(order), dtype=np.intp)
        point[order] = place[np.cumsum(new) - 1]
        ends = point[self.ends]
        whole = Segments(self.xy[chosen], self.degrees[chosen], self.plane, ends, self.stretch)
        return whole.only(ends[:, 0] != ends[:, 1])


def components(size: int, one: IntArray, other: IntArray, connection: str = "weak") -> IntArray:
    """Give each node the number of its connected part."""
    links = coo_matrix((np.ones(len(one)), (one, other)), shape=(size, size))
    return connected_components(links, connection=connection)[1]


def make_segments(vertices: Vertices, degrees: FloatArray, tags: Tags) -> Segments:
    """Cut lines at every vertex, and give each segment the tags that hold at its middle."""
    first = np.flatnonzero(np.diff(vertices.line) == 0)
    feature = vertices.feature[first]
    ends = np.column_stack([first, first + 1])
    stretch = np.searchsorted(tags.feature, feature)
    segments = Segments(vertices.xy, degrees, Plane(degrees), ends, stretch)
    if tags.start.any():
        length = segments.length_m
        total = sum_by(feature, length, 0)
        middle = np.cumsum(length) - length / 2 - (np.cumsum(total) - total)[feature]
        along = np.clip(middle / np.maximum(total[feature], 1e-9), 0, 1 - 1e-9)
        stretch = np.searchsorted(tags.feature + tags.start, feature + along, side="right") - 1
    return replace(segments, stretch=stretch).welded()
