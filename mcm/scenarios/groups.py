"""The headings under which the settings of a scenario's changes are shown."""

from __future__ import annotations

from ..declarations.groups import Group
from ..declarations.selection import JUNCTION_CHOICE, ROAD_CHOICE
from . import settings as declared

CHANGE_GROUPS = (
    Group(
        "road_changes",
        "Change roads",
        (
            *ROAD_CHOICE,
            declared.SELECTED_AREA,
            declared.TRAVEL,
            declared.NEW_SPEED,
            declared.NEW_DIRECTION,
            declared.NEW_LANES,
            declared.ACCESS_ONLY,
            declared.MODAL_FILTERS,
        ),
    ),
    Group(
        "junction_changes",
        "Change junctions and turns",
        (
            *JUNCTION_CHOICE,
            declared.NEW_CONTROL,
            declared.NEW_CAPACITY,
            declared.EXTRA_CAPACITY,
            declared.BAN_TURN,
            declared.BAN_LINES,
            declared.ALLOW_TURN,
            declared.ALLOW_LINES,
        ),
    ),
    Group("new_roads", "Build roads", (declared.NEW_ROADS, declared.SCENARIO_ROADS)),
    Group(
        "development",
        "Add a development",
        (
            declared.DEVELOPMENT,
            declared.TRIPS_LEAVING,
            declared.TRIPS_ARRIVING,
            declared.HOMES,
            declared.JOBS,
            declared.HOME_RATE,
            declared.JOB_RATE,
        ),
    ),
    Group(
        "charge",
        "Charge drivers",
        (declared.CHARGE, declared.VALUE_OF_TIME, declared.ELASTICITY),
    ),
)
