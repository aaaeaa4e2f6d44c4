"""Shrink routes to what happens at a few watched junctions, losing nothing there."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from .builder import RouteBuilder
from .routes import LegRound, MoveRound, Routes


def reduce_routes(
    routes: Routes, watched: IntArray, junction: IntArray, check_cancelled: Callable[[], None]
) -> Routes:
    """Make smaller routes that load the watched single legs alike, if the rest pass all.

    `watched` gives each single leg its number in the result, from 1, or 0 to drop it.
    `junction` gives the junction of each of those numbers.
    """
    builder = RouteBuilder(junction)
    new_leg = _add_distinct_legs(builder, routes, watched, len(junction), check_cancelled)
    legs_by_round = [new_leg.take(moves.leg) for moves in routes.moves]
    streams = _Streams(builder, routes.pull, _watched_ahead(routes, legs_by_round, check_cancelled))
    for depth, (moves, leg) in enumerate(zip(routes.moves, legs_by_round), start=1):
        check_cancelled()
        streams.follow(moves, leg, depth)
    streams.close(depth=len(routes.moves) + 1)
    builder.drop_unused_legs()
    return builder.finish(check_cancelled)


def _add_distinct_legs(
    builder: RouteBuilder,
    routes: Routes,
    watched: IntArray,
    watched_count: int,
    check_cancelled: Callable[[], None],
) -> IntArray:
    """Add a leg for each distinct run of watched junctions, and give each old leg its new one."""
    runs = _Runs(routes.leg_count, watched, watched_count)
    for legs in routes.legs[1:]:
        check_cancelled()
        runs.follow(legs)
    return runs.add_distinct(builder)


class _Runs:
    """The *run* of each leg: the watched junctions on it, in order.

    Run 0 is empty. The single runs come next, and then one for each leg that joins two runs,
    repeats included.
    """

    def __init__(self, leg_count: int, watched: IntArray, watched_count: int) -> None:
        self._run_of_leg = np.zeros(leg_count, dtype=np.int32)
        self._run_of_leg[1 : len(watched) + 1] = watched
        self._singles = np.arange(watched_count + 1, dtype=np.int32)  # With the empty run.
        self._count = len(self._singles)
        most_runs = self._count + leg_count
        self._first_half = np.zeros(most_runs, dtype=np.int32)
        self._second_half = np.zeros(most_runs, dtype=np.int32)
        self._begin = np.zeros(most_runs, dtype=np.int32)  # The single runs at its two ends.
        self._end = np.zeros(most_runs, dtype=np.int32)
        self._length = np.zeros(most_runs, dtype=np.int32)
        self._begin[self._singles] = self._singles
        self._end[self._singles] = self._singles
        self._length[self._singles] = 1

    def follow(self, legs: LegRound) -> None:
        """Find the runs of one round of legs."""
        first = self._run_of_leg.take(legs.first)
        second = self._run_of_leg.take(legs.second)
        # A leg with an empty run on one half has the run of the other half.
        np.maximum(first, second, out=self._run_of_leg[legs.start : legs.stop])

        joining = np.flatnonzero(np.minimum(first, second))
        first = first.take(joining)
        second = second.take(joining)
        new_runs = slice(self._count, self._count + len(joining))
        self._count = new_runs.stop
        self._run_of_leg[legs.start + joining] = np.arange(new_runs.start, new_runs.stop)
        self._first_half[new_runs] = first
        self._second_half[new_runs] = second
        self._begin[new_runs] = self._begin.take(first)
        self._end[new_runs] = self._end.take(second)
        self._length[new_runs] = self._length.take(first) + self._length.take(second)

    def add_distinct(self, builder: RouteBuilder) -> IntArray:
        """Add one leg for all the runs that are alike, and give each old leg its new one.

        A leg holds no choice of route, so the two ends of a run fix all of it.
        """
        single_count = len(self._singles)
        joined = slice(single_count, self._count)
        both_ends = self._begin[joined].astype(np.int64) * single_count + self._end[joined]
        _, examples, distinct_run = np.unique(both_ends, return_index=True, return_inverse=True)
        examples += single_count
        joined_legs = builder.next_legs(len(examples)).take(distinct_run)
        leg_of_run = np.concatenate([self._singles, joined_legs])
        builder.add_legs(
            first=leg_of_run[self._first_half[examples]],
            second=leg_of_run[self._second_half[examples]],
            depth=self._length[examples] - 1,
        )
        return leg_of_run.take(self._run_of_leg)


def _watched_ahead(
    routes: Routes, legs_by_round: list[IntArray], check_cancelled: Callable[[], None]
) -> BoolArray:
    """Mark the streams that go on to meet a watched junction."""
    ahead = np.zeros(len(routes.pull), dtype=bool)
    for moves, leg in zip(reversed(routes.moves), reversed(legs_by_round)):
        check_cancelled()
        watched_beyond = ahead[moves.start : moves.stop].take(moves.target)
        ahead[moves.source.compress((leg > 0) | watched_beyond)] = True
    return ahead


class _Restated(NamedTuple):
    """Moves that leave a new stream by a new leg, for an old stream of one round."""

    source: IntArray
    target: IntArray  # Counted from the round's start.
    leg: IntArray
    share: FloatArray

    def take(self, chosen: IntArray) -> _Restated:
        """Give some of the moves."""
        return _Restated(
            self.source.take(chosen),
            self.target.take(chosen),
            self.leg.take(chosen),
            self.share.take(chosen),
        )


class _Streams:
    """Restates the old streams, of the full routes, in terms of a few new ones.

    An old stream's volume is a *steady* part, which has met no watched junction, plus a multiple
    of the volume of its *stand-in* among the new streams (0 if it needs none).
    """

    def __init__(self, builder: RouteBuilder, pull: FloatArray, watched_ahead: BoolArray) -> None:
        self._builder = builder
        self._pull = pull
        self._watched_ahead = watched_ahead
        self._steady = np.zeros(len(pull))
        self._steady[0] = 1.0
        self._stand_in = np.zeros(len(pull), dtype=np.int32)
        self._multiple = np.ones(len(pull))
        # The moves that have no watched junction beyond them, round by round.
        self._last_sources: list[IntArray] = []
        self._last_legs: list[IntArray] = []
        self._last_shares: list[FloatArray] = []

    def follow(self, moves: MoveRound, leg: IntArray, depth: int) -> None:
        """Restate one round, whose moves have these new legs."""
        targets = slice(moves.start, moves.stop)
        restated = self._restate(moves, leg)
        watched_beyond = self._watched_ahead[targets].take(restated.target)
        self._set_aside(restated.take(np.flatnonzero(~watched_beyond)), targets)
        self._add_stand_ins(restated.take(np.flatnonzero(watched_beyond)), targets, depth)

    def close(self, depth: int) -> None:
        """End in one stream all the moves that have no watched junction beyond them."""
        sink = self._builder.add_streams(1, depth)
        self._builder.set_pull(sink, np.ones(1))
        if self._last_sources:
            source, leg, share = _merged(
                np.concatenate(self._last_sources),
                np.concatenate(self._last_legs),
                np.concatenate(self._last_shares),
            )
            self._builder.add_moves(source, sink.repeat(len(leg)), leg, depth, share)

    def _restate(self, moves: MoveRound, leg: IntArray) -> _Restated:
        """Hand on the volume that stays steady, and give the moves that carry the rest."""
        targets = slice(moves.start, moves.stop)
        meets_watched = leg > 0
        steady = moves.carried(self._steady)
        target_count = moves.stop - moves.start
        self._steady[targets] = sum_by(moves.target, steady * ~meets_watched, target_count)

        # Steady volume that meets its first watched junction sets out from stream 0.
        from_start = np.flatnonzero(meets_watched & (steady > 0))

        # A stand-in's volume matters only while there is a watched junction to come.
        stand_in = self._stand_in.take(moves.source)
        watched_beyond = self._watched_ahead[targets].take(moves.target)
        from_stand_in = np.flatnonzero((stand_in > 0) & (meets_watched | watched_beyond))
        multiple = self._multiple.take(moves.source.take(from_stand_in))
        if moves.share is not None:
            multiple *= moves.share.take(from_stand_in)

        chosen = np.concatenate([from_start, from_stand_in])
        start_stream = np.zeros(len(from_start), dtype=np.int32)
        return _Restated(
            source=np.concatenate([start_stream, stand_in.take(from_stand_in)]),
            target=moves.target.take(chosen),
            leg=leg.take(chosen),
            share=np.concatenate([steady.take(from_start), multiple]),
        )

    def _set_aside(self, moves: _Restated, targets: slice) -> None:
        """Keep moves for `close`. Its stream has a pull of 1, so their shares take in the pull."""
        self._last_sources.append(moves.source)
        self._last_legs.append(moves.leg)
        self._last_shares.append(moves.share * self._pull[targets].take(moves.target))

    def _add_stand_ins(self, moves: _Restated, targets: slice, depth: int) -> None:
        """Give a stand-in to each old stream that these moves feed."""
        source, target, leg, share = moves
        stand_in = self._stand_in[targets]  # Slices, so writing to them writes to the whole.
        multiple = self._multiple[targets]

        # A stream that only copies another shares its stand-in.
        feed_count = np.bincount(target, minlength=len(stand_in))
        copies = (leg == 0) & (feed_count.take(target) == 1)
        stand_in[target[copies]] = source[copies]
        multiple[target[copies]] = share[copies]

        lacking = np.flatnonzero((feed_count > 0) & (stand_in == 0))
        if not len(lacking):
            return
        streams = self._builder.add_streams(len(lacking), depth)
        self._builder.set_pull(streams, self._pull[targets].take(lacking))
        stand_in[lacking] = streams
        new_target = stand_in.take(target)

        onward = (source > 0) & ~copies
        self._builder.add_moves(
            source[onward], new_target[onward], leg[onward], depth, share[onward]
        )
        starting = source == 0
        self._add_from_start(
            new_target[starting], leg[starting], share[starting], streams[0], depth
        )

    def _add_from_start(
        self, target: IntArray, leg: IntArray, share: FloatArray, first_target: int, depth: int
    ) -> None:
        """Add moves out of stream 0, as one wherever they have the same target and leg."""
        target, leg, share = _merged(target - first_target, leg, share)
        self._builder.add_moves(np.zeros_like(leg), target + first_target, leg, depth, share)


def _merged(
    stream: IntArray, leg: IntArray, share: FloatArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """Add up the shares of moves with the same stream and leg."""
    if not len(leg):
        return stream, leg, share
    # A sparse matrix adds up the entries that it is given for one place.
    matrix = csr_matrix((share, (leg, stream))).tocoo()
    return matrix.col, matrix.row, matrix.data
