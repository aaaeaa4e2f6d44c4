"""What each movement gives way to, and the gaps in that traffic that its drivers need.

docs/junctions.md has the formulas and their sources.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, run_starts
from ..network.rules import GIVE_WAY, MERGE, ROUNDABOUT, SIGNALS
from .conflicts import Conflicts, find_conflicts
from .controls import Controls, can_merge
from .movements import Movements
from .phases import FACING_FROM, Phases
from .roads import Roads, signed_degrees

# The ranks at a junction where some give way. Each gives way to those before it.
_MAJOR, _MAJOR_LEFT, _MINOR_RIGHT, _MINOR_AHEAD, _MINOR_LEFT = range(5)
# For each: the shortest gap that a driver takes, and the time that the next one needs, in seconds.
_GAPS = np.array([(np.nan, np.nan), (4.1, 2.2), (6.2, 3.3), (6.5, 4.0), (7.1, 3.5)])
_GAPS_AT_SIGNALS = (4.5, 2.5)
_ONCOMING_IN_GREEN = 2.0  # The oncoming traffic comes in about half of the time.
# With a lane to wait in, two more turn left as each green ends: here, one of 30 s.
_LEFT_AS_GREEN_ENDS = 2 * 3600 / 30
_RIGHT_TURN_AT_SIGNALS = 1.18  # Cars that go ahead.
# An empty roundabout's entry lane takes so many an hour, and fewer by such a rate for each on it.
_ENTRY_TO_ONE_LANE = (1380.0, 0.00102)
_ENTRY_TO_TWO_LANES = (1420.0, 0.00085)
_TWO_ENTRY_LANES = (1385.0, 0.000885)  # Midway between that and the left one's 1,350 and 0.00092.
LEAST_LANE_CAPACITY = 200.0  # Drivers who have waited long push in.


@dataclass(frozen=True, eq=False)
class Priority:
    """A row for each movement."""

    yields_to: csr_matrix  # The weight of each movement's flow in what it gives way to.
    waits_for: csr_matrix  # A 1 for each of those that may itself be waiting for a gap.
    lanes: FloatArray
    free_flow: FloatArray  # The capacity of a lane, if it gives way to nobody.
    gaps: FloatArray  # Two columns, as above; or NaN.
    without_gaps: FloatArray  # What a lane serves beside those.
    entry: FloatArray  # Two columns, as above for a roundabout; or NaN.
    merges_with: csr_matrix  # A 1 for each movement with which it shares the exit of a merge.
    is_minor: BoolArray  # For each link: whether it is an approach with no right of way.

    @property
    def gives_way(self) -> BoolArray:
        """Whether each movement waits for gaps."""
        return ~np.isnan(self.gaps[:, 0]) | ~np.isnan(self.entry[:, 0])

    def lane_capacities(self, served: FloatArray) -> FloatArray:
        """Give the vehicles an hour that a lane of each movement can serve beside these flows."""
        priority_flow = self.yields_to @ served
        capacity = self.free_flow.copy()

        rows = np.flatnonzero(~np.isnan(self.gaps[:, 0]))
        capacity[rows] = gap_capacity(priority_flow[rows], *self.gaps[rows].T)
        capacity += self.without_gaps
        rows = np.flatnonzero(~np.isnan(self.entry[:, 0]))
        when_empty, rate = self.entry[rows].T
        capacity[rows] = when_empty * np.exp(-rate * priority_flow[rows])

        # A gap is of use only while no higher rank is waiting for it. Each pass settles a rank.
        impeded = self._within_bounds(capacity)
        for _ in (_MINOR_RIGHT, _MINOR_AHEAD, _MINOR_LEFT):
            is_clear = np.maximum(1 - served / (impeded * self.lanes), 1e-9)
            all_are_clear = np.exp(self.waits_for @ np.log(is_clear))
            impeded = self._within_bounds(capacity * all_are_clear)
        return impeded

    def _within_bounds(self, capacity: FloatArray) -> FloatArray:
        return np.minimum(np.maximum(capacity, LEAST_LANE_CAPACITY), self.free_flow)


def gap_capacity(flow: FloatArray, critical: FloatArray, follow_up: FloatArray) -> FloatArray:
    """Give the vehicles an hour that get through the gaps in a stream that comes at random."""
    per_second = np.maximum(flow, 1e-9) / 3600
    return 3600 * per_second * np.exp(-per_second * critical) / -np.expm1(-per_second * follow_up)


def find_priority(
    roads: Roads, controls: Controls, movements: Movements, phases: Phases
) -> Priority:
    """Apply each crossing's control to its movements."""
    count = len(movements)
    kind = controls.kind[roads.approach.junction[movements.approach]]
    conflicts = _conflicts(roads, controls.crossing, movements)
    one = conflicts.one
    other = conflicts.other
    gaps = np.full((count, 2), np.nan)
    entry = np.full((count, 2), np.nan)
    weight = np.zeros(len(one))

    is_major = _major_movements(roads, controls, movements, conflicts)
    beside_major = _merging_with_major(roads, controls, movements, conflicts, is_major)
    is_major[one[beside_major]] = True
    merges = (kind == MERGE)[one] | ((kind == GIVE_WAY)[one] & is_major[one] & is_major[other])

    rank = _ranks(movements, conflicts, is_major)
    yields = (kind == GIVE_WAY)[one] & conflicts.meet & (rank[other] < rank[one])
    weight[yields] = _weights_when_giving_way(roads, movements, conflicts)[yields]
    gaps[one[yields]] = _GAPS[rank[one[yields]]]
    waits = (weight > 0) & ~np.isnan(gaps[other, 0])

    enters, circulates = _at_roundabouts(roads, movements, conflicts, kind)
    weight[circulates] = 1.0
    entry[enters] = _ENTRY_TO_ONE_LANE
    on_two_lanes = roads.exit.roundabout & (roads.exit.lanes >= 2)
    enters_two_lanes = enters & on_two_lanes[movements.exit]
    entry[enters_two_lanes] = _ENTRY_TO_TWO_LANES
    entry[enters_two_lanes & (movements.lanes >= 2)] = _TWO_ENTRY_LANES

    at_signals = kind == SIGNALS
    weight[at_signals[one] & _meets_oncoming(roads, movements, phases, conflicts)] = (
        _ONCOMING_IN_GREEN
    )
    gaps[at_signals & movements.turns_left] = _GAPS_AT_SIGNALS
    has_lane_to_wait_in = roads.approach.lanes[movements.approach] >= 2
    clears_as_green_ends = at_signals & movements.turns_left & has_lane_to_wait_in
    slowed_by = np.where(at_signals & movements.turns_right, _RIGHT_TURN_AT_SIGNALS, 1.0)

    def matrix(values: AnyArray) -> csr_matrix:
        kept = values > 0
        return csr_matrix((values[kept].astype(float), (one[kept], other[kept])), (count, count))

    is_minor = np.zeros(len(roads.opposite), dtype=bool)
    is_minor[movements.approach[one[yields & (rank[one] >= _MINOR_RIGHT)]]] = True
    is_minor[movements.approach[enters]] = True
    return Priority(
        yields_to=matrix(weight),
        waits_for=matrix(waits),
        lanes=movements.lanes,
        free_flow=movements.lane_flow / slowed_by,
        gaps=gaps,
        without_gaps=clears_as_green_ends * _LEFT_AS_GREEN_ENDS / movements.lanes,
        entry=entry,
        merges_with=matrix(merges & conflicts.join),
        is_minor=is_minor,
    )


