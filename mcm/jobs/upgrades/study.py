"""What do I fix first? The hours that an upgrade really saves, by solving again."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arguments import check_optional_paths
from ...base.arrays import FloatArray
from ...base.extras import optional_step
from ...base.messages import Note, note, warning
from ...base.progress import Callback, Progress
from ...base.tables import largest_first
from ...declarations.layers import Layer
from ...geometry.features import Features
from ...model.gaps import gap_notes
from ...model.margins import as_base, closely, hours_margin, is_measurable, with_margin
from ...model.narrative import describe
from ...model.result import Findings
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from ...network.selection import listed
from . import sentences
from .budgets import Costs, affordable, best_set, site_costs, usual_budget
from .job import ADD, BUDGET, MEASURE_SITES, MEASURES, RECHECK, USUAL_ADD
from .measure_trials import MeasureTrials
from .ranking import Ranking
from .trials import TRYING, Trials

_MOST_SLOW_SITES = 20  # Where each trial is a whole run, as with re-routing.


def upgrades(
    solution: Solution,
    *,
    add: float | None = None,
    budget: float | None = None,
    costs: Mapping[Any, float] | str | os.PathLike[str] | None = None,
    locked: Any = None,
    recheck: bool = False,
    measure_sites: int = MEASURE_SITES.default,
    progress: Callback = None,
) -> Findings:
    """Rank the sites of the hotspots by the hours saved, and choose a set for a budget.

    Parameters
    ----------
    solution
        Today's traffic.
    add
        The vehicles an hour that an upgrade adds at each junction of a site: by default, 300.
        With turns, it adds them on each approach; and if none are given, real measures are tried
        instead: signals, a roundabout, one more lane and a banned turn.
    budget
        In the unit of the costs. By default, five times the usual cost.
    costs
        By junction id, or a table of `jid` and `cost`. By default, 1 for each site.
    locked
        Junctions, by id or name, whose sites cannot be changed.
    recheck
        Whether to solve the chosen set again with re-routing.
    measure_sites
        At how many of the sites that lose most time measures are tried.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `hotspots`, `chosen` and `moves`, and any `measures`.

    Examples
    --------
    >>> from mcm import Demand, Model, Network
    >>> road = Network.from_links("AB", "BC", [60, 60])
    >>> model = Model(road, demand=Demand.table("A", "C", [1500]), capacity=[2000, 900, 1000])
    >>> found = upgrades(model.solve(), add=300).tables["hotspots"]
    >>> found["jid"][0], round(found["saved_h"][0]), found["moves_to"][0]
    ('B', 50, 'C')
    """
    add = ADD.check(add)
    budget = BUDGET.check(budget)
    recheck = RECHECK.check(recheck)
    measure_sites = MEASURE_SITES.check(measure_sites)
    if not isinstance(costs, Mapping):
        check_optional_paths(costs=costs)
    today = solved_of(solution)
    return _rank(today, add, budget, costs, locked, recheck, measure_sites, Progress(progress))


def study(
    today: Solved,
    *,
    add: float | None,
    budget: float | None,
    costs: Features | Path | None,
    locked: str | None,
    recheck: bool,
    measure_sites: int,
    progress: Progress,
) -> Findings:
    """Rank the upgrades. The locked junctions come as one text."""
    return _rank(today, add, budget, costs, listed(locked), recheck, measure_sites, progress)


def _rank(
    today: Solved,
    add: float | None,
    budget: float | None,
    costs: Costs,
    locked: Any,
    recheck: bool,
    measure_sites: int,
    progress: Progress,
) -> Findings:
    notes = describe(today)
    base_done = 0.1 if today.case.drivers.reroute else 0.0
    as_given = today
    today = as_base(today, progress.part(0.0, base_done))
    drivers = today.case.drivers
    if recheck and drivers.routing != "fastest":
        notes.append(note("{setting} has no effect but on fixed routes.", setting=RECHECK))
        recheck = False
    cost = site_costs(today.network, costs, locked, notes)
    if budget is None:
        budget = usual_budget(cost)

    trying = progress.part(base_done, 0.3 if recheck else 1.0)
    trials: Trials
    if today.case.has_turns and add is None:
        trials = MeasureTrials(today, trying)
        sites = trials.screen(_worst_sites(trials, cost)[:measure_sites])
    else:
        if measure_sites != MEASURE_SITES.default:
            template = "{setting} has no effect but with turns, and with no {add}."
            notes.append(note(template, setting=MEASURE_SITES, add=ADD))
        trials = Trials(today, add or USUAL_ADD, trying)
        sites = _sites_to_try(today, trials, cost, notes)
    savings = {site: trials.of_sites([site]).saved_hours for site in sites}
    measured = {site: trials.of_sites([site]).measured_hours for site in sites}
    on_offer = measured
    if isinstance(trials, MeasureTrials):  # Few are measurable alone, but their set has to be.
        on_offer = {site: hours for site, hours in savings.items() if hours > 0}
    chosen, way = best_set(trials, on_offer, cost, budget)
    with_chosen = trials.of_sites(chosen)
    summary: dict[str, Any] = {
        "saved_hours": with_chosen.saved_hours,
        "saved_margin": with_chosen.margin,
        "completed_gain": float(trials.of_sites([]).all_growth - with_chosen.all_growth),
        "spent": float(cost[chosen].sum()),
        "chosen_count": len(chosen),
        "largest_saved_hours": trials.of_sites(affordable(on_offer, cost, budget)).saved_hours,
        "harmful_count": sum(hours < 0 for hours in measured.values()),
        "queued_hours": today.summary["queued_hours"],
        "hotspot_count": today.summary["hotspot_count"],
    }
    ranking = Ranking(today, trials, savings, cost, chosen)
    layers = [ranking.hotspot_layer(), ranking.chosen_layer(), ranking.move_layer()]

    notes += gap_notes(drivers, trials.gaps)
    if summary["harmful_count"]:
        template = (
            "Upgrading {count:# site|# sites} alone would cost time, by feeding a worse queue."
        )
        notes.append(note(template, count=summary["harmful_count"]))
    doing = sentences.of_capacity(today, add or USUAL_ADD, ranking.chosen_names())
    if isinstance(trials, MeasureTrials):
        layers.append(trials.layer())
        notes += trials.notes()
        if savings:
            notes.append(sentences.best_measure(trials, max(savings, key=savings.__getitem__)))
        if faint := sum(not measured[site] for site in chosen):
            template = (
                "Alone, {count:# chosen measure makes|# chosen measures make} no measurable change."
            )
            notes.append(note(template, count=faint))
        doing = sentences.of_measures(trials, chosen)
    elif today.case.has_turns:
        template = "An upgrade adds its capacity on each approach. Signals keep today's timings."
        notes.append(note(template))
    if chosen:
        sentence = sentences.of_the_set(summary, doing, way, budget, trials.worst_sites)
    else:
        sentence = sentences.nothing_chosen(today, budget)

    if recheck and chosen:
        with optional_step(note("the check with re-routing"), notes):
            rest = progress.part(0.3, 1.0)
            saved, margin = _saved_with_rerouting(as_given, trials, chosen, notes, rest)
            summary["rerouted_saved_hours"] = saved
            summary["rerouted_saved_margin"] = margin
            template = "{found} If drivers avoid queues, the set saves {hours}."
            if not is_measurable(saved, margin):
                template = (
                    "{found} If drivers avoid queues, it makes no measurable change ({hours})."
                )
            sentence = note(template, found=sentence, hours=with_margin(saved, margin))
    progress(1.0, TRYING)
    return _Ranked(today.network, layers, summary, [*notes, sentence])


class _Ranked(Findings):
    @property
    def unmade_layers(self) -> list[Layer]:
        return [] if MEASURES in self.layers else [MEASURES]


def _worst_sites(trials: Trials, cost: FloatArray) -> list[int]:
    """Give the sites that have a queue or lose time and may be changed, the worst first."""
    harm = trials.site_harm(trials.of_sites([]))
    sites: list[int] = largest_first(np.where(np.isnan(cost), 0.0, harm)).tolist()
    return sites


def _sites_to_try(today: Solved, trials: Trials, cost: FloatArray, notes: list[Note]) -> list[int]:
    sites = _worst_sites(trials, cost)
    if trials.quick:
        trials.expect(len(today.hotspots) + len(sites) + 50)
        return sites
    if len(sites) > _MOST_SLOW_SITES:
        notes.append(_untried_note(today, sites[_MOST_SLOW_SITES:]))
        sites = sites[:_MOST_SLOW_SITES]
    trials.expect(2 * len(sites) + 2)
    return sites


def _untried_note(today: Solved, untried: list[int]) -> Note:
    template = "Each trial is a whole run, so only the {count} largest queues were tried."
    if today.case.has_turns:
        template = (
            "Each trial is a whole run, so only the {count} sites that lose most time were tried."
        )
    leaves_hotspots = np.isin(today.network.junctions.site[today.hotspots], untried).any()
    make_note = warning if leaves_hotspots else note
    return make_note(template, count=_MOST_SLOW_SITES)


def _saved_with_rerouting(
    today: Solved, trials: Trials, sites: list[int], notes: list[Note], progress: Progress
) -> tuple[float, float]:
    """Give the hours, and their margin."""
    rerouting = today.case.with_routing("reroute")
    if today.case.has_turns:  # The timings to keep are those that suit the new routes.
        retimed = today.again(rerouting, progress.part(0.0, 0.4))
        before = as_base(retimed, progress.part(0.4, 0.7))
    else:
        before = today.again(closely(rerouting), progress.part(0.0, 0.7))
    upgraded = trials.upgraded(before.case, trials.members(sites))
    after = before.again(upgraded, progress.part(0.7, 1.0))
    notes += gap_notes(after.case.drivers, [before.gap, after.gap])
    return before.hours - after.hours, hours_margin(before, after)
