"""The equilibrium at which no trip has a cheaper route, with the waits counted.

Each round finds everyone's cheapest routes at the present waits, and then mixes that set with
the earlier ones in the best shares. docs/method.md has the reasons.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.progress import Progress
from ..routing.fastest import FastestRoutes
from ..routing.interface import Flows, Watch
from ..routing.mixture import MixedWatch, Mixture
from ..routing.plan import store_budget
from ..routing.router import Router
from ..routing.trips import Trips
from .active_set import TOLERANCE, ActiveSet, Gauge
from .active_set_solver import ActiveSetSolver
from .congestion import State
from .service import Service
from .shares import best_shares

STEP = "Letting drivers avoid the queues"
_WATCHED_FROM = 0.7  # Of capacity. Watching more junctions later means reducing every set anew.
_ROUGH_TOLERANCE = 1e-5
_MOST_MIXINGS = 4
_FEW_JUNCTIONS = 50  # With no more watched, mixing is cheap, and is done more closely.
_NEGLIGIBLE_SHARE = 1e-9

CancelCheck = Callable[..., None]  # Lets the user cancel.


@dataclass(frozen=True)
class _SetWatch:
    junctions: IntArray
    scaled: Watch
    fixed: Watch


@dataclass(eq=False)
class RouteSet:
    """Everyone's cheapest routes at some waits."""

    waits: FloatArray  # Seconds.
    scaled: Mixture
    fixed: Mixture
    _watch: _SetWatch | None = None

    def free_flow(self, scale: float) -> Flows:
        """Give the trips routed over each junction and link, stuck or not."""
        return self.fixed.free_flow.plus(self.scaled.free_flow, scale)

    def watching(self, junctions: IntArray, check_cancelled: CancelCheck) -> _SetWatch:
        """Give the routes as reduced to some junctions. The latest reduction is kept."""
        if self._watch is None or not np.array_equal(self._watch.junctions, junctions):
            scaled = self.scaled.watch(junctions, check_cancelled)
            fixed = self.fixed.watch(junctions, check_cancelled)
            self._watch = _SetWatch(junctions, scaled, fixed)
        return self._watch


@dataclass(frozen=True)
class Equilibrium:
    """A mixture of routes at its fixed point, and how near it is to equilibrium."""

    state: State
    fixed_routes: State  # The same demand, if nobody avoided a queue.
    sets: list[tuple[float, RouteSet]]
    detours: FloatArray  # On each link: the trips routed over it, less those of the fastest routes.
    gap: float  # Percent.
    rounds: int
    moved: float  # The last round's change in the share stuck, in points of percent.

    @classmethod
    def without_queues(cls, state: State, fastest: RouteSet) -> Equilibrium:
        """Make the equilibrium of a state in which nobody has a queue to avoid."""
        no_detours = np.zeros(len(state.flows.links))
        return cls(state, state, [(1.0, fastest)], no_detours, gap=0.0, rounds=0, moved=0.0)

    def routes(self) -> tuple[Mixture, Mixture]:
        """Give the routes in use, of the scaled and of the fixed trips."""
        return _mixed(self.sets)


def _mixed(sets: list[tuple[float, RouteSet]]) -> tuple[Mixture, Mixture]:
    scaled = Mixture([(share, routes.scaled) for share, routes in sets])
    fixed = Mixture([(share, routes.fixed) for share, routes in sets])
    return scaled, fixed