def _conflicts(roads: Roads, crossing: IntArray, movements: Movements) -> Conflicts:
    """Pair the movements that lead onto a road, by their rows among all."""
    rows = np.flatnonzero((movements.exit >= 0) & ~roads.is_connector[movements.exit])
    found = find_conflicts(roads, crossing, movements.approach[rows], movements.exit[rows])
    return Conflicts(
        rows[found.one], rows[found.other], found.cross, found.join, found.passes_entry
    )


def _ranks(movements: Movements, conflicts: Conflicts, is_major: BoolArray) -> IntArray:
    from_major_road = np.isin(movements.approach, movements.approach[is_major])
    meets_major = np.zeros(len(movements), dtype=bool)
    meets_major[conflicts.one[conflicts.meet & is_major[conflicts.other]]] = True
    first_that_holds = [
        (is_major | (from_major_road & ~meets_major), _MAJOR),
        (from_major_road, _MAJOR_LEFT),
        (movements.turns_right, _MINOR_RIGHT),
        (movements.turns_left, _MINOR_LEFT),
    ]
    conditions, ranks = zip(*first_that_holds)
    rank: IntArray = np.select(conditions, ranks, _MINOR_AHEAD)
    return rank


def _major_movements(
    roads: Roads, controls: Controls, movements: Movements, conflicts: Conflicts
) -> BoolArray:
    """Mark each junction's best movement, and the best that runs back along the same road."""
    approach = movements.approach
    exit_ = movements.exit
    junction = roads.approach.junction[approach]
    classes = np.array([roads.approach.road_class[approach], roads.exit.road_class[exit_]])
    best_first = np.lexsort(
        (
            -movements.lanes,
            np.abs(movements.degrees).round(6),
            classes.min(axis=0),
            classes.max(axis=0),
            controls.has_sign[approach] | _leads_to_a_sign(roads, controls)[exit_],
            ~(roads.approach.roundabout[approach] & roads.exit.roundabout[exit_]),
            junction,
        )
    )

    def best_of(candidates: BoolArray) -> BoolArray:
        rows = best_first[candidates[best_first]]
        marked = np.zeros(len(movements), dtype=bool)
        marked[rows[run_starts(junction[rows])]] = True
        return marked

    is_best = best_of(movements.is_ordinary)
    one = conflicts.one
    best = conflicts.other
    back_along_it = (roads.opposite[approach[one]] == exit_[best]) | (
        roads.opposite[approach[best]] == exit_[one]
    )
    runs_back = np.zeros(len(movements), dtype=bool)
    runs_back[one[is_best[best] & back_along_it & ~conflicts.meet]] = True
    return is_best | best_of(runs_back & movements.is_ordinary & ~controls.has_sign[approach])


