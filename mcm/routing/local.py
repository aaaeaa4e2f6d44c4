"""Local search: step to the destination if it is a neighbour, and else to any neighbour."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..base.arrays import FloatArray, offsets, run_starts, sum_by
from ..base.messages import InputError, Note
from ..base.progress import Progress
from ..declarations.settings import ROUTING
from .graph import Graph, search_matrix
from .interface import Flows
from .trips import Trips

MOST_JUNCTIONS = 2_000  # Memory is junctions², and time junctions³.


class LocalSearch:
    """Expected visits take the place of routes.

    One matrix inverse gives the visits of walks that end only at junction 0. For a destination,
    walks end at its neighbours instead, which is a correction of the size of that neighbourhood.
    """

    def __init__(self, graph: Graph, trips: Trips, progress: Progress) -> None:
        _check(graph)
        self.graph = graph
        self.notes: list[Note] = []
        # A neighbour counts once, and is reached by the fastest link to it.
        order = np.lexsort((graph.ticks, graph.tail, graph.head))
        order = order[graph.tail[order] != graph.head[order]]
        self._links = order[run_starts(graph.head[order], graph.tail[order])]
        self._tail, self._head = graph.tail[self._links], graph.head[self._links]
        self._into = offsets(np.bincount(self._head, minlength=graph.size)).tolist()
        self._trips = np.zeros((graph.size, graph.size))
        for block in trips.blocks:
            cells = np.ix_(block.origins, block.destinations)
            self._trips[cells] += np.outer(block.generation, block.attraction)
        np.fill_diagonal(self._trips, 0)
        self.free_flow = self.load(
            np.ones(graph.size), lambda x: progress(x, "Loading the network")
        )

    def load(self, passing: FloatArray, progress: Callable[[float], None]) -> Flows:
        """Give all the flows when each junction passes a share (p) of what reaches it."""
        size, tail, head = self.graph.size, self._tail, self._head
        share = passing / np.bincount(tail, minlength=size)
        system = np.eye(size)
        system[head[tail > 0], tail[tail > 0]] = -share[tail[tail > 0]]
        visits = np.linalg.inv(system)
        progress(0.3)
        uncorrected = visits @ self._trips
        from_zero = visits[:, head[tail == 0]].sum(axis=1) * share[0]
        ending = np.zeros(len(tail))  # Visits to a link's tail by trips for its head.
        through_zero = 0.0
        for goal in range(size):
            if goal % 100 == 0:
                progress(0.5 + 0.5 * goal / size)
            own = slice(self._into[goal], self._into[goal + 1])
            beside = tail[own]
            extra = int(beside[0] != 0)  # Whether walks must be led on from junction 0.
            special = np.concatenate([[0], beside]) if extra else beside
            matrix = visits[special[:, None], special]
            matrix[:, 0] = -from_zero[special] * extra
            matrix[0, 0] += 1
            found = np.linalg.solve(matrix, uncorrected[special, goal])
            ending[own] = found[extra:]
            through_zero += found[0] * extra
        ended = sum_by(tail, ending, size)
        stopped = np.r_[0.0, ended[1:]]
        total = uncorrected.sum(axis=1) - visits @ stopped + stopped + from_zero * through_zero
        links = np.zeros(len(self.graph.tail))
        links[self._links] = np.maximum((share * (total - ended))[tail] + passing[tail] * ending, 0)
        starting = self._trips.sum(axis=1)
        return Flows(starting, starting + sum_by(self.graph.head, links, size), links)


def _check(graph: Graph) -> None:
    if graph.size > MOST_JUNCTIONS:
        raise InputError(
            "Local search takes at most {most:,} junctions, and the network has {size:,}.",
            cure="Use a smaller network, or set {setting} to fastest.",
            most=MOST_JUNCTIONS,
            size=graph.size,
            setting=ROUTING,
        )
    matrix = search_matrix(graph.size, graph.tail, graph.head, graph.ticks)
    if connected_components(matrix, connection="strong")[0] > 1:
        raise InputError(
            "With local search, every junction must be able to reach every other.",
            cure="Keep only the largest strongly connected part, or set {setting} to fastest.",
            setting=ROUTING,
        )
