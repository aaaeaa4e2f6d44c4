"""The turn bans, signs and barriers of an OpenStreetMap file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Callable

from ..files.osm.extract import Extract, Relation
from ..files.osm.reading import read_extract
from ..network.osm_points import CONTROL_OF_SIGN, listed, sign_of, stops_cars
from ..network.rules import Ban, StreetRules, UnusedBan
from .ban_reasons import MALFORMED, ON_RED, OTHER_VEHICLES, SOME_HOURS, UnusableBanError
from .osm_ban_paths import paths_of

_CARS = ("motorcar", "motor_vehicle", "vehicle")  # The narrowest first, as it overrides the others.
_KEYS_FOR_CARS = (*(f"restriction:{vehicle}" for vehicle in _CARS), "restriction")
_TIME_KEYS = ("hour_on", "hour_off", "day_on", "day_off", "date_on", "date_off", "time")
_SIZE_CONDITION = re.compile("weight|length|width|height|axleload")
_KINDS_WITH_SEVERAL_ROADS = ("no_entry", "no_exit")


def read_osm_rules(path: Path, check_cancelled: Callable[[], None]) -> StreetRules:
    """Read the rules of an .osm.pbf or .osm file."""
    extract = read_extract(path, CONTROL_OF_SIGN, check_cancelled)
    bans: list[Ban] = []
    unused_bans = []
    for number, relation in extract.restrictions.items():
        check_cancelled()
        name = f"relation {number}"
        try:
            bans.extend(_bans(name, relation, extract))
        except UnusableBanError as error:
            unused_bans.append(UnusedBan(name, error.reason))

    points = extract.points.values()
    signs = [sign_of(point.tags, point.place) for point in points]
    return StreetRules(
        bans=tuple(bans),
        unused_bans=tuple(unused_bans),
        signs=tuple(sign for sign in signs if sign is not None),
        barriers=tuple(point.place for point in points if stops_cars(point.tags)),
    )


def _bans(name: str, relation: Relation, extract: Extract) -> list[Ban]:
    kind = _kind_for_cars(relation.tags)
    only = kind.startswith("only_")
    paths = paths_of(relation.members, extract, several=kind in _KINDS_WITH_SEVERAL_ROADS)
    if only and kind != "only_u_turn":
        (path,) = paths
        if (path[0] == path[2]).all():  # The same way was given twice, and would trap all cars.
            raise UnusableBanError(MALFORMED)
    return [Ban(name, path, only) for path in paths]


def _kind_for_cars(tags: Mapping[str, str]) -> str:
    """Give the restriction that binds cars at all hours, such as no_left_turn."""
    _, _, vehicle = tags["type"].partition(":")  # The older way to name one.
    is_for_others = vehicle and vehicle not in _CARS
    if is_for_others or listed(tags.get("except", "")).intersection(_CARS):
        raise UnusableBanError(OTHER_VEHICLES)
    kinds = [tags[key].strip().lower() for key in _KEYS_FOR_CARS if key in tags]
    if not kinds or kinds[0] == "none":
        raise UnusableBanError(_why_cars_are_free(tags))
    kind = kinds[0]
    if not kind.startswith(("no_", "only_")):
        raise UnusableBanError(MALFORMED)
    if kind.endswith("_on_red"):
        raise UnusableBanError(ON_RED)
    if any(key in tags for key in _TIME_KEYS):
        raise UnusableBanError(SOME_HOURS)
    return kind


def _why_cars_are_free(tags: Mapping[str, str]) -> str:
    for key in _KEYS_FOR_CARS:
        condition = tags.get(f"{key}:conditional")
        if condition:
            return OTHER_VEHICLES if _SIZE_CONDITION.search(condition) else SOME_HOURS
    names_a_vehicle = any(key.startswith("restriction:") for key in tags)
    return OTHER_VEHICLES if names_a_vehicle else MALFORMED
