"""Local search: step to the destination if it is a neighbour, and else to any neighbour."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..base.arrays import FloatArray, IntArray, offsets, run_starts, sum_by
from ..base.messages import InputError, Note
from ..base.progress import Progress
from ..declarations.settings import ROUTING
from .interface import Flows
from .ticks import TickGraph, search_matrix
from .trips import Trips

MOST_JUNCTIONS = 2_000  # Memory is junctions², and time junctions³.
_STEP = "Loading the network"


class LocalSearch:
    """Expected visits take the place of routes.

    One matrix inverse gives the visits of walks that end only at junction 0. For a destination,
    walks end at its neighbours instead, which is a correction of the size of that neighbourhood.
    """

    def __init__(self, graph: TickGraph, trips: Trips, progress: Progress) -> None:
        _check(graph)
        self.graph = graph
        self.notes: list[Note] = []
        self._links = _neighbour_links(graph)
        self._tail = graph.tail[self._links]
        self._head = graph.head[self._links]
        self._first_link_into = offsets(np.bincount(self._head, minlength=graph.size)).tolist()
        self._od_matrix = _od_matrix(trips, graph.size)
        self.free_flow = self.load(np.ones(graph.size), partial(progress, step=_STEP))

    def load(self, passing: FloatArray, progress: Callable[[float], None]) -> Flows:
        """Give all the flows when each junction passes a share (p) of what reaches it."""
        size = self.graph.size
        # The share of a junction's wandering traffic that steps to each of its neighbours.
        step_share = passing / np.bincount(self._tail, minlength=size)
        visits = self._visits_until_zero(step_share)
        progress(0.3)
        uncorrected = visits @ self._od_matrix  # To each junction, by the trips for each.
        next_after_zero = self._head[self._tail == 0]
        visits_after_zero = visits[:, next_after_zero].sum(axis=1) * step_share[0]
        last_steps, through_zero = self._last_steps(
            visits, uncorrected, visits_after_zero, progress
        )

        # Take off the visits that walks would make after their last step, and add those of the
        # walks that go on from junction 0.
        ending = sum_by(self._tail, last_steps, size)
        cut_short = ending.copy()
        cut_short[0] = 0.0  # There the walks had ended anyway.
        all_visits = uncorrected.sum(axis=1) - visits @ cut_short + cut_short
        all_visits += visits_after_zero * through_zero

        wandering_flow = (step_share * (all_visits - ending))[self._tail]
        arriving_flow = passing[self._tail] * last_steps
        link_flow = np.zeros(len(self.graph.tail))
        link_flow[self._links] = np.maximum(wandering_flow + arriving_flow, 0)
        starting = self._od_matrix.sum(axis=1)
        inflow = starting + sum_by(self.graph.head, link_flow, size)
        return Flows(starting, inflow, link_flow)

    def _visits_until_zero(self, step_share: FloatArray) -> FloatArray:
        """Give the visits to each junction (row) of a walk from each (column) that ends at 0."""
        walks_on = self._tail > 0
        tail = self._tail[walks_on]
        head = self._head[walks_on]
        system = np.eye(self.graph.size)
        system[head, tail] = -step_share[tail]
        return np.linalg.inv(system).astype(np.float64, copy=False)

    def _last_steps(
        self,
        visits: FloatArray,
        uncorrected: FloatArray,
        visits_after_zero: FloatArray,
        progress: Callable[[float], None],
    ) -> tuple[FloatArray, float]:
        """Give the visits to each link's tail by trips for its head, which then step there.

        With them come the visits to junction 0 by all the trips that walk on from it.
        """
        size = self.graph.size
        last_steps = np.zeros(len(self._tail))
        through_zero = 0.0
        for destination in range(size):
            if destination % 100 == 0:
                progress(0.5 + 0.5 * destination / size)
            links_in = slice(
                self._first_link_into[destination], self._first_link_into[destination + 1]
            )
            neighbours = self._tail[links_in]  # Ascending, so junction 0 would be the first.
            zero_is_neighbour = neighbours[0] == 0
            # Solve for the true visits to junction 0 and to the neighbours.
            unknown = neighbours if zero_is_neighbour else np.concatenate([[0], neighbours])
            system = visits[unknown[:, np.newaxis], unknown]
            system[:, 0] = 0.0 if zero_is_neighbour else -visits_after_zero[unknown]
            system[0, 0] += 1
            true_visits = np.linalg.solve(system, uncorrected[unknown, destination])
            if zero_is_neighbour:
                last_steps[links_in] = true_visits
            else:
                through_zero += true_visits[0]
                last_steps[links_in] = true_visits[1:]
        return last_steps, through_zero


def _neighbour_links(graph: TickGraph) -> IntArray:
    """Give the fastest link from each junction to each neighbour, by head and then by tail."""
    links = np.lexsort((graph.ticks, graph.tail, graph.head))
    is_loop = graph.tail[links] == graph.head[links]
    links = links[~is_loop]
    fastest: IntArray = links[run_starts(graph.head[links], graph.tail[links])]
    return fastest


def _od_matrix(trips: Trips, size: int) -> FloatArray:
    matrix = np.zeros((size, size))
    for block in trips.all_blocks:
        pairs = np.ix_(block.origins, block.destinations)
        matrix[pairs] += np.outer(block.generation, block.attraction)
    np.fill_diagonal(matrix, 0)
    return matrix


def _check(graph: TickGraph) -> None:
    if graph.size > MOST_JUNCTIONS:
        raise InputError(
            "Local search takes at most {most:,} junctions, and the network has {size:,}.",
            cure="Use a smaller network, or set {setting} to fastest.",
            most=MOST_JUNCTIONS,
            size=graph.size,
            setting=ROUTING,
        )
    matrix = search_matrix(graph.size, graph.tail, graph.head, graph.ticks)
    part_count, _ = connected_components(matrix, connection="strong")
    if part_count > 1:
        raise InputError(
            "With local search, every junction must be able to reach every other.",
            cure="Keep only the largest strongly connected part, or set {setting} to fastest.",
            setting=ROUTING,
        )
