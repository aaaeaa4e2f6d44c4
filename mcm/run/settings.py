"""The public `Settings`, with a field for each setting of every job."""

from __future__ import annotations

from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

from ..declarations.options import Setting
from ..declarations.presets import GOVERNED, PRESET, preset_values
from ..declarations.settings import (
    CLASS_CAPACITY,
    GROWTH,
    TURN_OPTIONS,
)
from ..declarations.values import SettingValues
from .catalogue import JOBS

_Class = TypeVar("_Class", bound=type)

# Programs may give these by position, so they keep this order. Other settings come after them.
_RELEASED_ORDER = """
    stuck extra_time trips onset_multiple growth capacity routing period direction_field
    forward_values backward_values speed_field speed_unit time_field time_unit class_field
    class_values lanes_field level_field name_field lowest_class snap join_crossings site_distance
    steps seed step_minutes ceiling profile_table counts background gap rounds runs variation demand
    origin_field destination_field trip_rate decay zone_field connectors through reach fitted_demand
    capacity_field class_capacity area origins destinations zones trip_table capacity_points cordon
    gates daily_field hourly_field street_field heading_field peak_share match_distance
    selected_roads where link junction at new_speed new_direction new_capacity extra_capacity
    development trips_leaving trips_arriving scenario_roads add budget costs locked recheck spacing
""".split()
_GROWTH_DECIMALS = 9  # Keeps rounding error out of the saved settings.


def _all_settings() -> tuple[Setting, ...]:
    by_key = {setting.key: setting for job in JOBS for setting in job.options}
    keys = dict.fromkeys([*_RELEASED_ORDER, *by_key])
    return tuple(by_key[key] for key in keys)


ALL_SETTINGS = _all_settings()


def _with_a_field_for_each_setting(cls: _Class) -> _Class:
    cls.__annotations__ = {setting.key: "Any" for setting in ALL_SETTINGS}
    for setting in ALL_SETTINGS:
        setattr(cls, setting.key, setting.default)
    dataclass(frozen=True)(cls)
    fill_in = cls.__init__  # type: ignore[misc]

    # Only here can a value that is given be told from the same one by default.
    @wraps(fill_in)
    def fill_in_with_preset(self: SettingValues, *values: Any, **named_values: Any) -> None:
        fill_in(self, *values, **named_values)
        arguments = {**dict(zip(cls.__annotations__, values)), **named_values}
        given = {
            setting: self[setting]
            for setting in ALL_SETTINGS
            if arguments.get(setting.key) is not None and self[setting] is not None
        }
        for setting, value in preset_values(self[PRESET], given).items():
            vars(self)[setting.key] = value

    cls.__init__ = fill_in_with_preset  # type: ignore[misc]
    return cls


@_with_a_field_for_each_setting
class Settings(SettingValues):
    """The settings of a run, checked when they are made. docs/reference.md explains each.

    `read_roads` uses those about the roads. The rest are arguments of `Model`, `solve` and studies.

    Examples
    --------
    >>> Settings(stuck=25, capacity=900).period
    60.0
    >>> Settings(preset="city", routing="fastest").junction_model
    'turns'
    """

    if TYPE_CHECKING:  # A type checker cannot see the fields that the decorator adds.

        def __init__(self, *values: Any, **named_values: Any) -> None: ...

        def __getattr__(self, key: str) -> Any: ...

    def __post_init__(self) -> None:
        for setting in ALL_SETTINGS:
            vars(self)[setting.key] = setting.check(self[setting])
        self.check_one_level()


def with_more_trips(settings: Settings, multiple: float) -> Settings:
    """Set the growth that multiplies the trips of these settings."""
    growth = (100 + settings[GROWTH]) * multiple - 100
    return settings.changed({GROWTH: round(growth, _GROWTH_DECIMALS)})


def with_preset(settings: Settings, name: str) -> Settings:
    """Give a form's settings another preset. What only the other one's model takes is dropped."""
    emptied = [*GOVERNED, *((*TURN_OPTIONS, CLASS_CAPACITY) if name == "paper" else ())]
    kept = {
        setting.key: settings[setting]
        for setting in ALL_SETTINGS
        if settings.is_set(setting) and setting not in emptied
    }
    return Settings(**{**kept, PRESET.key: name})
