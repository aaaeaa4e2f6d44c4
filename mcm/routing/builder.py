"""Collect legs, streams and moves in any order, and sort them into rounds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Callable, NamedTuple

import numpy as np

from ..base.arrays import FloatArray, IntArray, offsets, ranges
from .routes import LegRound, MoveRound, Routes

ROUND_SIZE = 100_000  # Moves. Rounds of about this size work within the processor's cache.


class _Legs(NamedTuple):
    """A batch of legs, each with its two halves."""

    first: IntArray
    second: IntArray
    depth: IntArray


class _Moves(NamedTuple):
    """A batch of moves into streams of one depth."""

    source: IntArray
    target: IntArray
    leg: IntArray
    share: FloatArray | None  # None stands for all ones.


class RouteBuilder:
    """Routes in the making. An item's depth must exceed that of all that it depends on.

    Legs and streams are numbered as they are added, and `finish` numbers them anew by depth.
    """

    def __init__(self, junction: IntArray) -> None:
        self._junction = junction  # Of each single leg.
        self._single_count = len(junction) + 1  # With the empty leg.
        self._leg_count = self._single_count
        self._leg_batches: list[_Legs] = []
        self._stream_count = 1  # Stream 0, where every trip starts.
        self._stream_batch_depths = [0]
        self._stream_batch_sizes = [1]
        self._moves_by_depth: dict[int, list[_Moves]] = defaultdict(list)
        self._pulls: list[tuple[IntArray, FloatArray]] = []

    def next_legs(self, count: int) -> IntArray:
        """Give the numbers that the next legs will get."""
        return np.arange(self._leg_count, self._leg_count + count, dtype=np.int32)

    def add_legs(self, first: IntArray, second: IntArray, depth: IntArray) -> IntArray:
        """Add legs made of two halves, and give their numbers."""
        legs = self.next_legs(len(first))
        self._leg_count += len(first)
        self._leg_batches.append(_Legs(_int32(first), _int32(second), _int32(depth)))
        return legs

    def add_streams(self, count: int, depth: int) -> IntArray:
        """Add streams, and give their numbers."""
        streams = np.arange(self._stream_count, self._stream_count + count, dtype=np.int32)
        self._stream_count += count
        self._stream_batch_depths.append(depth)
        self._stream_batch_sizes.append(count)
        return streams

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
            batch = _Moves(_int32(source), _int32(target), _int32(leg), share)
            self._moves_by_depth[depth].append(batch)

    def set_pull(self, streams: IntArray, pull: FloatArray) -> None:
        """Set the pull of some streams."""
        self._pulls.append((streams, pull))

    def drop_unused_legs(self) -> None:
        """Forget the legs that no move travels."""
        first, second, depth = self._take_legs()
        used = depth == 0  # The single legs always stay.
        for batches in self._moves_by_depth.values():
            for batch in batches:
                used[batch.leg] = True
        # Deepest first, so that the halves of halves are marked too.
        for legs in reversed(_legs_by_depth(depth)[1:]):
            used_legs = legs[used[legs]]
            used[first[used_legs]] = True
            used[second[used_legs]] = True

        new_leg = _int32(np.cumsum(used) - 1)
        joined = np.flatnonzero(used & (depth > 0))
        self._leg_count = self._single_count
        self.add_legs(new_leg[first[joined]], new_leg[second[joined]], depth[joined])
        for batches in self._moves_by_depth.values():
            for index, batch in enumerate(batches):
                batches[index] = _Moves(
                    batch.source, batch.target, new_leg.take(batch.leg), batch.share
                )

    def finish(self, check_cancelled: Callable[[], None]) -> Routes:
        """Sort everything by depth. The builder is used up."""
        leg_rounds, new_leg = self._sort_legs(check_cancelled)
        new_stream = self._sort_streams()
        move_rounds = []
        for depth in sorted(self._moves_by_depth):
            for batches in _gather_rounds(self._moves_by_depth.pop(depth)):
                check_cancelled()
                move_rounds.append(_move_round(batches, new_stream, new_leg))
        pull = np.zeros(self._stream_count)
        for streams, stream_pull in self._pulls:
            pull[new_stream[streams]] = stream_pull
        return Routes(self._junction, leg_rounds, move_rounds, pull)

    def _take_legs(self) -> _Legs:
        """Take out all the legs as one batch. Single legs have 0 for their halves and depth."""
        singles = np.zeros(self._single_count, dtype=np.int32)
        batches = [_Legs(singles, singles, singles), *self._leg_batches]
        self._leg_batches = []
        return _Legs(
            first=np.concatenate([batch.first for batch in batches]),
            second=np.concatenate([batch.second for batch in batches]),
            depth=np.concatenate([batch.depth for batch in batches]),
        )

    def _sort_legs(self, check_cancelled: Callable[[], None]) -> tuple[list[LegRound], IntArray]:
        """Give the rounds of legs, and each leg's new number."""
        first, second, depth = self._take_legs()
        depth = _smallest_type(depth)
        order = np.argsort(depth, kind="stable")
        new_leg = np.empty(len(order), dtype=np.int32)
        new_leg[order] = np.arange(len(order), dtype=np.int32)
        depth = depth.take(order)
        check_cancelled()
        halves = np.empty(2 * len(order), dtype=np.int32)
        halves[0::2] = new_leg.take(first.take(order))
        halves[1::2] = new_leg.take(second.take(order))
        del first, second, order  # They are large, and the next step needs the room.
        check_cancelled()
        return _leg_rounds(halves, depth, self._single_count, check_cancelled), new_leg

    def _sort_streams(self) -> IntArray:
        """Give each stream's new number."""
        sizes = np.array(self._stream_batch_sizes)
        order = np.argsort(self._stream_batch_depths, kind="stable")
        new_starts = np.empty_like(sizes)
        new_starts[order] = offsets(sizes[order])[:-1]
        return _int32(ranges(new_starts, sizes))


