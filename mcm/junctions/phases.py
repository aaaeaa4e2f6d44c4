"""Which approaches move together, at signals and at all-way stops."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..base.arrays import BoolArray, IntArray
from .conflicts import find_conflicts
from .movements import Movements
from .roads import Roads

OPPOSITE_FROM = 135.0  # Degrees between two headings.
FACING_FROM = 90.0
_PARALLEL_WITHIN = 25.0


@dataclass(frozen=True, eq=False)
class Phases:
    """The phases of a crossing lie together, that of its largest road first."""

    of_link: IntArray  # −1 for a link that has none.
    crossing: IntArray  # Of each phase.

    def number(self, phase: IntArray) -> IntArray:
        """Count some phases from 1 within their crossings."""
        return phase - np.searchsorted(self.crossing, self.crossing[phase]) + 1


def find_phases(
    roads: Roads, crossing: IntArray, movements: Movements, in_phases: BoolArray
) -> Phases:
    """Let opposite approaches share a phase, and so the parallel carriageways of one road.

    A lone phase gets an empty second one, in which people cross.
    """
    ends = roads.approach
    links = np.flatnonzero(in_phases)
    # Among equals, the one that runs nearest to north and south is first, on either driving side.
    off_north_south = np.abs(np.cos(np.radians(ends.heading[links]))).round(6)
    order = np.lexsort((off_north_south, -ends.lanes[links], ends.road_class[links]))
    approaches = defaultdict(list)
    for link in links[order].tolist():
        approaches[int(crossing[ends.junction[link]])].append(link)

    heading = ends.heading.tolist()
    junction = ends.junction.tolist()
    passing = _passing_each_other(roads, crossing, movements, in_phases)

    def move_together(link: int, other: int) -> bool:
        apart = abs((heading[link] - heading[other] + 180) % 360 - 180)
        side_by_side = apart < _PARALLEL_WITHIN and junction[link] != junction[other]
        on_a_bend = apart > FACING_FROM and (link, other) in passing
        return bool(apart > OPPOSITE_FROM or side_by_side or on_a_bend)

    of_link = np.full(len(in_phases), -1)
    phase_crossing: list[int] = []
    for own_crossing in sorted(approaches):
        phases: list[list[int]] = []
        for link in approaches[own_crossing]:
            fits = (phase for phase in phases if all(move_together(link, one) for one in phase))
            phase = next(fits, [])
            if not phase:
                phases.append(phase)
            phase.append(link)
        for number, phase in enumerate(phases):
            of_link[phase] = len(phase_crossing) + number
        phase_crossing += [own_crossing] * max(len(phases), 2)
    return Phases(of_link, np.array(phase_crossing, dtype=np.intp))


def _passing_each_other(
    roads: Roads, crossing: IntArray, movements: Movements, in_phases: BoolArray
) -> set[tuple[int, int]]:
    """Give the pairs of approaches whose ways ahead neither cross nor join."""
    goes_ahead = ~movements.turns_left & ~movements.turns_right
    follows_road = movements.is_ordinary & (goes_ahead | _round_a_bend(roads, movements))
    rows = np.flatnonzero(follows_road & in_phases[movements.approach])
    approach = movements.approach[rows]
    conflicts = find_conflicts(roads, crossing, approach, movements.exit[rows])
    pairs = np.column_stack([approach[conflicts.one], approach[conflicts.other]])
    return set(map(tuple, pairs.tolist())) - set(map(tuple, pairs[conflicts.meet].tolist()))


def _round_a_bend(roads: Roads, movements: Movements) -> BoolArray:
    """Mark the movements that are their approach's straightest, as is the one that runs back."""
    straightest = movements.straightest() & movements.is_ordinary
    way_on = np.full(len(roads.opposite), -1)
    way_on[movements.approach[straightest]] = movements.exit[straightest]
    oncoming = roads.opposite[movements.exit]
    way_back = roads.opposite[movements.approach]
    is_two_way = (oncoming >= 0) & (way_back >= 0)
    is_mutual: BoolArray = straightest & is_two_way & (way_on[oncoming] == way_back)
    return is_mutual
