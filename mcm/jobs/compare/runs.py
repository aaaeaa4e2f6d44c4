"""The runs of a comparison, and the figures that they give."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from ...base.messages import InputError
from ...base.progress import Progress
from ...model.assignment import junction_layout
from ...model.case import Case
from ...model.margins import as_base, hours_margin, solved_like
from ...model.solved import Solved
from ...scenarios.pricing_off import deters_trips, price_off
from ...scenarios.stranding import pair_count, route_filter


@dataclass(frozen=True)
class Runs:
    """The same trips, solved on today's roads and on a scenario's."""

    before: Solved
    after: Solved
    # The same two, with only those of today's trips that have a route on both.
    alike_before: Solved
    alike_after: Solved

    @property
    def gaps(self) -> list[float]:
        """How far each run stopped from equilibrium."""
        runs = dict.fromkeys([self.before, self.after, self.alike_before, self.alike_after])
        return [run.gap for run in runs]

    @property
    def stranded_trips(self) -> float:
        """The trips an hour that lose their route."""
        return self._trips(_routed_trips(self.before) - _routed_trips(self.alike_before))

    @property
    def gained_trips(self) -> float:
        """The trips an hour that have no route today, and get one."""
        return self._trips(_routed_trips(self.after) - _routed_trips(self.alike_after))

    @property
    def new_trips_with_no_route(self) -> float:
        """The trips an hour that the scenario adds, and cannot carry."""
        today = _fixed_trips_with_no_route(self.alike_before)
        return self._trips(_fixed_trips_with_no_route(self.after) - today)

    def figures(self) -> dict[str, float]:
        """Give the changes, and the totals before and after."""
        before = _totals(self.before)
        after = _totals(self.after)
        alike_before = _totals(self.alike_before)
        alike_after = _totals(self.alike_after)
        figures = {f"{key}_change": alike_after[key] - alike_before[key] for key in after}
        figures["completed_change"] = after["completed"] - before["completed"]
        for key in ("hours", "km", "completed"):
            if key in after:
                figures[f"{key}_before"] = before[key]
                figures[f"{key}_after"] = after[key]

        rounding_error = 1e-6 * before["hours"]
        figures = {
            key: value if abs(value) > rounding_error else 0.0 for key, value in figures.items()
        }
        return {**figures, "hours_margin": hours_margin(self.alike_before, self.alike_after)}

    def _trips(self, difference: float) -> float:
        rounding_error = 1e-9 * self.before.summary["trips"]
        return difference if difference > rounding_error else 0.0


def solve_scenario(before: Solved, changed: Case, progress: Progress) -> Runs:
    """Solve a changed case, and either side again if it has routes that the other lacks."""
    # Trips that decay by today's times can take other roads only as a list.
    has_other_costs = changed.network is not before.network or bool(changed.tolls)
    needs_list = (changed.trips.decays and has_other_costs) or deters_trips(changed)
    before = as_base(before, progress.part(0.0, 0.3), listed=needs_list)
    progress = progress.part(0.3, 1.0)
    today = before.case
    changed = solved_like(today, changed)
    if today.is_listed:
        listed_trips = before.assignment.router.listed(changed.trips, progress.part(0.0, 0.0))
        changed = replace(changed, trips=listed_trips)
    changed = price_off(changed, before, progress.part(0.0, 0.0))
    check_cancelled = partial(progress, 0.0, "Looking for stranded trips")
    todays_layout = junction_layout(today, before.assignment, progress.part(0.0, 0.0))
    layout = junction_layout(changed, before.assignment, progress.part(0.0, 0.0))
    routed_today = route_filter(today.network, todays_layout, check_cancelled)
    routed_after = route_filter(changed.network, layout, check_cancelled)
    trips = routed_after(today.trips)
    fixed_trips = routed_after(today.fixed_trips)
    pairs_on_both = pair_count(routed_today(trips.plus(fixed_trips)))
    if not pairs_on_both:
        raise InputError(
            "The scenario cuts the network apart, and leaves none of today's trips a route.",
            cure="Keep a way open between where trips start and where they end.",
        )
    loses_routes = pair_count(routed_today(today.trips.plus(today.fixed_trips))) > pairs_on_both
    gains_routes = pair_count(trips.plus(fixed_trips)) > pairs_on_both

    after = before.again(changed, progress.part(0.0, 0.5), layout=layout)
    alike_before = before
    if loses_routes:
        without_lost = replace(today, trips=trips, fixed_trips=fixed_trips)
        alike_before = before.again(without_lost, progress.part(0.5, 0.75))
    alike_after = after
    if gains_routes:
        without_gained = replace(after.case, trips=routed_today(changed.trips))
        alike_after = after.again(without_gained, progress.part(0.75, 1.0))
    return Runs(before, after, alike_before, alike_after)


def _routed_trips(solved: Solved) -> float:
    return solved.assignment.totals_at(solved.scale).routed


def _fixed_trips_with_no_route(solved: Solved) -> float:
    totals = solved.assignment.fixed_totals
    return totals.wanted - totals.routed


def _totals(solved: Solved) -> dict[str, float]:
    summary = solved.summary
    routed = summary["trips"] - summary["stranded_trips"]
    totals = {
        "hours": solved.hours,
        "running": summary["running_hours"],
        "queued": summary["queued_hours"],
        "completed": routed * (1 - summary["stuck"] / 100),
    }
    if solved.network.shapes:
        metres_an_hour = float(solved.routes.free_flow.links @ solved.network.links.length_m)
        totals["km"] = metres_an_hour * solved.period / 60_000
    return totals
