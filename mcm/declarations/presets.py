"""Presets: values for the settings that the user leaves open."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..base.messages import Note, note
from .options import Choice, Setting
from .settings import (
    ASSUMED_EXTRA_TIME,
    CAPACITY,
    CENTRE_DELAY,
    CLASS_CAPACITY,
    DEMAND,
    DESTINATIONS,
    EXTRA_TIME,
    FITTED_DEMAND,
    JUNCTION_MODEL,
    LEVELS,
    ORIGINS,
    PAPER_CAPACITY,
    ROAD_DEFAULTS,
    ROUTING,
    SITE_DISTANCE,
    STUCK,
    TRIP_RATE,
    TRIP_TABLE,
)
from .values import SettingValues

PRESET = Choice(
    "preset",
    "Preset",
    choices=("city", "paper"),
    help="city: recommended for a road layer alone. paper: the paper's own settings. Any "
    "other setting overrides it, and your own demand replaces its guess.",
)

# docs/validation.md has what each of these is worth.
_CITY: dict[Setting, Any] = {
    JUNCTION_MODEL: "turns",
    ROUTING: "reroute",
    DEMAND: "centres",
    EXTRA_TIME: ASSUMED_EXTRA_TIME,
    CENTRE_DELAY: 100.0,
    ROAD_DEFAULTS: "layer",
}
# The level and the capacity are those of the paper's Table 1 for Milan.
_PAPER: dict[Setting, Any] = {STUCK: 36.2, CAPACITY: PAPER_CAPACITY, SITE_DISTANCE: 0.0}
_VALUES = {"city": _CITY, "paper": _PAPER}

# Choosing a preset anew empties these first, so that nothing is left of the other one.
GOVERNED = tuple(dict.fromkeys([*_CITY, *_PAPER, *LEVELS]))


def values_for_form(*, is_city: bool) -> dict[Setting, Any]:
    """Give what a form is to show for the city preset, or else with none. Its level stays."""
    values = _CITY if is_city else {}
    return {one: values.get(one, one.default) for one in GOVERNED if one not in LEVELS}


def preset_values(name: str | None, given: Mapping[Setting, Any]) -> dict[Setting, Any]:
    """Give a preset's values, without those that the given ones replace or rule out."""
    values = dict(_VALUES.get(name or "", {}))
    lists_trips = TRIP_TABLE in given or FITTED_DEMAND in given
    left_out = list(given)
    if lists_trips or (ORIGINS in given and DESTINATIONS in given):
        left_out.append(DEMAND)
    if lists_trips or TRIP_RATE in given or any(level in given for level in LEVELS):
        left_out += LEVELS
    needs_papers_model = CAPACITY in given or given.get(ROUTING) == "local"
    if needs_papers_model:
        left_out.append(JUNCTION_MODEL)
    model = given.get(JUNCTION_MODEL, "paper" if needs_papers_model else values.get(JUNCTION_MODEL))
    if model != "turns":
        left_out.append(CENTRE_DELAY)
    if model == "turns" or CLASS_CAPACITY in given:
        left_out.append(CAPACITY)
    return {setting: value for setting, value in values.items() if setting not in left_out}


def preset_notes(settings: SettingValues, options: tuple[Setting, ...]) -> list[Note]:
    """Say which of its values a preset has given a job's options, and which not."""
    name = settings[PRESET]
    values = {key: value for key, value in _VALUES.get(name, {}).items() if key in options}
    if not values:
        return []
    kept = [
        note("{setting} {value}", setting=setting, value=f"{value}".removesuffix(".0"))
        for setting, value in values.items()
        if settings[setting] == value
    ]
    replaced = [setting for setting, value in values.items() if settings[setting] != value]
    others: Note | str = ""
    if replaced:
        others = note(" Other settings, or this job, rule out its {replaced}.", replaced=replaced)
    template = "The preset “{name}” gives: {kept}.{others}"
    return [note(template, name=name, kept=kept or note("nothing"), others=others)]
