"""A comparison in words."""

from __future__ import annotations

from typing import Any

from ...base.messages import Note, note, rounded, warning

_CUT_IN_TWO = 0.05  # Of all trips.


def stranding_notes(stranded: float, trips: float) -> list[Note]:
    """Tell of the trips that lose their route, or gain one if the number is negative."""
    if stranded == 0:
        return []
    if stranded < 0:
        template = "{trips} trips an hour gain a route. Their hours count against the scenario."
        return [note(template, trips=rounded(-stranded))]
    cut: Note | str = ""
    if stranded > _CUT_IN_TWO * trips:
        cut = note("The scenario cuts the network in two: ")
    template = (
        "{cut}{trips} trips an hour ({share:.1%}) lose their route. They are stranded, not "
        "relieved: hours and kilometres are compared without them in both runs."
    )
    return [warning(template, cut=cut, trips=rounded(stranded), share=stranded / trips)]


def verdict(changes: list[Note], summary: dict[str, Any], period: float) -> Note:
    """Sum up a comparison."""
    if not changes:
        return note("The scenario has no changes, so nothing changes.")
    strands: Note | str = ""
    if summary["stranded_trips"]:
        stranded = rounded(summary["stranded_trips"])
        strands = note("strands {trips} trips an hour, and for the rest ", trips=stranded)
    km: Note | str = ""
    if "km_change" in summary:
        km = note("{km} vehicle-km and ", km=_signed(summary["km_change"]))

    hours = summary["hours_change"]
    sentence = note(
        "The scenario ({changes}) {strands}{effect} vehicle-hours in {period:g} minutes "
        "({share:+.1%}: {running} running, {queued} queued), with {km}{completed} trips an hour "
        "completed. Hotspots: {new_count} new, {worse_count} worse, {better_count} better, "
        "{gone_count} gone.",
        changes=changes,
        strands=strands,
        effect=_effect(hours),
        period=period,
        share=hours / (summary["hours_after"] - hours),
        running=_signed(summary["running_change"]),
        queued=_signed(summary["queued_change"]),
        km=km,
        completed=_signed(summary["completed_change"]),
        **{key: value for key, value in summary.items() if key.endswith("_count")},
    )
    if "rerouted_hours_change" not in summary:
        return sentence
    return note(
        "{verdict} On fixed routes a closure can seem to help by forcing a detour that drivers "
        "would take anyway. With re-routing, the change is {hours} vehicle-hours "
        "and {completed} trips completed.",
        verdict=sentence,
        hours=_signed(summary["rerouted_hours_change"]),
        completed=_signed(summary["rerouted_completed_change"]),
    )


def _effect(hours: float) -> Note:
    if hours > 0:
        return note("costs {hours}", hours=rounded(hours))
    if hours < 0:
        return note("saves {hours}", hours=rounded(-hours))
    return note("saves no")


def _signed(value: float) -> str:
    return f"+{rounded(value)}" if value > 0 else rounded(value)
