"""The roads, junctions and scenario that a front end's settings ask for."""

from __future__ import annotations

from typing import Any

from ..base.messages import InputError
from ..declarations import plan_settings as declared
from ..declarations.settings import Settings
from ..geometry.features import Features
from ..run.pipeline import Given, layer_of
from .scenario import Scenario


def listed(text: str | None) -> list[str]:
    """Split a list of junctions."""
    return [item.strip() for item in (text or "").split(";") if item.strip()]


def chosen_roads(settings: Settings, given: Given) -> Any:
    """Give the roads as a scenario takes them, or None."""
    link = tuple(end.strip() for end in settings.link.split(",")) if settings.link else None
    ways = (layer_of(given, declared.SELECTED_ROADS), layer_of(given, declared.WHERE), link)
    return _only(dict(zip(declared.ROAD_CHOICE, ways)))


def chosen_junctions(settings: Settings, given: Given) -> Any:
    """Give the junctions as a scenario takes them, or None."""
    named = listed(settings.junction) or None
    return _only({declared.JUNCTION: named, declared.AT: layer_of(given, declared.AT)})


def _only(ways: dict[Any, Any]) -> Any:
    used = [setting for setting, value in ways.items() if value is not None]
    if len(used) > 1:
        raise InputError("These are set together: {settings}.", cure="Keep one.", settings=used)
    if used and isinstance(ways[used[0]], Features) and not len(ways[used[0]].wkb):
        raise InputError(
            "{setting} chooses nothing: no feature of “{layer}” is selected or fits.",
            cure="Select some features, or correct the expression.",
            setting=used[0],
            layer=ways[used[0]].name,
        )
    return ways[used[0]] if used else None


def scenario_of(settings: Settings, given: Given) -> Scenario:
    """Make the scenario. Roads for which no change is set are closed."""
    roads, junctions = chosen_roads(settings, given), chosen_junctions(settings, given)
    turned = settings.new_direction != declared.NEW_DIRECTION.default
    points = _only({declared.DEVELOPMENT: layer_of(given, declared.DEVELOPMENT)})
    for wanting, setting, partners in (
        (settings.new_speed and not roads, declared.NEW_SPEED, declared.ROAD_CHOICE),
        (turned and not roads, declared.NEW_DIRECTION, declared.ROAD_CHOICE),
        (
            junctions and not (settings.new_capacity or settings.extra_capacity),
            declared.JUNCTION,
            (declared.NEW_CAPACITY, declared.EXTRA_CAPACITY),
        ),
        (
            settings.extra_capacity and not junctions,
            declared.EXTRA_CAPACITY,
            (declared.JUNCTION, declared.AT),
        ),
        (settings.trips_leaving and not points, declared.TRIPS_LEAVING, (declared.DEVELOPMENT,)),
        (settings.trips_arriving and not points, declared.TRIPS_ARRIVING, (declared.DEVELOPMENT,)),
    ):
        if wanting:
            template, cure = "{setting} has no effect on its own.", "Also set one of: {partners}."
            raise InputError(template, cure=cure, setting=setting, partners=partners)
    scenario = Scenario(given.get(declared.SCENARIO_ROADS))
    widened = settings.new_capacity and not junctions
    if settings.new_capacity:
        own = {"roads": roads} if widened else {"junctions": junctions}
        scenario = scenario.set_capacity(settings.new_capacity, **own)
    if settings.extra_capacity:
        scenario = scenario.add_capacity(settings.extra_capacity, junctions=junctions)
    if settings.new_speed:
        scenario = scenario.set_speed(roads, settings.new_speed)
    if roads and not (settings.new_speed or turned or widened):
        scenario = scenario.close(roads)
    scenario = scenario.set_direction(roads, settings.new_direction)
    if points:
        xy = points.points().xy
        trips = {"leaving": settings.trips_leaving, "arriving": settings.trips_arriving}
        for place in points.degrees(xy).tolist():
            scenario = scenario.add_development(place, **trips)
    return scenario
