"""First-in, first-out queues, with all junctions stepped at once.

A junction's turns to serve come at a steady rate, so a fraction of a vehicle a step is fine.
An arriving vehicle takes the next free turn, and so knows at once the step in which it leaves.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...base.arrays import FloatArray, IntArray, run_starts
from .departures import Departures
from .steering import Steering

MOST_STEPS = 8_000_000
# A waiting vehicle is one number: the step in which it leaves, its junction and its destination.
_BITS = 20
_MASK = (1 << _BITS) - 1
_PAGE = 32  # Steps. Vehicles that wait longer are put away until their page comes up.


class Simulation:
    """Vehicles that move one junction a step, and queue at their origin and destination too."""

    def __init__(
        self, capacity: FloatArray, departures: Departures, drivers: Steering, seed: int, steps: int
    ) -> None:
        self._capacity = capacity  # Vehicles a step.
        self._departures = departures
        self._drivers = drivers
        self._rng = np.random.default_rng(seed)
        self._last_step = steps
        self._phase = self._rng.random(len(capacity))
        self._turns = np.zeros(len(capacity))  # That have come so far.
        self._next_turn = np.zeros(len(capacity))
        self._moving = self._waiting = np.zeros(0, dtype=np.int64)
        self._pages: dict[int, list[IntArray]] = defaultdict(list)
        self.step = 0
        self.started = np.zeros(len(capacity))
        self.arrived = np.zeros(len(capacity))

    @property
    def queued(self) -> FloatArray:
        """The vehicles waiting at each junction."""
        return np.maximum(self._next_turn - self._turns, 0)

    def advance(self, until: int) -> None:
        """Go on to a step, or to the end of the present page if that comes first."""
        stop = min(until, (self.step // _PAGE + 1) * _PAGE)
        counts = self._rng.poisson(self._departures.per_step, stop - self.step)
        origin, goal = self._departures.draw(int(counts.sum()), self._rng)
        routed = self._drivers.can_reach(origin, goal)
        self.started += np.bincount(origin[routed], minlength=len(self.started))
        new = (origin.astype(np.int64) << _BITS | self._drivers.aim(goal, self._rng))[routed]
        bounds = np.r_[0, np.cumsum(routed)][np.r_[0, np.cumsum(counts)]].tolist()
        self._waiting = np.concatenate([self._waiting, *self._pages.pop(self.step // _PAGE, ())])
        later = [self._one_step(new[a:b]) for a, b in zip(bounds, bounds[1:])]
        away = np.sort(np.concatenate(later))
        page = (away >> 2 * _BITS) // _PAGE
        starts = np.flatnonzero(run_starts(page))
        for number, vehicles in zip(page[starts].tolist(), np.split(away, starts[1:])):
            self._pages[number].append(vehicles.copy())

    def _one_step(self, new: IntArray) -> IntArray:
        """Queue and serve the arrivals. Gives those that leave on a later page."""
        vehicles = np.concatenate([self._moving, new])
        # Sorted by junction, and at random within each.
        vehicles = vehicles[np.argsort((vehicles >> _BITS) + self._rng.random(len(vehicles)))]
        at = vehicles >> _BITS
        counts = np.bincount(at, minlength=len(self._turns))
        self.arrived += counts
        self._next_turn = np.maximum(self._next_turn, self._turns) + counts
        turn = (self._next_turn - np.cumsum(counts))[at] + np.arange(1, len(at) + 1)
        leaves = np.maximum(np.ceil((turn - self._phase[at]) / self._capacity[at]) - 1, self.step)
        goes_on = (at != (vehicles & _MASK) % len(counts)) & (leaves < self._last_step)
        vehicles = vehicles[goes_on] | leaves[goes_on].astype(np.int64) << 2 * _BITS
        soon = vehicles < (self.step // _PAGE + 1) * _PAGE << 2 * _BITS

        self.step += 1
        self._turns = np.floor(self._capacity * self.step + self._phase)
        waiting = np.concatenate([self._waiting, vehicles[soon]])
        due = waiting < self.step << 2 * _BITS
        leaving, self._waiting = waiting[due], waiting[~due]
        goal = leaving & _MASK
        onward = self._drivers.step(leaving >> _BITS & _MASK, goal, self._rng)
        self._moving = onward.astype(np.int64) << _BITS | goal
        return vehicles[~soon]
