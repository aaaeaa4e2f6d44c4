"""The report's list of what a run used."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..declarations.job import REPORT_TITLE
from ..declarations.options import Number, Setting
from ..declarations.presets import PRESET
from ..declarations.settings import (
    AREA,
    CAPACITY,
    CLASS_CAPACITY,
    CORRECTIONS,
    DEMAND,
    ROAD_SETTINGS,
    TURN_OPTIONS,
)
from ..declarations.values import SettingValues
from ..jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ..model.case import Assumptions, Case
from ..model.solved import Solved


class SettingRow(NamedTuple):
    """A line of the list."""

    label: str
    value: str
    is_default: bool


def setting_rows(today: Solved, settings: SettingValues) -> list[SettingRow]:
    """List each setting of the main job."""
    case = today.case
    rows = []
    unused = _unused_settings(case)
    for option in HOTSPOTS_JOB.options:
        if option in (CORRECTIONS, REPORT_TITLE):
            continue  # They stand elsewhere on the page.
        if option is PRESET and not settings[PRESET]:
            continue  # A form or saved settings may hold a preset's values, and not its name.
        if option in unused:
            rows.append(SettingRow(option.label, "not used", is_default=True))
        elif option is CAPACITY and case.assumptions.capacity_everywhere is None:
            rows.append(_varied_capacity_row(case.assumptions, settings))
        else:
            value = _value_text(option, settings[option])
            rows.append(SettingRow(option.label, value, is_default=not settings.is_set(option)))
    return rows


def _unused_settings(case: Case) -> list[Setting]:
    """Give those that played no part, whatever their values."""
    unused: list[Setting] = []
    if case.network.shapes is None:
        unused += [*ROAD_SETTINGS, AREA]
    if not case.has_turns:
        unused += TURN_OPTIONS
    if DEMAND not in case.assumptions.demand_settings:
        unused.append(DEMAND)
    if case.assumptions.capacity_everywhere is not None:
        unused.append(CLASS_CAPACITY)
    return unused


def _varied_capacity_row(assumptions: Assumptions, settings: SettingValues) -> SettingRow:
    value = str(assumptions.capacity)
    if settings.is_set(CAPACITY):  # It fills the gaps of a table of junctions.
        value += f", or else {_value_text(CAPACITY, settings[CAPACITY])}"
    return SettingRow(CAPACITY.label, value, is_default=not assumptions.capacity_is_given)


def _value_text(option: Setting, value: Any) -> str:
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(option, Number):
        return f"{value:,.10g} {option.unit}"
    return str(value)
