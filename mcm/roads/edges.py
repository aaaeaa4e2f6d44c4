"""The edge of the data, and the gates at which main roads cross it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import ConvexHull, cKDTree

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..declarations import road_classes
from ..network.tables import Gates
from ..routing.graph import search_matrix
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


def find_edge(survey: Survey, chains: Chains, junctions: IntArray, number: IntArray) -> Edge:
    """Find the junctions near the edge, and the gates. `number` gives a point's junction."""
    segments, pieces = survey.segments, survey.pieces
    # Roads that cross the edge are often kept whole, so dead ends say little about where it is.
    inner = segments.metres[junctions[segments.neighbours[junctions] > 2]]
    main = np.flatnonzero(pieces.road_class <= _SMALLEST_MAIN_ROAD)
    inward = main[segments.neighbours[pieces.tail[main]] == 1]
    outward = main[segments.neighbours[pieces.head[main]] == 1]
    piece, inbound = np.r_[inward, outward], np.arange(len(inward) + len(outward)) < len(inward)
    end = np.r_[pieces.tail[inward], pieces.head[outward]]
    before = np.r_[pieces.head[inward], pieces.tail[outward]]
    near = _near_hull(inner, segments.metres[np.r_[junctions, end]])
    near, cut = near[: len(junctions)], near[len(junctions) :]
    cut |= _nothing_ahead(inner, segments.metres[end], segments.metres[before])

    junction = np.full(len(end), -1)
    for way in (True, False):
        own = cut & (inbound == way)
        if own.any():
            junction[own] = _junctions_served(survey, chains, number, way)[end[own]]
    kept = junction >= 0
    near[junction[kept]] |= (number[end] >= 0)[kept]
    gates = Gates(
        junction[kept], inbound[kept], segments.xy[end[kept]], pieces.capacity[piece[kept]]
    )
    return Edge(near, gates, end[kept])


def _near_hull(inner: FloatArray, spots: FloatArray) -> BoolArray:
    if len(inner) < 3 or np.linalg.matrix_rank(inner - inner[0], tol=1.0) < 2:
        return np.ones(len(spots), dtype=bool)
    hull = ConvexHull(inner - inner[0])
    margin = max(_MARGIN_SHARE * math.sqrt(hull.volume), _LEAST_MARGIN_M)
    x, y = (spots - inner[0]).T
    near = np.zeros(len(spots), dtype=bool)
    for east, north, offset in hull.equations:
        near |= east * x + north * y + offset > -margin
    return near


def _nothing_ahead(inner: FloatArray, ends: FloatArray, before: FloatArray) -> BoolArray:
    """Find the ends that point into empty space, as in a bay of an irregular outline."""
    if not len(inner) or not len(ends):
        return np.ones(len(ends), dtype=bool)
    heading = (ends - before) / np.hypot(*(ends - before).T)[:, None]
    radius = _LOOK_AHEAD_M / 2
    return cKDTree(inner).query(ends + radius * heading)[0] >= radius


def _junctions_served(survey: Survey, chains: Chains, number: IntArray, inbound: bool) -> IntArray:
    """Give for each point the first junction that its traffic reaches, or the last before it."""
    used, lost = chains.pieces, survey.pieces[~survey.used]
    served = np.full(len(number), -1)
    if inbound:
        served[used.tail] = number[chains.last.head][chains.link]
    else:
        served[used.head] = number[chains.first.tail][chains.link]
    served = np.where(number >= 0, number, served)
    start, end = (lost.head, lost.tail) if inbound else (lost.tail, lost.head)
    contacts = np.unique(start[served[start] >= 0])
    if not len(contacts):
        return served
    matrix = search_matrix(len(number), start, end, lost.seconds)
    contact = dijkstra(matrix, indices=contacts, min_only=True, return_predecessors=True)[2]
    return np.where((served < 0) & (contact >= 0), served[np.maximum(contact, 0)], served)
