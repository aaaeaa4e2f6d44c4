"""The public `Settings`, with a field for each setting of every job."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from ..declarations.options import Setting
from ..declarations.settings import (
    CAPACITY,
    CLASS_CAPACITY,
    GROWTH,
    JUNCTION_MODEL,
    LEVELS,
    PAPER_CAPACITY,
    SITE_DISTANCE,
    STUCK,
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
_PAPER_STUCK = 36.2  # The paper's Table 1, for Milan.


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
    return cls


@_with_a_field_for_each_setting
class Settings(SettingValues):
    """The settings of a run, checked when they are made. docs/reference.md explains each.

    `read_roads` uses those about the roads. The rest are arguments of `Model`, `solve` and studies.

    Examples
    --------
    >>> Settings(stuck=25, capacity=900).period
    60.0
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


def as_in_the_paper(settings: Settings) -> Settings:
    """Take the level and the capacity of the paper's Table 1 for Milan, and have no sites."""
    return settings.changed(
        {
            **dict.fromkeys((*LEVELS, JUNCTION_MODEL, *TURN_OPTIONS)),
            STUCK: _PAPER_STUCK,
            CAPACITY: PAPER_CAPACITY,
            CLASS_CAPACITY: None,
            SITE_DISTANCE: 0,
        }
    )
