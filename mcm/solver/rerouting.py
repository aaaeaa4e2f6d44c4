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
_FEW = 50  # ActiveSet junctions. Mixing is then cheap, and is done more closely.


@dataclass(eq=False)
class RouteSet:
    """Everyone's cheapest routes at some waits."""

    waits: FloatArray  # Seconds.
    scaled: Mixture
    fixed: Mixture
    watch: tuple[IntArray, Watch, Watch] | None = None

    def free_flow(self, scale: float) -> Flows:
        """Give the trips routed over each junction and link, stuck or not."""
        return self.fixed.free_flow.plus(self.scaled.free_flow, scale)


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
    return Mixture([(k, x.scaled) for k, x in sets]), Mixture([(k, x.fixed) for k, x in sets])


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
        start = start or [(1.0, fastest)]
        self._fastest = fastest.free_flow(fixed_routes.scale).links
        self._router = router
        self._trips = trips
        self._service = service
        self._capacity = service.capacity(fixed_routes.flows.inflow)
        self._fixed_routes = fixed_routes
        self._scale = fixed_routes.scale
        self._period = period
        self._shares = np.array([share for share, _ in start])
        self._sets = [routes for _, routes in start]
        self._junctions: IntArray = np.zeros(0, dtype=np.intp)
        self._log_pass = np.log(fixed_routes.passing)
        self._inflow = fixed_routes.flows.inflow  # Exact where it may exceed the capacity.

    def settle(self, gap: float, rounds: int, progress: Progress) -> Equilibrium:
        """Go on until the gap, in percent, or the limit of rounds is reached."""
        search, done = progress.part(0.0, 0.85), 0.0

        def tick(*_: object) -> None:
            search(done, STEP)

        self._solve(_ROUGH_TOLERANCE, tick)
        stuck, first_gap = [self._stuck()] * 2, 0.0
        for count in range(rounds + 1):
            waits = self._waits()
            scaled, fixed = (self._router.route(x, Progress(tick), waits) for x in self._trips)
            cheapest = RouteSet(waits, scaled, fixed)
            found = self._gap(cheapest)
            if found <= gap or count == rounds:
                break
            first_gap = first_gap or found
            done = max(count / rounds, math.log(first_gap / found) / math.log(first_gap / gap))
            self._sets.append(cheapest)
            self._shares = np.append(self._shares, 0.0)
            self._mix(found, tick)
            self._make_room()
            stuck.append(self._stuck())
        self._solve(TOLERANCE, tick)
        sets = list(zip(self._shares.tolist(), self._sets))
        state = ActiveSetSolver(self._capacity, *_mixed(sets)).confirm(
            self._scale, self._scale, np.exp(self._log_pass), progress.part(0.85, 1.0)
        )
        moved = abs(stuck[-1] - stuck[-2])
        detours = sum((k * x.free_flow(self._scale).links for k, x in sets), -self._fastest)
        return Equilibrium(state, self._fixed_routes, sets, detours, max(found, 0.0), count, moved)

    def _waits(self) -> FloatArray:
        return self._service.wait_seconds(self._inflow, self._period)

    def _stuck(self) -> float:
        queued = np.maximum(self._inflow - self._capacity, 0).sum()
        return float(100 * queued / self._fixed_routes.flows.starting.sum())

    def _trips_at(self, routes: RouteSet) -> FloatArray:
        return routes.free_flow(self._scale).inflow

    def _running(self, routes: RouteSet) -> float:
        return self._router.running_seconds(
            routes.fixed
        ) + self._scale * self._router.running_seconds(routes.scaled)

    def _gap(self, *others: RouteSet) -> float:
        """Give the cost of the routes in use over that of the cheapest set, less 1, in percent."""
        waits = self._waits()
        cost = [self._running(x) + self._trips_at(x) @ waits for x in (*self._sets, *others)]
        return float(100 * (self._shares @ cost[: len(self._sets)] / min(cost) - 1))

    def _mix(self, gap: float, tick: Callable[..., None]) -> None:
        """Find the best shares with the queues' thinning frozen, solve, and repeat."""
        trips = np.column_stack([self._trips_at(routes) for routes in self._sets])
        running = np.array([self._running(routes) for routes in self._sets])
        busy = np.flatnonzero(trips.max(axis=1) > self._capacity)
        trips, step, before = trips[busy], 1.0, math.inf
        few = len(self._junctions) <= _FEW
        saturated_slope = self._service.wait_slope(self._capacity, self._period)
        seconds_per_overload = (saturated_slope * self._capacity)[busy]
        for _ in range(_MOST_MIXINGS * (10 if few else 1)):
            unthinned = trips @ self._shares
            arriving = np.divide(
                self._inflow[busy], unthinned, out=np.ones(len(busy)), where=unthinned > 0
            )
            room = self._capacity[busy] / np.clip(arriving, 1e-9, 1)
            best = best_shares(
                running, trips / room[:, None], seconds_per_overload * room, self._shares
            )
            self._shares += step * (best - self._shares)
            self._shares[self._shares < 1e-9] = 0
            self._solve(_ROUGH_TOLERANCE, tick)
            left = self._gap()
            if left < gap * (1e-4 if few else 0.1):
                break
            step, before = step / 2 if left > before else step, left
        self._sets = [routes for routes, share in zip(self._sets, self._shares) if share]
        self._shares = self._shares[self._shares > 0] / self._shares.sum()

    def _solve(self, tolerance: float, tick: Callable[..., None]) -> None:
        """Find the fixed point of the present mixture."""
        used = [(k, routes) for k, routes in zip(self._shares.tolist(), self._sets) if k]
        self._inflow = np.sum([k * self._trips_at(routes) for k, routes in used], axis=0)
        load = self._inflow / self._capacity
        if not len(self._junctions) or np.delete(load, self._junctions).max(initial=0) > 1:
            busy = np.flatnonzero(load >= min(_WATCHED_FROM, load.max()))
            self._junctions = np.union1d(self._junctions, busy)
        own = self._junctions
        watches = [(k, self._watch(routes, tick)) for k, routes in used]
        parts = (MixedWatch([(k, both[part]) for k, both in watches]) for part in (0, 1))
        watched, gauge = ActiveSet(self._capacity[own], *parts), Gauge(Progress(tick))
        log_pass = watched.solve(self._scale, self._log_pass[own], tolerance, gauge)[1]
        self._log_pass = np.zeros(len(load))
        self._log_pass[own] = log_pass
        self._inflow[own] = watched.capacity * np.exp(
            watched.overload(self._scale, log_pass, gauge)[1]
        )

    def _watch(self, routes: RouteSet, tick: Callable[..., None]) -> tuple[Watch, Watch]:
        own = self._junctions
        if routes.watch is None or not np.array_equal(routes.watch[0], own):
            routes.watch = own, routes.scaled.watch(own, tick), routes.fixed.watch(own, tick)
        return routes.watch[1:]

    def _make_room(self) -> None:
        """Keep the whole routes of only as many sets as fit, and the reduced ones of all."""
        room = store_budget(len(self._capacity))
        for routes in self._sets:
            for _, part in (*routes.scaled.parts, *routes.fixed.parts):
                if isinstance(part, FastestRoutes):
                    room -= part.nbytes
                    if room < 0:
                        part.forget()
