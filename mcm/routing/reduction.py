"""Shrink routes to what happens at a few watched junctions, losing nothing there."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from .draft import Draft
from .routes import MoveRound, Routes


def reduce_routes(
    routes: Routes, watched: IntArray, junction: IntArray, tick: Callable[[], None]
) -> Routes:
    """Make smaller routes that load the watched single legs alike, if the rest pass all.

    `watched` gives each single leg its number in the result, from 1, or 0 to drop it.
    `junction` gives the junction of each of those numbers.
    """
    draft = Draft(junction)
    new_leg = _add_distinct_legs(draft, routes, watched, len(junction), tick)
    legs = [new_leg.take(moves.leg) for moves in routes.moves]
    streams = _Streams(draft, routes.pull, _watched_ahead(routes, legs, tick))
    for depth, (moves, leg) in enumerate(zip(routes.moves, legs), 1):
        tick()
        streams.follow(moves, leg, depth)
    streams.close(len(legs) + 1)
    draft.drop_unused_legs()
    return draft.finish(tick)


def _add_distinct_legs(
    draft: Draft, routes: Routes, watched: IntArray, count: int, tick: Callable[[], None]
) -> IntArray:
    """Give each leg the number of the run of watched junctions on it.

    A leg holds no choice of route, so the two ends of such a run fix all of it.
    """
    size = routes.leg_count
    singles = np.arange(count + 1, dtype=np.int32)
    # Runs, repeats included: the single ones, then each leg that joins two.
    run = np.zeros(size, dtype=np.int32)
    run[1 : len(watched) + 1] = watched
    first, second, begin, end, length = np.zeros((5, count + 1 + size), dtype=np.int32)
    begin[singles] = end[singles] = singles
    length[singles] = 1
    runs = count + 1
    for legs in routes.legs[1:]:
        tick()
        one, other = run.take(legs.first), run.take(legs.second)
        np.maximum(one, other, out=run[legs.start : legs.stop])
        joins = np.flatnonzero(np.minimum(one, other))
        one, other, new = one.take(joins), other.take(joins), slice(runs, runs + len(joins))
        run[legs.start + joins] = np.arange(new.start, new.stop)
        first[new], second[new] = one, other
        begin[new], end[new] = begin.take(one), end.take(other)
        length[new] = length.take(one) + length.take(other)
        runs = new.stop
    joined = slice(count + 1, runs)
    ends = begin[joined].astype(np.int64) * (count + 1) + end[joined]
    _, example, kind = np.unique(ends, return_index=True, return_inverse=True)
    number = np.concatenate([singles, draft.next_legs(len(example)).take(kind)])
    example += joined.start
    draft.add_legs(number[first[example]], number[second[example]], length[example] - 1)
    return number.take(run)


def _watched_ahead(routes: Routes, legs: list[IntArray], tick: Callable[[], None]) -> BoolArray:
    """Mark the streams that go on to meet a watched junction."""
    ahead = np.zeros(len(routes.pull), dtype=bool)
    for moves, leg in zip(reversed(routes.moves), reversed(legs)):
        tick()
        meets = ahead[moves.start : moves.stop].take(moves.target) | (leg > 0)
        ahead[moves.source.compress(meets)] = True
    return ahead


class _Streams:
    """Restates the streams of the full routes in terms of the few that are kept.

    A stream's volume is a *steady* part, which has met no watched junction, plus a multiple
    of the volume of its *stand-in* among the kept streams (0 if it needs none).
    """

    def __init__(self, draft: Draft, pull: FloatArray, ahead: BoolArray) -> None:
        self._draft = draft
        self._pull = pull
        self._ahead = ahead
        self._steady = np.zeros(len(pull))
        self._steady[0] = 1.0
        self._stand_in = np.zeros(len(pull), dtype=np.int32)
        self._multiple = np.ones(len(pull))
        self._last_moves: list[tuple[IntArray, IntArray, FloatArray]] = []

    def follow(self, moves: MoveRound, leg: IntArray, depth: int) -> None:
        """Restate one round."""
        own, size = slice(moves.start, moves.stop), moves.stop - moves.start
        meets = leg > 0
        onward = self._ahead[own].take(moves.target)
        steady = moves.carried(self._steady)
        self._steady[own] = sum_by(moves.target, steady * ~meets, size)

        stand_in = self._stand_in.take(moves.source)
        fresh = np.flatnonzero(meets & (steady > 0))
        later = np.flatnonzero((stand_in > 0) & (meets | onward))
        multiple = self._multiple.take(moves.source.take(later))
        if moves.share is not None:
            multiple *= moves.share.take(later)
        chosen = np.concatenate([fresh, later])
        source = np.concatenate([np.zeros(len(fresh), np.int32), stand_in.take(later)])
        share = np.concatenate([steady.take(fresh), multiple])
        target, leg, onward = moves.target.take(chosen), leg.take(chosen), onward.take(chosen)

        last = np.flatnonzero(~onward)
        vehicles = share.take(last) * self._pull[own].take(target.take(last))
        self._last_moves.append((source.take(last), leg.take(last), vehicles))
        on = np.flatnonzero(onward)
        self._keep(own, depth, source.take(on), target.take(on), leg.take(on), share.take(on))

    def _keep(
        self,
        own: slice,
        depth: int,
        source: IntArray,
        target: IntArray,
        leg: IntArray,
        share: FloatArray,
    ) -> None:
        """Keep the streams that these moves feed, unless they only copy another."""
        stand_in = self._stand_in[own]
        feeds = np.bincount(target, minlength=len(stand_in))
        copies = (leg == 0) & (feeds.take(target) == 1)
        stand_in[target[copies]] = source[copies]
        self._multiple[own][target[copies]] = share[copies]
        new = np.flatnonzero((feeds > 0) & (stand_in == 0))
        if not len(new):
            return
        stand_in[new] = streams = self._draft.add_streams(len(new), depth)
        self._draft.set_pull(streams, self._pull[own].take(new))
        target = stand_in.take(target)
        later, fresh = (source > 0) & ~copies, source == 0
        self._draft.add_moves(source[later], target[later], leg[later], depth, share[later])
        target, leg, share = _merged(target[fresh] - streams[0], leg[fresh], share[fresh])
        self._draft.add_moves(np.zeros_like(leg), target + streams[0], leg, depth, share)

    def close(self, depth: int) -> None:
        """End in one stream all the moves that have no watched junction beyond them."""
        sink = self._draft.add_streams(1, depth)
        self._draft.set_pull(sink, np.ones(1))
        if self._last_moves:
            source, leg, share = _merged(*map(np.concatenate, zip(*self._last_moves)))
            self._draft.add_moves(source, sink.repeat(len(leg)), leg, depth, share)


def _merged(
    stream: IntArray, leg: IntArray, share: FloatArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """Add up the shares of moves with the same stream and leg."""
    if not len(leg):
        return stream, leg, share
    moves = csr_matrix((share, (leg, stream))).tocoo()
    return moves.col, moves.row, moves.data
