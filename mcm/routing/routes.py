"""Many routes, stored so that what they have in common is loaded only once.

A *leg* is a run of junctions: one junction, or two earlier legs end to end. Leg 0 is empty.
A *stream* is traffic that is at one junction and bound for one cell of destinations.
A *move* takes a stream along a leg into a later stream. Every trip starts in stream 0.

A stream's *volume* is the weight of the origins that feed it, less what queues have held back.
Its *pull* is the weight of the destinations that it goes on to reach.

Both legs and moves come in *rounds* that depend only on earlier rounds, so that a round is
a few array operations.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray, add_at, sum_by

_ROUNDING_ERROR = 1e-13  # As a share of a stream's pull.


@dataclass(frozen=True)
class LegRound:
    """Legs `start` to `stop`, and the later legs that they are halves of."""

    start: int
    stop: int
    first: IntArray  # The two halves of each leg. Empty in the round of single junctions.
    second: IntArray
    half: IntArray  # For each use as a half: the leg of this round, counted from `start`,
    whole: IntArray  # and 2 × the later leg, plus 1 if it is the second half.

    @property
    def nbytes(self) -> int:
        """The memory that the round takes."""
        return self.first.nbytes + self.second.nbytes + self.half.nbytes + self.whole.nbytes


@dataclass(frozen=True)
class MoveRound:
    """The moves into streams `start` to `stop`."""

    start: int
    stop: int
    source: IntArray
    target: IntArray  # Counted from `start`.
    leg: IntArray
    share: FloatArray | None  # Of the source's volume. None stands for all ones.

    @property
    def nbytes(self) -> int:
        """The memory that the round takes."""
        share_bytes = 0 if self.share is None else self.share.nbytes
        return self.source.nbytes + self.target.nbytes + self.leg.nbytes + share_bytes

    def carried(self, volume: FloatArray) -> FloatArray:
        """Give the volume that sets out on each move."""
        move_volume = volume.take(self.source)
        if self.share is not None:
            move_volume *= self.share
        return move_volume

    def reached(self, pull: FloatArray) -> FloatArray:
        """Give the pull that each move hands back to its source."""
        move_pull = pull[self.start : self.stop].take(self.target)
        if self.share is not None:
            move_pull *= self.share
        return move_pull


@dataclass(frozen=True)
class Routes:
    """Routes and their trips. A stream's vehicles are its volume times its pull."""

    junction: IntArray  # The junction of each single leg, from leg 1 on.
    legs: list[LegRound]  # The first round holds the empty leg and the single ones.
    moves: list[MoveRound]
    pull: FloatArray  # Of each stream.

    @property
    def leg_count(self) -> int:
        """The number of legs, with the empty one."""
        return self.legs[-1].stop

    @property
    def nbytes(self) -> int:
        """The memory that the routes take."""
        leg_bytes = sum(legs.nbytes for legs in self.legs)
        move_bytes = sum(moves.nbytes for moves in self.moves)
        return leg_bytes + move_bytes + self.pull.nbytes

    def spread_pull(self, check_cancelled: Callable[[], None]) -> None:
        """Work out the pull of every stream from that of the arrived ones."""
        for moves in reversed(self.moves):
            check_cancelled()
            add_at(self.pull, moves.source, moves.reached(self.pull))

    def with_shares(self, factor: FloatArray) -> Routes:
        """Multiply each move's share by the factors of its single legs. The pull is left as is."""
        leg_factor = self._products(factor)
        rounds = []
        for moves in self.moves:
            share = leg_factor.take(moves.leg)
            if moves.share is not None:
                share *= moves.share
            rounds.append(replace(moves, share=share))
        return replace(self, moves=rounds)

    def weighted(self, factor: FloatArray, check_cancelled: Callable[[], None]) -> Routes:
        """Multiply each trip by the factors of all the single legs of its route."""
        arrived_pull = self._arrived_pull(check_cancelled)
        routes = replace(self.with_shares(factor), pull=arrived_pull)
        routes.spread_pull(check_cancelled)
        return routes

    def load(self, passing: FloatArray, check_cancelled: Callable[[], None]) -> FloatArray:
        """Give the vehicles that reach each single leg, when junctions pass these shares (p)."""
        leg_passing = self._products(passing.take(self.junction))
        entering = self._move_streams(leg_passing, check_cancelled)
        return self._unfold_legs(leg_passing, entering, check_cancelled)

    def _arrived_pull(self, check_cancelled: Callable[[], None]) -> FloatArray:
        """Undo `spread_pull`: give the pull that streams do not owe to later ones."""
        pull = self.pull.copy()
        for moves in self.moves:
            check_cancelled()
            add_at(pull, moves.source, -moves.reached(self.pull))
        pull[pull < _ROUNDING_ERROR * self.pull] = 0.0
        return pull

    def _products(self, single_factor: FloatArray) -> FloatArray:
        """Give each leg the product of its single legs' factors."""
        product = np.empty(self.leg_count)
        product[0] = 1.0
        product[1 : self.legs[0].stop] = single_factor
        for legs in self.legs[1:]:
            round_product = product[legs.start : legs.stop]
            np.multiply(product.take(legs.first), product.take(legs.second), out=round_product)
        return product

    def _move_streams(
        self, leg_passing: FloatArray, check_cancelled: Callable[[], None]
    ) -> FloatArray:
        """Give the vehicles that moves put on each leg."""
        volume = np.zeros(len(self.pull))
        volume[0] = 1.0
        entering = np.zeros(self.leg_count)
        for moves in self.moves:
            check_cancelled()
            targets = slice(moves.start, moves.stop)
            move_volume = moves.carried(volume)
            add_at(entering, moves.leg, move_volume * self.pull[targets].take(moves.target))
            move_volume *= leg_passing.take(moves.leg)
            volume[targets] = sum_by(moves.target, move_volume, moves.stop - moves.start)
        return entering

    def _unfold_legs(
        self, leg_passing: FloatArray, entering: FloatArray, check_cancelled: Callable[[], None]
    ) -> FloatArray:
        """Hand each leg's vehicles down to its halves, longest legs first."""
        entering_half = np.empty(2 * self.leg_count)  # Numbered as `LegRound.whole` is.
        for legs in reversed(self.legs):
            check_cancelled()
            vehicles = entering[legs.start : legs.stop]
            vehicles += sum_by(legs.half, entering_half.take(legs.whole), len(vehicles))
            if len(legs.first):
                round_halves = entering_half[2 * legs.start : 2 * legs.stop]
                round_halves[0::2] = vehicles
                # Only those that pass the first half enter the second.
                round_halves[1::2] = vehicles * leg_passing.take(legs.first)
        return entering[1 : self.legs[0].stop].copy()