def _merging_with_major(
    roads: Roads,
    controls: Controls,
    movements: Movements,
    conflicts: Conflicts,
    is_major: BoolArray,
) -> BoolArray:
    """Mark the pairs in which one merges with a major other, whatever else meets there."""
    approach = movements.approach[conflicts.one]
    at_speed = can_merge(roads, approach, movements.approach[conflicts.other])
    joins_major = conflicts.join & is_major[conflicts.other]
    merges: BoolArray = joins_major & at_speed & ~controls.has_sign[approach]
    return merges


def _leads_to_a_sign(roads: Roads, controls: Controls) -> BoolArray:
    """Mark the exits onto a road whose own traffic has a sign there."""
    marked = np.zeros(len(roads.opposite), dtype=bool)
    marked[roads.opposite[controls.has_sign & (roads.opposite >= 0)]] = True
    return marked


def _weights_when_giving_way(
    roads: Roads, movements: Movements, conflicts: Conflicts
) -> FloatArray:
    """Count a stream that is crossed in full, and one that is joined by its nearest lane."""
    other_lanes = movements.lanes[conflicts.other]
    exit_lanes = roads.exit.lanes[movements.exit[conflicts.one]]
    has_room_for_both = exit_lanes >= other_lanes + 1
    when_joining = np.where(has_room_for_both, 0.0, 1 / other_lanes)
    return np.where(conflicts.join, when_joining, 1.0)


def _at_roundabouts(
    roads: Roads, movements: Movements, conflicts: Conflicts, kind: AnyArray
) -> tuple[BoolArray, BoolArray]:
    """Mark the movements that enter one, and the pairs in which the other circulates past it."""
    from_ring = roads.approach.roundabout[movements.approach]
    enters = (kind == ROUNDABOUT) & ~from_ring
    junction = roads.approach.junction[movements.approach]
    ring_is_drawn = np.isin(junction, junction[from_ring])
    stays_on_ring = from_ring & roads.exit.roundabout[movements.exit]
    passes = np.where(
        ring_is_drawn[conflicts.one], stays_on_ring[conflicts.other], conflicts.passes_entry
    )
    return enters, enters[conflicts.one] & passes


def _meets_oncoming(
    roads: Roads, movements: Movements, phases: Phases, conflicts: Conflicts
) -> BoolArray:
    """Mark the pairs in which one turns left across the other, which has green with it."""
    approach = movements.approach[conflicts.one]
    other_approach = movements.approach[conflicts.other]
    heading = roads.approach.heading
    oncoming = np.abs(signed_degrees(heading[approach] - heading[other_approach])) > FACING_FROM
    same_phase = phases.of_link[approach] == phases.of_link[other_approach]
    turns_left = movements.turns_left
    across: BoolArray = turns_left[conflicts.one] & ~turns_left[conflicts.other] & conflicts.meet
    meets: BoolArray = across & oncoming & same_phase
    return meets
