"""The equilibrium at which no trip has a cheaper route, with the waits counted.

Each round gives every pair its cheapest route at the present waits, if that is a new one, and
then shifts trips among the routes that they know. docs/method.md has the reasons.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import FloatArray
from ..base.progress import Progress
from ..routing.interface import Watchable
from ..routing.listed.list_search import ListSearch
from ..routing.mixture import MixedWatch
from .active_set import TOLERANCE, ActiveSet, Gauge
from .choices import Choices, Survey, Travellers
from .congestion import State, confirmed
from .felt_waits import KnownWaits, as_felt
from .service import Service, queued_hours
from .shares import Shifting

STEP = "Letting drivers avoid the queues"
_FIRST_OVERLOAD_POWER = 0.3  # Most of an overload in free flow will go elsewhere.
_RELUCTANCE = 0.4  # Times the mean trip and the root of the gap.
_WIDEST_GAP = 25.0  # Percent. Beyond it, the reluctance grows no more.
_KEPT_RELUCTANCES = 2.0  # An unused route that is dearer by more is forgotten.
_GAP_CLOSED = 0.1  # Shifting ends at this share of the round's gap,
_WANTED_GAP_CLOSED = 0.3  # or of the wanted one.
_WAIT_TOLERANCE = 0.5  # Of the reluctance.
_MOST_STEPS = 6
_THINNING_STEP = 0.7
# With few routes, shifting is cheap, and goes on until only rounding errors are left.
_FEW_ROUTES = 2_000
_MOST_STEPS_WITH_FEW = 30
_NEGLIGIBLE_GAP = 1e-8
_STEADYING_GAPS = (0.1, 0.02, 0.01, 0.01, 0.01)  # What its rounds aim at, times the wanted gap.
_STEADY = 2e-5  # A drift.


@dataclass(frozen=True)
class _Memory:
    """Where a search ended, so that a like one can start there."""

    searches: list[ListSearch]
    choices: Choices
    assumed: FloatArray
    arriving_share: FloatArray


@dataclass(frozen=True)
class Equilibrium:
    """Trips on their routes at the fixed point, and how near that is to equilibrium."""

    state: State
    routes: Watchable
    detours: FloatArray  # On each link: the trips routed over it, less those of the fastest routes.
    gap: float  # Percent.
    rounds: int
    moved: float  # The last round's change in the share stuck, in points of percent.
    memory: object = None  # Where its search ended, in that search's own form.
    drift: float = 0.0  # If it was steadied: the last change in its hours, as a share of them.

    @classmethod
    def without_queues(cls, state: State, fastest: Watchable) -> Equilibrium:
        """Make the equilibrium of a state in which nobody has a queue to avoid."""
        no_detours = np.zeros(len(state.flows.links))
        return cls(state, fastest, no_detours, gap=0.0, rounds=0, moved=0.0)


class Rerouting:
    """One search for an equilibrium. Each list comes with the factor on its trips."""

    def __init__(
        self,
        lists: Sequence[tuple[float, ListSearch]],
        service: Service,
        scale: float,
        period: float,
        progress: Progress,
        known: KnownWaits | None = None,
    ) -> None:
        self._travellers = Travellers(lists)
        self._service = as_felt(service, known)
        self._may_start_settled = known is not None
        self._scale = scale
        self._period = period
        self._progress = progress
        self._done = 0.0

        self._choices = self._travellers.fastest()
        self._fastest = self._travellers.routes_of(self._choices).free_flow
        self._capacity = service.capacity(self._fastest.inflow)
        overload = np.maximum(self._fastest.inflow / self._capacity, 1)
        # The inflows whose waits drivers go by, and the share of the routed trips that get there.
        self._assumed = self._capacity * overload**_FIRST_OVERLOAD_POWER
        self._arriving_share = np.ones(len(overload))
        self._rounds = 0
        self._moved = 0.0

    def settle(self, wanted_gap: float, most_rounds: int, start: Equilibrium | None) -> Equilibrium:
        """Go on until the gap, in percent, or the limit of rounds is reached."""
        has_queues = (self._fastest.inflow > self._service.waitless_inflow()).any()
        if has_queues and start and isinstance(start.memory, _Memory):
            self._recall(start.memory)
        first_gap = 0.0
        gap_among_known = math.inf if has_queues and not self._may_start_settled else 0.0
        while True:
            is_last = self._rounds == most_rounds
            if gap_among_known <= wanted_gap or is_last:
                # The gap that counts is that at the waits which the routes in use truly cause.
                state = self._fixed_point()
                survey = self._survey(state.flows.inflow, wanted_gap)
                if survey.gap <= wanted_gap or is_last:
                    return self._equilibrium(state, survey)
            else:
                survey = self._survey(self._assumed, wanted_gap)
            gap = max(survey.gap, wanted_gap)
            first_gap = first_gap or 2 * gap
            gap_closed = math.log(first_gap / gap) / math.log(first_gap / wanted_gap)
            self._done = 0.8 * max(self._rounds / most_rounds, gap_closed)
            gap_among_known = self._round(survey, wanted_gap)

    def steady(self, settled: Equilibrium, wanted_gap: float, most_rounds: int) -> Equilibrium:
        """Go on from a settled search until its hours stand still.

        A wait that is slightly off misleads only a few drivers, and so hardly shows in the gap.
        But it is felt by all in the queue, and so it does show in the hours.
        """
        if self._rounds in (0, most_rounds):
            return settled
        hours = [self._hours(settled.state)]
        for share in _STEADYING_GAPS[: most_rounds - self._rounds]:
            self._round(self._survey(self._assumed, share * wanted_gap), share * wanted_gap)
            state = self._fixed_point()
            hours.append(self._hours(state))
            drift = abs(hours[-1] / hours[-2] - 1)
            if drift <= _STEADY:
                break
        survey = self._survey(state.flows.inflow, wanted_gap)
        if survey.gap > wanted_gap:  # Queues that swing can undo what was reached.
            return replace(settled, drift=float(np.ptp(hours)) / hours[0])
        return replace(self._equilibrium(state, survey), drift=drift)

    def _equilibrium(self, state: State, survey: Survey) -> Equilibrium:
        routes = self._travellers.routes_of(self._choices)
        detours = routes.free_flow.links - self._fastest.links
        known = Choices(replace(self._choices.routes), self._choices.shares)  # With no matrices.
        memory = _Memory(self._travellers.searches, known, self._assumed, self._arriving_share)
        return Equilibrium(state, routes, detours, survey.gap, self._rounds, self._moved, memory)

    def _hours(self, state: State) -> float:
        running_seconds = (
            self._travellers.route_trips(self._choices) * self._choices.routes.running
        ).sum()
        growth = np.maximum(state.flows.inflow - self._capacity, 0).sum()
        return float(
            running_seconds * self._period / 60 / 3600 + queued_hours(growth, self._period)
        )

    def _round(self, survey: Survey, wanted_gap: float) -> float:
        stuck_before = self._percent_stuck()
        gap_among_known = self._shift(survey, wanted_gap)
        self._moved = abs(self._percent_stuck() - stuck_before)
        self._rounds += 1
        return gap_among_known

    def _check_cancelled(self, *_: object) -> None:
        self._progress(self._done, STEP)

    def _recall(self, memory: _Memory) -> None:
        """Start from earlier waits, and from earlier routes if roads and trips are the same."""
        known = min(len(memory.assumed), len(self._assumed))
        self._assumed[:known] = memory.assumed[:known]
        self._assumed = np.maximum(self._assumed, self._service.waitless_inflow())
        self._arriving_share[:known] = memory.arriving_share[:known]
        if memory.searches == self._travellers.searches:
            self._choices = memory.choices

    def _waits(self, inflow: FloatArray) -> FloatArray:
        return self._service.wait_seconds(inflow, self._period)

    def _survey(self, inflow: FloatArray, wanted_gap: float) -> Survey:
        least_saving = max(_GAP_CLOSED * wanted_gap, _NEGLIGIBLE_GAP) / 100
        waits = self._waits(inflow)
        return self._travellers.survey(self._choices, waits, least_saving, self._check_cancelled)

    def _percent_stuck(self) -> float:
        growth = np.maximum(self._assumed - self._capacity, 0).sum()
        return float(100 * growth / self._fastest.starting.sum())

    def _shift(self, survey: Survey, wanted_gap: float) -> float:
        """Take in the new routes, and shift trips. Give the gap that is left among those known."""
        gap = min(max(survey.gap, wanted_gap), _WIDEST_GAP)
        reluctance = _RELUCTANCE * survey.mean_seconds * math.sqrt(gap / 100)
        self._choices = survey.added_to(self._choices, _KEPT_RELUCTANCES * reluctance)
        routes = self._choices.routes
        shares = self._choices.shares
        has_choice = np.repeat(routes.counts > 1, routes.counts)
        other_trips = self._travellers.route_trips(self._choices) * ~has_choice
        shifting = Shifting(
            routes.only(has_choice),
            self._travellers.trips,
            routes.queue_trips(other_trips) + self._fastest.starting,
            self._service,
            self._period,
            self._check_cancelled,
        )

        aim = max(_GAP_CLOSED * survey.gap, _WANTED_GAP_CLOSED * wanted_gap)
        most_steps = _MOST_STEPS
        tolerance = _WAIT_TOLERANCE * reluctance
        if len(shares) <= _FEW_ROUTES:
            aim = _NEGLIGIBLE_GAP
            most_steps = _MOST_STEPS_WITH_FEW
            tolerance = survey.mean_seconds * _NEGLIGIBLE_GAP / 100

        total_seconds = survey.mean_seconds * float(self._fastest.starting.sum())
        thinning_step = _THINNING_STEP
        last_error = math.inf
        for _ in range(most_steps):
            shares[has_choice], self._assumed = shifting.step(
                shares[has_choice], self._assumed, self._arriving_share, reluctance, tolerance
            )
            inflow = self._renew_thinning(shifting.routed(shares[has_choice]), thinning_step)
            waits = self._waits(inflow)
            gap_left = 100 * shifting.excess_seconds(shares[has_choice], waits) / total_seconds
            if gap_left <= aim:
                break
            error = float(np.linalg.norm(waits - self._waits(self._assumed)))
            if error > last_error:  # Queues that feed each other can swing.
                thinning_step = max(thinning_step / 2, 0.1)
            last_error = error
        return gap_left

    def _renew_thinning(self, routed: FloatArray, step: float) -> FloatArray:
        """Move the arriving shares toward what the assumed queues let through. Give the inflows."""
        passing = np.minimum(self._capacity / self._assumed, 1)
        routes = self._travellers.routes_of(self._choices)
        inflow = routes.load(passing, self._check_cancelled).inflow
        arriving_share = np.divide(inflow, routed, out=np.ones(len(routed)), where=routed > 0)
        change = np.maximum(arriving_share, 1e-12) / self._arriving_share
        self._arriving_share = self._arriving_share * change**step
        return inflow

    def _fixed_point(self) -> State:
        """Solve the model exactly for the routes in use."""
        routes = self._travellers.routes_of(self._choices)
        watched = np.flatnonzero(routes.free_flow.inflow > self._capacity)
        passing = np.ones(len(self._capacity))
        if len(watched):
            watch = routes.watch(watched, self._check_cancelled)
            active_set = ActiveSet(self._capacity[watched], watch, MixedWatch([]))
            start = np.minimum(np.log(self._capacity / self._assumed), 0)[watched]
            _, log_pass = active_set.solve(
                1.0, start, TOLERANCE, Gauge(Progress(self._check_cancelled))
            )
            passing[watched] = np.exp(log_pass)
        flows = routes.load(passing, self._check_cancelled)
        return confirmed(self._scale, flows, passing, self._capacity)
