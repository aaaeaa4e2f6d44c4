"""What if? The same trips on today's roads and on a scenario's."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arguments import check_kind
from ...base.arrays import sum_by
from ...base.extras import optional_step
from ...base.messages import InputError, Note, note
from ...base.progress import Callback, Progress
from ...declarations.options import Setting, Switch
from ...declarations.selection import JUNCTION, JUNCTION_CHOICE, ROAD_CHOICE
from ...geometry.features import Features
from ...model.case import Case
from ...model.gaps import gap_notes
from ...model.margins import closely
from ...model.narrative import describe
from ...model.result import Findings
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from ...network.network import Network
from ...network.selection import junction_selection, only_choice, road_selection
from ...scenarios.scenario import Scenario, apply_scenario
from ...scenarios.settings import (
    EXTRA_CAPACITY,
    NEW_CAPACITY,
    NEW_DIRECTION,
    NEW_SPEED,
    TRIPS_ARRIVING,
    TRIPS_LEAVING,
)
from .differences import hotspot_differences, link_differences
from .job import DEVELOPMENT
from .runs import solve_scenario
from .verdict import route_notes, sampling_notes, timing_notes, verdict, with_recheck

_SLOWER = 1.001  # Times today's. Less is the rounding of a road that was drawn anew.
_RECHECK = Switch("recheck", "Check with re-routing", default=False)


def compare(
    solution: Solution, scenario: Scenario, *, recheck: bool = True, progress: Callback = None
) -> Findings:
    """Carry a solution's trips, unchanged, on a scenario's roads.

    Parameters
    ----------
    solution
        Today's traffic.
    scenario
        The changes.
    recheck
        Whether to solve both again with re-routing, if a closure seems to help on fixed routes.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `hotspots` and `links`, and the verdict as `summary["hours_change"]`.
    """
    check_kind("scenario", scenario, Scenario, "a `Scenario`")
    recheck = _RECHECK.check(recheck)
    return _compare(solved_of(solution), scenario, recheck, Progress(progress))


def study(
    today: Solved,
    *,
    selected_roads: Features | None,
    where: Features | None,
    link: str | None,
    new_speed: float | None,
    new_direction: str,
    junction: str | None,
    at: Features | None,
    new_capacity: float | None,
    extra_capacity: float | None,
    development: Features | None,
    trips_leaving: float,
    trips_arriving: float,
    scenario_roads: Features | Path | None,
    progress: Progress,
) -> Findings:
    """Compare the scenario that the settings ask for. Roads with no change set are closed."""
    roads = road_selection(selected_roads, where, link)
    junctions = junction_selection(junction, at)
    points = only_choice({DEVELOPMENT: development})
    turned = new_direction != NEW_DIRECTION.default
    if new_speed and not roads:
        raise _no_effect(NEW_SPEED, without=ROAD_CHOICE)
    if turned and not roads:
        raise _no_effect(NEW_DIRECTION, without=ROAD_CHOICE)
    if junctions and not (new_capacity or extra_capacity):
        raise _no_effect(JUNCTION, without=(NEW_CAPACITY, EXTRA_CAPACITY))
    if extra_capacity and not junctions:
        raise _no_effect(EXTRA_CAPACITY, without=JUNCTION_CHOICE)
    if trips_leaving and not points:
        raise _no_effect(TRIPS_LEAVING, without=(DEVELOPMENT,))
    if trips_arriving and not points:
        raise _no_effect(TRIPS_ARRIVING, without=(DEVELOPMENT,))

    scenario = Scenario(scenario_roads)
    if new_capacity and junctions:
        scenario = scenario.set_capacity(new_capacity, junctions=junctions)
    elif new_capacity:
        scenario = scenario.set_capacity(new_capacity, roads=roads)
    if extra_capacity:
        scenario = scenario.add_capacity(extra_capacity, junctions=junctions)
    if new_speed:
        scenario = scenario.set_speed(roads, new_speed)
    if turned:
        scenario = scenario.set_direction(roads, new_direction)
    roads_are_changed = new_speed or turned or (new_capacity and not junctions)
    if roads and not roads_are_changed:
        scenario = scenario.close(roads)
    if points:
        for place in points.degrees(points.points().xy).tolist():
            scenario = scenario.add_development(
                place, leaving=trips_leaving, arriving=trips_arriving
            )
    return _compare(today, scenario, True, progress)


def _no_effect(setting: Setting, without: Sequence[Setting]) -> InputError:
    return InputError(
        "{setting} has no effect on its own.",
        cure="Also set one of: {partners}.",
        setting=setting,
        partners=without,
    )


def _compare(today: Solved, scenario: Scenario, recheck: bool, progress: Progress) -> Findings:
    changed, change_words = apply_scenario(scenario, today, progress.part(0.0, 0.05))
    drivers = today.case.drivers
    on_fixed_routes = drivers.routing == "fastest"
    may_recheck = recheck and on_fixed_routes and _takes_roads_away(today.network, changed.network)
    runs = solve_scenario(today, changed, progress.part(0.05, 0.25 if may_recheck else 1.0))

    hotspots = hotspot_differences(runs)
    summary: dict[str, Any] = {
        **runs.figures(),
        "trips": today.summary["trips"],
        "stranded_trips": runs.stranded_trips,
        "gained_trips": runs.gained_trips,
    }
    for kind in ("new", "worse", "better", "gone"):
        summary[f"{kind}_count"] = int((hotspots.table["change"] == kind).sum())
    notes = [
        *describe(today),
        *changed.notes,
        *route_notes(runs),
        *timing_notes(runs),
        *sampling_notes(today, runs),
        *gap_notes(runs.before.case.drivers, runs.gaps),
    ]

    sentence = verdict(change_words, summary, runs)
    if may_recheck and summary["hours_change"] < -summary["hours_margin"]:
        with optional_step(note("the check with re-routing"), notes):
            summary.update(_with_rerouting(today, changed, notes, progress.part(0.25, 1.0)))
        sentence = with_recheck(sentence, summary)

    notes.append(sentence)
    progress(1.0, "Compared")
    return Findings(today.network, [hotspots, link_differences(runs)], summary, notes)


def _takes_roads_away(today: Network, network: Network) -> bool:
    """Tell whether one of today's links is closed or slower."""
    original = network.links.original
    kept = original >= 0
    link_count = len(today.tails)
    closed = np.bincount(original[kept], minlength=link_count) == 0
    seconds = sum_by(original[kept], network.seconds[kept], link_count)
    slower = seconds > _SLOWER * today.seconds
    return bool((closed | slower).any())


def _with_rerouting(
    today: Solved, changed: Case, notes: list[Note], progress: Progress
) -> dict[str, float]:
    before = today.again(closely(today.case.with_routing("reroute")), progress.part(0.0, 1 / 3))
    runs = solve_scenario(before, changed, progress.part(1 / 3, 1.0))
    figures = runs.figures()
    notes += gap_notes(before.case.drivers, runs.gaps)
    return {
        "rerouted_hours_change": figures["hours_change"],
        "rerouted_hours_margin": figures["hours_margin"],
        "rerouted_completed_change": figures["completed_change"],
    }
