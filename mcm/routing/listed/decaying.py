"""List trips that grow rarer with travel time.

One search from a small group of origins tells which destinations are likely. Each origin draws
some of them, and the true times then correct the weights. A destination that would be drawn at
least once, as a near one is if the decay is short, is listed as it is.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ...base.arrays import FloatArray, IntArray, run_starts, sum_by
from ..graph import Graph
from ..ticks import TickGraph, search_matrix
from ..trip_blocks import TripBlock
from .finder import SearchMaker
from .pairs import GOLDEN, all_pairs, pair_count, pair_matrix

# Each short trip meets fewer junctions, so it takes more of them to give a like precision.
_MORE_PAIRS = 1.5
_MORE_PAIRS_IF_SHORT = 4.0
_FEWEST_DRAWS = 4  # For an origin.
_TRIAL_SEARCHES = 8
_GROUP_REACH = 0.5  # Of the time in which trips fall off by a factor of e.
_FEWEST_GROUPS = 128
_SEARCHED_NODES_PER_DRAW = 300  # Limits the groups on a large network.
_TIMED_AT_ONCE = 1_000_000  # Pairs.


class _Routed(NamedTuple):
    """Pairs that have a route. Those of one origin lie together."""

    origin: IntArray
    destination: IntArray
    attraction: FloatArray  # That each stands for.
    seconds: FloatArray


class _Drawn:
    """The pairs drawn so far, each with the attraction that it stands for."""

    def __init__(self, attraction: FloatArray) -> None:
        self._attraction = attraction
        no_places = np.zeros(0, dtype=np.intp)
        no_pairs = (no_places, no_places, np.zeros(0))
        self._batches: list[tuple[IntArray, IntArray, FloatArray]] = [no_pairs]

    def draw(
        self, origins: IntArray, first_points: FloatArray, destinations: IntArray, draws: FloatArray
    ) -> None:
        """Let each origin draw each destination at most once, given the draws that it is due."""
        chance = np.minimum(draws, 1.0)
        # Points that are 1 apart along the chances meet each destination at most once.
        bounds = np.cumsum(chance)
        points = first_points[:, None] + np.arange(np.ceil(bounds[-1]))
        is_inside = points < bounds[-1]
        member, _ = np.nonzero(is_inside)
        chosen = np.searchsorted(bounds, points[is_inside], side="right")
        weight = self._attraction[destinations[chosen]] / chance[chosen]
        self._batches.append((origins[member], destinations[chosen], weight))

    def pairs(self) -> coo_matrix:
        origin, destination, weight = map(np.concatenate, zip(*self._batches))
        return pair_matrix(origin, destination, weight, len(self._attraction))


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

    def pairs(self, block: TripBlock, count: int | None, shift: float) -> coo_matrix:
        """Give a sample that is as precise as a usual one of `count` pairs, or else all pairs."""
        size = len(self._place)
        attraction = sum_by(self._place[block.destinations], block.attraction, size)
        generation = sum_by(self._place[block.origins], block.generation, size)
        if count is None or pair_count(block) <= count:
            pairs = all_pairs(replace(block, generation=np.ones(len(block.origins))), self._place)
            routed = [self._routed(pairs)]
        else:
            routed = [self._routed(self._sample(generation, attraction, block.decay, count, shift))]
            if block.totals:
                # Its group may have led an origin to draw only itself, or what it cannot reach.
                missed = np.setdiff1d(np.flatnonzero(generation), routed[0].origin)
                routed.append(self._routed(self._draw_alone(missed, attraction, block.decay)))

        origin, destination, weight, seconds = map(np.concatenate, zip(*routed))
        if block.totals and len(origin):
            # Counting from the nearest destination keeps the weights from underflowing.
            starts = np.flatnonzero(run_starts(origin))
            nearest = np.minimum.reduceat(seconds, starts)
            seconds -= np.repeat(nearest, np.diff(starts, append=len(origin)))
        weight = weight * np.exp(-block.decay * seconds)
        if block.totals:
            weight /= sum_by(origin, weight, size)[origin]
        return pair_matrix(origin, destination, generation[origin] * weight, size)

    def _routed(self, pairs: coo_matrix) -> _Routed:
        seconds = self._seconds(pairs.row, pairs.col)
        kept = np.isfinite(seconds)
        return _Routed(pairs.row[kept], pairs.col[kept], pairs.data[kept], seconds[kept])

    def _seconds_from(self, places: IntArray) -> FloatArray:
        """Give the time to each place from the nearest of some."""
        self._check_cancelled()
        ticks = dijkstra(self._forwards, indices=self._start[places], min_only=True)
        return self._ticks.seconds(ticks[self._end])

    def _sample(
        self, generation: FloatArray, attraction: FloatArray, decay: float, count: int, shift: float
    ) -> coo_matrix:
        """Give some pairs, each with the attraction that it stands for."""
        origins = np.flatnonzero(generation)
        wanted_groups = len(origins) / self._group_size(origins, decay)
        affordable_groups = _SEARCHED_NODES_PER_DRAW * count / self._ticks.size
        group_count = int(max(min(wanted_groups, affordable_groups), _FEWEST_GROUPS))
        more = np.clip(wanted_groups / _FEWEST_GROUPS, _MORE_PAIRS, _MORE_PAIRS_IF_SHORT)
        draw_counts = np.maximum(generation * (more * count / generation.sum()), _FEWEST_DRAWS)
        draw_counts = 2 ** np.rint(np.log2(draw_counts))  # So that origins can draw together.
        first_points = np.zeros(len(generation))
        for draw_count in np.unique(draw_counts[origins]):
            alike = origins[draw_counts[origins] == draw_count]
            first_points[alike] = (GOLDEN * np.arange(len(alike)) + shift) % 1

        drawn = _Drawn(attraction)
        for group in np.array_split(origins, min(group_count, len(origins))):
            destinations, likelihood = self._likely_destinations(group, attraction, decay)
            if not len(destinations):
                continue
            for draw_count in np.unique(draw_counts[group]):
                alike = group[draw_counts[group] == draw_count]
                drawn.draw(alike, first_points[alike], destinations, draw_count * likelihood)
        return drawn.pairs()

    def _draw_alone(self, origins: IntArray, attraction: FloatArray, decay: float) -> coo_matrix:
        """Give some pairs likewise, by a search from each origin that reaches any destination."""
        if len(origins):
            ticks = dijkstra(self._forwards.T, indices=self._end[attraction > 0], min_only=True)
            origins = origins[np.isfinite(ticks[self._start[origins]])]
        drawn = _Drawn(attraction)
        for alone in origins[:, None]:
            destinations, likelihood = self._likely_destinations(alone, attraction, decay)
            if len(destinations):
                drawn.draw(alone, GOLDEN * alone % 1, destinations, _FEWEST_DRAWS * likelihood)
        return drawn.pairs()

    def _group_size(self, origins: IntArray, decay: float) -> float:
        """Give the usual number of origins that are near enough to one to share a search."""
        trials = origins[np.linspace(0, len(origins) - 1, _TRIAL_SEARCHES).astype(int)]
        near = [self._seconds_from(trial)[origins] <= _GROUP_REACH / decay for trial in trials]
        return max(float(np.median(np.sum(near, axis=1))), 1.0)

    def _likely_destinations(
        self, group: IntArray, attraction: FloatArray, decay: float
    ) -> tuple[IntArray, FloatArray]:
        """Give those that a group can reach, and the share of its draws that each should get."""
        seconds = self._seconds_from(group)
        if len(group) == 1:
            seconds[group] = np.inf
        destinations = np.flatnonzero(np.isfinite(seconds) & (attraction > 0))
        seconds = seconds[destinations]
        remoteness = decay * (seconds - seconds.min(initial=np.inf))
        likelihood = attraction[destinations] * np.exp(-remoteness)
        return destinations, likelihood / likelihood.sum()

    def _seconds(self, origin: IntArray, destination: IntArray) -> FloatArray:
        ticks = np.empty(len(origin))
        for at in range(0, len(origin), _TIMED_AT_ONCE):
            some = slice(at, at + _TIMED_AT_ONCE)
            search = self._search(self._start[origin[some]], self._end[destination[some]])
            no_routes = np.zeros(len(ticks[some]))
            found = search.cheaper_than(self._ticks.ticks, no_routes, self._check_cancelled)
            ticks[some] = found.least
        return self._ticks.seconds(ticks)
