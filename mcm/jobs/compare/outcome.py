"""Solve one scenario, and keep what a comparison shows of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import sum_by
from ...base.extras import optional_step
from ...base.messages import Note, note
from ...base.progress import Progress
from ...files.map_layers import MapLayer
from ...model.case import Case
from ...model.gaps import gap_notes
from ...model.margins import closely, is_measurable
from ...model.solved import Solved
from ...network.network import Network
from ...scenarios.applying import Applied
from ...scenarios.change import Footprint
from .differences import hotspot_differences, link_differences
from .local_figures import own_figures, residential_figures, site_counts
from .runs import solve_scenario
from .verdict import (
    local_notes,
    route_notes,
    sampling_notes,
    timing_notes,
    verdict,
    with_name,
    with_recheck,
)

_SLOWER = 1.001  # Times today's. Less is the rounding of a road that was drawn anew.


@dataclass(frozen=True)
class Outcome:
    """Its runs are not kept, as the routes of several would take too much memory."""

    name: str
    words: list[Note]  # Of each change.
    network: Network
    footprint: Footprint
    summary: dict[str, Any]
    hotspots: MapLayer
    links: MapLayer
    notes: list[Note]
    sentence: Note

    def renamed(self, name: str) -> Outcome:
        """Give the same outcome for a scenario of another name."""
        return replace(self, name=name, sentence=with_name(self.sentence, name))

    @property
    def verdict(self) -> str:
        """What it does to the vehicle-hours."""
        hours = self.summary["hours_change"]
        if not is_measurable(hours, self.summary["hours_margin"]):
            return "no measurable change"
        if hours > 0:
            return "costs"
        rerouted = self.summary.get("rerouted_hours_change", -np.inf)
        holds = rerouted < -self.summary.get("rerouted_hours_margin", 0.0)
        return "saves" if holds else "saves only on fixed routes"


def outcome_of(
    today: Solved, applied: Applied, name: str, recheck: bool, progress: Progress
) -> Outcome:
    """Carry today's trips on a scenario's roads."""
    changed = applied.case
    on_fixed_routes = today.case.drivers.routing == "fastest"
    may_recheck = recheck and on_fixed_routes and _takes_roads_away(today.network, changed.network)
    runs = solve_scenario(today, changed, progress.part(0.0, 0.25 if may_recheck else 1.0))

    hotspots = hotspot_differences(runs)
    summary: dict[str, Any] = {
        **runs.figures(),
        "trips": today.summary["trips"],
        "stranded_trips": runs.stranded_trips,
        "gained_trips": runs.gained_trips,
        **site_counts(hotspots.table, runs.after.network),
        **residential_figures(runs),
        **own_figures(runs, applied.footprint),
    }
    for kind in ("new", "worse", "better", "gone"):
        summary[f"{kind}_count"] = int((hotspots.table["change"] == kind).sum())
    for change in applied.scenario.changes:
        for key, value in change.figures(runs.after).items():
            summary[key] = summary.get(key, 0.0) + value
    notes = [
        *changed.notes,
        *route_notes(runs),
        *timing_notes(runs),
        *sampling_notes(today, runs),
        *gap_notes(runs.before.case.drivers, runs.gaps),
        *local_notes(summary),
    ]

    sentence = verdict(applied.scenario.name, applied.words, summary, runs)
    if may_recheck and summary["hours_change"] < -summary["hours_margin"]:
        with optional_step(note("the check with re-routing"), notes):
            summary.update(_with_rerouting(today, changed, notes, progress.part(0.25, 1.0)))
        sentence = with_recheck(sentence, summary)
    links = link_differences(runs)
    return Outcome(
        name,
        applied.words,
        changed.network,
        applied.footprint,
        summary,
        hotspots,
        links,
        notes,
        sentence,
    )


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
