"""Cut roads into directed pieces from vertex to vertex, joined where they share a vertex."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..arrays import AnyArray, BoolArray, FloatArray, IntArray, run_starts
from ..packages import require
from . import classes
from .lines import Vertices
from .traffic import Traffic

_SAME_PLACE_M = 0.001  # Far above floating-point noise, and below any survey's precision.
_EARTH_RADIUS_M = 6_371_000.0


@dataclass(frozen=True)
class Points:
    """The distinct places among the vertices."""

    xy: FloatArray
    degrees: FloatArray


@dataclass(frozen=True)
class Pieces:
    """Straight pieces of road, one for each direction of travel, sorted by tail and head."""

    tail: IntArray
    head: IntArray
    feature: IntArray
    road_class: IntArray
    length_m: FloatArray
    seconds: FloatArray
    lanes: FloatArray
    speed_given: BoolArray
    lanes_given: BoolArray
    two_way: BoolArray

    def __getitem__(self, chosen: AnyArray) -> Pieces:
        return Pieces(*(array[chosen] for array in vars(self).values()))

    @property
    def road_m(self) -> FloatArray:
        """Length, with the two directions of a street counted as one road."""
        return self.length_m / (1 + self.two_way)

    @property
    def capacity(self) -> FloatArray:
        """Vehicles an hour."""
        return self.lanes * classes.LANE_CAPACITY[self.road_class]


def components(size: int, one: IntArray, other: IntArray, connection: str = "weak") -> IntArray:
    """Give each node the number of its connected part."""
    links = coo_matrix((np.ones(len(one)), (one, other)), shape=(size, size))
    return connected_components(links, connection=connection)[1]


def find_points(xy: FloatArray, degrees: FloatArray) -> tuple[Points, IntArray]:
    """Give the distinct places, and the place of each vertex."""
    order = np.argsort(degrees[:, 0] + 1j * degrees[:, 1])
    new = run_starts(*degrees[order].T)
    distinct = order[new]
    longitude, latitude = np.radians(degrees[distinct]).T
    across = np.cos(latitude)
    space = np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )
    tree = cKDTree(space * _EARTH_RADIUS_M, balanced_tree=False, compact_nodes=False)
    place = components(len(space), *tree.query_pairs(_SAME_PLACE_M, output_type="ndarray").T)
    chosen = distinct[np.unique(place, return_index=True)[1]]
    point = np.empty(len(xy), dtype=np.intp)
    point[order] = place[np.cumsum(new) - 1]
    return Points(xy[chosen], degrees[chosen]), point


def cut_pieces(
    vertices: Vertices, point: IntArray, points: Points, traffic: Traffic
) -> tuple[Pieces, IntArray]:
    """Give the pieces, each only once, and the features of those that repeated another."""
    first = np.flatnonzero((np.diff(vertices.line) == 0) & (np.diff(point) != 0))
    ends = np.column_stack([point[first], point[first + 1]])
    geod = require("pyproj").Geod(ellps="WGS84")
    length_m = geod.inv(*points.degrees[ends[:, 0]].T, *points.degrees[ends[:, 1]].T)[2]
    segment, way = np.nonzero(traffic.allowed[vertices.feature[first]])
    feature = vertices.feature[first[segment]]
    road_class = traffic.road_class[feature]
    speed, lanes = traffic.speed_kmh[feature, way], traffic.lanes[feature, way]
    tail, head = ends[segment, way], ends[segment, 1 - way]
    length_m = np.asarray(length_m)[segment]
    pair = tail.astype(np.int64) * len(points.xy) + head
    pieces = Pieces(
        tail=tail,
        head=head,
        feature=feature,
        road_class=road_class,
        length_m=length_m,
        seconds=3.6 * length_m / np.where(np.isnan(speed), classes.SPEED_KMH[road_class], speed),
        lanes=np.where(np.isnan(lanes), classes.LANES[road_class], lanes),
        speed_given=~np.isnan(speed),
        lanes_given=~np.isnan(lanes),
        two_way=np.isin(head.astype(np.int64) * len(points.xy) + tail, pair),
    )
    # Of repeated pieces the best described one counts, whatever the order of the features.
    order = np.lexsort((-pieces.capacity, pieces.seconds, road_class, ~pieces.speed_given, pair))
    once = run_starts(pair[order])
    return pieces[order[once]], np.unique(feature[order[~once]])
