"""Put the fields that the user chose in place of the schema's."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..base.arrays import IntArray
from ..base.messages import Note, note, warning
from ..declarations import link_settings
from ..declarations.options import Choice, Setting
from ..declarations.settings import (
    BACKWARD_VALUES,
    CLASS_FIELD,
    CLASS_VALUES,
    DIRECTION_FIELD,
    FORWARD_VALUES,
    LANES_FIELD,
    LEVEL_FIELD,
    NAME_FIELD,
    SPEED_FIELD,
    SPEED_UNIT,
    TIME_FIELD,
    TIME_UNIT,
)
from ..declarations.values import SettingValues
from ..geometry.features import Features
from .columns import Column
from .keys import CAR_ONEWAY_KEYS, plain_key
from .schema import Schema
from .twins import find_twins, sides_of

# By a tag's key: the setting that names its field, and those that say how to read its values.
FIELD_SETTING = {
    "oneway": DIRECTION_FIELD,
    "maxspeed": SPEED_FIELD,
    "maxspeed:forward": link_settings.AB_SPEED_FIELD,
    "maxspeed:backward": link_settings.BA_SPEED_FIELD,
    "time": TIME_FIELD,
    "time:forward": link_settings.AB_TIME_FIELD,
    "time:backward": link_settings.BA_TIME_FIELD,
    "highway": CLASS_FIELD,
    "lanes": LANES_FIELD,
    "lanes:forward": link_settings.AB_LANES_FIELD,
    "lanes:backward": link_settings.BA_LANES_FIELD,
    "link_capacity": link_settings.LINK_CAPACITY_FIELD,
    "link_capacity:forward": link_settings.AB_CAPACITY_FIELD,
    "link_capacity:backward": link_settings.BA_CAPACITY_FIELD,
    "layer": LEVEL_FIELD,
    "layer:start": link_settings.START_LEVEL_FIELD,
    "layer:end": link_settings.END_LEVEL_FIELD,
    "name": NAME_FIELD,
    "allowed_uses": link_settings.MODE_FIELD,
}
VALUE_SETTINGS = {
    "oneway": (FORWARD_VALUES, BACKWARD_VALUES),
    "maxspeed": (SPEED_UNIT,),
    "time": (TIME_UNIT,),
    "allowed_uses": (link_settings.CAR_MODES,),
}
_CODED = ("oneway", "highway")  # The user may list what their values mean.
_TWO_SIDED = ("maxspeed", "time", "lanes", "link_capacity", "layer")
# The pairs of fields that are read unasked, by what is left of their names without AB and BA.
_PLAIN_STEMS = {
    "lanes": r"(n|nr|num|thru)?(lanes?|lns?)",
    "maxspeed": r"(ff|free|freeflow|max)?(speed|spd)(lim|limit)?(kph|kmh|mph)?|kph|kmh|mph",
    "layer": r"z|z?(elev|elevation|level|lev|lvl)",
}
_LEVEL = re.compile(r"-?\d?")  # Anything else is a height.
_UNIT_SETTING = {"maxspeed": SPEED_UNIT, "time": TIME_UNIT}
_UNIT_IN_FIELD_NAME = {
    "mph": "mph",
    "km/h": "km.?h|kph",
    "minutes": "min",
    "hours": "hour|hrs",
    "seconds": "sec",
}


def chosen_fields(layer: Features, schema: Schema, settings: SettingValues) -> dict[str, str]:
    """Give the fields to read in place of the schema's, by the tag's key."""
    code_settings = (FORWARD_VALUES, BACKWARD_VALUES, link_settings.CLOSED_VALUES, CLASS_VALUES)
    lists_codes = any(settings[setting] for setting in code_settings)
    chosen = {}
    for key, setting in FIELD_SETTING.items():
        name = settings[setting]
        if not name:
            continue
        if key in _CODED and schema.translates(name, key) and not lists_codes:
            continue  # The schema reads this field already, and knows its codes.
        chosen[key] = layer.field(name, setting)
    for key in _TWO_SIDED:
        _add_twins(layer, key, chosen)
    return chosen


def _add_twins(layer: Features, key: str, chosen: dict[str, str]) -> None:
    """Where a chosen field is one of a pair, give each side that has none its own."""
    sides = sides_of(key)
    for twins in find_twins(layer.attributes, key):
        named_for_a_side = any(chosen.get(side) == name for side, name in zip(sides, twins.names))
        named_for_both = chosen.get(key) in twins.names
        if named_for_a_side or named_for_both:
            for side, name in zip(sides, twins.names):
                chosen.setdefault(side, name)
        if named_for_both:
            del chosen[key]


def found_fields(layer: Features, taken: Collection[str]) -> dict[str, str]:
    """Give the pairs of fields whose names leave no doubt, for the tags that are not `taken`."""
    found: dict[str, str] = {}
    for key, stem in _PLAIN_STEMS.items():
        rivals = {*sides_of(key)}
        if key == "maxspeed":
            rivals |= {key, "time", *sides_of("time")}
        all_twins = find_twins(layer.attributes, key)
        pairs = {twins.names for twins in all_twins if re.fullmatch(stem, twins.stem)}
        if len(pairs) != 1 or not rivals.isdisjoint(taken):
            continue
        (names,) = pairs
        if key != "layer" or all(_holds_levels(layer, name) for name in names):
            found.update(zip(sides_of(key), names))
    return found


def _holds_levels(layer: Features, name: str) -> bool:
    return all(map(_LEVEL.fullmatch, Column.of(layer.attributes[name]).vocabulary))


def read_chosen(
    layer: Features,
    schema: Schema,
    chosen: dict[str, str],
    columns: dict[str, Column],
    feature: IntArray,
) -> None:
    """Put the chosen fields into `columns`. `feature` gives the feature of each of their rows."""
    for key in chosen:
        for rival in _rivals(key):
            columns.pop(rival, None)
    for key, name in chosen.items():
        column = Column.of(layer.attributes[name])
        if key not in _CODED and schema.translates(name, key):
            column = column.translated(schema.sources[key].meaning)
        columns[key] = column[feature]


def _rivals(key: str) -> list[str]:
    """Give the schema's tags that would override a chosen field."""
    rivals = [f"{key}:forward", f"{key}:backward"]
    if plain_key(key) == "maxspeed":
        rivals += ["time", *sides_of("time")]
    if key == "oneway":
        rivals += CAR_ONEWAY_KEYS
    if key == "highway":
        rivals.append("slip_road")
    return rivals


