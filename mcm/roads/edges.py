"""The edge of the data, and the gates at which main roads cross it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import ConvexHull, cKDTree

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..declarations import road_classes
from ..geometry.segment_index import SHORTEST_M
from ..network.tables import Gates
from ..routing.ticks import search_matrix
from .chains import Chains
from .survey import Survey

_MARGIN_SHARE = 0.03  # Of the network's width.
_LEAST_MARGIN_M = 100.0
_LOOK_AHEAD_M = 1000.0
_SMALLEST_MAIN_ROAD = road_classes.CLASS_NUMBER["secondary"]


@dataclass(frozen=True)
class Edge:
    """Where the data ends."""

    near: BoolArray  # Of each junction.
    gates: Gates
    ends: IntArray  # The points at which main roads are cut.


@dataclass(frozen=True)
class _LooseEnds:
    """The loose ends of main roads, with a row for each direction of travel."""

    point: IntArray
    neighbour: IntArray  # The next point along the road.
    piece: IntArray  # The piece between those two.
    inbound: BoolArray  # Traffic drives away from the end.


def find_edge(survey: Survey, chains: Chains, junctions: IntArray, number: IntArray) -> Edge:
    """Find the junctions near the edge, and the gates.

    `junctions` gives each junction's point, and `number` each point's junction or -1.
    """
    segments = survey.segments
    metres = segments.metres
    # Roads that cross the edge are often kept whole, so dead ends say little about where it is.
    crossroads = metres[junctions[segments.neighbours[junctions] > 2]]
    ends = _loose_ends_of_main_roads(survey)
    near_outline = _near_outline(crossroads, metres[np.concatenate([junctions, ends.point])])
    junction_near_edge, end_near_edge = np.split(near_outline, [len(junctions)])
    is_cut = end_near_edge | _nothing_ahead(crossroads, metres[ends.point], metres[ends.neighbour])

    junction_served = np.full(len(ends.point), -1)
    for inbound in (True, False):
        rows = is_cut & (ends.inbound == inbound)
        if rows.any():
            served_by_point = _junctions_served(survey, chains, number, inbound)
            junction_served[rows] = served_by_point[ends.point[rows]]

    is_gate = junction_served >= 0
    gate_points = ends.point[is_gate]
    gates = Gates(
        junction=junction_served[is_gate],
        inbound=ends.inbound[is_gate],
        xy=segments.xy[gate_points],
        capacity=survey.pieces.capacity[ends.piece[is_gate]],
    )
    # A junction at which a road is cut is at the edge, however far from the outline.
    cut_at_junction = number[gate_points] >= 0
    junction_near_edge[gates.junction] |= cut_at_junction
    return Edge(junction_near_edge, gates, gate_points)


def _loose_ends_of_main_roads(survey: Survey) -> _LooseEnds:
    pieces = survey.pieces
    is_loose = survey.segments.neighbours == 1
    on_main_road = pieces.road_class <= _SMALLEST_MAIN_ROAD
    inward = np.flatnonzero(on_main_road & is_loose[pieces.tail])
    outward = np.flatnonzero(on_main_road & is_loose[pieces.head])
    return _LooseEnds(
        point=np.concatenate([pieces.tail[inward], pieces.head[outward]]),
        neighbour=np.concatenate([pieces.head[inward], pieces.tail[outward]]),
        piece=np.concatenate([inward, outward]),
        inbound=np.repeat([True, False], [len(inward), len(outward)]),
    )


def _near_outline(crossroads: FloatArray, spots: FloatArray) -> BoolArray:
    """Mark the spots that lie outside the crossroads' convex outline, or only just inside."""
    if not _span_an_area(crossroads):
        return np.ones(len(spots), dtype=bool)
    origin = crossroads[0]
    outline = ConvexHull(crossroads - origin)
    width_m = math.sqrt(outline.volume)  # In two dimensions, its "volume" is its area.
    margin_m = max(_MARGIN_SHARE * width_m, _LEAST_MARGIN_M)
    east, north = (spots - origin).T
    near = np.zeros(len(spots), dtype=bool)
    for normal_east, normal_north, offset_m in outline.equations:
        beyond_side_m = normal_east * east + normal_north * north + offset_m
        near |= beyond_side_m > -margin_m
    return near


def _span_an_area(spots: FloatArray) -> bool:
    """Tell whether some spots stray from one straight line by more than about a metre."""
    if len(spots) < 3:
        return False
    return bool(np.linalg.matrix_rank(spots - spots[0], tol=1.0) == 2)


def _nothing_ahead(crossroads: FloatArray, ends: FloatArray, neighbours: FloatArray) -> BoolArray:
    """Mark the ends that point into empty space, as in a bay of an irregular outline."""
    if not len(crossroads) or not len(ends):
        return np.ones(len(ends), dtype=bool)
    last_step = ends - neighbours
    heading = last_step / np.maximum(np.hypot(*last_step.T), SHORTEST_M)[:, None]
    # Look in a circle that lies straight ahead of the end, and touches it.
    radius_m = _LOOK_AHEAD_M / 2
    centres = ends + radius_m * heading
    nearest_m: FloatArray = cKDTree(crossroads).query(centres)[0]
    return nearest_m >= radius_m


def _junctions_served(survey: Survey, chains: Chains, number: IntArray, inbound: bool) -> IntArray:
    """Give each point the junction at which its traffic joins the network, or -1.

    For outbound traffic, that is the last junction on the way to the point.
    """
    served = np.full(len(number), -1)
    if inbound:
        served[chains.pieces.tail] = number[chains.last.head][chains.link]
    else:
        served[chains.pieces.head] = number[chains.first.tail][chains.link]
    served = np.where(number >= 0, number, served)  # A junction serves itself.
    return _serve_stubs(survey, served, inbound)


def _serve_stubs(survey: Survey, served: IntArray, inbound: bool) -> IntArray:
    """Give the points of one-way stubs the junction of their fastest contact with the network."""
    unused = survey.pieces[~survey.used]
    # Search away from the network, which is against inbound traffic.
    if inbound:
        nearer, farther = unused.head, unused.tail
    else:
        nearer, farther = unused.tail, unused.head
    contacts = np.unique(nearer[served[nearer] >= 0])
    if not len(contacts):
        return served
    matrix = search_matrix(len(served), nearer, farther, unused.seconds)
    _, _, contact = dijkstra(matrix, indices=contacts, min_only=True, return_predecessors=True)
    on_stub = (served < 0) & (contact >= 0)
    with_stubs = served.copy()
    with_stubs[on_stub] = served[contact[on_stub]]
    return with_stubs
