"""The movements of a network: from an approach to an exit, or to the end of a trip."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, run_starts
from .passages import NOWHERE, Passages
from .roads import Roads

AHEAD_WITHIN = 45.0  # Degrees.
_BACK_FROM = 160.0


@dataclass(frozen=True, eq=False)
class Movements:
    """A row for each, in the order of their approaches. Left is across the oncoming traffic."""

    approach: IntArray
    exit: IntArray  # Nowhere, for the trips that end at the crossing.
    degrees: FloatArray  # Of the turn: positive to the left.
    is_ordinary: BoolArray  # It leads onto a road, and is neither a U-turn nor a last resort.
    lanes: FloatArray  # That it can use: the fewer of its approach's and its exit's.
    lane_flow: FloatArray  # The saturation flow of one of its approach's lanes,
    exit_flow: FloatArray  # and that of its whole exit.

    def __len__(self) -> int:
        return len(self.approach)

    @property
    def turns_left(self) -> BoolArray:
        """Whether each does."""
        return self.degrees > AHEAD_WITHIN

    @property
    def turns_right(self) -> BoolArray:
        """Whether each does."""
        return self.degrees < -AHEAD_WITHIN

    @property
    def turns_back(self) -> BoolArray:
        """Whether each is a U-turn."""
        return np.abs(self.degrees) > _BACK_FROM

    def straightest(self) -> BoolArray:
        """Mark one movement of each approach."""
        order = np.lexsort((np.abs(self.degrees), ~self.is_ordinary, self.approach))
        marked = np.zeros(len(self), dtype=bool)
        marked[order[run_starts(self.approach[order])]] = True
        return marked


def list_movements(
    roads: Roads, state_link: IntArray, passages: Passages, has_queue: BoolArray
) -> tuple[Movements, IntArray]:
    """Give the movements of the links that have a queue, and that of each passage, or −1."""
    from_link = state_link[passages.state]
    to_link = np.where(passages.onward == NOWHERE, NOWHERE, state_link[passages.onward])
    counted = np.flatnonzero(has_queue[from_link])
    key = from_link[counted].astype(np.int64) * (len(has_queue) + 1) + to_link[counted] + 1
    _, example, movement = np.unique(key, return_index=True, return_inverse=True)
    of_passage = np.full(len(from_link), -1)
    of_passage[counted] = movement

    approach = from_link[counted[example]]
    exit_ = to_link[counted[example]]
    onto_road = (exit_ != NOWHERE) & ~roads.is_connector[exit_]
    turns_back = onto_road & (exit_ == roads.opposite[approach])
    degrees = np.where(onto_road, roads.turn_degrees(approach, exit_), 0.0)
    degrees[turns_back] = 180.0
    is_usual = np.bincount(movement, ~passages.last_resort[counted]) > 0

    exit_lanes = np.where(onto_road, roads.exit.lanes[exit_], np.inf)

    movements = Movements(
        approach=approach,
        exit=exit_,
        degrees=degrees,
        is_ordinary=onto_road & ~turns_back & is_usual,
        lanes=np.minimum(roads.approach.lanes[approach], exit_lanes),
        lane_flow=roads.approach.lane_flow[approach],
        exit_flow=exit_lanes * roads.exit.lane_flow[exit_],
    )
    return movements, of_passage
