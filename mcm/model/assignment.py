"""A case's trips on their routes in free flow. This is the slow step, so it is reused."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from ..base.messages import InputError, note
from ..base.progress import Progress
from ..capacity.service import FixedCapacity
from ..junctions.approaches import Approaches
from ..junctions.changes import CapacityChanges
from ..junctions.layout import JunctionLayout, lay_out
from ..routing.decay import pair_by_pair, totals_to_weights
from ..routing.interface import Flows
from ..routing.listed.list_search import FastestListed, ListSearch
from ..routing.local import LocalSearch
from ..routing.router import Router
from ..routing.trips import Trips
from ..solver.active_set_solver import ActiveSetSolver
from ..solver.congestion import Solver, State
from ..solver.coupled import CoupledSolver, CoupledState, Traffic
from ..solver.felt_waits import KnownWaits
from ..solver.local import LocalSolver
from .case import Case
from .graphs import junction_graph, turn_graph
from .todays_waits import TodaysWaits
from .tolls import toll_seconds


@dataclass(frozen=True)
class Totals:
    """An hour of demand."""

    wanted: float  # Trips, whether or not they have a route.
    routed: float
    hours: float  # Of running, in free flow.

    def plus(self, other: Totals, scale: float) -> Totals:
        """Add a multiple of other demand."""
        return Totals(
            wanted=self.wanted + scale * other.wanted,
            routed=self.routed + scale * other.routed,
            hours=self.hours + scale * other.hours,
        )


@dataclass(frozen=True, eq=False)
class Assignment:
    """The routes of a case, and the solver that finds its queues at any scale of the demand."""

    case: Case  # With each origin's trips shared out among its destinations.
    router: Router
    routes: Any  # Of `case.trips`: a `Watchable` routing, or a `LocalSearch`.
    fixed_routes: Any  # Of `case.fixed_trips`, likewise.
    solver: Solver | CoupledSolver
    executor: Executor | None
    approaches: Approaches | None = None  # With turns.
    _listed: list[Assignment] = field(default_factory=list)

    @cached_property
    def scaled_totals(self) -> Totals:
        """The trips that a demand level scales, at a scale of 1."""
        return self._totals(self.case.trips, self.routes.free_flow)

    @cached_property
    def fixed_totals(self) -> Totals:
        """The trips that no demand level scales."""
        return self._totals(self.case.fixed_trips, self.fixed_routes.free_flow)

    def totals_at(self, scale: float) -> Totals:
        """Give all the trips at a scale."""
        return self.fixed_totals.plus(self.scaled_totals, scale)

    def free_flow_at(self, scale: float) -> Flows:
        """Give the flows at a scale, if nobody were stuck."""
        flows: Flows = self.fixed_routes.free_flow.plus(self.routes.free_flow, scale)
        return flows

    def state_at(self, scale: float, period: float, progress: Progress) -> State:
        """Solve on these routes."""
        if isinstance(self.solver, CoupledSolver):
            return self.solver.loading(period).solve(scale, progress)
        return self.solver.solve(scale, progress)

    def as_today(self, period: float, progress: Progress) -> Assignment:
        """Record the waits of the trips as given, if the drivers' costs allow for them."""
        case = self.case
        drivers = case.drivers
        if not drivers.costs_hold_waits or drivers.todays_waits or drivers.routing == "local":
            return self
        state = self.state_at(1.0, period, progress)
        service = (
            state.service
            if isinstance(state, CoupledState)
            else FixedCapacity(case.service.vehicles_per_hour)
        )
        waits = TodaysWaits(service, state.flows.inflow, len(case.network.ids))
        case = replace(case, drivers=replace(drivers, todays_waits=waits))
        if drivers.reroute:
            template = (
                "The fitted routes allow for today's waits, so drivers answer only to changes in "
                "them, as with more trips or other roads."
            )
            case = case.noting(note(template))
        return replace(self, case=case, _listed=[])

    def known_waits(self, period: float) -> KnownWaits | None:
        """Give the waits that the costs of these lists allow for, if they do."""
        waits = self.case.drivers.todays_waits
        if waits is None:
            return None
        searches = [search for _, search in self.searches_at(1.0)]
        return KnownWaits.of(waits.seconds_on(self.case.network, period), searches)

    def listed(self, progress: Progress) -> Assignment:
        """Give the assignment of the same trips as a list. It is made once."""
        if self.case.is_listed:
            return self
        if not self._listed:
            case = _with_lists(self.case, self.router, self.router, progress.part(0.0, 0.6))
            self._listed.append(assign(case, progress.part(0.6, 1.0), self.executor, self))
        return self._listed[0]

    def searches_at(self, scale: float) -> list[tuple[float, ListSearch]]:
        """Give the search of each list, with the factor on its trips."""
        scaled = [(scale, search) for search in _searches(self.routes)]
        return scaled + [(1.0, search) for search in _searches(self.fixed_routes)]

    @property
    def ties_drawn(self) -> bool:
        """Whether some listed trips got only a few of their many tied routes."""
        return any(search.ties_drawn for _, search in self.searches_at(1.0))

    def _totals(self, trips: Trips, flows: Flows) -> Totals:
        routed = float(flows.starting.sum())
        wanted = max(float(trips.wanted.sum()), routed)
        hours = float((flows.links * self.case.network.seconds).sum()) / 3600
        return Totals(wanted, routed, hours)


