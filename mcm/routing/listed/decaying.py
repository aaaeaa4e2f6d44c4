"""List trips that grow rarer with travel time.

One search from a small group of origins tells which destinations are likely. Each origin draws
some of them, and the true times then correct the weights. A destination that would be drawn at
least once, as a near one is if the decay is short, is listed as it is.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ...base.arrays import FloatArray, IntArray, run_starts, sum_by
from ..graph import Graph
from ..ticks import TickGraph, search_matrix
from ..trip_blocks import TripBlock
from .finder import SearchMaker
from .pairs import GOLDEN, all_pairs, pair_count, pair_matrix

_CANDIDATES_PER_DRAW = 4
_FEWEST_CANDIDATES = 32  # For an origin.
_TRIAL_SEARCHES = 8
_GROUP_REACH = 0.5  # Of the time in which trips fall off by a factor of e.
_FEWEST_GROUPS = 128
_SEARCHED_NODES_PER_DRAW = 300  # Limits the groups on a large network.
_TIMED_AT_ONCE = 1_000_000  # Pairs.


class DecayingTrips:
    """Lists blocks with a decay, by the free-flow times of one kind of driver."""

    def __init__(
        self, graph: Graph, line: IntArray, search: SearchMaker, check_cancelled: Callable[[], None]
    ) -> None:
        self._place = np.argsort(line)
        self._start = graph.start[line]  # Of each place.
        self._end = graph.end[line]
        self._ticks = TickGraph.of(graph)
        self._forwards = search_matrix(graph.size, graph.tail, graph.head, self._ticks.ticks)
        self._search = search
        self._check_cancelled = check_cancelled

    def pairs(self, block: TripBlock, draw_count: int, shift: float) -> coo_matrix:
        """Give a few times more pairs than are to be drawn from them, or else all."""
        size = len(self._place)
        attraction = sum_by(self._place[block.destinations], block.attraction, size)
        generation = sum_by(self._place[block.origins], block.generation, size)
        origins = np.flatnonzero(generation)
        per_origin = max(_CANDIDATES_PER_DRAW * draw_count // len(origins), _FEWEST_CANDIDATES)
        if pair_count(block) <= 2 * per_origin * len(origins):
            pairs = all_pairs(replace(block, generation=np.ones(len(block.origins))), self._place)
        else:
            groups = np.array_split(origins, self._group_count(origins, block.decay, draw_count))
            drawn = [
                self._candidates(group, attraction, block.decay, per_origin, shift)
                for group in groups
            ]
            origin, destination, weight = map(np.concatenate, zip(*drawn))
            pairs = pair_matrix(origin, destination, weight, size)

        seconds = self._seconds(pairs.row, pairs.col)
        has_route = np.isfinite(seconds)
        origin = pairs.row[has_route]
        seconds = seconds[has_route]
        if block.totals and len(origin):
            # Counting from the nearest destination keeps the weights from underflowing.
            starts = np.flatnonzero(run_starts(origin))
            nearest = np.minimum.reduceat(seconds, starts)
            seconds -= np.repeat(nearest, np.diff(starts, append=len(origin)))
        weight = pairs.data[has_route] * np.exp(-block.decay * seconds)
        if block.totals:
            weight /= sum_by(origin, weight, size)[origin]
        return pair_matrix(origin, pairs.col[has_route], generation[origin] * weight, size)

    def _seconds_from(self, places: IntArray) -> FloatArray:
        """Give the time to each place from the nearest of some."""
        self._check_cancelled()
        ticks = dijkstra(self._forwards, indices=self._start[places], min_only=True)
        seconds: FloatArray = ticks[self._end] / self._ticks.ticks_per_second
        return seconds

    def _group_count(self, origins: IntArray, decay: float, draw_count: int) -> int:
        trials = origins[np.linspace(0, len(origins) - 1, _TRIAL_SEARCHES).astype(int)]
        near = [self._seconds_from(trial)[origins] <= _GROUP_REACH / decay for trial in trials]
        wanted = len(origins) / max(np.median(np.sum(near, axis=1)), 1)
        affordable = _SEARCHED_NODES_PER_DRAW * draw_count / self._ticks.size
        return min(int(max(min(wanted, affordable), _FEWEST_GROUPS)), len(origins))

    def _candidates(
        self, group: IntArray, attraction: FloatArray, decay: float, count: int, shift: float
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """Give origins, destinations, and the attraction that each pair stands for."""
        seconds = self._seconds_from(group)
        if len(group) == 1:
            seconds[group] = np.inf
        destinations = np.flatnonzero(np.isfinite(seconds) & (attraction > 0))
        if not len(destinations):
            return destinations, destinations, np.zeros(0)
        seconds = seconds[destinations]
        likelihood = attraction[destinations] * np.exp(-decay * (seconds - seconds.min()))
        chance = np.minimum(likelihood * (count / likelihood.sum()), 1.0)

        # Points that are 1 apart along the chances meet each destination at most once.
        bounds = np.cumsum(chance)
        points = ((group * GOLDEN + shift) % 1)[:, None] + np.arange(np.ceil(bounds[-1]))
        member, _ = np.nonzero(points < bounds[-1])
        drawn = np.searchsorted(bounds, points[points < bounds[-1]], side="right")
        return group[member], destinations[drawn], attraction[destinations[drawn]] / chance[drawn]

    def _seconds(self, origin: IntArray, destination: IntArray) -> FloatArray:
        ticks = np.empty(len(origin))
        for at in range(0, len(origin), _TIMED_AT_ONCE):
            some = slice(at, at + _TIMED_AT_ONCE)
            search = self._search(self._start[origin[some]], self._end[destination[some]])
            no_routes = np.zeros(len(ticks[some]))
            found = search.cheaper_than(self._ticks.ticks, no_routes, self._check_cancelled)
            ticks[some] = found.least
        return ticks / self._ticks.ticks_per_second
