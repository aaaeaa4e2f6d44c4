"""The fixed point on given routes, where capacities follow the flows.

It is the paper's: each queue passes min(1, capacity ÷ inflow). But a queue that starves a stream
with priority now releases another, so all queues are solved together.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError
from ..base.progress import Progress
from ..routing.interface import Flows
from ..routing.listed.list_search import ListSearch
from ..routing.listed.routes import ListedRoutes
from .active_set import TOLERANCE, Gauge, not_converged
from .choices import Choices, Travellers
from .congestion import State, confirmed
from .fixed_point import TINY, accelerate, damp
from .service import Coupling, Service, queue_growth

_LEVEL_TOLERANCE = 1e-7  # Of the scale.
_BRACKET_TOLERANCE = 1e-8
_FIRST_STEP = 1.3
_NUDGE = 0.01  # Of the scale's log.
_MOST_WIDENINGS = 60


@dataclass(frozen=True)
class CoupledState(State):
    """A state with its waits. Hours are those of an hour's trips."""

    service: Service
    running_hours: float  # Along the links, whether or not the trips get stuck.
    waiting_hours: float
    empty_hours: float  # That the same trips would take on empty roads, junctions included.

    @property
    def stuck(self) -> float:
        """The percentage of the trips that get stuck."""
        inflow = self.flows.inflow
        growth = queue_growth(inflow, self.service.capacity(inflow))
        return float(100 * growth.sum() / max(self.flows.starting.sum(), TINY))

    @property
    def extra_time(self) -> float:
        """The percentage by which trips take longer than on empty roads."""
        extra_hours = self.running_hours + self.waiting_hours - self.empty_hours
        return 100 * extra_hours / max(self.empty_hours, TINY)


Level = Callable[[CoupledState], float]  # How far a state lies beyond a demand level.


class Traffic:
    """Some lists of trips at junctions whose capacities they change. A scale multiplies some."""

    def __init__(
        self,
        scaled: Sequence[ListSearch],
        fixed: Sequence[ListSearch],
        coupling: Coupling,
        link_seconds: FloatArray,
    ) -> None:
        self._scaled = scaled
        self._fixed = fixed
        self.coupling = coupling
        self.link_seconds = link_seconds

    def travellers(self, scale: float) -> Travellers:
        """Give all the pairs, with their trips at a scale."""
        scaled = [(scale, search) for search in self._scaled]
        return Travellers(scaled + [(1.0, search) for search in self._fixed])

    @cached_property
    def fastest(self) -> Choices:
        """The routes of free flow."""
        return self.travellers(1.0).fastest()

    @cached_property
    def empty_waits(self) -> FloatArray:
        """The seconds that a lone vehicle waits in each queue, in a period of any length."""
        no_flows = Flows.none(self._scaled[0].graph)
        return self.coupling.service_at(no_flows).wait_seconds(no_flows.inflow, 60.0)


