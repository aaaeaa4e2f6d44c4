"""Which approaches move together, at signals and at all-way stops."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ..base.arrays import BoolArray, IntArray
from .conflicts import find_conflicts
from .controls import Controls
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
    roads: Roads, controls: Controls, movements: Movements, in_phases: BoolArray
) -> Phases:
    """Let opposite approaches share a phase, and so the parallel carriageways of one road.

    A third phase is kept only where it is needed. A lone one gets an empty second, in which
    people cross.
    """
    ends = roads.approach
    links = np.flatnonzero(in_phases)
    # Among equals, the one that runs nearest to north and south is first, on either driving side.
    off_north_south = np.abs(np.cos(np.radians(ends.heading[links]))).round(6)
    order = np.lexsort((off_north_south, -ends.lanes[links], ends.road_class[links]))
    approaches = defaultdict(list)
    for link in links[order].tolist():
        approaches[int(controls.crossing[ends.junction[link]])].append(link)

    sharing = _Sharing(roads, controls, movements, in_phases)
    of_link = np.full(len(in_phases), -1)
    phase_crossing: list[int] = []
    for crossing in sorted(approaches):
        phases = sharing.fewest_phases(approaches[crossing])
        for number, phase in enumerate(phases):
            of_link[phase] = len(phase_crossing) + number
        phase_crossing += [crossing] * max(len(phases), 2)
    return Phases(of_link, np.array(phase_crossing, dtype=np.intp))


class _Sharing:
    """Which approaches may have green together."""

    def __init__(
        self, roads: Roads, controls: Controls, movements: Movements, in_phases: BoolArray
    ) -> None:
        self._heading = roads.approach.heading.tolist()
        self._course = roads.course.tolist()
        self._junction = roads.approach.junction.tolist()
        self._is_side_street = _side_streets(roads, controls).tolist()
        self._passing = _passing_each_other(roads, controls.crossing, movements, in_phases)

        rows = np.flatnonzero(movements.is_ordinary & in_phases[movements.approach])
        approach = movements.approach[rows]
        conflicts = find_conflicts(roads, controls.crossing, approach, movements.exit[rows])
        pairs = np.column_stack([approach[conflicts.one], approach[conflicts.other]])
        self._crossing = set(map(tuple, pairs[conflicts.cross].tolist()))
        self._meeting_count = Counter(map(tuple, pairs[conflicts.meet].tolist()))

    def fewest_phases(self, approaches: list[int]) -> list[list[int]]:
        """Group a crossing's approaches, which come largest first."""
        phases: list[list[int]] = []
        for link in approaches:
            fits = (phase for phase in phases if all(self._belong(link, one) for one in phase))
            phase = next(fits, [])
            if not phase:
                phases.append(phase)
            phase.append(link)

        for phase in phases[::-1]:
            others = [other for other in phases if other is not phase]
            hosts = [self._host(link, others) for link in phase]
            if len(others) >= 2 and all(hosts):
                for link, host in zip(phase, hosts):
                    host.append(link)
                phases = others
        return sorted(phases, key=lambda phase: min(map(approaches.index, phase)))

    def _belong(self, link: int, other: int) -> bool:
        """Tell whether two approaches are of one road."""
        apart = _degrees_apart(self._heading[link], self._heading[other])
        side_by_side = apart < _PARALLEL_WITHIN and self._junction[link] != self._junction[other]
        on_a_bend = apart > FACING_FROM and (link, other) in self._passing
        return apart > OPPOSITE_FROM or side_by_side or on_a_bend

    def _host(self, link: int, phases: list[list[int]]) -> list[int]:
        """Give the phase that could take an approach in with the fewest conflicts, or none."""
        possible = [phase for phase in phases if all(self._tolerate(link, one) for one in phase)]

        def conflict_count(phase: list[int]) -> int:
            return sum(self._meeting_count[link, one] for one in phase)

        return min(possible, key=conflict_count, default=[])

    def _tolerate(self, link: int, other: int) -> bool:
        """Tell whether two approaches would share a phase to save a third."""
        one_gives_way = self._is_side_street[link] or self._is_side_street[other]
        apart = _degrees_apart(self._course[link], self._course[other])
        in_line = apart < _PARALLEL_WITHIN or apart > OPPOSITE_FROM
        cross = (link, other) in self._crossing
        return one_gives_way or in_line or not cross or self._belong(link, other)


def _degrees_apart(heading: float, other: float) -> float:
    return abs((heading - other + 180) % 360 - 180)


def _side_streets(roads: Roads, controls: Controls) -> BoolArray:
    """Mark the approaches with no signal of their own that have a sign or meet a larger road."""
    ends = roads.approach
    largest_class = np.full(len(controls.crossing), ends.road_class.max(initial=0))
    np.minimum.at(largest_class, ends.junction, ends.road_class)
    is_smaller = ends.road_class > largest_class[ends.junction]
    is_side_street: BoolArray = (is_smaller | controls.has_sign) & ~controls.has_signal
    return is_side_street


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