def notes_on_chosen(chosen: dict[str, str], settings: SettingValues) -> list[Note]:
    """Say which field stands for what, and in which unit it is read."""
    notes = []
    for key, name in chosen.items():
        notes.append(note("{setting} is “{name}”.", setting=FIELD_SETTING[key], name=name))
        if plain_key(key) in _UNIT_SETTING:
            notes.append(_unit_note(name, _UNIT_SETTING[plain_key(key)], settings))
    return notes


def _unit_note(name: str, setting: Setting, settings: SettingValues) -> Note:
    """Say in which unit a field is read, as a warning if its name suggests another."""
    unit = settings[setting]
    hints = _units_named(name)
    if hints and unit not in hints:
        template = "“{name}” is read in {unit}, though its name says {hint}. Check {setting}."
        doubt = warning(template, name=name, unit=unit, hint=hints[0], setting=setting)
        can_be_set = isinstance(setting, Choice) and hints[0] in setting.choices
        return doubt.cured_by(setting, hints[0]) if can_be_set else doubt
    template = "“{name}” is read in {unit}, as set by {setting}."
    return note(template, name=name, unit=unit, setting=setting)


def _units_named(field_name: str) -> list[str]:
    if not re.fullmatch(r"\w+", field_name):
        return []  # An expression may convert the unit that it names.
    name = field_name.lower()
    return [unit for unit, pattern in _UNIT_IN_FIELD_NAME.items() if re.search(pattern, name)]
