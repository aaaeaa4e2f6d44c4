"""What to do at a site: a first estimate at today's flows, or the finding of full trials."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..base.messages import Note, note, rounded
from ..base.progress import Progress
from ..base.tables import Table, table_rows
from ..jobs.upgrades.measures import Measure, MeasureFinder
from ..junctions.approaches import Approaches
from ..model.margins import with_margin
from ..model.solved import Solved
from ..routing.ticks import search_matrix
from ..scenarios.change import Change
from ..scenarios.controls import NewControl
from ..scenarios.lanes import NewLanes
from ..scenarios.turn_paths import path_links
from ..scenarios.turns import BanTurn
from ..solver.service import queued_hours
from .cut_out import CutOut, cut_out
from .site_arms import junctions_of

_LEAST_SHARE = 0.05  # Of the hours lost at a site. A smaller saving is not worth naming,
_LEAST_HOURS = 0.05  # and nor is one that would be printed as 0.0.
_LONGEST_DETOUR_SECONDS = 600.0


@dataclass(frozen=True)
class BestMeasure:
    """The best that was found for one site."""

    kind: str  # As in the table `measures`; "capacity" in the paper's model; or empty for none.
    words: Note  # What to build.
    saved_hours: float
    is_estimate: bool  # If so, the saving is at the site alone, and at today's flows.
    sentence: Note  # All of that, with how far it can be trusted.
    change: Change | None = None  # With turns: an estimated measure, to be tried as a scenario.


def best_measure(solved: Solved, site: str, measures: Table | None = None) -> BestMeasure:
    """Find it for a value of the field `site`. `measures` is that table of an upgrades run."""
    return best_measures(solved, [site], Progress(None), measures)[0]


def best_measures(
    solved: Solved, sites: Iterable[str], progress: Progress, measures: Table | None = None
) -> list[BestMeasure]:
    """Do the same for several sites."""
    members = [junctions_of(solved, site) for site in sites]
    if not solved.case.has_turns:
        return [_in_paper(solved, float(solved.junctions["site_dq"][one[0]])) for one in members]

    finder = MeasureFinder(solved)
    tried = [row for row in table_rows(measures) if np.isfinite(row["saved_h"])] if measures else []
    found = []
    for number, junctions in enumerate(members):
        progress(number / len(members), "Screening measures")
        ids = set(solved.network.ids[junctions])
        if rows := [row for row in tried if row["jid"] in ids]:
            best = max(rows, key=lambda row: row["saved_h"])
            found.append(
                _from_trials(best["kind"], best["measure"], best["saved_h"], best["margin_h"])
            )
            continue
        candidates = finder.at(solved.network.junctions.site[junctions[0]])
        found.append(_screened(solved, cut_out(solved, junctions), candidates))
    return found


def _screened(solved: Solved, site: CutOut, candidates: list[Measure]) -> BestMeasure:
    today = site.lost_hours()
    savings = [today - _hours_with(solved, site, measure.change) for measure in candidates]
    saved = max(savings, default=0.0)
    if saved < max(_LEAST_SHARE * today, _LEAST_HOURS):
        return _none()
    measure = candidates[savings.index(saved)]
    template = (
        "A first estimate: {measure} would save about {saved} vehicle-hours here, at unchanged "
        "flows. A queue may only move on."
    )
    sentence = note(template, measure=measure.words, saved=rounded(round(saved, 1)))
    return BestMeasure(measure.kind, measure.words, saved, True, sentence, measure.change)


def _hours_with(solved: Solved, site: CutOut, change: Change) -> float:
    """Give the hours that a changed site loses, with those of any detour."""
    if isinstance(change, NewLanes):
        return site.with_lanes(change.roads, change.lanes).lost_hours()
    if isinstance(change, NewControl):
        return site.with_control(change.control).lost_hours()
    way_in, *_, way_out = path_links(solved.network, cast(BanTurn, change).path)
    diverted = site.with_ban(way_in, way_out)
    if diverted is None:
        return math.inf
    detour_hours = _detour_seconds(solved, diverted.link, way_out) / 3600
    return diverted.site.lost_hours() + diverted.flow * solved.period / 60 * detour_hours


def _detour_seconds(solved: Solved, taken: int, wanted: int) -> float:
    """Give the extra time, in free flow, to the end of one link for a driver who took another."""
    network = solved.network
    turns = cast(Approaches, solved.assignment.approaches).layout.turns
    seconds = network.seconds[turns.link[turns.head]]
    matrix = search_matrix(len(turns.link), turns.tail, turns.head, seconds)
    onward = dijkstra(matrix, indices=taken, limit=_LONGEST_DETOUR_SECONDS)
    to_the_end = onward[network.heads[turns.link] == network.heads[wanted]].min()
    return max(float(network.seconds[taken] + to_the_end - network.seconds[wanted]), 0.0)


def _none() -> BestMeasure:
    sentence = note(
        "A first estimate, at unchanged flows, finds no other control, further lane or "
        "turn ban that fits here and saves much time."
    )
    return BestMeasure("", note("none found"), 0.0, True, sentence)


def _from_trials(kind: str, measure: str, saved: float, margin: float) -> BestMeasure:
    if saved <= margin:
        template = (
            "In full trials, no measure here saved measurable time in the network as a whole. The "
            "best was {measure}."
        )
        return BestMeasure("", note("none found"), 0.0, False, note(template, measure=measure))
    template = "In full trials, {measure} saved most: {saved} vehicle-hours in the whole network."
    sentence = note(template, measure=measure, saved=with_margin(saved, margin))
    return BestMeasure(kind, note("{measure}", measure=measure), float(saved), False, sentence)


def _in_paper(solved: Solved, growth: float) -> BestMeasure:
    if growth <= 0:
        return BestMeasure("", note("none needed"), 0.0, True, note("No queue grows here."))
    words = note("{more} veh/h more capacity", more=rounded(growth))
    template = (
        "A first estimate: {measure} would clear the queue here, at unchanged flows. It may only "
        "move on to the next junction. The paper's model cannot tell how to gain that capacity."
    )
    saved = float(queued_hours(growth, solved.period))
    return BestMeasure("capacity", words, saved, True, note(template, measure=words))
