"""A network with its demand and capacities: built once, solved at any level."""

from __future__ import annotations

from concurrent.futures import Executor
from copy import copy
from typing import Any

import numpy as np

from . import settings as declared
from .arrays import FloatArray
from .demand.patterns import Demand
from .demand.trips import Trips
from .memory import out_of_memory
from .messages import InputError, Note, note
from .network import Network, per_junction
from .progress import Callback, Progress
from .routing.decay import frozen, share_out
from .routing.interface import Routing
from .routing.local import LocalSearch
from .routing.router import Router
from .settings import Settings, demand_level
from .solution import Solution, Totals
from .solver.congestion import Solver, State
from .solver.local import LocalSolver
from .solver.rerouting import Equilibrium, Rerouting, RouteSet
from .solver.watched import Target
from .solver.watching import WatchingSolver

_MOST_ONSETS = 1e9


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
        self._capacity, self._capacity_note = _capacity(network, capacity)
        self._executor = executor
        self._router = Router(network, self._demand._costs(network), executor)
        self._trips = self._demand._place(network)
        fixed = self._demand._fixed
        self._fixed_trips = fixed._place(network) if fixed else Trips.none(len(network.ids))
        self._routes: dict[str, Any] = {}  # Of the scaled and the fixed trips, once found.
        self._solver: Solver | None = None
        self._frozen: tuple[Trips, Trips] | None = None

    def solve(
        self,
        *,
        stuck: float | None = None,
        extra_time: float | None = None,
        trips: float | None = None,
        onset_multiple: float | None = None,
        growth: float = 0.0,
        period: float = 60.0,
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
        progress
            Called with the share done and the step's name. Raise from it to cancel.

        Raises
        ------
        InputError
            If the level is out of range, or no trip has a route.
        ConvergenceError
            If the fixed point was not reached. There is never an unconverged result.
        """
        settings = Settings(stuck, extra_time, trips, onset_multiple, growth, period=period)
        try:
            return self._solve(settings, Progress(progress))
        except MemoryError:
            raise out_of_memory() from None

    def _solve(self, settings: Settings, bar: Progress) -> Solution:
        fixed_bar = bar.part(0.0, self._fixed_share)
        solver = self._prepare(fixed_bar.part(0.0, 0.8))
        state, level = self._meet_level(solver, settings, *self._parts(), fixed_bar.part(0.8, 1.0))
        return self._solution(state, level, settings.period, bar)

    def _solve_at(
        self, scale: float, period: float, bar: Progress, start: Equilibrium | None = None
    ) -> Solution:
        """Solve with the demand at a scale. Re-routing may start from a like run's routes."""
        fixed_bar = bar.part(0.0, self._fixed_share)
        state = self._prepare(fixed_bar.part(0.0, 0.6)).solve(scale, fixed_bar.part(0.6, 1.0))
        return self._solution(state, note("scaled"), period, bar, start)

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
    ) -> Model:
        """Give this model with some parts changed. It shares the routes that still hold."""
        other = copy(self)
        other._solver, other._routes = None, dict(self._routes)
        other._routing = routing or self._routing
        if network is not None:
            other.network, other._routes = network, {}
            other._router = Router(network, self._demand._costs(network), self._executor)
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
            self._trips = frozen(self._trips, router.graphs, progress, exact_pairs=np.inf)
        for name, trips in (("scaled", self._trips), ("fixed", self._fixed_trips)):
            if name not in routes and local and trips.blocks:
                routes[name] = LocalSearch(router.graphs[0], trips, progress)
            elif name not in routes:
                routes[name] = router.route(trips, progress)
        if not any(x.free_flow.links[self.network.seconds > 0].any() for x in routes.values()):
            raise InputError(
                "There are no trips, or none of them has a route that takes any time.",
                cure="Check the travel times, and that trips have a destination within reach.",
            )
        kind = LocalSolver if local else WatchingSolver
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
        trips = self._movable(progress.part(0.0, 0.03)), self._fixed_trips
        if trips[0] is not self._trips:  # Every set of routes must carry the same trips.
            fastest.scaled = self._router.route(trips[0], progress.part(0.03, 0.05))
        sets = start.sets if start else None
        search = Rerouting(self._router, trips, self._capacity, state, period, fastest, sets)
        return search.settle(*self._limits, progress.part(0.05, 1.0))

    def _movable(self, progress: Progress) -> Trips:
        """Give the scaled trips in a form that holds on other routes and other roads."""
        if self._frozen is None or self._frozen[0] is not self._trips:
            self._frozen = self._trips, frozen(self._trips, self._router.graphs, progress)
        return self._frozen[1]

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
            trips = self._movable(bar) if found.rounds else trips
            level = (
                note("{level} on fixed routes", level=level)
                if level.template != _LEVEL_WORDS[None]
                else level
            )
        bar(1.0, "Solved")
        return Solution(
            self,
            found or state,
            period=period,
            assumptions=[
                self._demand._description,
                level,
                self._capacity_note,
                note(_ROUTING_WORDS[self._routing]),
            ],
            notes=[
                *self.network.notes,
                *trips.notes,
                *self._fixed_trips.notes,
                *solver.scaled.notes,
            ],
        )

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

    def _meet_level(
        self, solver: Solver, settings: Settings, fixed: Totals, scaled: Totals, bar: Progress
    ) -> tuple[State, Note]:
        level, value = demand_level(settings) or (None, 0.0)
        described = _LEVEL_WORDS[level]
        if level is None and not self._demand._from_data:
            level, value = declared.STUCK, declared.ASSUMED_STUCK
            described = "at an assumed level of {value:g}% stuck"
        words = note(described, value=value)
        if settings.growth:
            words = note("{level}, then {growth:+g}% trips", level=words, growth=settings.growth)

        if level in (declared.STUCK, declared.EXTRA_TIME):
            target = _target(level, value, settings.period, fixed, scaled)
            state = solver.solve(target, bar.part(0.0, 0.5) if settings.growth else bar)
            if not settings.growth:
                return state, words
            scale, bar = state.scale, bar.part(0.5, 1.0)
        elif level is declared.TRIPS:
            scale = max(value - fixed.wanted, 0.0) / scaled.wanted
        else:
            scale = value * solver.onset if level else 1.0
        scale *= 1 + settings.growth / 100
        if scale > _MOST_ONSETS * solver.onset > 0:
            raise InputError(
                "The demand is {times:.2g} times what saturates the first junction.",
                cure="Check the units of trips and capacities: both are vehicles an hour.",
                times=scale / solver.onset,
            )
        return solver.solve(scale, bar), words


