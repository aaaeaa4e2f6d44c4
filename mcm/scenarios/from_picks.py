"""The changes that some picks on a map and a form's values ask for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..base.messages import InputError
from ..declarations.options import Setting
from ..geometry.plane import Plane
from ..network.anchors import RoadLine
from ..network.areas import area_layer
from ..network.directions import headway
from . import kinds
from .change import Change
from .charge import Charge
from .development import Development, trips_of
from .new_road import NewRoad
from .scenario import Scenario, in_direction

_Values = Mapping[Setting, Any]


def with_picked(
    scenario: Scenario, kind: kinds.Kind, items: Sequence[Any], values: _Values
) -> Scenario:
    """Add a change of some kind. `items` are those of its `Picks`."""
    checked = {setting: setting.check(values.get(setting)) for setting in kind.values}
    travel = checked.get(kinds.TRAVEL, "both")
    picked = in_direction(list(items), travel)
    return _ADDERS[kind.key](scenario, picked, checked)


def _plus(scenario: Scenario, *changes: Change) -> Scenario:
    return replace(scenario, changes=(*scenario.changes, *changes))


def _direction(scenario: Scenario, roads: list[RoadLine], values: _Values) -> Scenario:
    """Turn each line the way that traffic is to run, as it may run the other way today."""
    compass = values[kinds.DIRECTION]
    if compass == "both":
        return scenario.set_direction(roads, "both")
    starts = np.array([road.line[0] for road in roads])
    ends = np.array([road.line[-1] for road in roads])
    plane = Plane(starts)
    runs_that_way = headway(plane.metres(ends) - plane.metres(starts), compass) > 0
    turned = [
        road if is_right else replace(road, line=road.line[::-1])
        for road, is_right in zip(roads, runs_that_way)
    ]
    return scenario.set_direction(turned, "forward")


def _at_each(
    add: Callable[[Scenario, Any], Scenario],
) -> Callable[[Scenario, Any, _Values], Scenario]:
    def add_all(scenario: Scenario, items: list[Any], _: _Values) -> Scenario:
        for item in items:
            scenario = add(scenario, item)
        return scenario

    return add_all


def _new_road(scenario: Scenario, lines: list[Any], values: _Values) -> Scenario:
    road = NewRoad(
        tuple(lines),
        road_class=values[kinds.ROAD_CLASS],
        lanes=values[kinds.ROAD_LANES],
        kmh=values[kinds.ROAD_SPEED],
        one_way=values[kinds.ONE_WAY],
        name=values[kinds.ROAD_NAME] or "",
    )
    return _plus(scenario, road)


def _trips(values: _Values) -> tuple[float, float]:
    leaving, arriving = trips_of(values[kinds.HOMES], values[kinds.JOBS])
    leaving += values[kinds.LEAVING]
    arriving += values[kinds.ARRIVING]
    if not (leaving or arriving):
        raise InputError(
            "The development has no trips.", cure="Set one of: {settings}.", settings=list(values)
        )
    return leaving, arriving


def _developments(scenario: Scenario, places: list[Any], values: _Values) -> Scenario:
    return _plus(scenario, *(Development(place, *_trips(values)) for place in places))


def _charge(values: _Values, **where: Any) -> Charge:
    money = values[kinds.CHARGE], values[kinds.VALUE_OF_TIME]
    return Charge(*money, elasticity=values[kinds.ELASTICITY], **where)


_ADDERS: dict[str, Callable[[Scenario, Any, _Values], Scenario]] = {
    "close": lambda scenario, roads, _: scenario.close(roads),
    "speed": lambda scenario, roads, values: scenario.set_speed(roads, values[kinds.SPEED]),
    "lanes": lambda scenario, roads, values: scenario.set_lanes(roads, values[kinds.LANES]),
    "direction": _direction,
    "access_only": lambda scenario, roads, _: scenario.access_only(roads),
    "access_area": lambda scenario, rings, _: scenario.access_only(area_layer(rings)),
    "filter": _at_each(Scenario.add_filter),
    "control": lambda scenario, junctions, values: scenario.set_control(
        junctions, values[kinds.CONTROL]
    ),
    "ban_turn": _at_each(Scenario.ban_turn),
    "allow_turn": _at_each(Scenario.allow_turn),
    "extra_capacity": lambda scenario, junctions, values: scenario.add_capacity(
        values[kinds.EXTRA], junctions=junctions
    ),
    "capacity": lambda scenario, junctions, values: scenario.set_capacity(
        values[kinds.CAPACITY], junctions=junctions
    ),
    "road_capacity": lambda scenario, roads, values: scenario.set_capacity(
        values[kinds.CAPACITY], roads=roads
    ),
    "new_road": _new_road,
    "development": _developments,
    "development_area": lambda scenario, rings, values: _plus(
        scenario, Development(None, *_trips(values), area=rings)
    ),
    "charge": lambda scenario, roads, values: _plus(scenario, _charge(values, roads=roads)),
    "charge_area": lambda scenario, rings, values: _plus(scenario, _charge(values, area=rings)),
}
