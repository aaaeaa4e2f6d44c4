"""The routes between all junctions, found once and loaded with any weights and decay."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ...base.arrays import FloatArray, add_at, sum_by
from ...routing.cells import Cells
from ...routing.groups import find_routes
from ...routing.ticks import TickGraph
from ...routing.trips import TripBlock

BYTES_PER_MOVE = 50


class Loads:
    """One kind of driver's routes. They are linear in the weights of both ends of a trip."""

    def __init__(self, graph: TickGraph, cells: Cells, tick: Callable[[], None]) -> None:
        self._tick, self._size, self._links = tick, graph.size, len(graph.tail)
        every = np.arange(graph.size)
        # An arrived stream's pull is its destination's weight, so these weights label them.
        block = TripBlock(every, np.ones(graph.size), every, every.astype(float) + 1)
        routes = find_routes(graph, cells, [block], lambda *_: tick())
        arrived = routes.pull > 0
        for moves in routes.moves:
            arrived[moves.source] = False
        self._arrived = np.flatnonzero(arrived)
        self._destination = routes.pull[arrived].astype(np.intp) - 1
        starts, *later = routes.moves
        self._started, self._origin = starts.start + starts.target, starts.leg - self._links - 1
        self._stream_count = len(routes.pull)
        self._moves: list[tuple[Any, ...]] = [
            (
                x.start,
                x.stop,
                *(own.astype(np.intp) for own in (x.source, x.target, x.leg)),
                x.share,
            )
            for x in later
        ]
        self._legs = [
            (x.start, x.stop, x.first.astype(np.intp), x.second.astype(np.intp))
            for x in routes.legs[1:]
        ]
        self._seconds = np.zeros(routes.leg_count)
        self._seconds[1 : self._links + 1] = graph.ticks / graph.ticks_per_second
        for start, stop, first, second in self._legs:
            self._seconds[start:stop] = self._seconds.take(first) + self._seconds.take(second)

    def flows(self, generation: FloatArray, attraction: FloatArray, decay: float) -> FloatArray:
        """Give the links' flows, and then the trips that start at each junction."""
        kept = np.exp(-decay * self._seconds)
        volume, pull = np.zeros((2, self._stream_count))
        volume[self._started] = generation[self._origin]
        pull[self._arrived] = attraction[self._destination]
        carried = []
        for start, stop, source, target, leg, share in self._moves:
            self._tick()
            passed = kept.take(leg) if share is None else kept.take(leg) * share
            leaving = volume.take(source)
            volume[start:stop] += sum_by(target, leaving * passed, stop - start)
            carried.append((passed, leaving))
        entering = np.zeros(len(kept))
        for start, stop, source, target, leg, _ in reversed(self._moves):
            self._tick()
            passed, leaving = carried.pop()
            passed *= pull[start:stop].take(target)
            add_at(pull, source, passed)
            add_at(entering, leg, passed * leaving)
        for start, stop, first, second in reversed(self._legs):
            vehicles = entering[start:stop].copy()
            add_at(entering, first, vehicles)
            add_at(entering, second, vehicles)
        elsewhere = sum_by(self._origin, pull[self._started], self._size) - attraction
        return np.r_[entering[1 : self._links + 1], generation * np.maximum(elsewhere, 0)]
