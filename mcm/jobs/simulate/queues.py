"""First-in, first-out queues, with all junctions stepped at once.

A junction serves one vehicle in each *slot*. Its slots come at a steady rate, so a fraction of a
vehicle a step is fine. An arriving vehicle takes the next free slot, and so knows at once the
step in which it leaves.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray, offsets, run_starts
from .departures import Starts
from .steering import GOAL_BITS, Steering

# A vehicle is one number. From the highest bits down: the step in which it leaves (0 while it is
# moving), its junction and its goal. So vehicles sort by step, and then by junction.
_JUNCTION_SHIFT = GOAL_BITS
_STEP_SHIFT = 2 * GOAL_BITS
_FIELD_MASK = (1 << GOAL_BITS) - 1
MOST_STEPS = 8_000_000  # They fit the 23 bits that are left.

_PAGE_STEPS = 32  # Vehicles that wait beyond this page of steps are put away until theirs comes up.


class Simulation:
    """Vehicles that move one junction a step, and queue at their origin and destination too.

    `started` and `arrived` count the vehicles at each junction so far, and `step` the steps.
    """

    def __init__(
        self,
        capacity_per_step: FloatArray,
        departures: Starts,
        steering: Steering,
        seed: int,
        last_step: int,
    ) -> None:
        self._size = len(capacity_per_step)
        self._capacity = capacity_per_step
        self._departures = departures
        self._steering = steering
        self._rng = np.random.default_rng(seed)
        self._last_step = last_step

        self._slot_phase = self._rng.random(self._size)
        self._slots_passed = np.zeros(self._size)
        self._last_slot_taken = np.zeros(self._size)

        self._moving: IntArray = np.zeros(0, dtype=np.int64)
        self._waiting: IntArray = np.zeros(0, dtype=np.int64)  # To leave on the present page.
        self._later_pages: dict[int, list[IntArray]] = defaultdict(list)

        self.step = 0
        self.started = np.zeros(self._size)
        self.arrived = np.zeros(self._size)

    @property
    def queued(self) -> FloatArray:
        """The vehicles waiting at each junction."""
        return np.maximum(self._last_slot_taken - self._slots_passed, 0)

    def advance(self, until: int) -> None:
        """Go on to a step, or to the end of the present page if that comes first."""
        page = self.step // _PAGE_STEPS
        page_end = (page + 1) * _PAGE_STEPS
        self._waiting = np.concatenate([self._waiting, *self._later_pages.pop(page, [])])

        leaving_later = []
        for starting in self._start_trips(min(until, page_end) - self.step):
            queuing = self._join_queues(np.concatenate([self._moving, starting]))
            on_this_page = _leave_before(queuing, page_end)
            self._waiting = np.concatenate([self._waiting, queuing[on_this_page]])
            leaving_later.append(queuing[~on_this_page])
            self._finish_step()
        self._put_away(np.concatenate(leaving_later))

    def _start_trips(self, steps: int) -> list[IntArray]:
        """Draw the vehicles that start in each of the next steps, but for those with no route."""
        trips_by_step = self._rng.poisson(self._departures.per_step, steps)
        origin, destination = self._departures.draw(int(trips_by_step.sum()), self._rng)
        goal = self._steering.draw_goals(destination, self._rng)
        has_route = self._steering.can_reach(origin, destination)
        self.started += np.bincount(origin[has_route], minlength=self._size)

        vehicles = _moving_vehicles(origin, goal)[has_route]
        vehicles_before_trip = np.concatenate([[0], np.cumsum(has_route)])
        bounds = vehicles_before_trip[offsets(trips_by_step)].tolist()
        return [vehicles[start:stop] for start, stop in zip(bounds, bounds[1:])]

    def _join_queues(self, vehicles: IntArray) -> IntArray:
        """Queue the arrivals. Gives those that will drive on, each with the step when it does."""
        # Sorted by junction, and at random within each.
        sort_key = (vehicles >> _JUNCTION_SHIFT) + self._rng.random(len(vehicles))
        vehicles = vehicles[np.argsort(sort_key)]
        junction = vehicles >> _JUNCTION_SHIFT
        arrivals = np.bincount(junction, minlength=self._size)
        self.arrived += arrivals

        # A junction's last arrival takes its last slot, and the others those just before.
        self._last_slot_taken = np.maximum(self._last_slot_taken, self._slots_passed) + arrivals
        place_to_slot = self._last_slot_taken - np.cumsum(arrivals)
        slot = place_to_slot[junction] + np.arange(1, len(vehicles) + 1)
        slot_time = (slot - self._slot_phase[junction]) / self._capacity[junction]
        leaving_step = np.maximum(np.ceil(slot_time) - 1, self.step)

        destination = self._steering.destinations(vehicles & _FIELD_MASK)
        drives_on = (junction != destination) & (leaving_step < self._last_step)
        step_bits = leaving_step[drives_on].astype(np.int64) << _STEP_SHIFT
        queuing: IntArray = vehicles[drives_on] | step_bits
        return queuing

    def _finish_step(self) -> None:
        """Send the vehicles whose slot has come to their next junction."""
        self.step += 1
        self._slots_passed = np.floor(self._capacity * self.step + self._slot_phase)
        is_due = _leave_before(self._waiting, self.step)
        leaving = self._waiting[is_due]
        self._waiting = self._waiting[~is_due]

        junction = (leaving >> _JUNCTION_SHIFT) & _FIELD_MASK
        goal = leaving & _FIELD_MASK
        onward = self._steering.next_junctions(junction, goal, self._rng)
        self._moving = _moving_vehicles(onward, goal)

    def _put_away(self, vehicles: IntArray) -> None:
        """File waiting vehicles under the page on which they leave."""
        vehicles = np.sort(vehicles)
        page = (vehicles >> _STEP_SHIFT) // _PAGE_STEPS
        starts = np.flatnonzero(run_starts(page))
        for number, of_page in zip(page[starts].tolist(), np.split(vehicles, starts[1:])):
            self._later_pages[number].append(of_page.copy())  # A view would keep them all alive.


def _moving_vehicles(junction: IntArray, goal: IntArray) -> IntArray:
    return (junction.astype(np.int64) << _JUNCTION_SHIFT) | goal


def _leave_before(vehicles: IntArray, step: int) -> BoolArray:
    return vehicles < (step << _STEP_SHIFT)
