"""Counts at junctions against the modelled capacity, which cannot be less than what was counted."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import BoolArray, max_by
from ...base.messages import Note, note, some, warning
from ...base.tables import Table
from ...model.solved import Solved
from .headings import says
from .job import SIGNAL_FIELD
from .observations import Observations, read_signals
from .places import Places
from .rankings import site_capacity

_DAILY_WORDS = "a?adt|daily|day"
_MOST_USUAL_HOURLY = 8000  # No city's median junction carries so many vehicles in an hour.


def check_capacities(
    today: Solved,
    observed: Observations,
    places: Places,
    signal_field: str | None,
    notes: list[Note],
) -> tuple[Table, dict[str, Any]]:
    """Give further fields of the places and further figures, and name the sites that fall short."""
    count = observed.value[places.feature]
    if says(observed.field, _DAILY_WORDS) or np.median(count) > _MOST_USUAL_HOURLY:
        template = "“{field}” seems to count more than an hour, so it is not set against capacity."
        notes.append(warning(template, field=observed.field))
        return {}, {}

    matched = places.matched
    capacity = places.highest(site_capacity(today))
    is_over = count > capacity
    fields: Table = {"capacity": capacity, "over_cap": is_over.astype(np.intp)}
    figures: dict[str, Any] = {"over_capacity_pct": 100 * float(is_over[matched].mean())}

    def in_words(among: BoolArray, what: Note) -> Note:
        over = np.flatnonzero(is_over & among)
        if not len(over):
            template = "The count is within the modelled capacity at all {total:,} {what}."
            return note(template, total=among.sum(), what=what)
        furthest_first = over[np.argsort(capacity[over] / count[over], kind="stable")]
        sites = [
            note(
                "{name} ({count:,.0f} against {capacity:,.0f})",
                name=today.network.place_name(places.nearest[place]),
                count=count[place],
                capacity=capacity[place],
            )
            for place in furthest_first
        ]
        return warning(
            "The count exceeds the modelled capacity at {count:,} of {total:,} {what} "
            "({share:.0%}). The model is furthest short at: {sites}.",
            count=len(over),
            total=among.sum(),
            what=what,
            share=len(over) / among.sum(),
            sites=some(sites, 5),
        )

    notes.append(in_words(matched, note("counted junctions")))
    has_signals = _signals(today, observed, places, signal_field, notes)
    if has_signals is not None:
        fields["signal"] = has_signals.astype(np.intp)
        at_signals = has_signals & matched
        figures["signal_count"] = int(at_signals.sum())
        if at_signals.any():
            figures["signals_over_capacity_pct"] = 100 * float(is_over[at_signals].mean())
            notes.append(in_words(at_signals, note("counted signals")))
    return fields, figures


def _signals(
    today: Solved, observed: Observations, places: Places, field: str | None, notes: list[Note]
) -> BoolArray | None:
    """Mark the places with signals, by the counts' own field or else by the junction model."""
    of_features = read_signals(observed.layer, field, notes)
    if of_features is not None:
        return of_features[places.feature]
    if not today.case.has_turns:
        notes.append(note("To judge the signals apart, set {setting}.", setting=SIGNAL_FIELD))
        return None
    notes.append(note("The signals are the model's, as {setting} is empty.", setting=SIGNAL_FIELD))
    site = today.network.junctions.site
    at_site = max_by(site, today.junctions["control"] == "signals", len(site))[site]
    has_signals: BoolArray = places.highest(at_site) > 0
    return has_signals
