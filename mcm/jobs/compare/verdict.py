"""A comparison in words."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.messages import Note, note, rounded, some, warning
from ...declarations.settings import SAMPLE
from ...model.margins import is_measurable, with_margin
from ...model.solved import Solved
from .runs import Runs

_CUT_IN_TWO = 0.05  # Of all trips.


def route_notes(runs: Runs) -> list[Note]:
    """Tell of the trips that lose their route, that gain one, and that are added with none."""
    notes = []
    if runs.stranded_trips:
        notes.append(_stranding_warning(runs.stranded_trips, runs.before.summary["trips"]))
    if runs.gained_trips:
        template = (
            "{trips} trips an hour gain a route. Hours and kilometres are compared without them "
            "in both runs. With them, the scenario has {hours} vehicle-hours."
        )
        hours = _signed(runs.after.hours - runs.alike_after.hours)
        notes.append(note(template, trips=rounded(runs.gained_trips), hours=hours))
    if round(runs.new_trips_with_no_route):
        template = "{trips} trips an hour of the development have no route, and load nothing."
        notes.append(warning(template, trips=rounded(runs.new_trips_with_no_route)))
    return notes


def sampling_notes(today: Solved, runs: Runs) -> list[Note]:
    """Say so if the comparison needed a sample, though today's run did not."""
    if today.case.is_sampled or not runs.before.case.is_sampled:
        return []
    template = (
        "Trips were sampled for the comparison, alike in both runs. Raise {setting} for more."
    )
    return [note(template, setting=SAMPLE)]


def timing_notes(runs: Runs) -> list[Note]:
    """Say which signals the scenario has retimed."""
    approaches = runs.after.assignment.approaches
    if approaches is None or not len(approaches.signals.links):
        return []
    places = [runs.after.network.place_name(row) for row in approaches.signals.retimed]
    if not places:
        return [note("All signals keep today's timings in the scenario.")]
    template = (
        "Signals keep today's timings in the scenario, except at {count:# site|# sites} whose "
        "roads or control it changes: {places}."
    )
    return [note(template, count=len(places), places=some(places))]


def local_notes(summary: dict[str, Any]) -> list[Note]:
    """Say what changes at the scenario's own sites and streets, and what a charge brings in."""
    values = {key: rounded(round(value, 3)) for key, value in summary.items()}
    notes = []
    if summary.get("own_hours_before") or summary.get("own_hours_after"):
        template = (
            "At its own sites, {own_hours_before} vehicle-hours are lost today, and then {after}."
        )
        notes.append(note(template, after=values["own_hours_after"], **values))
    if "own_flow_after" in summary:
        template = "Its own streets carry {own_flow_before} veh/h each way today, and then {after}."
        notes.append(note(template, after=values["own_flow_after"], **values))
    if summary.get("residential_km_change"):
        km = _signed(summary["residential_km_change"])
        notes.append(note("Residential streets get {km} vehicle-km.", km=km))
    if "revenue" in summary:
        notes.append(note("The charge brings in {revenue} over the period.", **values))
    if summary.get("priced_off_trips"):
        template = (
            "{priced_off_trips} trips an hour are priced off, and their hours count as saved."
        )
        notes.append(warning(template, **values))
    return notes


def _stranding_warning(stranded: float, trips: float) -> Note:
    cut: Note | str = ""
    if stranded > _CUT_IN_TWO * trips:
        cut = note("The scenario cuts the network in two: ")
    template = (
        "{cut}{trips} trips an hour ({share:.1%}) lose their route. They are stranded, not "
        "relieved: hours and kilometres are compared without them in both runs."
    )
    return warning(template, cut=cut, trips=rounded(stranded), share=stranded / trips)


def verdict(name: str, changes: list[Note], summary: dict[str, Any], runs: Runs) -> Note:
    """Sum up a comparison."""
    scenario = _called(name)
    if not changes:
        return note("{scenario} has no changes, so nothing changes.", scenario=scenario)
    km: Note | str = ""
    if "km_change" in summary:
        km = note("{km} vehicle-km and ", km=_signed(summary["km_change"]))

    hours = summary["hours_change"]
    return note(
        "{scenario} ({changes}) {routes}{effect} in {period:g} minutes "
        "({share:+.1%}: {running} running, {queued} queued), with {km}{completed} trips an hour "
        "completed. Hotspots: {new_count} new, {worse_count} worse, {better_count} better, "
        "{gone_count} gone.",
        scenario=scenario,
        changes=some(changes, 6),
        routes=_changed_routes(runs),
        effect=_effect(hours, summary["hours_margin"]),
        period=runs.before.period,
        share=hours / runs.alike_before.hours,
        running=_signed(summary["running_change"]),
        queued=_signed(summary["queued_change"]),
        km=km,
        completed=_signed(summary["completed_change"]),
        **{key: value for key, value in summary.items() if key.endswith("_count")},
    )


def with_name(sentence: Note, name: str) -> Note:
    """Give a verdict, with or without its check, for a scenario of another name."""
    values = dict(sentence.values)
    if "verdict" in values:
        values["verdict"] = with_name(values["verdict"], name)
    else:
        values["scenario"] = _called(name)
    return replace(sentence, values=values)


def _called(name: str) -> Note | str:
    return f"“{name}”" if name else note("The scenario")


def with_recheck(sentence: Note, summary: dict[str, Any]) -> Note:
    """Add to a verdict what the check with re-routing gave."""
    outcome = note("That could not be checked with re-routing.")
    if "rerouted_hours_change" in summary:
        outcome = note(
            "With re-routing it {effect}, with {completed} trips completed.",
            effect=_effect(summary["rerouted_hours_change"], summary["rerouted_hours_margin"]),
            completed=_signed(summary["rerouted_completed_change"]),
        )
    return note(
        "{verdict} On fixed routes a closure can seem to help by forcing a detour that drivers "
        "would take anyway. {outcome}",
        verdict=sentence,
        outcome=outcome,
    )


def _changed_routes(runs: Runs) -> Note | str:
    changes = []
    if runs.stranded_trips:
        changes.append(note("strands {trips} trips an hour", trips=rounded(runs.stranded_trips)))
    if runs.gained_trips:
        gained = rounded(runs.gained_trips)
        changes.append(note("gives {trips} trips an hour a route", trips=gained))
    return note("{changes}, and for the rest ", changes=changes) if changes else ""


def _effect(hours: float, margin: float) -> Note:
    if is_measurable(hours, margin):
        template = "costs {hours} vehicle-hours" if hours > 0 else "saves {hours} vehicle-hours"
        return note(template, hours=with_margin(abs(hours), margin))
    if margin:
        template = "makes no measurable change ({hours} vehicle-hours)"
        return note(template, hours=with_margin(hours, margin))
    return note("makes no measurable change")


def _signed(value: float) -> str:
    return f"+{rounded(value)}" if value > 0 else rounded(value)
