"""A network with its demand and capacities: built once, solved at any level."""

from __future__ import annotations

from concurrent.futures import Executor
from copy import copy
from typing import Any

import numpy as np

from . import settings as declared
from .arrays import FloatArray
from .demand import Demand, Trips
from .memory import out_of_memory
from .messages import InputError, Note, note
from .network import Network, per_junction
from .progress import Callback, Progress
from .routing.fastest import FastestRoutes
from .routing.graph import Graph, to_ticks
from .routing.interface import NoTrips, Routing
from .routing.local import LocalSearch
from .settings import Settings, demand_level
from .solution import Solution, Totals
from .solver.congestion import Solver, State
from .solver.local import LocalSolver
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
        "local": a random walk until the destination is a neighbour; up to 2,000 junctions.
    executor
        A `concurrent.futures.Executor` in which to find routes. By default, a few threads.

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
    ) -> None:
        self._routing = declared.ROUTING.check(routing)
        self._graph = Graph(
            len(network.ids), network.tails, network.heads, to_ticks(network.seconds)
        )
        self.network = network
        self._demand = demand or Demand.uniform()
        self._capacity, self._capacity_note = _capacity(network, capacity)
        self._executor = executor
        self._trips = self._demand._place(network)
        fixed = self._demand._fixed
        self._fixed_trips = (
            fixed._place(network) if fixed else Trips((), np.zeros(len(network.ids)))
        )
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
        if self._solver is None:
            self._solver = self._make_solver(None, bar.part(0.0, 0.8))
            bar = bar.part(0.8, 1.0)
        state, level = self._meet_level(self._solver, settings, *self._parts(), bar)
        bar(1.0, "Solved")
        return self._solution(state, level, settings.period)

    def _solve_at(self, scale: float, period: float, progress: Progress) -> Solution:
        """Solve again, with the demand at a scale."""
        return self._solution(self._ready.solve(scale, progress), note("scaled"), period)

    def _with_only(self, trips: Trips, progress: Progress) -> Model:
        """Give the same roads and capacities with other trips."""
        other = copy(self)
        other._trips, other._fixed_trips = trips, Trips((), 0 * trips.wanted)
        other._solver = other._make_solver(None, progress)
        return other

    def _with_fixed(self, trips: Trips, progress: Progress) -> Model:
        """Give this model with more trips, which no demand level scales."""
        other, own = copy(self), self._fixed_trips
        other._fixed_trips = Trips(own.blocks + trips.blocks, own.wanted + trips.wanted)
        other._solver = other._make_solver(self._ready.scaled, progress)
        return other

    @property
    def _ready(self) -> Solver:
        if self._solver is None:
            self._solver = self._make_solver(None, Progress(None))
        return self._solver

    def _solution(self, state: State, level: Note, period: float) -> Solution:
        solver = self._ready
        routing = note("local search" if self._routing == "local" else "fixed fastest routes")
        trips_notes = (*self._trips.notes, *self._fixed_trips.notes)
        return Solution(
            self,
            solver,
            state,
            totals=self._totals_at(state.scale),
            onset_trips=self._totals_at(solver.onset).wanted,
            period=period,
            assumptions=[self._demand._description, level, self._capacity_note, routing],
            notes=[*self.network.notes, *trips_notes, *solver.scaled.notes],
        )

    def _make_solver(self, scaled: Any, progress: Progress) -> Solver:
        """Find the routes, unless those of the scaled trips are given."""

        def route(trips: Trips) -> Any:
            if not trips.blocks:
                return NoTrips(self._graph)
            if self._routing == "local":
                return LocalSearch(self._graph, trips, progress)
            return FastestRoutes(self._graph, trips, self._executor, progress)

        scaled = scaled or route(self._trips)
        if not scaled.free_flow.links[self.network.seconds > 0].any():
            raise InputError(
                "There are no trips, or none of them has a route that takes any time.",
                cure="Check the travel times, and that trips have a destination within reach.",
            )
        solver = LocalSolver if self._routing == "local" else WatchingSolver
        return solver(self._capacity, scaled, route(self._fixed_trips))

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
        return Totals(float(trips.wanted.sum()), float(flows.starting.sum()), hours)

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
