"""Many routes, stored so that what they have in common is loaded only once.

A *leg* is a run of junctions: one junction, or two earlier legs end to end. Leg 0 is empty.
A *stream* is traffic that is at one junction and bound for one cell of destinations.
A *move* takes a stream along a leg into a later stream. Every trip starts in stream 0.

Both legs and moves come in *rounds* that depend only on earlier rounds, so that a round is
a few array operations.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray, add_at, sum_by

ROUND_SIZE = 100_000  # Moves. Rounds of about this size work within the processor's cache.


@dataclass(frozen=True)
class LegRound:
    """Legs `start` to `stop`, and the later legs that they are halves of."""

    start: int
    stop: int
    first: IntArray  # The two halves of each leg. Empty in the round of single junctions.
    second: IntArray
    half: IntArray  # For each use as a half: the leg of this round, counted from `start`,
    whole: IntArray  # and 2 × the later leg, plus 1 if it is the second half.


@dataclass(frozen=True)
class MoveRound:
    """The moves into streams `start` to `stop`."""

    start: int
    stop: int
    source: IntArray
    target: IntArray  # Counted from `start`.
    leg: IntArray
    share: FloatArray | None  # None stands for all ones.

    def carried(self, volume: FloatArray) -> FloatArray:
        """Give the volume that sets out on each move."""
        moved = volume.take(self.source)
        if self.share is not None:
            moved *= self.share
        return moved

    def reached(self, pull: FloatArray) -> FloatArray:
        """Give the pull that each move hands back to its source."""
        reached = pull[self.start : self.stop].take(self.target)
        if self.share is not None:
            reached *= self.share
        return reached


@dataclass(frozen=True)
class Routes:
    """Routes and their trips. A stream's vehicles are its volume times its pull."""

    junction: IntArray  # The junction of each single leg, from leg 1 on.
    legs: list[LegRound]
    moves: list[MoveRound]
    pull: FloatArray  # The attraction of all that each stream goes on to reach.

    @property
    def leg_count(self) -> int:
        """The number of legs, with the empty one."""
        return self.legs[-1].stop

    @property
    def nbytes(self) -> int:
        """The memory that the routes take."""
        arrays = [item for part in (*self.legs, *self.moves) for item in vars(part).values()]
        return self.pull.nbytes + sum(getattr(item, "nbytes", 0) for item in arrays)

    def spread_pull(self, tick: Callable[[], None]) -> None:
        """Work out the pull of every stream from that of the arrived ones."""
        for moves in reversed(self.moves):
            tick()
            add_at(self.pull, moves.source, moves.reached(self.pull))

    def with_shares(self, factor: FloatArray) -> Routes:
        """Multiply each move's share by the factors of its single legs. The pull is left as is."""
        product = self._products(factor)
        moves = [
            replace(x, share=product.take(x.leg) * (1.0 if x.share is None else x.share))
            for x in self.moves
        ]
        return replace(self, moves=moves)

    def weighted(self, factor: FloatArray, tick: Callable[[], None]) -> Routes:
        """Multiply each trip by the factors of all the single legs of its route."""
        arrived = self.pull.copy()
        for moves in self.moves:
            tick()
            add_at(arrived, moves.source, -moves.reached(self.pull))
        arrived[arrived < 1e-13 * self.pull] = 0.0  # Rounding error.
        routes = replace(self.with_shares(factor), pull=arrived)
        routes.spread_pull(tick)
        return routes

    def load(self, passing: FloatArray, tick: Callable[[], None]) -> FloatArray:
        """Give the vehicles that reach each single leg, when junctions pass these shares (p)."""
        through = self._products(passing.take(self.junction))
        entering = self._move_streams(through, tick)
        return self._unfold_legs(through, entering, tick)

    def _products(self, single: FloatArray) -> FloatArray:
        """Give each leg the product of its single legs' values."""
        through = np.empty(self.leg_count)
        through[0] = 1.0
        through[1 : self.legs[0].stop] = single
        for legs in self.legs[1:]:
            out = through[legs.start : legs.stop]
            np.multiply(through.take(legs.first), through.take(legs.second), out=out)
        return through

    def _move_streams(self, through: FloatArray, tick: Callable[[], None]) -> FloatArray:
        """Give the vehicles that moves put on each leg."""
        volume = np.zeros(len(self.pull))
        volume[0] = 1.0
        entering = np.zeros(self.leg_count)
        for moves in self.moves:
            tick()
            moved = moves.carried(volume)
            add_at(
                entering, moves.leg, moved * self.pull[moves.start : moves.stop].take(moves.target)
            )
            moved *= through.take(moves.leg)
            volume[moves.start : moves.stop] = sum_by(moves.target, moved, moves.stop - moves.start)
        return entering

    def _unfold_legs(
        self, through: FloatArray, entering: FloatArray, tick: Callable[[], None]
    ) -> FloatArray:
        """Hand each leg's vehicles down to its halves, longest legs first."""
        handed = np.empty(2 * self.leg_count)
        for legs in reversed(self.legs):
            tick()
            vehicles = entering[legs.start : legs.stop]
            vehicles += sum_by(legs.half, handed.take(legs.whole), len(vehicles))
            if len(legs.first):
                handed[2 * legs.start : 2 * legs.stop : 2] = vehicles
                handed[2 * legs.start + 1 : 2 * legs.stop : 2] = vehicles * through.take(legs.first)
        return entering[1 : self.legs[0].stop].copy()
