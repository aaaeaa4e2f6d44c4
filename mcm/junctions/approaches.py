"""The capacity of each approach, which follows the flows. docs/junctions.md has the formulas.

The queues are the network's junction rows, and then its links. Of the former only lane drops hold
anybody up; at the others, trips start and end.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import FloatArray, IntArray, run_starts, sum_by
from ..capacity.junctions import UNLIMITED
from ..network.network import Network
from ..network.rules import ALL_WAY_STOP
from ..routing.interface import Flows
from .all_way_stops import all_way_capacities
from .changes import LEAST_SHARE_LEFT, CapacityChanges, QueueChanges, QueueFloors
from .delay import Delays
from .layout import JunctionLayout
from .signals import Signals, Timings

_LEAST_FLOW = 1.0  # So that an empty approach has a capacity: that of its straightest movement.
_LEAST_SPARE_TIME = 0.1  # Or on a full road, the first vehicle to turn would make the delay leap.
_RANDOMNESS_AT_SIGNALS = 0.5
_LEAST_RANDOMNESS = 0.01  # Rounds the kink at capacity, where re-routing would stall.


@dataclass(frozen=True, eq=False)
class Performance:
    """How the junctions work at some flows."""

    delays: Delays
    timings: Timings
    arriving: FloatArray  # For each movement,
    movement_capacity: FloatArray  # and the most that it could serve if it had its lanes alone.
    by_control: FloatArray  # Each link's capacity, before any counts or changes.


class Approaches:
    """A `Coupling`: all the approaches of a network."""

    def __init__(self, network: Network, layout: JunctionLayout, changes: CapacityChanges) -> None:
        self.layout = layout
        self.signals = Signals(network, layout, changes.timings)
        self._size = len(network.ids)
        self._link_count = len(network.tails)
        self.junction: IntArray = np.concatenate([np.arange(self._size), network.heads])

        roads = layout.roads
        movements = layout.movements
        self._links = np.flatnonzero(layout.has_queue)
        self._first_movement = np.flatnonzero(run_starts(movements.approach))
        self._straightest = movements.straightest()
        self._gives_way = layout.priority.gives_way
        self._stops = np.flatnonzero(
            layout.has_queue & (layout.controls.kind[network.heads] == ALL_WAY_STOP)
        )
        self._merging = np.flatnonzero(np.diff(layout.priority.merges_with.indptr))

        narrowed = np.flatnonzero(roads.narrows_at_drop & layout.has_queue)
        self._own_capacity = np.full(self._size, UNLIMITED)
        self._own_capacity[network.links.drop[narrowed]] = roads.narrowest_flow[narrowed]
        self._upstream_flow = np.where(roads.narrows_at_drop, UNLIMITED, roads.narrowest_flow)
        self.is_queue = np.concatenate([self._own_capacity < UNLIMITED, layout.has_queue])

        self._floors = None
        if changes.counted:
            self._floors = QueueFloors(changes.counted, network, self.junction, self.is_queue)
        self._changes = QueueChanges(
            network, changes, layout.controls.crossing, self.junction, self.is_queue
        )

    def service_at(self, flows: Flows) -> Delays:
        """Give the capacities and timings that suit some flows."""
        return self.performance(flows).delays

    def performance(self, flows: Flows) -> Performance:
        """Work out every approach."""
        layout = self.layout
        approach = layout.movements.approach
        inflow = flows.inflow[self._size :]
        served = sum_by(approach, flows.movements, self._link_count)
        turning_share = flows.movements / np.maximum(served[approach], 1e-300)
        arriving = turning_share * inflow[approach]
        loading = arriving + self._straightest * np.maximum(_LEAST_FLOW - inflow, 0)[approach]

        lane_capacity = layout.priority.lane_capacities(flows.movements)
        in_green = np.minimum(lane_capacity * layout.movements.lanes, layout.movements.exit_flow)
        self._share_merges(in_green, arriving, flows.starting)
        flow_ratio = self._flow_ratios(loading, lane_capacity, in_green)
        timings = self.signals.timings(flow_ratio)
        moving_share = np.nan_to_num(timings.green / timings.cycle, nan=1.0)

        by_control = self._by_control(inflow, flow_ratio, moving_share)
        delays = self._delays(by_control, timings, loading, lane_capacity, flow_ratio)
        alone = in_green * moving_share[approach]
        if self._floors:
            delays = self._floors.made_to(delays, flows)
            alone *= (delays.vehicles_per_hour[self._size :] / by_control)[approach]
        movement_capacity = self._changes.of_movements(alone, self._size + approach)
        return Performance(
            self._changes.made_to(delays, flows), timings, arriving, movement_capacity, by_control
        )

    def _by_control(
        self, inflow: FloatArray, flow_ratio: FloatArray, moving_share: FloatArray
    ) -> FloatArray:
        """Give each link the capacity that its lanes and its control allow."""
        load = np.maximum(inflow, _LEAST_FLOW)
        capacity = moving_share * load / np.maximum(flow_ratio, 1 / UNLIMITED)
        capacity[self._stops] = all_way_capacities(self.layout, self._stops, inflow)
        return np.where(self.layout.has_queue, np.minimum(capacity, self._upstream_flow), UNLIMITED)

    def _delays(
        self,
        link_capacity: FloatArray,
        timings: Timings,
        loading: FloatArray,
        lane_capacity: FloatArray,
        flow_ratio: FloatArray,
    ) -> Delays:
        """Say how each queue is served."""
        at_signals = ~np.isnan(timings.cycle)
        yielding = self._waiting_shares(loading, lane_capacity)
        yielding[at_signals] = 0.0
        yielding[self._stops] = 1.0
        randomness = np.where(self.layout.priority.is_minor, 1.0, yielding)
        randomness[at_signals] = _RANDOMNESS_AT_SIGNALS
        # Away from signals, each lane waits for its own gaps.
        lanes = np.where(at_signals, 1.0, self._lanes_in_use(loading, lane_capacity, flow_ratio))

        def after_junctions(of_links: FloatArray) -> FloatArray:
            return np.concatenate([np.zeros(self._size), np.nan_to_num(of_links)])

        return Delays(
            vehicles_per_hour=np.concatenate([self._own_capacity, link_capacity]),
            serving_rate=np.concatenate([self._own_capacity, link_capacity / lanes]),
            randomness=np.maximum(after_junctions(randomness), _LEAST_RANDOMNESS) * self.is_queue,
            yielding_share=after_junctions(yielding),
            cycle=after_junctions(timings.cycle),
            green_share=after_junctions(timings.green / timings.cycle),
            busy_seconds=after_junctions(self.layout.busy_seconds),
        )

    def _flow_ratios(
        self, loading: FloatArray, lane_capacity: FloatArray, movement_capacity: FloatArray
    ) -> FloatArray:
        """Give y: the share of the time that an approach's lanes, or its worst movement's, need."""
        flow_ratio = np.zeros(self._link_count)
        if len(self._links):
            lanes = self.layout.roads.approach.lanes[self._links]
            of_all = np.add.reduceat(loading / lane_capacity, self._first_movement) / lanes
            of_worst = np.maximum.reduceat(loading / movement_capacity, self._first_movement)
            flow_ratio[self._links] = np.maximum(of_all, of_worst)
        return flow_ratio

    def _share_merges(
        self, movement_capacity: FloatArray, arriving: FloatArray, starting: FloatArray
    ) -> None:
        """Give each stream what the others leave of its exit, and at least its lanes' share."""
        layout = self.layout
        rows = self._merging
        merges_with = layout.priority.merges_with
        # Trips that start there go first, or they would overfill the exit and queue further on.
        junction = layout.roads.exit.junction[layout.movements.exit[rows]]
        whole_exit = layout.movements.exit_flow[rows]
        exit_flow = np.maximum(whole_exit - starting[junction], LEAST_SHARE_LEFT * whole_exit)
        lanes = layout.movements.lanes
        own_share = lanes[rows] / (lanes + merges_with @ lanes)[rows]
        room = np.maximum(exit_flow - (merges_with @ arriving)[rows], own_share * exit_flow)
        movement_capacity[rows] = np.minimum(movement_capacity[rows], room)

    def _lanes_in_use(
        self, loading: FloatArray, lane_capacity: FloatArray, flow_ratio: FloatArray
    ) -> FloatArray:
        """Give an approach's lanes, or fewer if its traffic crowds into some of them."""
        approach = self.layout.movements.approach
        lanes_needed = sum_by(approach, loading / lane_capacity, self._link_count)
        lanes = np.maximum(lanes_needed / np.maximum(flow_ratio, 1 / UNLIMITED), 1.0)
        lanes[self._stops] = self.layout.roads.approach.lanes[self._stops]
        return lanes

    def _waiting_shares(self, loading: FloatArray, lane_capacity: FloatArray) -> FloatArray:
        """Give the share of an approach's vehicles that give way, or stand behind one that does."""

        def total(of_movements: FloatArray) -> FloatArray:
            return sum_by(self.layout.movements.approach, of_movements, self._link_count)

        lanes = self.layout.roads.approach.lanes
        giving_way = total(loading * self._gives_way) / np.maximum(total(loading), _LEAST_FLOW)
        waiting_time = total(loading / lane_capacity * self._gives_way)
        passing_time = total(loading / lane_capacity * ~self._gives_way) / lanes
        # A lane stays blocked until those who came meanwhile have left too.
        spare_time = np.maximum(1 - passing_time, _LEAST_SPARE_TIME)
        blocked_time = np.minimum(waiting_time / spare_time, 1.0)
        return giving_way + (1 - giving_way) * blocked_time / lanes
