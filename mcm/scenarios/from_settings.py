"""The changes that a job's settings ask for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..base.messages import InputError
from ..declarations.options import Setting
from ..declarations.selection import (
    AT,
    JUNCTION,
    JUNCTION_CHOICE,
    LINK,
    ROAD_CHOICE,
    SELECTED_ROADS,
    WHERE,
)
from ..geometry.features import Features
from ..network.rules import Place
from ..network.selection import junction_selection, listed, only_choice, road_selection
from . import settings as asks
from .charge import Charge
from .layer_shapes import drawn_lines, drawn_points, drawn_rings, rings_of_features
from .new_road_layer import new_roads_of
from .scenario import Scenario, in_direction

_ROADS = (*ROAD_CHOICE, asks.SELECTED_AREA)
_OF_DEVELOPMENT = (asks.TRIPS_LEAVING, asks.TRIPS_ARRIVING, asks.HOMES, asks.JOBS)
# The first of each pair means nothing without one of the second.
_NEEDS: tuple[tuple[Setting, Sequence[Setting]], ...] = (
    (asks.TRAVEL, _ROADS),
    (asks.NEW_SPEED, (*_ROADS, asks.NEW_ROADS)),
    (asks.NEW_LANES, (*_ROADS, asks.NEW_ROADS)),
    (asks.NEW_DIRECTION, _ROADS),
    (asks.ACCESS_ONLY, _ROADS),
    (JUNCTION, (asks.NEW_CONTROL, asks.NEW_CAPACITY, asks.EXTRA_CAPACITY)),
    (AT, (asks.NEW_CONTROL, asks.NEW_CAPACITY, asks.EXTRA_CAPACITY)),
    (asks.NEW_CONTROL, JUNCTION_CHOICE),
    (asks.EXTRA_CAPACITY, JUNCTION_CHOICE),
    *((setting, (asks.DEVELOPMENT,)) for setting in _OF_DEVELOPMENT),
    (asks.HOME_RATE, (asks.HOMES,)),
    (asks.JOB_RATE, (asks.JOBS,)),
    (asks.CHARGE, _ROADS),
    (asks.CHARGE, (asks.VALUE_OF_TIME,)),
    (asks.VALUE_OF_TIME, (asks.CHARGE,)),
    (asks.ELASTICITY, (asks.CHARGE,)),
)


class _Asked:
    """The values of `CHANGE_SETTINGS`, with their layers open."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = values

    def __getitem__(self, setting: Setting) -> Any:
        return self._values[setting.key]

    def has(self, setting: Setting) -> bool:
        return self[setting] is not None and self[setting] != setting.default

    def layer(self, setting: Setting) -> Features | None:
        layer: Features | None = only_choice({setting: self[setting]})
        return layer