def _legs_by_depth(depth: IntArray) -> list[IntArray]:
    """List the legs of each depth, from 0 on."""
    order = np.argsort(_smallest_type(depth), kind="stable")
    depth_ends = np.cumsum(np.bincount(depth))
    return list(np.split(order, depth_ends[:-1]))


def _leg_rounds(
    halves: IntArray, depth: IntArray, single_count: int, check_cancelled: Callable[[], None]
) -> list[LegRound]:
    """Make a round of each depth, from legs that are sorted by depth.

    `halves` has leg i's first half at 2i and its second at 2i + 1. Each such place is a *use*.
    """
    first_use = 2 * single_count  # Single legs have no halves.
    half_depth = depth.take(halves[first_use:])
    uses_by_depth = _int32(np.argsort(half_depth, kind="stable")) + first_use
    leg_counts = np.bincount(depth)
    leg_starts = offsets(leg_counts).tolist()
    use_starts = offsets(np.bincount(half_depth, minlength=len(leg_counts))).tolist()
    rounds = []
    for round_depth in np.flatnonzero(leg_counts).tolist():
        check_cancelled()
        start = leg_starts[round_depth]
        stop = leg_starts[round_depth + 1]
        round_halves = halves[2 * start : 2 * stop] if round_depth > 0 else halves[:0]
        uses = uses_by_depth[use_starts[round_depth] : use_starts[round_depth + 1]]
        rounds.append(
            LegRound(
                start,
                stop,
                first=round_halves[0::2],
                second=round_halves[1::2],
                half=halves.take(uses) - start,
                whole=uses,
            )
        )
    return rounds


def _gather_rounds(batches: list[_Moves]) -> Iterator[list[_Moves]]:
    """Gather batches of moves into rounds, never parting the moves into one stream."""
    gathered: list[_Moves] = []
    move_count = 0
    last_target = 0
    for batch in batches:
        if move_count > ROUND_SIZE and batch.target.min() > last_target:
            yield gathered
            gathered = []
            move_count = 0
        gathered.append(batch)
        move_count += len(batch.target)
        last_target = max(last_target, int(batch.target.max()))
    yield gathered


def _move_round(batches: list[_Moves], new_stream: IntArray, new_leg: IntArray) -> MoveRound:
    """Join batches into one round, with the new numbers of their streams and legs."""
    source = new_stream.take(np.concatenate([batch.source for batch in batches]))
    target = new_stream.take(np.concatenate([batch.target for batch in batches]))
    leg = new_leg.take(np.concatenate([batch.leg for batch in batches]))
    share = None
    if any(batch.share is not None for batch in batches):
        share = np.concatenate([_shares_or_ones(batch) for batch in batches])
    start = int(target.min())
    stop = int(target.max()) + 1
    return MoveRound(start, stop, source, target - start, leg, share)


def _shares_or_ones(batch: _Moves) -> FloatArray:
    return np.ones(len(batch.source)) if batch.share is None else batch.share


def _int32(numbers: IntArray) -> IntArray:
    return numbers.astype(np.int32, copy=False)


def _smallest_type(depth: IntArray) -> IntArray:
    # numpy sorts 16-bit keys in linear time.
    return depth.astype(np.min_scalar_type(int(depth.max())))
