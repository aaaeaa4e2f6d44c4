"""A junction's capacity, from the class and lanes of its roads. docs/roads.md has the rule."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, offsets, run_starts, sum_by
from ..declarations.settings import PAPER_CAPACITY
from .arms import Arms
from .movements import Movements

NO_DATA = "default"


def capacity_by_roads(movements: Movements, driving_side: int) -> tuple[FloatArray, AnyArray]:
    """Give each junction's capacity, and the name of the rule that gave it."""
    size = movements.size
    approaches = movements.approaches
    exits = movements.exits

    def any_arm(of_approaches: BoolArray, of_exits: BoolArray) -> BoolArray:
        count = sum_by(approaches.junction, of_approaches, size)
        count += sum_by(exits.junction, of_exits, size)
        return count > 0

    can_arrive = sum_by(approaches.junction, approaches.capacity, size)
    can_leave = sum_by(exits.junction, exits.capacity, size)
    capacity = np.minimum(can_arrive, can_leave)
    rule = np.full(size, "roads", dtype=object)

    on_motorway = any_arm(approaches.motorway, exits.motorway)
    streams_cross = movements.cross(driving_side) & ~on_motorway
    of_two_way_road = approaches.two_way | movements.carriageway
    in_phases = np.minimum(capacity, _capacity_in_phases(size, approaches, of_two_way_road))
    capacity[streams_cross] = in_phases[streams_cross]
    rule[streams_cross] = "turns"

    unknown = ~any_arm(approaches.described, exits.described)
    capacity[unknown] = PAPER_CAPACITY
    rule[unknown] = NO_DATA
    return capacity, rule


def _capacity_in_phases(size: int, approaches: Arms, of_two_way_road: BoolArray) -> FloatArray:
    """Give each phase a share of the time in proportion to its capacity.

    Those of two-way roads move in pairs, the largest two together. Any other approach moves alone.
    """
    order = np.lexsort((-approaches.capacity, ~of_two_way_road, approaches.junction))
    junction = approaches.junction[order]
    first_of_junction = offsets(np.bincount(junction, minlength=size))[junction]
    place = np.arange(len(junction)) - first_of_junction
    pair = place // 2
    alone = -1 - place
    phase = np.where(of_two_way_road[order], pair, alone)

    phase_starts = np.flatnonzero(run_starts(junction, phase))
    phase_capacity = np.add.reduceat(approaches.capacity[order], phase_starts)
    phase_junction = junction[phase_starts]
    total = sum_by(phase_junction, phase_capacity, size)
    return sum_by(phase_junction, phase_capacity**2, size) / total
