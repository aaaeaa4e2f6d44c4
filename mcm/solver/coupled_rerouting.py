"""The equilibrium of routes where capacities and signal timings follow the flows.

As in `rerouting.py`, a round adds each pair's cheapest route and then shifts trips. Each shift
holds the capacities, which are then remade.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray
from ..base.progress import Progress
from ..routing.interface import Flows
from ..routing.listed.labels import Scratch
from .carrying import Ending
from .choices import Choices, Survey
from .coupled import CoupledState, Level, Loading, Traffic, rising_root
from .felt_waits import KnownWaits, as_felt
from .rerouting import STEP, Equilibrium
from .service import Service
from .shares import Shifting

_RELUCTANCE = 1.6  # Times the mean trip and the root of the gap.
_WIDEST_GAP = 25.0  # Percent. Beyond it, the reluctance grows no more.
_TINY_GAP = 1e-12
_KEPT_RELUCTANCES = 0.1  # An unused route that is dearer by more is forgotten.
_LEAST_SAVING = 0.1  # Of the wanted gap, for a route to count as new.
_WAIT_TOLERANCE = 0.15  # Of the reluctance.
_MOST_SHIFTS = 5  # In a round,
_GAP_CLOSED = 0.12  # which ends once the gap among the known routes is this share of its own.
_MOST_RESPONSE_ROWS = 2_000  # Nearly every queue deters, so each row is dear.
_FEW_ROUTES = 2_000  # With so few, shifting is cheap,
_SHIFTS_WITH_FEW = 20  # and a round has so many.
_CAUTIOUS_SHARE = 0.5  # Of each shift, after a round that has widened the gap.
_CAREFUL_SHARE = 0.6  # Near the equilibrium, every second round would undo the one before.
_CAREFUL_BELOW = 1.0  # A gap, in percent.
_THINNING_STEP = 0.7
_NEAR = 2.0  # Times the wanted gap. From there, one more round may reach it.
_MOMENTUM = 0.8  # The power of the scale's last rise by which it goes beyond the level.
_LARGEST_RISE = 1.1
_SCALE_TOLERANCE = 1e-3


# The gap, in percent, that will do for a state after so many rounds.
Aim = Callable[[CoupledState, int], float]


class CoupledRerouting:
    """One search for an equilibrium: at a scale, or from that guess to a demand level."""

    def __init__(
        self,
        traffic: Traffic,
        scale: float,
        level: Level | None,
        period: float,
        progress: Progress,
        known: KnownWaits | None = None,
    ) -> None:
        self._traffic = traffic
        self._scale = scale
        self._level = level
        self._period = period
        self._progress = progress
        self._known = known
        self._done = 0.0
        self._scales_met: list[float] = []  # At which each round's routes met the level.
        self._scratch: Scratch = {}

        waits = traffic.empty_waits
        if known:  # The costs allow for the waits of empty junctions too.
            self._choices = traffic.fastest
        else:
            self._choices = traffic.travellers(1.0).cheapest(
                waits, self._check_cancelled, self._scratch
            )
        self._on_empty_roads = self._choices
        self._first_look: tuple[CoupledState, Survey] | None = None
        self._empty = Loading(traffic, self._choices, period, None)
        self._passing = np.ones(len(waits))

    def settle(self, wanted_gap: float, most_rounds: int, start: Equilibrium | None) -> Equilibrium:
        """Go on until the gap, in percent, or the limit of rounds is reached."""
        ending = start.memory if start else None
        searches = self._traffic.travellers(1.0).searches
        if isinstance(ending, Ending) and ending.travellers.searches == searches:
            self.start_from(ending)
        return self.search(wanted_gap, most_rounds, lambda *_: wanted_gap, careful=False)

    def start_from(self, ending: Ending | None) -> None:
        """Take some routes on these roads, or else those of the empty roads."""
        self._choices = ending.choices if ending else self._on_empty_roads
        self._passing = ending.passing if ending else np.ones(len(self._passing))
        self._first_look = None

    def first_look(self, wanted_gap: float) -> tuple[CoupledState, Survey]:
        """Give the rough state that a search would start from, and its gap."""
        if self._first_look is None:
            state = self._rough_state()
            self._first_look = state, self._survey(state, wanted_gap)
        return self._first_look

    def search(
        self, wanted_gap: float, most_rounds: int, aim: Aim, *, careful: bool
    ) -> Equilibrium:
        """Go on until the gap is one that will do. A careful search shifts less near its end."""
        gaps: list[float] = []
        stuck_before = None
        is_near = self._known is not None and self._level is None
        while True:
            is_last = len(gaps) == most_rounds
            # The gap that counts is that at the waits which the routes in use truly cause.
            is_exact = is_near or is_last
            if is_exact or gaps:
                state = self._fixed_point() if is_exact else self._rough_state()
                survey = self._survey(state, wanted_gap)
            else:
                state, survey = self.first_look(wanted_gap)
            self._first_look = None
            good_gap = aim(state, len(gaps))
            if survey.gap <= good_gap or is_last:
                if is_exact:
                    moved = 0.0 if stuck_before is None else abs(state.stuck - stuck_before)
                    return self._equilibrium(state, survey.gap, len(gaps), moved)
                is_near = True
                continue

            is_swinging = len(gaps) > 1 and survey.gap > gaps[-1]
            gaps.append(max(survey.gap, wanted_gap))
            gap_closed = math.log(gaps[0] / gaps[-1]) / math.log(2 * gaps[0] / wanted_gap)
            self._done = 0.9 * max(len(gaps) / most_rounds, gap_closed)
            stuck_before = state.stuck
            share = _CAREFUL_SHARE if careful and survey.gap < _CAREFUL_BELOW else 1.0
            self._shift(survey, _CAUTIOUS_SHARE if is_swinging else share)
            is_near = survey.gap <= _NEAR * aim(state, len(gaps))

    def _equilibrium(
        self, state: CoupledState, gap: float, rounds: int, moved: float
    ) -> Equilibrium:
        self._scratch.clear()  # Now, and not whenever the garbage collector comes by.
        loading = self._loading()
        detours = loading.routed(self._scale).links - self._empty.routed(self._scale).links
        known = Choices(replace(self._choices.routes), self._choices.shares)  # With no matrices.
        ending = Ending(self._traffic.travellers(1.0), known, state.passing)
        return Equilibrium(state, loading.routes(self._scale), detours, gap, rounds, moved, ending)

    def _check_cancelled(self, *_: object) -> None:
        self._progress(self._done, STEP)

    def _loading(self) -> Loading:
        return Loading(self._traffic, self._choices, self._period, self._empty)

    def _fixed_point(self) -> CoupledState:
        """Solve the model exactly for the routes in use, and meet any level exactly."""
        loading = self._loading()
        loading.start_from(self._passing)
        standing_still = Progress(self._check_cancelled)
        if self._level:
            state = loading.meet_nearby(self._level, self._scale, standing_still)
        else:
            state = loading.solve(self._scale, standing_still)
        self._scale = state.scale
        self._passing = state.passing
        return state

    def _rough_state(self) -> CoupledState:
        """Hold the pass shares, and move the scale to where these routes would meet any level."""
        loading = self._loading()
        flows = self._flows()

        def state_at(scale: float) -> CoupledState:
            return loading.state_of(scale, flows.times(scale / self._scale), self._passing)

        level = self._level
        if level is None:
            return state_at(self._scale)
        scale = rising_root(lambda one: level(state_at(one)), self._scale, 1.05, _SCALE_TOLERANCE)
        # On better routes the level will take more trips still, so a rise is carried further.
        self._scales_met.append(scale)
        latest = np.array(self._scales_met[-3:])
        if len(latest) > 1:
            steady_rise = (latest[1:] / latest[:-1]).min()
            scale *= float(np.clip(steady_rise, 1.0, _LARGEST_RISE)) ** _MOMENTUM
        state = state_at(scale)
        self._scale = scale
        return state

    def _flows(self) -> Flows:
        routes = self._traffic.travellers(self._scale).routes_of(self._choices)
        return routes.load(self._passing, self._check_cancelled)

    def _survey(self, state: CoupledState, wanted_gap: float) -> Survey:
        waits = as_felt(state.service, self._known).wait_seconds(state.flows.inflow, self._period)
        least_saving = _LEAST_SAVING * wanted_gap / 100
        travellers = self._traffic.travellers(self._scale)
        return travellers.survey(
            self._choices, waits, least_saving, self._check_cancelled, self._scratch
        )

    def _shift(self, survey: Survey, share: float) -> None:
        """Take in the new routes, and shift trips, each time by a share of the way."""
        root_of_gap = math.sqrt(min(max(survey.gap, _TINY_GAP), _WIDEST_GAP) / 100)
        reluctance = _RELUCTANCE * survey.mean_seconds * root_of_gap
        self._choices = survey.added_to(self._choices, _KEPT_RELUCTANCES * reluctance)
        travellers = self._traffic.travellers(self._scale)
        routes = self._choices.routes
        shares = self._choices.shares
        has_choice = np.repeat(routes.counts > 1, routes.counts)
        with_choice = routes.only(has_choice)
        route_trips = travellers.route_trips(self._choices)
        other_trips = routes.queue_trips(route_trips * ~has_choice)
        has_many = len(shares) > _FEW_ROUTES
        excess_aimed_at = _GAP_CLOSED * survey.gap / 100 * survey.mean_seconds * route_trips.sum()

        for number in range(_MOST_SHIFTS if has_many else _SHIFTS_WITH_FEW):
            inflow, service = self._renew()
            shifting = Shifting(
                with_choice,
                travellers.trips,
                other_trips,
                service,
                self._period,
                self._check_cancelled,
                _MOST_RESPONSE_ROWS,
            )
            before = shares[has_choice]
            waits = service.wait_seconds(inflow, self._period)
            if has_many and number and shifting.excess_seconds(before, waits) <= excess_aimed_at:
                return
            routed = shifting.routed(before)
            arriving_share = np.divide(inflow, routed, out=np.ones(len(routed)), where=routed > 0)
            arriving_share = np.clip(arriving_share, 1e-12, 1.0)
            tolerance = _WAIT_TOLERANCE * reluctance
            after, _ = shifting.step(before, inflow, arriving_share, reluctance, tolerance)
            shares[has_choice] = after + (1 - share) * (before - after)
        self._renew()

    def _renew(self) -> tuple[FloatArray, Service]:
        """Load the routes, remake the capacities, and move the pass shares toward theirs."""
        flows = self._flows()
        service = self._traffic.coupling.service_at(flows)
        saturation = np.maximum(flows.inflow / service.capacity(flows.inflow), 1.0)
        self._passing = self._passing ** (1 - _THINNING_STEP) / saturation**_THINNING_STEP
        return flows.inflow, as_felt(service, self._known)