_ROUTING_WORDS = {
    "fastest": "fixed fastest routes",
    "reroute": "drivers who avoid queues",
    "local": "local search",
}
_LEVEL_WORDS = {
    None: "as given",
    declared.STUCK: "set to {value:g}% stuck",
    declared.EXTRA_TIME: "set to {value:g}% extra time",
    declared.TRIPS: "set to {value:,.10g} an hour",
    declared.ONSET_MULTIPLE: "set to {value:g} times the onset",
}


def _target(level: Any, percent: float, period: float, fixed: Totals, scaled: Totals) -> Target:
    """Turn a share stuck or an extra time into the queue growth that gives it."""
    if level is declared.STUCK:
        return Target(percent / 100 * fixed.routed, percent / 100 * scaled.routed)
    # Extra time is ΣΔq × period / 2 over the running hours of an hour's trips.
    per_hour = percent / 100 / (period / 120)
    if per_hour * scaled.hours >= scaled.routed:
        raise InputError(
            "{setting} is {value:g}%, but even with every trip stuck it would be {most:,.4g}%.",
            cure="Enter a lower number, or lengthen {period}.",
            setting=level,
            value=percent,
            most=percent * scaled.routed / (per_hour * scaled.hours),
            period=declared.PERIOD,
        )
    return Target(per_hour * fixed.hours, per_hour * scaled.hours)


def _capacity(network: Network, given: Any) -> tuple[FloatArray, Note]:
    usual = declared.PAPER_CAPACITY if network._map is None else network._map.capacity
    values = usual if given is None else given
    capacity = per_junction(network, values, "capacity", missing=usual, positive=True)
    if given is None and (capacity != declared.PAPER_CAPACITY).any():
        return capacity, note("capacities from road class and lanes")
    if given is None:
        return capacity, note("a default capacity of {value:,.6g} veh/h", value=capacity[0])
    if capacity.min() == capacity.max():
        return capacity, note("a capacity of {value:,.6g} veh/h everywhere", value=capacity[0])
    return capacity, note("the given capacities")


def find_hotspots(
    network: Network,
    settings: Settings,
    progress: Callback,
    *,
    demand: Demand | None = None,
    capacity: Any = None,
    executor: Executor | None = None,
) -> Solution:
    """Run the main job with a front end's settings."""
    capacity = settings.capacity if capacity is None else capacity
    model = Model(
        network, demand=demand, capacity=capacity, routing=settings.routing, executor=executor
    )
    levels = {level.key: getattr(settings, level.key) for level in declared.LEVELS}
    return model.solve(**levels, growth=settings.growth, period=settings.period, progress=progress)
