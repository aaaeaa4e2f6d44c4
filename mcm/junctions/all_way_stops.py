"""The capacity at an all-way stop, by the headways of the Highway Capacity Manual."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from .layout import JunctionLayout

# The seconds between two departures from a lane, while none, one or more of the crossing
# approaches have a vehicle waiting.
_WITH_NONE_ONCOMING = np.array([3.9, 5.8, 7.0])
_WITH_ONE_ONCOMING = np.array([4.7, 7.0, 9.6])
_PASSES = 60  # A fixed number, so that the result is continuous in the flows.
_LEAST_CHANCE = 1e-6  # A smaller one would swamp the sums of the odds.


def all_way_capacities(layout: JunctionLayout, links: IntArray, inflow: FloatArray) -> FloatArray:
    """Give the capacities of all the approaches to all-way stops, from every link's inflow."""
    if not len(links):
        return np.zeros(0)
    lanes = layout.roads.approach.lanes[links]
    _, phase = np.unique(layout.phases.of_link[links], return_inverse=True)
    _, stop = np.unique(layout.phases.crossing[layout.phases.of_link[links]], return_inverse=True)
    per_second = inflow[links] / lanes / 3600

    # The longer one approach takes, the more often the others find a vehicle there.
    headway = np.full(len(links), _WITH_NONE_ONCOMING[0])
    for _ in range(_PASSES):
        lane_is_empty = np.maximum(1 - per_second * headway, 0)
        headway = _mean_headways(np.maximum(lane_is_empty**lanes, _LEAST_CHANCE), phase, stop)
    capacity: FloatArray = lanes * 3600 / headway
    return capacity


def _mean_headways(is_empty: FloatArray, phase: IntArray, stop: IntArray) -> FloatArray:
    """Weigh the headways by their chances, given the chance that each approach is empty."""

    def of_own_road(values: FloatArray) -> FloatArray:
        return sum_by(phase, values, 0)[phase]

    def of_crossing_roads(values: FloatArray) -> FloatArray:
        return sum_by(stop, values, 0)[stop] - of_own_road(values)

    log_empty = np.log(is_empty)
    none_oncoming = np.exp(of_own_road(log_empty) - log_empty)
    none_crossing = np.exp(of_crossing_roads(log_empty))
    one_crossing = none_crossing * of_crossing_roads((1 - is_empty) / is_empty)
    chances = np.column_stack([none_crossing, one_crossing, 1 - none_crossing - one_crossing])
    without_oncoming = chances @ _WITH_NONE_ONCOMING
    with_oncoming = chances @ _WITH_ONE_ONCOMING
    headway: FloatArray = none_oncoming * without_oncoming + (1 - none_oncoming) * with_oncoming
    return headway
