"""The capacity of each approach, which follows the flows. docs/junctions.md has the formulas.

The queues are the network's junction rows, and then its links. Of the former only lane drops hold
anybody up; at the others, trips start and end.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import FloatArray, IntArray, max_by, run_starts, sum_by
from ..capacity.junctions import UNLIMITED
from ..network.network import Network
from ..network.rules import ALL_WAY_STOP
from ..routing.interface import Flows
from .all_way_stops import all_way_capacities
from .changes import CapacityChanges
from .delay import Delays
from .layout import JunctionLayout
from .signals import Signals, Timings

_LEAST_FLOW = 1.0  # So that an empty approach has a capacity: that of its straightest movement.
_LEAST_SPARE_TIME = 0.1  # Or on a full road, the first vehicle to turn would make the delay leap.
_LEAST_SHARE_LEFT = 0.1  # Of a capacity, by the trips that start at its junction.
_RANDOMNESS_AT_SIGNALS = 0.5
_LEAST_RANDOMNESS = 0.01  # Rounds the kink at capacity, where re-routing would stall.


@dataclass(frozen=True, eq=False)
class Performance:
    """How the junctions work at some flows."""

    delays: Delays
    timings: Timings
    arriving: FloatArray  # For each movement,
    movement_capacity: FloatArray  # and the most that it could serve if it had its lanes alone.
    taken_by_starts: FloatArray  # For each queue: the part of a given capacity that those use up.


class Approaches:
    """A `Coupling`: all the approaches of a network."""

    def __init__(self, network: Network, layout: JunctionLayout, changes: CapacityChanges) -> None:
        self.layout = layout
        self.signals = Signals(network, layout, changes.timings)
        self._changes = changes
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

        # The approaches of a crossing share a capacity that is given for any of its junctions.
        crossing = layout.controls.crossing
        self._pool = crossing[self.junction]
        given = max_by(crossing, np.nan_to_num(changes.vehicles_per_hour), self._size)
        self._given = given[self._pool]
        self._pooled = np.flatnonzero(self.is_queue & (self._given > 0))

    def service_at(self, flows: Flows) -> Delays:
        """Give the capacities and timings that suit some flows."""
        return self.performance(flows).delays

    def performance(self, flows: Flows) -> Performance:
        """Work out every approach."""
        layout = self.layout
        approach = layout.movements.approach
        inflow = flows.inflow[self._size :]
        served = sum_by(approach, flows.movements, self._link_count)
        arriving = flows.movements * (inflow / np.maximum(served, 1e-300))[approach]
        loading = arriving + self._straightest * np.maximum(_LEAST_FLOW - inflow, 0)[approach]
        load = np.maximum(inflow, _LEAST_FLOW)

        lane_capacity = layout.priority.lane_capacities(flows.movements)
        movement_capacity = np.minimum(
            lane_capacity * layout.movements.lanes, layout.movements.exit_flow
        )
        self._share_merges(movement_capacity, arriving, flows.starting)
        flow_ratio = self._flow_ratios(loading, lane_capacity, movement_capacity)
        timings = self.signals.timings(flow_ratio)
        green_share = np.nan_to_num(timings.green / timings.cycle)
        at_signals = green_share > 0
        moving_share = np.where(at_signals, green_share, 1.0)

        capacity = moving_share * load / np.maximum(flow_ratio, 1 / UNLIMITED)
        capacity[self._stops] = all_way_capacities(layout, self._stops, inflow)
        capacity = np.where(layout.has_queue, np.minimum(capacity, self._upstream_flow), UNLIMITED)
        movement_capacity *= moving_share[approach]

        yielding = self._waiting_shares(loading, lane_capacity)
        yielding[at_signals] = 0.0
        yielding[self._stops] = 1.0
        randomness = np.where(layout.priority.is_minor, 1.0, yielding)
        randomness[at_signals] = _RANDOMNESS_AT_SIGNALS

        def after_junctions(of_links: FloatArray) -> FloatArray:
            return np.concatenate([np.zeros(self._size), of_links])

        capacity, serving_rate, taken_by_starts = self._changed(
            np.concatenate([self._own_capacity, capacity]), flows
        )
        # Away from signals, each lane waits for its own gaps.
        lanes = np.where(at_signals, 1.0, self._lanes_in_use(loading, lane_capacity, flow_ratio))
        serving_rate[self._size :] /= np.where(self._given[self._size :] > 0, 1.0, lanes)
        delays = Delays(
            vehicles_per_hour=capacity,
            serving_rate=serving_rate,
            randomness=np.maximum(after_junctions(randomness), _LEAST_RANDOMNESS) * self.is_queue,
            yielding_share=after_junctions(yielding),
            cycle=after_junctions(np.nan_to_num(timings.cycle)),
            green_share=after_junctions(green_share),
        )
        return Performance(delays, timings, arriving, movement_capacity, taken_by_starts)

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
        exit_flow = np.maximum(whole_exit - starting[junction], _LEAST_SHARE_LEFT * whole_exit)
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

    def _changed(
        self, capacity: FloatArray, flows: Flows
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Make the changes. Give each queue's capacity, serving rate and loss to starting trips."""
        pooled = self._pooled
        load = np.maximum(flows.inflow[pooled], 1e-9)
        pool_load = sum_by(self._pool[pooled], load, self._size)[self._pool[pooled]]
        share = load / pool_load
        serving_rate = capacity.copy()
        serving_rate[pooled] = self._given[pooled]
        capacity[pooled] = self._given[pooled] * share

        extra = self._changes.extra[self.junction]
        factor = self._changes.factor[self.junction]
        capacity = (capacity + extra) * factor

        # Trips that start at a junction pass no approach, but count towards its given capacity.
        starting = sum_by(self.layout.controls.crossing, flows.starting, self._size)
        taken = np.zeros(len(capacity))
        taken[pooled] = starting[self._pool[pooled]] * share
        taken = np.minimum(taken, (1 - _LEAST_SHARE_LEFT) * capacity)
        return capacity - taken, (serving_rate + extra) * factor, taken
