"""The signs and barriers in a layer of OpenStreetMap's points, as various programs save them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..base.messages import note, tally, warning
from ..files.cells import as_text
from ..geometry.features import Features
from ..network.osm_points import sign_of, stops_cars
from ..network.rules import Place, StreetRules
from ..roads.other_tags import all_tags_in

_PACKED_FIELDS = ("other_tags", "all_tags")
_TELLING_FIELDS = ("highway", "barrier", "fclass", *_PACKED_FIELDS)
# Fields that are not named as their keys: Geofabrik's, and those cut to fit a shapefile.
_KEY_OF_FIELD = {
    "fclass": "highway",
    "traffic_signals_direction": "traffic_signals:direction",
    "traffic_si": "traffic_signals",
    "motor_vehi": "motor_vehicle",
}
_DIRECTIONS = ("forward", "backward")


def tag_fields(layer: Features) -> list[str]:
    """List the fields by which a layer is known to hold OpenStreetMap's tags."""
    return [field for field in layer.attributes if field.lower() in _TELLING_FIELDS]


def read_signs(layer: Features, points: Sequence[tuple[int, Place]]) -> StreetRules:
    """Read the tags of some points, each given as its feature's index and its place."""
    fields = {field.lower(): values for field, values in layer.attributes.items()}
    signs = []
    barriers = []
    other_count = 0
    for index, place in points:
        tags = _tags(fields, index)
        sign = sign_of(tags, place)
        is_barrier = stops_cars(tags)
        if sign:
            signs.append(sign)
        if is_barrier:
            barriers.append(place)
        if not sign and not is_barrier:
            other_count += 1

    if signs or barriers:
        summary = note(
            "Read “{layer}” as OpenStreetMap's points: "
            "{barriers:# barrier that stops|# barriers that stop} cars, and "
            "{count:# signal or sign|# signals and signs}{kinds}. "
            "Left out {others:# other point|# other points}.",
            layer=layer.name,
            count=len(signs),
            kinds=note(": {all}", all=tally(sign.control for sign in signs)) if signs else "",
            barriers=len(barriers),
            others=other_count,
        )
    else:
        summary = warning(
            "“{layer}” sets nothing. It was read as OpenStreetMap's points, as it has {fields}, "
            "but none is a signal, a sign or a barrier. To set controls, add the field “control”.",
            layer=layer.name,
            fields=tag_fields(layer),
        )
    return StreetRules(signs=tuple(signs), barriers=tuple(barriers), notes=(summary,))


def _tags(fields: dict[str, Sequence[Any]], index: int) -> dict[str, str]:
    """Give a feature's tags. A tag's own field wins over a packed one."""
    packed: dict[str, str] = {}
    own = {}
    for field, values in fields.items():
        value = values[index]
        if field in _PACKED_FIELDS:
            packed.update(all_tags_in(value))
        elif text := as_text(value):
            own[_key_of(field, text)] = text
    return {**packed, **own}


def _key_of(field: str, value: str) -> str:
    if field == "traffic_si" and value in _DIRECTIONS:  # Two keys are cut to this name.
        return "traffic_signals:direction"
    return _KEY_OF_FIELD.get(field, field)
