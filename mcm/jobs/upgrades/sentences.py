"""A ranking of upgrades in words."""

from __future__ import annotations

from typing import Any

from ...base.messages import Note, note, rounded, some
from ...model.margins import with_margin
from ...model.solved import Solved
from .measure_trials import MeasureTrials


def best_measure(trials: MeasureTrials, site: int) -> Note:
    """Give the verdict on the measure that heads the ranking."""
    trial = trials.of_sites([site])
    return note(
        "The best measure is {measure}: {effect} ({saved} vehicle-hours saved in the whole "
        "network, and {own} at its own site).",
        measure=trials.words(site),
        effect=note(trial.effect),
        saved=with_margin(trial.saved_hours, trial.margin),
        own=rounded(trials.site_fields([site])["own_saved"][0]),
    )


def of_measures(trials: MeasureTrials, sites: list[int]) -> Note:
    """Say what is built."""
    measures = some([str(trials.words(site)) for site in sites], 3)
    return note(
        "making {count:# change|# changes} ({measures})", count=len(sites), measures=measures
    )


def of_capacity(today: Solved, add: float, names: list[str]) -> Note:
    """Say what is added, and where."""
    added = note("{add:,g} veh/h", add=add)
    if today.case.has_turns:
        added = note("{add:,g} veh/h on each approach", add=add)
    template = "adding {added} at {count:# site|# sites} ({names})"
    return note(template, added=added, count=len(names), names=some(names, 5))


def nothing_chosen(today: Solved, budget: float) -> Note:
    """Say why."""
    reason = note("there is no hotspot")
    if len(today.hotspots) or today.case.has_turns:
        template = "no upgrade that a budget of {budget:,g} allows saves any measurable time"
        reason = note(template, budget=budget)
    return note("Nothing is chosen, as {reason}.", reason=reason)


def of_the_set(summary: dict[str, Any], doing: Note, way: Note, budget: float, worst: Note) -> Note:
    """Sum up what the chosen set saves."""
    saved = summary["saved_hours"]
    by_largest_queues = summary["largest_saved_hours"]
    more: Note | str = ""
    if saved - summary["saved_margin"] > by_largest_queues > 0:
        more = note(", so this is {gain:.0%} more", gain=saved / by_largest_queues - 1)
    return note(
        "For a budget of {budget:,g}, {doing} "
        "saves {saved} vehicle-hours and completes {trips} more trips an hour. They were chosen "
        "{how}. Taking {worst} saves {largest}{more}.",
        budget=budget,
        doing=doing,
        worst=worst,
        saved=with_margin(saved, summary["saved_margin"]),
        trips=rounded(summary["completed_gain"]),
        how=way,
        largest=rounded(by_largest_queues),
        more=more,
    )
