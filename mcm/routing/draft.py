"""Collect legs, streams and moves in any order, and sort them into rounds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Callable

import numpy as np

from ..base.arrays import AnyArray, FloatArray, IntArray, offsets, ranges
from .routes import ROUND_SIZE, LegRound, MoveRound, Routes


class Draft:
    """Routes in the making. An item's depth must exceed that of all that it depends on."""

    def __init__(self, junction: IntArray) -> None:
        self._junction = junction
        self._leg_count = len(junction) + 1
        self._legs: list[tuple[AnyArray, ...]] = []
        self._stream_count = 1
        self._stream_depths: list[tuple[int, int]] = [(0, 1)]
        self._moves: dict[int, list[tuple[AnyArray, ...]]] = defaultdict(list)
        self._pulls: list[tuple[IntArray, FloatArray]] = []

    def next_legs(self, count: int) -> IntArray:
        """Give the numbers that the next legs will get."""
        return np.arange(self._leg_count, self._leg_count + count, dtype=np.int32)

    def add_legs(self, first: IntArray, second: IntArray, depth: IntArray) -> IntArray:
        """Add legs made of two halves, and give their numbers."""
        legs = self.next_legs(len(first))
        self._leg_count += len(first)
        self._legs.append(
            tuple(part.astype(np.int32, copy=False) for part in (first, second, depth))
        )
        return legs

    def add_streams(self, count: int, depth: int) -> IntArray:
        """Add streams, and give their numbers."""
        self._stream_depths.append((depth, count))
        self._stream_count += count
        return np.arange(self._stream_count - count, self._stream_count, dtype=np.int32)

    def add_moves(
        self,
        source: IntArray,
        target: IntArray,
        leg: IntArray,
        depth: int,
        share: FloatArray | None = None,
    ) -> None:
        """Add moves into streams of one depth."""
        if len(source):
            numbers = tuple(part.astype(np.int32, copy=False) for part in (source, target, leg))
            self._moves[depth].append(numbers if share is None else (*numbers, share))

    def set_pull(self, streams: IntArray, pull: FloatArray) -> None:
        """Set the pull of some streams."""
        self._pulls.append((streams, pull))

    def drop_unused_legs(self) -> None:
        """Forget the legs that no move travels."""
        first, second, depth = self._take_legs()
        used = depth == 0
        for batches in self._moves.values():
            for batch in batches:
                used[batch[2]] = True
        order = np.argsort(_narrow(depth), kind="stable")
        for legs in reversed(np.split(order, np.cumsum(np.bincount(depth))[:-1])[1:]):
            legs = legs[used[legs]]
            used[first[legs]] = used[second[legs]] = True
        number = (np.cumsum(used) - 1).astype(np.int32)
        kept = np.flatnonzero(used & (depth > 0))
        self._leg_count = len(self._junction) + 1
        self.add_legs(number[first[kept]], number[second[kept]], depth[kept])
        for batches in self._moves.values():
            batches[:] = [(*batch[:2], number.take(batch[2]), *batch[3:]) for batch in batches]

    def finish(self, tick: Callable[[], None]) -> Routes:
        """Sort everything by depth. The draft is used up."""
        legs, leg_number = self._sort_legs(tick)
        depths, counts = np.array(self._stream_depths).T
        order = np.argsort(depths, kind="stable")
        starts = np.empty_like(counts)
        starts[order] = offsets(counts[order])[:-1]
        stream_number = ranges(starts, counts).astype(np.int32)
        moves = []
        for depth in sorted(self._moves):
            for batches in _bundles(self._moves.pop(depth)):
                tick()
                moves.append(_move_round(batches, stream_number, leg_number))
        pull = np.zeros(self._stream_count)
        for streams, values in self._pulls:
            pull[stream_number[streams]] = values
        return Routes(self._junction, legs, moves, pull)

    def _take_legs(self) -> list[IntArray]:
        """Take out all the legs' first halves, second halves and depths."""
        singles = np.zeros(len(self._junction) + 1, dtype=np.int32)
        batches, self._legs = self._legs, []
        return [np.concatenate([singles, *(batch[i] for batch in batches)]) for i in range(3)]

    def _sort_legs(self, tick: Callable[[], None]) -> tuple[list[LegRound], IntArray]:
        singles = len(self._junction) + 1
        first, second, depth = self._take_legs()
        depth = _narrow(depth)
        order = np.argsort(depth, kind="stable")
        number = np.empty(len(order), dtype=np.int32)
        number[order] = np.arange(len(order), dtype=np.int32)
        depth = depth.take(order)
        tick()
        halves = np.empty(2 * len(order), dtype=np.int32)
        halves[0::2] = number.take(first.take(order))
        halves[1::2] = number.take(second.take(order))
        del first, second, order
        tick()
        used_in = depth.take(halves[2 * singles :])
        whole = np.argsort(used_in, kind="stable").astype(np.int32) + 2 * singles
        counts = np.bincount(depth)
        bounds = offsets(counts).tolist()
        uses = offsets(np.bincount(used_in, minlength=len(counts))).tolist()
        rounds = []
        for level in np.flatnonzero(counts).tolist():
            tick()
            start, stop = bounds[level : level + 2]
            own = halves[2 * start : 2 * stop if level else 0]
            users = whole[uses[level] : uses[level + 1]]
            half = halves.take(users) - start
            rounds.append(LegRound(start, stop, own[0::2], own[1::2], half, users))
        return rounds, number


def _bundles(batches: list[tuple[AnyArray, ...]]) -> Iterator[list[tuple[AnyArray, ...]]]:
    """Gather batches of moves into rounds, never parting the moves into one stream."""
    bundle: list[tuple[AnyArray, ...]] = []
    size = last_target = 0
    for batch in batches:
        if size > ROUND_SIZE and batch[1].min() > last_target:
            yield bundle
            bundle, size = [], 0
        bundle.append(batch)
        size += len(batch[1])
        last_target = max(last_target, batch[1].max())
    yield bundle


def _move_round(
    batches: list[tuple[AnyArray, ...]], stream_number: IntArray, leg_number: IntArray
) -> MoveRound:
    source, target, leg = (np.concatenate([batch[i] for batch in batches]) for i in range(3))
    share = None
    if any(len(batch) > 3 for batch in batches):
        share = np.concatenate([b[3] if len(b) > 3 else np.ones(len(b[0])) for b in batches])
    source, target = stream_number.take(source), stream_number.take(target)
    start, stop = int(target.min()), int(target.max()) + 1
    return MoveRound(start, stop, source, target - start, leg_number.take(leg), share)


def _narrow(depth: IntArray) -> IntArray:
    # numpy sorts 16-bit keys in linear time.
    return depth.astype(np.min_scalar_type(int(depth.max())))
