"""The routes between all junctions, found once and loaded with any weights and decay.

routing/routes.py says what legs, streams, moves, volume and pull are.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np

from ...base.arrays import FloatArray, IntArray, add_at, sum_by
from ...routing.cells import Cells
from ...routing.groups import find_routes
from ...routing.routes import LegRound, MoveRound
from ...routing.ticks import TickGraph
from ...routing.trip_blocks import TripBlock

BYTES_PER_MOVE = 50


class _Halves(NamedTuple):
    """A round of legs, and the two halves of each."""

    legs: slice
    first: IntArray
    second: IntArray


class Loads:
    """One kind of driver's routes. They are linear in the weights of both ends of a trip."""

    def __init__(self, graph: TickGraph, cells: Cells, check_cancelled: Callable[[], None]) -> None:
        self._check_cancelled = check_cancelled
        self._junction_count = graph.size
        link_count = len(graph.tail)
        self._link_legs = slice(1, link_count + 1)  # A leg for each origin comes next.

        # An arrived stream's pull is its destination's weight, so these weights label them.
        junctions = np.arange(graph.size)
        labels = junctions.astype(np.float64) + 1
        block = TripBlock(junctions, np.ones(graph.size), junctions, labels)
        routes = find_routes(graph, cells, [block], lambda *_: check_cancelled())
        arrived = routes.pull > 0
        for moves in routes.moves:
            arrived[moves.source] = False
        self._stream_count = len(routes.pull)
        self._arrived_stream = np.flatnonzero(arrived)
        self._destination = routes.pull[arrived].astype(np.intp) - 1

        departures, *later_moves = routes.moves
        self._first_stream = departures.start + departures.target
        self._origin = departures.leg - link_count - 1
        self._moves = [_with_native_indices(moves) for moves in later_moves]
        self._halves = [_halves_of(legs) for legs in routes.legs[1:]]

        seconds = np.zeros(routes.leg_count)
        seconds[self._link_legs] = graph.ticks / graph.ticks_per_second
        for legs, first, second in self._halves:
            seconds[legs] = seconds.take(first) + seconds.take(second)
        self._leg_seconds = seconds

    def flows(self, generation: FloatArray, attraction: FloatArray, decay: float) -> FloatArray:
        """Give the links' flows, and then the trips that start at each junction."""
        leg_deterrence = np.exp(-decay * self._leg_seconds)

        # Carry the origins' weights forward.
        volume = np.zeros(self._stream_count)
        volume[self._first_stream] = generation[self._origin]
        carried = []
        for moves in self._moves:
            self._check_cancelled()
            passing = leg_deterrence.take(moves.leg)
            if moves.share is not None:
                passing *= moves.share
            leaving = volume.take(moves.source)
            arriving = sum_by(moves.target, leaving * passing, moves.stop - moves.start)
            volume[moves.start : moves.stop] += arriving
            carried.append((passing, leaving))

        # Carry the destinations' weights back. A move's vehicles are the product of the two.
        pull = np.zeros(self._stream_count)
        pull[self._arrived_stream] = attraction[self._destination]
        leg_flow = np.zeros(len(leg_deterrence))
        for moves in reversed(self._moves):
            self._check_cancelled()
            passing, leaving = carried.pop()
            move_pull = passing * pull[moves.start : moves.stop].take(moves.target)
            add_at(pull, moves.source, move_pull)
            add_at(leg_flow, moves.leg, move_pull * leaving)

        # Hand each leg's vehicles down to its halves.
        for legs, first, second in reversed(self._halves):
            vehicles = leg_flow[legs].copy()
            add_at(leg_flow, first, vehicles)
            add_at(leg_flow, second, vehicles)

        origin_pull = sum_by(self._origin, pull[self._first_stream], self._junction_count)
        pull_of_other_junctions = np.maximum(origin_pull - attraction, 0)
        return np.concatenate([leg_flow[self._link_legs], generation * pull_of_other_junctions])


def _with_native_indices(moves: MoveRound) -> MoveRound:
    """Widen the indices once, which numpy would otherwise do at every loading."""
    return replace(
        moves,
        source=moves.source.astype(np.intp),
        target=moves.target.astype(np.intp),
        leg=moves.leg.astype(np.intp),
    )


def _halves_of(legs: LegRound) -> _Halves:
    first = legs.first.astype(np.intp)
    second = legs.second.astype(np.intp)
    return _Halves(slice(legs.start, legs.stop), first, second)