class Loading:
    """Traffic on one set of routes, at any scale and with any pass shares."""

    def __init__(
        self, traffic: Traffic, choices: Choices, period: float, empty: Loading | None
    ) -> None:
        """`empty` has the routes that drivers take on empty roads, if those are others."""
        self._traffic = traffic
        self._period = period
        self._empty = empty
        self._fixed = traffic.travellers(0.0).routes_of(choices)
        all_trips = traffic.travellers(1.0).route_trips(choices)
        self._scaled = replace(self._fixed, trips=all_trips - self._fixed.trips)
        self._log_pass = np.zeros(self._fixed.graph.queue_count)

    def routes(self, scale: float) -> ListedRoutes:
        """Give the routes with their trips."""
        return replace(self._fixed, trips=self._fixed.trips + scale * self._scaled.trips)

    def routed(self, scale: float) -> Flows:
        """Give the flows if nobody were stuck."""
        if not self._fixed.trips.any():
            return self._scaled.free_flow.times(scale)
        return self._fixed.free_flow.plus(self._scaled.free_flow, scale)

    def saturation(self, flows: Flows) -> FloatArray:
        """Give each queue's inflow ÷ capacity."""
        return flows.inflow / self._traffic.coupling.service_at(flows).capacity(flows.inflow)

    def start_from(self, passing: FloatArray) -> None:
        """Take a guess of the pass shares."""
        self._log_pass = np.log(passing)

    def solve(self, scale: float, progress: Progress, tolerance: float = TOLERANCE) -> CoupledState:
        """Find the fixed point, starting from the last one."""
        gauge = Gauge(progress)
        flows = self.routed(scale)

        def overload_at(log_pass: FloatArray) -> FloatArray:
            nonlocal flows
            flows = self._load(scale, log_pass, gauge)
            return np.log(np.maximum(self.saturation(flows), TINY))

        log_pass = accelerate(overload_at, self._log_pass, tolerance, gauge)
        if log_pass is None:
            log_pass = damp(overload_at, np.zeros(len(self._log_pass)), tolerance, gauge)
        if log_pass is None:
            raise not_converged(gauge.error)
        self._log_pass = np.where(log_pass < -tolerance, log_pass, 0.0)
        state = self.state_of(scale, flows, np.exp(self._log_pass))
        if tolerance > TOLERANCE:
            return state
        checked = confirmed(scale, flows, state.passing, state.service.capacity(flows.inflow))
        return replace(state, residual=checked.residual)

    def meet(self, level: Level, guess: float, progress: Progress) -> CoupledState:
        """Find the scale at which the fixed point meets a demand level."""

        def excess(scale: float) -> float:
            return level(self.solve(scale, progress.part(0.0, 0.0), _BRACKET_TOLERANCE))

        return self.solve(rising_root(excess, guess, _FIRST_STEP, _LEVEL_TOLERANCE), progress)

    def meet_nearby(self, level: Level, guess: float, progress: Progress) -> CoupledState:
        """Do so more quickly from a close guess, with the scale as one more unknown."""
        gauge = Gauge(progress)
        most_scale = 2 * guess  # The unknown is the log of a share of this, as the others are.

        def state_at(scale: float, log_pass: FloatArray) -> CoupledState:
            return self.state_of(scale, self._load(scale, log_pass, gauge), np.exp(log_pass))

        excess = level(state_at(guess, self._log_pass))
        slope = (level(state_at(guess * math.exp(_NUDGE), self._log_pass)) - excess) / _NUDGE

        def overload_at(unknowns: FloatArray) -> FloatArray:
            state = state_at(most_scale * math.exp(unknowns[-1]), unknowns[:-1])
            saturation = state.flows.inflow / state.service.capacity(state.flows.inflow)
            better_log_share = unknowns[-1] - level(state) / slope
            return np.append(np.log(np.maximum(saturation, TINY)), -better_log_share)

        start = np.append(self._log_pass, math.log(guess / most_scale))
        found = accelerate(overload_at, start, TOLERANCE / 2, gauge) if slope > 0 else None
        if found is None or found[-1] > -_NUDGE:
            return self.meet(level, guess, progress)
        self._log_pass = found[:-1]
        return self.solve(most_scale * math.exp(found[-1]), progress)

    def _load(self, scale: float, log_pass: FloatArray, gauge: Gauge) -> Flows:
        if not log_pass.any():
            return self.routed(scale)
        return self.routes(scale).load(np.exp(log_pass), lambda _: gauge())

    def state_of(self, scale: float, flows: Flows, passing: FloatArray) -> CoupledState:
        """Give some flows their waits and hours, whether or not they are at the fixed point."""
        traffic = self._traffic
        service = traffic.coupling.service_at(flows)
        served = np.minimum(flows.inflow, service.capacity(flows.inflow))
        waiting_seconds = (served * service.wait_seconds(flows.inflow, self._period)).sum()
        return CoupledState(
            scale=scale,
            flows=flows,
            residual=np.nan,
            passing=passing,
            service=service,
            running_hours=float((self.routed(scale).links * traffic.link_seconds).sum()) / 3600,
            waiting_hours=float(waiting_seconds) / 3600,
            empty_hours=(self._empty or self).hours_when_empty(scale),
        )

    def hours_when_empty(self, scale: float) -> float:
        """Give the hours of an hour's trips on these routes, if each were alone."""
        routed = self.routed(scale)
        running_seconds = (routed.links * self._traffic.link_seconds).sum()
        return float(running_seconds + (routed.inflow * self._traffic.empty_waits).sum()) / 3600


class CoupledSolver:
    """Solves on the routes of free flow."""

    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic

    def loading(self, period: float) -> Loading:
        """Start afresh, so that no result depends on those before."""
        return Loading(self.traffic, self.traffic.fastest, period, None)

    @property
    def onset(self) -> float:
        """The scale at which the first queue saturates."""
        return self._first_saturation[0]

    @property
    def first_to_saturate(self) -> int:
        """That queue."""
        return self._first_saturation[1]

    @cached_property
    def _first_saturation(self) -> tuple[float, int]:
        loading = self.loading(period=60.0)  # Capacities do not depend on it.

        def saturation_at(scale: float) -> FloatArray:
            return loading.saturation(loading.routed(scale))

        onset = 0.0
        if saturation_at(0.0).max() < 1:
            guess = 1 / saturation_at(1.0).max()
            onset = rising_root(lambda scale: saturation_at(scale).max() - 1, guess, 2.0, 1e-12)
        return onset, int(saturation_at(onset).argmax())


def _call(scale: float, function: Callable[[float], float]) -> float:
    """Stand between: scipy ties its function into a cycle, which would keep old routes alive."""
    return function(scale)


def rising_root(
    excess: Callable[[float], float], guess: float, first_step: float, tolerance: float
) -> float:
    """Find the scale near a guess at which an excess passes 0. A step is a factor."""
    from scipy.optimize import brentq  # Slow to import.

    known: dict[float, float] = {}

    def remembered(scale: float) -> float:
        if scale not in known:
            known[scale] = excess(scale)
        return known[scale]

    is_beyond = remembered(guess) > 0
    step = first_step
    near = guess
    for _ in range(_MOST_WIDENINGS):
        far = near / step if is_beyond else near * step
        if (remembered(far) > 0) != is_beyond:
            return float(brentq(_call, near, far, (remembered,), xtol=TINY, rtol=tolerance))
        near = far
        step = min(step**2, 2.0)
    raise InputError(
        "No number of trips meets the demand level.",
        cure="Enter another level, or set the demand in trips an hour.",
    )