def with_asked_changes(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """Add to a scenario. Roads for which no change is set are closed."""
    asked = _Asked(values)
    for setting, partners in _NEEDS:
        if asked.has(setting) and not any(map(asked.has, partners)):
            raise InputError(
                "{setting} has no effect on its own.",
                cure="Also set one of: {partners}.",
                setting=setting,
                partners=partners,
            )
    only_choice({setting: asked[setting] for setting in _ROADS})
    lines = road_selection(asked[SELECTED_ROADS], asked[WHERE], asked[LINK])
    roads = lines or asked[asks.SELECTED_AREA]
    if asked.has(asks.SCENARIO_ROADS):
        scenario = replace(scenario, roads=asked[asks.SCENARIO_ROADS])

    scenario = _with_junction_changes(scenario, asked, roads)
    if roads:
        scenario = _with_road_changes(scenario, asked, roads)
    if layer := asked.layer(asks.NEW_ROADS):
        given = {} if roads else {"lanes": asked[asks.NEW_LANES], "kmh": asked[asks.NEW_SPEED]}
        scenario = replace(scenario, changes=(*scenario.changes, *new_roads_of(layer, **given)))
    if layer := asked.layer(asks.MODAL_FILTERS):
        for place in _points(layer, asks.MODAL_FILTERS):
            scenario = scenario.add_filter(place)
    for path in _turns(asked, asks.BAN_TURN, asks.BAN_LINES):
        scenario = scenario.ban_turn(path)
    for path in _turns(asked, asks.ALLOW_TURN, asks.ALLOW_LINES):
        scenario = scenario.allow_turn(path)
    return _with_developments(scenario, asked)


def _with_junction_changes(scenario: Scenario, asked: _Asked, roads: Any) -> Scenario:
    junctions = junction_selection(asked[JUNCTION], asked[AT])
    scenario = scenario.set_control(junctions, asked[asks.NEW_CONTROL])
    capacity = asked[asks.NEW_CAPACITY]
    if capacity and junctions:
        scenario = scenario.set_capacity(capacity, junctions=junctions)
    elif capacity:
        scenario = scenario.set_capacity(capacity, roads=roads, travel=asked[asks.TRAVEL])
    if asked[asks.EXTRA_CAPACITY]:
        scenario = scenario.add_capacity(asked[asks.EXTRA_CAPACITY], junctions=junctions)
    return scenario


def _with_road_changes(scenario: Scenario, asked: _Asked, roads: Any) -> Scenario:
    travel = asked[asks.TRAVEL]
    earlier_count = len(scenario.changes)
    if asked.has(asks.NEW_SPEED):
        scenario = scenario.set_speed(roads, asked[asks.NEW_SPEED], travel=travel)
    scenario = scenario.set_direction(in_direction(roads, travel), asked[asks.NEW_DIRECTION])
    if asked.has(asks.NEW_LANES):
        scenario = scenario.set_lanes(roads, asked[asks.NEW_LANES], travel=travel)
    if asked.has(asks.ACCESS_ONLY):
        scenario = scenario.access_only(roads, travel=travel)
    if asked.has(asks.CHARGE):
        scenario = replace(scenario, changes=(*scenario.changes, _charge(asked, roads)))

    gives_capacity = asked.has(asks.NEW_CAPACITY) and not any(map(asked.has, JUNCTION_CHOICE))
    is_changed = gives_capacity or len(scenario.changes) > earlier_count
    return scenario if is_changed else scenario.close(roads, travel=travel)


def _charge(asked: _Asked, roads: Any) -> Charge:
    money = asked[asks.CHARGE], asked[asks.VALUE_OF_TIME]
    elasticity = asked[asks.ELASTICITY]
    if layer := asked.layer(asks.SELECTED_AREA):
        if asked.has(asks.TRAVEL):
            raise InputError(
                "A charge on an area is paid on entering it from any side, whatever {travel} is.",
                cure="Leave that out, or choose the roads to charge.",
                travel=asks.TRAVEL,
            )
        return Charge(*money, area=drawn_rings(layer), elasticity=elasticity)
    return Charge(*money, roads=in_direction(roads, asked[asks.TRAVEL]), elasticity=elasticity)


def _with_developments(scenario: Scenario, asked: _Asked) -> Scenario:
    layer = asked.layer(asks.DEVELOPMENT)
    if layer is None:
        return scenario
    trips = {
        "leaving": asked[asks.TRIPS_LEAVING],
        "arriving": asked[asks.TRIPS_ARRIVING],
        **{one.key: asked[one] for one in (asks.HOMES, asks.JOBS, asks.HOME_RATE, asks.JOB_RATE)},
    }
    areas = rings_of_features(layer)
    for rings in areas:
        *earlier, development = scenario.add_development(area=rings[0], **trips).changes
        with_all_rings = replace(development, area=tuple(rings))  # type: ignore[type-var]
        scenario = replace(scenario, changes=(*earlier, with_all_rings))
    if len(layer.points().xy) or not areas:
        for place in _points(layer, asks.DEVELOPMENT):
            scenario = scenario.add_development(place, **trips)
    return scenario


def _turns(asked: _Asked, by_ids: Setting, by_lines: Setting) -> list[Any]:
    paths: list[Any] = [[jid.strip() for jid in turn.split(",")] for turn in listed(asked[by_ids])]
    if layer := asked.layer(by_lines):
        lines = drawn_lines(layer)
        if not lines:
            raise _nothing_drawn(layer, by_lines)
        paths += lines
    return paths


def _points(layer: Features, setting: Setting) -> tuple[Place, ...]:
    places = drawn_points(layer)
    if not places:
        raise _nothing_drawn(layer, setting)
    return places


def _nothing_drawn(layer: Features, setting: Setting) -> InputError:
    return InputError(
        "“{layer}” holds nothing that {setting} can use.",
        cure=setting.help,
        layer=layer.name,
        setting=setting,
    )