class Rerouting:
    """One search for an equilibrium."""

    def __init__(
        self,
        router: Router,
        trips: tuple[Trips, Trips],
        service: Service,
        fixed_routes: State,
        period: float,
        fastest: RouteSet,
        start: list[tuple[float, RouteSet]] | None,
    ) -> None:
        self._router = router
        self._scaled_trips, self._fixed_trips = trips
        self._service = service
        self._capacity = service.capacity(fixed_routes.flows.inflow)
        self._fixed_routes = fixed_routes
        self._scale = fixed_routes.scale
        self._period = period
        self._fastest_link_trips = fastest.free_flow(self._scale).links

        # The present mixture, and its fixed point.
        start = start or [(1.0, fastest)]
        self._shares = np.array([share for share, _ in start])
        self._sets = [routes for _, routes in start]
        self._watched: IntArray = np.zeros(0, dtype=np.intp)
        self._log_pass = np.log(fixed_routes.passing)
        self._inflow = fixed_routes.flows.inflow  # Exact where it may exceed the capacity.

    def settle(self, wanted_gap: float, most_rounds: int, progress: Progress) -> Equilibrium:
        """Go on until the gap, in percent, or the limit of rounds is reached."""
        search_progress = progress.part(0.0, 0.85)
        done = 0.0

        def check_cancelled(*_: object) -> None:
            search_progress(done, STEP)

        self._solve(_ROUGH_TOLERANCE, check_cancelled)
        first_gap = 0.0
        moved = 0.0
        for rounds in range(most_rounds + 1):
            cheapest = self._cheapest_routes(check_cancelled)
            gap = self._gap(cheapest)
            if gap <= wanted_gap or rounds == most_rounds:
                break
            first_gap = first_gap or gap
            gap_closed = math.log(first_gap / gap) / math.log(first_gap / wanted_gap)
            done = max(rounds / most_rounds, gap_closed)

            stuck_before = self._percent_stuck()
            self._sets.append(cheapest)
            self._shares = np.append(self._shares, 0.0)
            self._mix(gap, check_cancelled)
            self._make_room()
            moved = abs(self._percent_stuck() - stuck_before)

        self._solve(TOLERANCE, check_cancelled)
        sets = list(zip(self._shares.tolist(), self._sets))
        solver = ActiveSetSolver(self._capacity, *_mixed(sets))
        passing = np.exp(self._log_pass)
        state = solver.confirm(self._scale, self._scale, passing, progress.part(0.85, 1.0))
        detours = -self._fastest_link_trips
        for share, routes in sets:
            detours = detours + share * routes.free_flow(self._scale).links
        return Equilibrium(state, self._fixed_routes, sets, detours, max(gap, 0.0), rounds, moved)

    def _waits(self) -> FloatArray:
        return self._service.wait_seconds(self._inflow, self._period)

    def _cheapest_routes(self, check_cancelled: CancelCheck) -> RouteSet:
        waits = self._waits()
        scaled = self._router.route(self._scaled_trips, Progress(check_cancelled), waits)
        fixed = self._router.route(self._fixed_trips, Progress(check_cancelled), waits)
        return RouteSet(waits, scaled, fixed)

    def _percent_stuck(self) -> float:
        growth = np.maximum(self._inflow - self._capacity, 0).sum()
        return float(100 * growth / self._fixed_routes.flows.starting.sum())

    def _junction_trips(self, routes: RouteSet) -> FloatArray:
        return routes.free_flow(self._scale).inflow

    def _running_seconds(self, routes: RouteSet) -> float:
        fixed = self._router.running_seconds(routes.fixed)
        scaled = self._router.running_seconds(routes.scaled)
        return fixed + self._scale * scaled

    def _gap(self, *unused_sets: RouteSet) -> float:
        """Give the cost of the routes in use over that of the cheapest set, less 1, in percent."""
        waits = self._waits()
        costs = [
            self._running_seconds(routes) + self._junction_trips(routes) @ waits
            for routes in (*self._sets, *unused_sets)
        ]
        cost_in_use = self._shares @ costs[: len(self._sets)]
        return float(100 * (cost_in_use / min(costs) - 1))

    def _mix(self, gap: float, check_cancelled: CancelCheck) -> None:
        """Find the best shares with the queues' thinning frozen, solve, and repeat."""
        trips = np.column_stack([self._junction_trips(routes) for routes in self._sets])
        running = np.array([self._running_seconds(routes) for routes in self._sets])
        busy = np.flatnonzero(trips.max(axis=1) > self._capacity)
        trips = trips[busy]

        if len(self._watched) <= _FEW_JUNCTIONS:
            most_mixings = 10 * _MOST_MIXINGS
            close_enough = gap * 1e-4
        else:
            most_mixings = _MOST_MIXINGS
            close_enough = gap * 0.1

        step = 1.0
        last_gap = math.inf
        for _ in range(most_mixings):
            self._shares += step * (self._best_shares(busy, trips, running) - self._shares)
            self._shares[self._shares < _NEGLIGIBLE_SHARE] = 0
            self._solve(_ROUGH_TOLERANCE, check_cancelled)
            gap_among_sets = self._gap()
            if gap_among_sets < close_enough:
                break
            if gap_among_sets > last_gap:
                step /= 2
            last_gap = gap_among_sets

        self._sets = [routes for routes, share in zip(self._sets, self._shares) if share]
        self._shares = self._shares[self._shares > 0] / self._shares.sum()

    def _best_shares(self, busy: IntArray, trips: FloatArray, running: FloatArray) -> FloatArray:
        """`trips` has a row for each busy junction, and a column for each set."""
        routed = trips @ self._shares
        arriving_share = np.divide(
            self._inflow[busy], routed, out=np.ones(len(busy)), where=routed > 0
        )
        # The routed trips that saturate a junction, of which some are stuck before they get there.
        saturating_trips = self._capacity[busy] / np.clip(arriving_share, 1e-9, 1)
        saturated_slope = self._service.wait_slope(self._capacity, self._period)
        seconds_per_excess = (saturated_slope * self._capacity)[busy]
        saturations = trips / saturating_trips[:, None]
        return best_shares(
            running, saturations, seconds_per_excess * saturating_trips, self._shares
        )

    def _solve(self, tolerance: float, check_cancelled: CancelCheck) -> None:
        """Find the fixed point of the present mixture."""
        in_use = [(share, routes) for share, routes in zip(self._shares, self._sets) if share]
        self._inflow = np.sum(
            [share * self._junction_trips(routes) for share, routes in in_use], axis=0
        )
        self._watch_all_that_could_saturate()
        watched = self._watched

        watches = [(share, routes.watching(watched, check_cancelled)) for share, routes in in_use]
        active_set = ActiveSet(
            capacity=self._capacity[watched],
            scaled=MixedWatch([(share, watch.scaled) for share, watch in watches]),
            fixed=MixedWatch([(share, watch.fixed) for share, watch in watches]),
        )
        gauge = Gauge(Progress(check_cancelled))
        _, log_pass = active_set.solve(self._scale, self._log_pass[watched], tolerance, gauge)
        overload = active_set.overload(self._scale, log_pass, gauge)
        self._log_pass = np.zeros(len(self._capacity))
        self._log_pass[watched] = log_pass
        self._inflow[watched] = active_set.capacity * np.exp(overload)

    def _watch_all_that_could_saturate(self) -> None:
        saturation = self._inflow / self._capacity
        highest_unwatched = np.delete(saturation, self._watched).max(initial=0)
        if highest_unwatched > 1 or not len(self._watched):
            busy = np.flatnonzero(saturation >= min(_WATCHED_FROM, saturation.max()))
            self._watched = np.union1d(self._watched, busy)

    def _make_room(self) -> None:
        """Keep the whole routes of only as many sets as fit, and the reduced ones of all."""
        free_bytes = store_budget(len(self._capacity))
        for routes in self._sets:
            for _, part in (*routes.scaled.parts, *routes.fixed.parts):
                if isinstance(part, FastestRoutes):
                    free_bytes -= part.nbytes
                    if free_bytes < 0:
                        part.forget()
