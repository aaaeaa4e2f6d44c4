"""Draw the pairs of junctions that stand for short trips, whatever their weights and decay."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...base.arrays import FloatArray, IntArray
from ...demand.fitted import TripLayer
from ...routing.cells import make_cells
from ...routing.graph import Graph
from ...routing.listed.pairs import GOLDEN
from ...routing.ticks import TickGraph, search_matrix
from ...routing.trips import TripList

_GROUP_SIZE = 8  # Neighbours that share one search,
_MOST_GROUPS = 800  # or more of them in a large network.
_REFINEMENTS = 3


def draw_near_pairs(
    forms: Sequence[TripLayer],
    graph: Graph,
    count: int,
    kind_count: int,
    check_cancelled: Callable[[], None],
) -> list[TripList]:
    """Give each kind of driver about `count` pairs, each with the number that it stands for."""
    ticks = TickGraph.of(graph)
    forwards = search_matrix(graph.size, graph.tail, graph.head, ticks.ticks)
    line = np.argsort(make_cells(ticks, check_cancelled).positions(), kind="stable")
    origins = line[forms[0].generation[line] > 0]
    draw_count = count / len(origins)
    first_point = np.zeros(graph.size)
    first_point[origins] = GOLDEN * np.arange(len(origins))

    batches: list[list[tuple[IntArray, IntArray, FloatArray]]] = [[] for _ in range(kind_count)]
    group_count = min(len(origins) // _GROUP_SIZE + 1, _MOST_GROUPS)
    for group in np.array_split(origins, group_count):
        check_cancelled()
        seconds = ticks.seconds(dijkstra(forwards, indices=group, min_only=True))
        chance = _chances(forms, seconds, draw_count)[line]
        # Points that are 1 apart along the chances meet each destination at most once.
        bounds = np.cumsum(chance)
        steps = np.arange(np.ceil(bounds[-1]))
        for kind, of_kind in enumerate(batches):
            points = (first_point[group, None] + kind / kind_count) % 1 + steps
            is_inside = points < bounds[-1]
            member, _ = np.nonzero(is_inside)
            place = np.searchsorted(bounds, points[is_inside], side="right")
            of_kind.append((group[member], line[place], 1 / chance[place]))

    lists = []
    for kind, of_kind in enumerate(batches):
        origin, destination, stands_for = map(np.concatenate, zip(*of_kind))
        pairs = TripList(kind, origin, destination, stands_for, sampled=True)
        lists.append(pairs.only(origin != destination))
    return lists


def _chances(forms: Sequence[TripLayer], seconds: FloatArray, draw_count: float) -> FloatArray:
    """Give each destination its chance to be drawn. The forms have equal shares of the draws."""
    likelihood = np.zeros(len(seconds))
    for form in forms:
        trips = form.attraction * np.exp(-form.decay * seconds)
        likelihood += trips / trips.sum()
    chance: FloatArray = likelihood
    for _ in range(_REFINEMENTS):  # A destination that is certain leaves its draws to the others.
        chance = np.minimum(chance * (draw_count / chance.sum()), 1.0)
    return chance
