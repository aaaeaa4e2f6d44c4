"""New roads from a layer of only the new lines."""

from __future__ import annotations

import math
from typing import Any, Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import InputError
from ..declarations.road_classes import CLASS_NUMBER
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..roads import values
from ..roads.new_lines import touched_line
from ..roads.segments import components
from .new_road import NewRoad

_KEYS = ("road_class", "lanes", "kmh", "one_way", "name")


def new_roads_of(layer: Features, **defaults: Any) -> list[NewRoad]:
    """Make one road of the lines that are alike or that touch.

    The fields highway, lanes, maxspeed, oneway and name are read as in OpenStreetMap, so `lanes`
    counts both directions. Where one is empty, `defaults` hold, which are as `NewRoad` takes them.
    """
    vertices = layer.lines()
    if not len(vertices.xy):
        raise InputError(
            "The layer “{layer}” has no lines.",
            cure="Draw the new roads as lines.",
            layer=layer.name,
        )
    bounds = vertices.line_bounds()
    lines = np.split(layer.degrees(vertices.xy), bounds[1:-1])
    roads = [
        _road_of(layer, feature, line, defaults)
        for feature, line in zip(vertices.feature[bounds[:-1]].tolist(), lines)
    ]
    group = _groups(roads, lines)
    return [
        _as_one([roads[row] for row in np.flatnonzero(group == one)]) for one in np.unique(group)
    ]


def _road_of(layer: Features, feature: int, line: FloatArray, defaults: dict[str, Any]) -> NewRoad:
    def read(field: str, parse: Callable[[str], Any]) -> Any:
        text = _text(layer, field, feature)
        value = parse(text.lower()) if text else None
        if text and value is None:
            raise InputError(
                "Feature {feature} of “{layer}” has {field} “{text}”, which cannot be read.",
                cure="Write it as OpenStreetMap does, or leave it empty.",
                feature=layer.ids[feature],
                layer=layer.name,
                field=field,
                text=text[:60],
            )
        return value

    given = {
        "road_class": read("highway", lambda text: text if text in CLASS_NUMBER else None),
        "kmh": read("maxspeed", values.parse_speed),
        "name": _text(layer, "name", feature) or None,
    }
    fields = {**defaults, **{key: value for key, value in given.items() if value is not None}}
    direction = read("oneway", values.parse_direction)
    if direction is not None:
        fields["one_way"] = direction != values.BOTH
    elif given["road_class"] == "motorway":
        fields["one_way"] = True
    all_lanes = read("lanes", values.parse_lanes)
    if all_lanes is not None:
        fields["lanes"] = all_lanes if fields.get("one_way") else max(all_lanes / 2, 1)
    places = line[::-1] if direction == values.BACKWARD else line
    return NewRoad((places.tolist(),), **fields)


def _text(layer: Features, field: str, feature: int) -> str:
    columns = {name.casefold(): column for name, column in layer.attributes.items()}
    value = columns[field][feature] if field in columns else None
    if isinstance(value, (float, np.floating)):
        return "" if math.isnan(value) else f"{value:g}"
    return "" if value is None else str(value).strip()


def _groups(roads: list[NewRoad], lines: list[FloatArray]) -> IntArray:
    plane = Plane(np.concatenate(lines))
    first_alike: dict[tuple[Any, ...], int] = {}
    pairs = []
    for row, road in enumerate(roads):
        fields = tuple(vars(road)[key] for key in _KEYS)
        pairs.append((row, first_alike.setdefault(fields, row)))
        touched = [touched_line(lines, row, side, plane) for side in (0, 1)]
        pairs += [(row, other[0]) for other in touched if other]
    return components(len(roads), *np.array(pairs).T)


def _as_one(roads: list[NewRoad]) -> NewRoad:
    fields: dict[str, Any] = {}
    for key in _KEYS:
        of_each = tuple(vars(road)[key] for road in roads)
        fields[key] = of_each if len(set(of_each)) > 1 else of_each[0]
    return NewRoad(tuple(road.lines[0] for road in roads), **fields)