def assign(
    case: Case,
    progress: Progress,
    executor: Executor | None,
    known: Assignment | None = None,
    layout: JunctionLayout | None = None,
) -> Assignment:
    """Find a case's routes. Those of a known assignment are reused wherever they still hold."""
    if known is not None and known.case is case:
        return known
    layout = layout or junction_layout(case, known, progress)
    if layout:
        case = replace(case, junction_data=layout.data)
    router = _router(case, layout, executor, known)
    if _needs_list(case, router, known):
        known_router = router
        if known and known.case.drivers.link_costs == case.drivers.link_costs:
            known_router = known.router  # A list tells the kind of each driver.
        case = _with_lists(case, router, known_router, progress.part(0.0, 0.6))
        progress = progress.part(0.6, 1.0)
    local = case.drivers.routing == "local"

    trips = case.trips
    if any(block.totals for block in trips.blocks):
        trips = totals_to_weights(trips, router.free_flow[0], router.route, progress.part(0.0, 0.4))
        progress = progress.part(0.4, 1.0)
    if local:
        trips = pair_by_pair(trips, router.free_flow, progress)

    def routes_of(some_trips: Trips) -> Any:
        if known is not None and known.router is router:
            if some_trips is known.case.trips:
                return known.routes
            if some_trips is known.case.fixed_trips:
                return known.fixed_routes
        if local and not some_trips.is_empty:
            return LocalSearch(router.free_flow[0], some_trips, progress)
        return router.route(some_trips, progress)

    routes = routes_of(trips)
    fixed_routes = routes_of(case.fixed_trips)
    free_flow = fixed_routes.free_flow.plus(routes.free_flow, 1.0)
    if not free_flow.links[case.network.seconds > 0].any():
        raise _no_trips(trips)
    if not trips.wanted.any():  # A fitted demand's trips are known once they are routed.
        trips = replace(trips, wanted=routes.free_flow.starting)

    case = replace(case, trips=trips)
    if layout and isinstance(case.service, CapacityChanges):
        approaches = Approaches(case.network, layout, case.service)
        searches = _searches(routes), _searches(fixed_routes)
        coupled = CoupledSolver(Traffic(*searches, approaches, case.network.seconds))
        return Assignment(case, router, routes, fixed_routes, coupled, executor, approaches)
    solver_class = LocalSolver if local else ActiveSetSolver
    solver = solver_class(case.service.vehicles_per_hour, routes, fixed_routes)
    return Assignment(case, router, routes, fixed_routes, solver, executor)


def _searches(routes: Any) -> Sequence[ListSearch]:
    return routes.searches if isinstance(routes, FastestListed) else ()


def junction_layout(
    case: Case, known: Assignment | None, progress: Progress
) -> JunctionLayout | None:
    """With turns, give a case's layout: that of a known assignment, if it still holds."""
    if case.junction_data is None:
        return None
    if known and known.approaches:
        same_links = known.case.network.links is case.network.links  # Whatever their times.
        if same_links and known.case.junction_data is case.junction_data:
            return known.approaches.layout
    return lay_out(
        case.network, case.junction_data, partial(progress, 0.0, "Reading the junctions")
    )


def _router(
    case: Case, layout: JunctionLayout | None, executor: Executor | None, known: Assignment | None
) -> Router:
    if known is not None and _same_routes(case, known.case):
        return known.router
    tolls = toll_seconds(case.tolls, case.network)
    costs_of_each_kind = [costs + tolls for costs in case.drivers.link_costs(case.network)]
    graphs = [junction_graph(case.network, link_costs) for link_costs in costs_of_each_kind]
    router = Router(graphs, case.sample_size, executor, known.router.lister if known else None)
    if layout is None:
        return router
    of_turns = [turn_graph(case.network, layout, link_costs) for link_costs in costs_of_each_kind]
    return Router(of_turns, case.sample_size, executor, known.router if known else None, router)


def _needs_list(case: Case, router: Router, known: Assignment | None) -> bool:
    """Tell whether a case's fixed routes are to be those of a list, and not the exact ones."""
    drivers = case.drivers
    if drivers.routing == "local":
        return False
    if case.is_listed or drivers.sample or case.has_turns:
        return True
    if known is None:
        return drivers.reroute and router.exact_is_dear(case.trips)
    return drivers.reroute or (case.trips.decays and router is not known.router)


def _with_lists(case: Case, router: Router, known_router: Router, progress: Progress) -> Case:
    """Give a case with all its trips listed."""
    # On other roads the trips stay the same, so they are listed by the known roads.
    trips = known_router.listed(case.trips, progress.part(0.0, 0.9))
    # A development may lie at a junction that the known roads lack.
    fixed_trips = router.listed(case.fixed_trips, progress.part(0.9, 1.0))
    return replace(case, trips=trips, fixed_trips=fixed_trips)


def _same_routes(case: Case, other: Case) -> bool:
    """Tell whether a trip takes the same routes in free flow in two cases."""
    return (
        case.network is other.network
        and case.junction_data is other.junction_data
        and case.tolls == other.tolls
        and case.drivers.link_costs == other.drivers.link_costs
        and (case.drivers.routing == "local") == (other.drivers.routing == "local")
    )


def _no_trips(trips: Trips) -> InputError:
    return InputError(
        "There are no trips, or none of them has a route that takes any time.",
        cure="Check the travel times, and that trips have a destination within reach.{left}",
        left=note(" {notes}", notes=trips.notes) if trips.notes else "",
    )
