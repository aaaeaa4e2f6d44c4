"""The runs of a comparison, and the figures that they give."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...base.messages import InputError
from ...base.progress import Progress
from ...model.case import Case
from ...model.solved import Solved
from ...scenarios.stranding import with_a_route


@dataclass(frozen=True)
class Runs:
    """The same trips, solved on today's roads and on a scenario's."""

    before: Solved
    after: Solved
    alike: Solved  # Today, without the trips that the scenario strands.

    def figures(self) -> dict[str, float]:
        """Give the changes, and the totals before and after."""
        before = _totals(self.before)
        after = _totals(self.after)
        alike = _totals(self.alike)
        figures = {f"{key}_change": after[key] - alike[key] for key in after}
        figures["completed_change"] = after["completed"] - before["completed"]
        for key in ("hours", "km", "completed"):
            if key in after:
                figures[f"{key}_before"] = before[key]
                figures[f"{key}_after"] = after[key]

        rounding_error = 1e-6 * before["hours"]
        return {
            key: value if abs(value) > rounding_error else 0.0 for key, value in figures.items()
        }


def solve_scenario(before: Solved, changed: Case, progress: Progress) -> Runs:
    """Solve a changed case, and today again if the change strands some trips."""
    trips = with_a_route(before.case.trips, changed.network)
    fixed_trips = with_a_route(before.case.fixed_trips, changed.network)
    if not (trips.blocks or fixed_trips.blocks):
        raise InputError(
            "The scenario cuts the network apart, and leaves none of today's trips a route.",
            cure="Keep a way open between where trips start and where they end.",
        )
    after = before.again(changed, progress.part(0.0, 0.5))
    if newly_stranded(before, after) <= 0:
        return Runs(before, after, alike=before)
    without_stranded = replace(before.case, trips=trips, fixed_trips=fixed_trips)
    return Runs(before, after, before.again(without_stranded, progress.part(0.5, 1.0)))


def newly_stranded(before: Solved, after: Solved) -> float:
    """Give the trips an hour that lose their route, less those that gain one."""
    lost: float = after.summary["stranded_trips"] - before.summary["stranded_trips"]
    return lost if abs(lost) > 1e-9 * before.summary["trips"] else 0.0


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
