"""The answer to a case: where the queues grow, and the way to ask again."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import Note, note
from ..base.progress import Progress
from ..base.tables import Table
from ..capacity.service import FixedCapacity
from ..declarations.fields import FIRM_PERCENT
from ..declarations.settings import QUEUED_VEHICLE_M
from ..junctions.layout import JunctionLayout
from ..network.network import Network
from ..routing.graph import Graph
from ..routing.interface import Flows, Watchable
from ..routing.mixture import Mixture
from ..solver.beside import Base, Limits, settle_beside
from ..solver.congestion import State
from ..solver.coupled import CoupledSolver, CoupledState
from ..solver.coupled_rerouting import CoupledRerouting
from ..solver.rerouting import Equilibrium, Rerouting
from ..solver.service import queue_growth, queued_hours
from .assignment import Assignment, assign
from .avoidance import avoidance_fields, avoidance_figures
from .case import Case
from .graphs import same_queues
from .queue_room import approach_queues, junction_queues
from .tables import hotspot_rows, junction_table, link_table
from .turn_tables import TurnTables


@dataclass(frozen=True)
class Spread:
    """What further runs with varied inputs gave."""

    runs: int
    variation: float  # Percent.
    junctions: Table  # The fields `hot_pct`, `dq_low` and `dq_high`.
    gaps: list[float]  # Of each run.


@dataclass(frozen=True, eq=False)
class Solved:
    """A case at its fixed point. Its tables are made on first use."""

    assignment: Assignment
    state: State
    period: float  # Minutes.
    equilibrium: Equilibrium | None  # If drivers re-route.
    level: Note  # How the demand level was set.
    spread: Spread | None = None
    without_rerouting: Solved | None = None  # If drivers re-route, but not in a comparison.
    notes: tuple[Note, ...] = ()  # On how it was solved.
    as_read: Solved | None = None  # The same trips without the case's corrections, if it has any.

    @property
    def case(self) -> Case:
        """The question that this answers."""
        return self.assignment.case

    @property
    def on_fixed_routes(self) -> Solved:
        """The same demand, if nobody avoided a queue."""
        return self.without_rerouting or self

    @property
    def network(self) -> Network:
        """The case's network."""
        return self.case.network

    @property
    def graph(self) -> Graph:
        """What routing searched. With several kinds of driver, it has the first one's costs."""
        return self.assignment.router.graphs[0]

    @property
    def scale(self) -> float:
        """The multiple of the case's trips that met the demand level."""
        return self.state.scale

    @property
    def flows(self) -> Flows:
        """The vehicles an hour that get to each junction and link."""
        return self.state.flows

    @property
    def capacity(self) -> FloatArray:
        """The vehicles an hour that each queue can serve."""
        if isinstance(self.state, CoupledState):
            return self.state.service.capacity(self.flows.inflow)
        return self.case.service.vehicles_per_hour

    @cached_property
    def turn_tables(self) -> TurnTables | None:
        """With turns: what the approaches and the turns do."""
        approaches = self.assignment.approaches
        if approaches is None:
            return None
        return TurnTables(self.network, approaches, self.flows, self.period)

    @property
    def queue_junction(self) -> IntArray:
        """The junction of each queue."""
        approaches = self.assignment.approaches
        return approaches.junction if approaches else np.arange(len(self.network.ids))

    @property
    def growth(self) -> FloatArray:
        """Each junction's Δq."""
        of_queues = queue_growth(self.flows.inflow, self.capacity)
        return sum_by(self.queue_junction, of_queues, len(self.network.ids))

    @property
    def gap(self) -> float:
        """How far re-routing stopped from equilibrium, in percent. On fixed routes it is 0."""
        return self.equilibrium.gap if self.equilibrium else 0.0

    @property
    def hours(self) -> float:
        """The vehicle-hours of the period, running plus queued."""
        return float(self.summary["running_hours"] + self.summary["queued_hours"])

    @cached_property
    def routes(self) -> Watchable:
        """All the routes in use. Their `free_flow` counts trips whether or not they get stuck."""
        if self.equilibrium:
            return self.equilibrium.routes
        return Mixture([(self.scale, self.assignment.routes), (1.0, self.assignment.fixed_routes)])

    @cached_property
    def junctions(self) -> Table:
        """The result fields of every junction, also outside any study area."""
        if self.turn_tables:
            table = self.turn_tables.junctions()
        else:
            table = junction_table(self.network, self.capacity, self.flows, self.period)
        if self.network.shapes:
            table.update(junction_queues(self.network, self.queue_room(QUEUED_VEHICLE_M)))
        if self.without_rerouting:
            table.update(avoidance_fields(self.without_rerouting.growth, table))
        if self.spread:
            table.update(self.spread.junctions)
        return table

    @cached_property
    def links(self) -> Table:
        """The result fields of every link."""
        table = link_table(self.network, self.flows.links)
        if self.equilibrium and self.without_rerouting:
            table["fixed_flow"] = self.without_rerouting.flows.links
            table["diverted"] = self.equilibrium.detours
        return table

    @cached_property
    def hotspots(self) -> IntArray:
        """Those inside any study area, in order of rank."""
        return hotspot_rows(self.junctions, self.network.junctions.reported)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The figures that docs/reference.md lists."""
        figures = {
            **self._traffic_figures(),
            "hotspot_count": len(self.hotspots),
            "hotspot_sites": int(self.junctions["site_lead"][self.hotspots].sum()),
            "junction_count": self.network.junction_count,
            "link_count": len(self.network.tails),
            "residual": self.state.residual,
        }
        if self.equilibrium and self.without_rerouting:
            fixed_flows = self.without_rerouting.flows
            figures.update(
                avoidance_figures(self.equilibrium, fixed_flows, self.network, self.junctions)
            )
        if self.spread:
            firm = self.junctions["hot_pct"][self.hotspots] >= FIRM_PERCENT
            figures["firm_count"] = int(firm.sum())
        return figures

    def queue_room(self, spacing: float) -> Table:
        """Give the growing queue on each approach, at so many metres a vehicle."""
        if self.turn_tables:
            return self.turn_tables.queue_room(spacing)
        junctions = {"inflow": self.flows.inflow, "dq": self.growth}
        return approach_queues(self.network, junctions, self.flows.links, self.period, spacing)

    def again(
        self,
        case: Case,
        progress: Progress,
        *,
        scale: float | None = None,
        period: float | None = None,
        warm_start: Solved | None = None,
        layout: JunctionLayout | None = None,
    ) -> Solved:
        """Solve another case at this scale and period, reusing the routes that still hold.

        Re-routing starts from `warm_start`, or else from this answer. `layout` is the case's.
        """
        routing_done = 0.6 * fixed_routes_share(case)
        assignment = assign(
            case,
            progress.part(0.0, routing_done),
            self.assignment.executor,
            self.assignment,
            layout,
        )
        return solve_at(
            assignment,
            self.scale if scale is None else scale,
            self.period if period is None else period,
            progress.part(routing_done, 1.0),
            warm_start or self,
        )

    def grown(self, multiple: float, progress: Progress) -> Solved:
        """Solve with a multiple of these trips."""
        level = note(
            "{level}, then {growth:+.10g}% trips", level=self.level, growth=100 * multiple - 100
        )
        return replace(self.again(self.case, progress, scale=multiple * self.scale), level=level)

    def _traffic_figures(self) -> dict[str, float]:
        fixed_routes = self.on_fixed_routes.assignment
        totals = self.assignment.totals_at(self.scale)
        growth = float(self.junctions["dq"].sum())
        stranded = totals.wanted - totals.routed
        if stranded <= 1e-11 * totals.wanted:  # Rounding error.
            stranded = 0.0

        period_hours = self.period / 60
        fastest = period_hours * totals.hours
        running = fastest
        if self.equilibrium:
            detour_seconds = float(self.equilibrium.detours @ self.network.seconds)
            running += period_hours * detour_seconds / 3600
        queued = queued_hours(growth, self.period)
        extra_time = 100 * (queued + running - fastest) / fastest
        with_turns = {}
        if isinstance(self.state, CoupledState):
            running = period_hours * self.state.running_hours
            queued = period_hours * self.state.waiting_hours
            extra_time = self.state.extra_time
            with_turns["empty_hours"] = period_hours * self.state.empty_hours
        return {
            "stuck": 100 * growth / totals.routed,
            "extra_time": extra_time,
            "trips": totals.wanted,
            "onset_trips": fixed_routes.totals_at(fixed_routes.solver.onset).wanted,
            "stranded_trips": stranded,
            "unplaced_trips": self.case.trips.unplaced * self.scale,
            "running_hours": running,
            "queued_hours": queued,
            **with_turns,
        }


def fixed_routes_share(case: Case) -> float:
    """Give the share of a progress bar that solving on fixed routes takes."""
    return 0.3 if case.drivers.reroute else 1.0


def solve_at(
    assignment: Assignment,
    scale: float,
    period: float,
    progress: Progress,
    warm_start: Solved | None = None,
) -> Solved:
    """Solve with the trips at a scale."""
    drivers = assignment.case.drivers
    if drivers.reroute and drivers.steady:  # A comparison has no use for the fixed routes.
        equilibrium = find_equilibrium(assignment, scale, period, progress, warm_start)
        return Solved(assignment, equilibrium.state, period, equilibrium, note("scaled"))
    fixed_done = fixed_routes_share(assignment.case)
    state = assignment.state_at(scale, period, progress.part(0.0, fixed_done))
    on_fixed_routes = Solved(assignment, state, period, None, note("scaled"))
    return let_drivers_react(on_fixed_routes, progress.part(fixed_done, 1.0), warm_start)


def let_drivers_react(
    on_fixed_routes: Solved, progress: Progress, warm_start: Solved | None = None
) -> Solved:
    """Go on from the fixed routes to the equilibrium, if the drivers re-route."""
    solved = on_fixed_routes
    if solved.case.drivers.reroute:
        solved = _rerouted(solved, progress, warm_start)
    progress(1.0, "Solved")
    return solved


def _rerouted(fixed: Solved, progress: Progress, warm_start: Solved | None) -> Solved:
    if fixed.state.passing.min() == 1 and not fixed.case.has_turns:
        equilibrium = Equilibrium.without_queues(fixed.state, fixed.routes)
        return replace(fixed, equilibrium=equilibrium, without_rerouting=fixed)

    listing_done = 0.0 if fixed.case.is_listed else 0.3
    assignment = fixed.assignment.listed(progress.part(0.0, listing_done))
    equilibrium = find_equilibrium(
        assignment, fixed.scale, fixed.period, progress.part(listing_done, 1.0), warm_start
    )
    return replace(
        fixed,
        assignment=assignment,
        state=equilibrium.state,
        equilibrium=equilibrium,
        without_rerouting=fixed,
    )


def find_equilibrium(
    listed: Assignment, scale: float, period: float, progress: Progress, warm_start: Solved | None
) -> Equilibrium:
    """Let the drivers of some lists re-route."""
    case = listed.case
    drivers = case.drivers
    start = warm_start.equilibrium if warm_start else None
    known = listed.known_waits(period)
    if isinstance(listed.solver, CoupledSolver) and drivers.steady:
        base = None
        if warm_start and start:
            new_queue = same_queues(warm_start.network, case.network)
            base = Base(start, new_queue, is_final=warm_start.case.drivers.steady)
        limits = Limits(drivers.gap, drivers.loosest_gap, drivers.rounds)
        return settle_beside(base, listed.solver.traffic, scale, period, limits, progress, known)
    if isinstance(listed.solver, CoupledSolver):
        coupled = CoupledRerouting(listed.solver.traffic, scale, None, period, progress, known)
        return coupled.settle(drivers.gap, drivers.rounds, start)
    service = FixedCapacity(case.service.vehicles_per_hour)
    search = Rerouting(listed.searches_at(scale), service, scale, period, progress, known)
    equilibrium = search.settle(drivers.gap, drivers.rounds, start)
    return (
        search.steady(equilibrium, drivers.gap, drivers.rounds) if drivers.steady else equilibrium
    )
