"""A junction's capacity, from the class and lanes of its roads. docs/roads.md has the rule."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, offsets, run_starts, sum_by
from ..declarations import road_classes
from ..declarations.settings import PAPER_CAPACITY

NO_DATA = "default"


@dataclass(frozen=True)
class Arms:
    """One end of every link, as it is where it meets its junction."""

    junction: IntArray
    capacity: FloatArray
    road_class: IntArray
    two_way: BoolArray
    lanes_given: BoolArray

    @property
    def motorway(self) -> BoolArray:
        """Whether each is a motorway."""
        is_motorway: BoolArray = self.road_class == road_classes.MOTORWAY
        return is_motorway

    @property
    def described(self) -> BoolArray:
        """Whether the data gives each a class or lanes."""
        has_class: BoolArray = self.road_class != road_classes.UNKNOWN
        return has_class | self.lanes_given


def capacity_by_roads(size: int, approaches: Arms, exits: Arms) -> tuple[FloatArray, AnyArray]:
    """Give each junction's capacity, and the name of the rule that gave it."""

    def any_arm(of_approaches: BoolArray, of_exits: BoolArray) -> BoolArray:
        count = sum_by(approaches.junction, of_approaches, size)
        count += sum_by(exits.junction, of_exits, size)
        return count > 0

    can_arrive = sum_by(approaches.junction, approaches.capacity, size)
    can_leave = sum_by(exits.junction, exits.capacity, size)
    capacity = np.minimum(can_arrive, can_leave)
    rule = np.full(size, "roads", dtype=object)

    several_approaches = np.bincount(approaches.junction, minlength=size) > 1
    several_exits = np.bincount(exits.junction, minlength=size) > 1
    on_motorway = any_arm(approaches.motorway, exits.motorway)
    streams_cross = several_approaches & several_exits & ~on_motorway
    in_phases = np.minimum(capacity, _capacity_in_phases(size, approaches))
    capacity[streams_cross] = in_phases[streams_cross]
    rule[streams_cross] = "turns"

    unknown = ~any_arm(approaches.described, exits.described)
    capacity[unknown] = PAPER_CAPACITY
    rule[unknown] = NO_DATA
    return capacity, rule


def _capacity_in_phases(size: int, approaches: Arms) -> FloatArray:
    """Give each phase a share of the time in proportion to its capacity.

    Two-way approaches move in pairs, the largest two together. A one-way approach moves alone.
    """
    order = np.lexsort((-approaches.capacity, ~approaches.two_way, approaches.junction))
    junction = approaches.junction[order]
    first_of_junction = offsets(np.bincount(junction, minlength=size))[junction]
    place = np.arange(len(junction)) - first_of_junction
    pair = place // 2
    alone = -1 - place
    phase = np.where(approaches.two_way[order], pair, alone)

    phase_starts = np.flatnonzero(run_starts(junction, phase))
    phase_capacity = np.add.reduceat(approaches.capacity[order], phase_starts)
    phase_junction = junction[phase_starts]
    total = sum_by(phase_junction, phase_capacity, size)
    return sum_by(phase_junction, phase_capacity**2, size) / total
