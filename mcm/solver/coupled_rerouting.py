"""The equilibrium of routes where capacities and signal timings follow the flows.

As in `rerouting.py`, a round adds each pair's cheapest route and then shifts trips. Each shift
holds the capacities, which are then remade.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import FloatArray
from ..base.progress import Progress
from ..routing.interface import Flows
from ..routing.listed.labels import Scratch
from ..routing.listed.list_search import ListSearch
from .choices import Choices, Survey
from .coupled import CoupledState, Level, Loading, Traffic, rising_root
from .rerouting import STEP, Equilibrium
from .service import Service
from .shares import Shifting

_RELUCTANCE = 1.4  # Times the mean trip and the root of the gap.
_WIDEST_GAP = 25.0  # Percent. Beyond it, the reluctance grows no more.
_KEPT_RELUCTANCES = 0.1  # An unused route that is dearer by more is forgotten.
_LEAST_SAVING = 0.1  # Of the wanted gap, for a route to count as new.
_WAIT_TOLERANCE = 0.15  # Of the reluctance.
_SHIFTS = 4  # In a round.
_FEW_ROUTES = 2_000  # With so few, shifting is cheap,
_SHIFTS_WITH_FEW = 20  # and a round has so many.
_CAUTIOUS_SHARE = 0.5  # Of each shift, after a round that has widened the gap.
_THINNING_STEP = 0.6
_CLOSING_GAP = 0.7  # Of the wanted one. With less among the known routes, the end may be near.
_SCALE_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Ending:
    """Where a search ended, so that one on the same roads and trips can start there."""

    searches: list[ListSearch]
    choices: Choices
    passing: FloatArray


class CoupledRerouting:
    """One search for an equilibrium: at a scale, or from that guess to a demand level."""

    def __init__(
        self, traffic: Traffic, scale: float, level: Level | None, period: float, progress: Progress
    ) -> None:
        self._traffic = traffic
        self._scale = scale
        self._level = level
        self._period = period
        self._progress = progress
        self._done = 0.0
        self._scratch: Scratch = {}

        waits = traffic.empty_waits(period)
        self._choices = traffic.travellers(1.0).cheapest(
            waits, self._check_cancelled, self._scratch
        )
        self._empty = Loading(traffic, self._choices, period, None)
        self._passing = np.ones(len(waits))

    def settle(self, wanted_gap: float, most_rounds: int, start: Equilibrium | None) -> Equilibrium:
        """Go on until the gap, in percent, or the limit of rounds is reached."""
        self._recall(start)
        first_gap = 0.0
        last_gap = math.inf
        gap_among_known = math.inf
        stuck = [0.0, 0.0]
        for rounds in range(most_rounds + 1):
            is_last = rounds == most_rounds
            loading = self._loading()
            # The gap that counts is that at the waits which the routes in use truly cause.
            is_closed = is_last or gap_among_known <= _CLOSING_GAP * wanted_gap
            state = self._fixed_point(loading) if is_closed else self._rough_state(loading)
            survey = self._survey(state, wanted_gap)
            stuck.append(state.stuck)
            if not is_closed and survey.gap <= wanted_gap:
                state = self._fixed_point(loading)
                survey = self._survey(state, wanted_gap)
                is_closed = True
            if is_closed and (survey.gap <= wanted_gap or is_last):
                break

            gap = max(survey.gap, wanted_gap)
            first_gap = first_gap or 2 * gap
            gap_closed = math.log(first_gap / gap) / math.log(first_gap / wanted_gap)
            self._done = 0.9 * max(rounds / most_rounds, gap_closed)
            is_swinging = rounds > 1 and gap > last_gap
            gap_among_known = self._shift(survey, gap, _CAUTIOUS_SHARE if is_swinging else 1.0)
            last_gap = gap

        detours = loading.routed(self._scale).links - self._empty.routed(self._scale).links
        known = Choices(replace(self._choices.routes), self._choices.shares)  # With no matrices.
        ending = Ending(self._traffic.travellers(1.0).searches, known, state.passing)
        moved = abs(stuck[-1] - stuck[-2]) if rounds else 0.0
        routes = loading.routes(self._scale)
        return Equilibrium(state, routes, detours, survey.gap, rounds, moved, ending)

    def _check_cancelled(self, *_: object) -> None:
        self._progress(self._done, STEP)

    def _recall(self, start: Equilibrium | None) -> None:
        ending = start.memory if start else None
        if isinstance(ending, Ending) and ending.searches == self._traffic.travellers(1.0).searches:
            self._choices = ending.choices
            self._passing = ending.passing

    def _loading(self) -> Loading:
        return Loading(self._traffic, self._choices, self._period, self._empty)

    def _fixed_point(self, loading: Loading) -> CoupledState:
        """Solve the model exactly for the routes in use, and meet any level exactly."""
        loading.start_from(self._passing)
        standing_still = Progress(self._check_cancelled)
        if self._level:
            state = loading.meet(self._level, self._scale, standing_still, first_step=1.002)
        else:
            state = loading.solve(self._scale, standing_still)
        self._scale = state.scale
        self._passing = state.passing
        return state

    def _rough_state(self, loading: Loading) -> CoupledState:
        """Hold the pass shares, and move the scale to where these routes would meet any level."""
        flows = self._flows()

        def state_at(scale: float) -> CoupledState:
            return loading.state_of(scale, flows.times(scale / self._scale), self._passing)

        level = self._level
        if level is None:
            return state_at(self._scale)
        scale = rising_root(lambda one: level(state_at(one)), self._scale, 1.05, _SCALE_TOLERANCE)
        state = state_at(scale)
        self._scale = scale
        return state

    def _flows(self) -> Flows:
        routes = self._traffic.travellers(self._scale).routes_of(self._choices)
        return routes.load(self._passing, self._check_cancelled)

    def _survey(self, state: CoupledState, wanted_gap: float) -> Survey:
        waits = state.service.wait_seconds(state.flows.inflow, self._period)
        least_saving = _LEAST_SAVING * wanted_gap / 100
        travellers = self._traffic.travellers(self._scale)
        return travellers.survey(
            self._choices, waits, least_saving, self._check_cancelled, self._scratch
        )

    def _shift(self, survey: Survey, gap: float, share: float) -> float:
        """Take in the new routes, and shift trips. Give the gap that is left among those known."""
        reluctance = _RELUCTANCE * survey.mean_seconds * math.sqrt(min(gap, _WIDEST_GAP) / 100)
        self._choices = survey.added_to(self._choices, _KEPT_RELUCTANCES * reluctance)
        travellers = self._traffic.travellers(self._scale)
        routes = self._choices.routes
        shares = self._choices.shares
        has_choice = np.repeat(routes.counts > 1, routes.counts)
        with_choice = routes.only(has_choice)
        other_trips = routes.queue_trips(travellers.route_trips(self._choices) * ~has_choice)

        def shifting_at(service: Service) -> Shifting:
            return Shifting(
                with_choice,
                travellers.trips,
                other_trips,
                service,
                self._period,
                self._check_cancelled,
            )

        inflow, service = self._renew()
        for _ in range(_SHIFTS if len(shares) > _FEW_ROUTES else _SHIFTS_WITH_FEW):
            shifting = shifting_at(service)
            before = shares[has_choice]
            routed = shifting.routed(before)
            arriving_share = np.divide(inflow, routed, out=np.ones(len(routed)), where=routed > 0)
            arriving_share = np.clip(arriving_share, 1e-12, 1.0)
            after, _ = shifting.step(
                before, inflow, arriving_share, reluctance, _WAIT_TOLERANCE * reluctance
            )
            shares[has_choice] = after + (1 - share) * (before - after)
            inflow, service = self._renew()

        waits = service.wait_seconds(inflow, self._period)
        total_seconds = survey.mean_seconds * float(travellers.route_trips(self._choices).sum())
        return 100 * shifting.excess_seconds(shares[has_choice], waits) / total_seconds

    def _renew(self) -> tuple[FloatArray, Service]:
        """Load the routes, remake the capacities, and move the pass shares toward theirs."""
        flows = self._flows()
        service = self._traffic.coupling.service_at(flows)
        saturation = np.maximum(flows.inflow / service.capacity(flows.inflow), 1.0)
        self._passing = self._passing ** (1 - _THINNING_STEP) / saturation**_THINNING_STEP
        return flows.inflow, service
