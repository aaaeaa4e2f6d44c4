"""A network with its demand and capacities: built once, solved at any level."""

from __future__ import annotations

import numbers
from concurrent.futures import Executor
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import FloatArray
from ..base.memory import out_of_memory
from ..base.messages import InputError, Note, note
from ..base.progress import Callback, Progress
from ..capacity.junctions import junction_capacities
from ..declarations import settings as declared
from ..declarations.settings import Settings, demand_level
from ..demand.patterns import Demand
from ..network.network import Network
from ..routing.decay import pair_by_pair, share_out
from ..routing.interface import Routing
from ..routing.local import LocalSearch
from ..routing.router import Router
from ..routing.trips import Trips
from ..solver.active_set_solver import ActiveSetSolver
from ..solver.congestion import Solver, State
from ..solver.local import LocalSolver
from ..solver.rerouting import Equilibrium, Rerouting, RouteSet
from .avoidance import describe_rerouting
from .levels import Totals, meet_level
from .solution import Solution
from .uncertainty import add_uncertainty

_ROUTING_WORDS = {
    "fastest": "fixed fastest routes",
    "reroute": "drivers who avoid queues",
    "local": "local search",
}


class Model:
    """The Microscopic Congestion Model of a network.

    The first `solve` finds the routes, and later ones reuse them.

    Parameters
    ----------
    network
        The junctions and links.
    demand
        The pattern of trips. By default, equal trips between all junctions.
    capacity
        Vehicles an hour that a junction can serve (τ): one number, an array in the order of
        the network's ids, or a mapping from some ids. By default it comes from the roads, or
        is 900 where the network does not say.
    routing
        "fastest": the fastest routes in free flow, with ties shared equally.
        "reroute": drivers avoid the queues. A demand level is still set on the fastest routes.
        "local": a random walk until the destination is a neighbour; up to 2,000 junctions.
    executor
        A `concurrent.futures.Executor` in which to find routes. By default, a few threads.
    gap, rounds
        Re-routing ends when the routes in use cost at most `gap` percent more than the cheapest,
        or after so many rounds.

    Examples
    --------
    >>> road = Network.from_links("AB", "BC", [60, 60])
    >>> model = Model(road, demand=Demand.table(["A"], ["C"], [1000]), capacity={"A": 1200})
    >>> hotspots = model.solve().hotspots
    >>> hotspots["jid"].tolist(), hotspots["dq"].round().tolist()
    (['B'], [100.0])
    """

    def __init__(
        self,
        network: Network,
        *,
        demand: Demand | None = None,
        capacity: Any = None,
        routing: str = "fastest",
        executor: Executor | None = None,
        gap: float = declared.GAP.default,
        rounds: int = declared.ROUNDS.default,
    ) -> None:
        self._routing = declared.ROUTING.check(routing)
        self._limits = declared.GAP.check(gap), declared.ROUNDS.check(rounds)
        self.network = network
        self._demand = demand or Demand.uniform()
        self._capacity, self._capacity_note = junction_capacities(
            network, capacity, self._demand._uses_gates
        )
        flat = getattr(capacity, "elsewhere", capacity)
        self._flat_capacity = float(flat) if isinstance(flat, numbers.Real) else None
        self._notes = (*network.notes, *getattr(capacity, "notes", ()))
        self._executor = executor
        self._router = Router(network, self._demand._costs(network), executor)
        self._trips = self._demand._place(network)
        fixed = self._demand._fixed
        self._fixed_trips = fixed._place(network) if fixed else Trips.none(len(network.ids))
        self._routes: dict[str, Any] = {}  # Of the scaled and the fixed trips, once found.
        self._solver: Solver | None = None

    def solve(
        self,
        *,
        stuck: float | None = None,
        extra_time: float | None = None,
        trips: float | None = None,
        onset_multiple: float | None = None,
        growth: float = 0.0,
        period: float = 60.0,
        runs: int = 0,
        variation: float = declared.VARIATION.default,
        seed: int = 0,
        progress: Callback = None,
    ) -> Solution:
        """Find the queues at a demand level, given in at most one of four ways.

        With none, demand from data is used as given, and other demand is set to 10% stuck.

        Parameters
        ----------
        stuck
            The share of trips that get stuck (η), in percent.
        extra_time
            Time in queues over free-flow travel time, in percent.
        trips
            Trips an hour.
        onset_multiple
            A multiple of the demand at which the first junction saturates (ρc).
        growth
            Percent more trips, on top of that level.
        period
            How long the demand lasts, in minutes.
        runs, variation, seed
            Solve so many more times, with speeds, capacities and demand varied by this
            percentage, to tell firm hotspots from fragile ones.
        progress
            Called with the share done and the step's name. Raise from it to cancel.

        Raises
        ------
        InputError
            If the level is out of range, or no trip has a route.
        ConvergenceError
            If the fixed point was not reached. There is never an unconverged result.
        """
        settings = replace(
            self.network._map.settings if self.network._map else Settings(),
            stuck=stuck,
            extra_time=extra_time,
            trips=trips,
            onset_multiple=onset_multiple,
            growth=growth,
            period=period,
            runs=runs,
            variation=variation,
            seed=seed,
            capacity=self._flat_capacity,
            routing=self._routing,
            gap=self._limits[0],
            rounds=self._limits[1],
        )
        return self._solve(settings, Progress(progress))

    def _solve(self, settings: Settings, progress: Progress) -> Solution:
        first = 1 / (1 + settings.runs)
        bar = progress.part(0.0, first)
        fixed_bar, from_data = bar.part(0.0, self._fixed_share), self._demand._from_data
        try:
            solver = self._prepare(fixed_bar.part(0.0, 0.8))
            state, level = meet_level(
                solver, settings, *self._parts(), from_data, fixed_bar.part(0.8, 1)
            )
            if self._routing == "reroute" and (demand_level(settings) or not from_data):
                level = note("{level} on fixed routes", level=level)
            solution = self._solution(state, level, settings.period, bar)
            solution._settings = settings
            if settings.runs:
                repeats = settings.runs, settings.variation, settings.seed
                add_uncertainty(solution, *repeats, progress.part(first, 1.0))
        except MemoryError:
            raise out_of_memory() from None
        return solution

    def _solve_at(
        self,
        scale: float,
        period: float,
        bar: Progress,
        start: Equilibrium | None = None,
        level: Note | None = None,
    ) -> Solution:
        """Solve with the demand at a scale. Re-routing may start from a like run's routes."""
        fixed_bar = bar.part(0.0, self._fixed_share)
        state = self._prepare(fixed_bar.part(0.0, 0.6)).solve(scale, fixed_bar.part(0.6, 1.0))
        return self._solution(state, level or note("scaled"), period, bar, start)

    @property
    def _fixed_share(self) -> float:
        return 0.1 if self._routing == "reroute" else 1.0

    def _with(
        self,
        *,
        network: Network | None = None,
        capacity: FloatArray | None = None,
        trips: Trips | None = None,
        fixed: Trips | None = None,
        routing: str | None = None,
        same_trips: bool = True,
    ) -> Model:
        """Give this model with some parts changed. It shares the routes that still hold.

        On another network, trips still decay by this one's times, unless `same_trips` is false.
        """
        other = copy(self)
        other._solver, other._routes = None, dict(self._routes)
        other._routing = routing or self._routing
        if network is not None:
            other.network, other._routes = network, {}
            basis = self._router.basis if same_trips else None
            other._router = Router(network, self._demand._costs(network), self._executor, basis)
        if capacity is not None:
            other._capacity = capacity
        if trips is not None and trips is not self._trips:
            other._trips = trips
            other._routes.pop("scaled", None)
        if fixed is not None and fixed is not self._fixed_trips:
            other._fixed_trips = fixed
            other._routes.pop("fixed", None)
        return other

    def _prepare(self, progress: Progress) -> Solver:
        """Find the routes that are not known yet."""
        if self._solver is not None:
            return self._solver
        router, routes, local = self._router, self._routes, self._routing == "local"
        if any(block.totals for block in self._trips.blocks):
            self._trips = share_out(
                self._trips, router.graphs[0], router.route, progress.part(0, 0.4)
            )
            progress = progress.part(0.4, 1.0)
        if local:
            self._trips = pair_by_pair(self._trips, router.basis, progress)
        for name, trips in (("scaled", self._trips), ("fixed", self._fixed_trips)):
            if name not in routes and local and trips.blocks:
                routes[name] = LocalSearch(router.graphs[0], trips, progress)
            elif name not in routes:
                routes[name] = router.route(trips, progress)
        if not any(x.free_flow.links[self.network.seconds > 0].any() for x in routes.values()):
            raise InputError(
                "There are no trips, or none of them has a route that takes any time.",
                cure="Check the travel times, and that trips have a destination within reach."
                "{left}",
                left=note(" {notes}", notes=self._trips.notes) if self._trips.notes else "",
            )
        if not self._trips.wanted.any():  # A fitted demand's trips are known once they are routed.
            self._trips = replace(self._trips, wanted=routes["scaled"].free_flow.starting)
        kind = LocalSolver if local else ActiveSetSolver
        self._solver = kind(self._capacity, routes["scaled"], routes["fixed"])
        return self._solver

    @property
    def _ready(self) -> Solver:
        return self._prepare(Progress(None))

    def _reroute(
        self, state: State, period: float, progress: Progress, start: Equilibrium | None
    ) -> Equilibrium:
        none = np.zeros(len(self._capacity))
        fastest = RouteSet(none, self._routes["scaled"], self._routes["fixed"])
        if state.passing.min() == 1:
            return Equilibrium(state, state, [(1.0, fastest)], 0 * state.flows.links, 0.0, 0, 0.0)
        trips = self._trips, self._fixed_trips
        sets = start.sets if start else None
        search = Rerouting(self._router, trips, self._capacity, state, period, fastest, sets)
        return search.settle(*self._limits, progress)

    def _solution(
        self,
        state: State,
        level: Note,
        period: float,
        bar: Progress,
        start: Equilibrium | None = None,
    ) -> Solution:
        solver, trips, found = self._ready, self._trips, None
        if self._routing == "reroute":
            found = self._reroute(state, period, bar.part(self._fixed_share, 1.0), start)
        bar(1.0, "Solved")
        routing = note(_ROUTING_WORDS[self._routing])
        if found and found.gap > self._limits[0]:
            routing = note("{routing} (not yet at equilibrium)", routing=routing)
        solution = Solution(
            self,
            found or state,
            period=period,
            assumptions=[self._demand._description, level, self._capacity_note, routing],
            notes=[*self._notes, *trips.notes, *self._fixed_trips.notes, *solver.scaled.notes],
        )
        if found:
            describe_rerouting(solution, found, self._limits[0])
        return solution

    def _parts(self) -> tuple[Totals, Totals]:
        """Give the fixed demand, and the rest at a scale of 1."""
        solver = self._ready
        return self._totals(self._fixed_trips, solver.fixed), self._totals(
            self._trips, solver.scaled
        )

    def _totals_at(self, scale: float) -> Totals:
        fixed, scaled = self._parts()
        return fixed.plus(scaled, scale)

    def _totals(self, trips: Trips, routes: Routing) -> Totals:
        flows = routes.free_flow
        hours = float((flows.links * self.network.seconds).sum()) / 3600
        routed = float(flows.starting.sum())
        return Totals(max(float(trips.wanted.sum()), routed), routed, hours)
