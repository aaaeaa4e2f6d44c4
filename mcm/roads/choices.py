"""The fields that the user picked, and those that look as if they should have been picked."""

from __future__ import annotations

import re

from ..base.arrays import IntArray
from ..base.messages import InputError, Note, note, tally, warning
from ..declarations import road_classes
from ..declarations import settings as declared
from ..declarations.options import Setting
from ..declarations.settings import (
    BACKWARD_VALUES,
    CLASS_FIELD,
    CLASS_VALUES,
    FORWARD_VALUES,
)
from ..declarations.values import SettingValues
from ..geometry.features import Features
from .columns import Column
from .schemas import Schema
from .values import split_list

TAG_SETTINGS = {
    "oneway": declared.DIRECTION_FIELD,
    "maxspeed": declared.SPEED_FIELD,
    "time": declared.TIME_FIELD,
    "highway": declared.CLASS_FIELD,
    "lanes": declared.LANES_FIELD,
    "layer": declared.LEVEL_FIELD,
    "name": declared.NAME_FIELD,
}
COMPANIONS = {
    "oneway": (declared.FORWARD_VALUES, declared.BACKWARD_VALUES),
    "maxspeed": (declared.SPEED_UNIT,),
    "time": (declared.TIME_UNIT,),
}
_DEFAULT_SPEEDS = "speeds are defaults"
# A tag, the tags that make it needless, what fields for it are called, and what is at stake.
_LIKELY_FIELDS = (
    (
        "oneway",
        "oneway",
        r"one.?way|direc|(\b|_|travel|traf|flow)dir(\b|_)|\bsens|richt|einbahn|traffic.?flow|^ow$",
        "streets were read as two-way",
    ),
    (
        "maxspeed",
        "maxspeed time",
        r"speed|spd|mph|kph|km.?h|posted|^limit|v_?max|vitesse|vit_moy|geschw|veloc|snelh|tempo",
        _DEFAULT_SPEEDS,
    ),
    (
        "time",
        "maxspeed time",
        r"^(minutes|seconds|time|(travel|drive|ff|free.?flow).?time\w*|(ft|tf)_minutes)$",
        _DEFAULT_SPEEDS,
    ),
)
_UNIT_HINTS = {
    "mph": "mph",
    "km/h": "km.?h|kph",
    "minutes": "min",
    "hours": "hour|hrs",
    "seconds": "sec",
}


def apply_choices(
    layer: Features,
    schema: Schema,
    settings: SettingValues,
    columns: dict[str, Column],
    feature: IntArray,
    notes: list[Note],
) -> None:
    """Put the user's fields and values in place of the schema's."""
    recoded = settings[FORWARD_VALUES] or settings[BACKWARD_VALUES] or settings[CLASS_VALUES]
    for key, setting in TAG_SETTINGS.items():
        name = settings[setting]
        source = schema.tags.get(key)
        if name and source and name.lower() in source.fields.split() and not recoded:
            continue  # The schema reads this field already, and knows its codes.
        if name:
            columns[key] = _field(layer, name, setting)[feature]
            for narrower in (f"{key}:forward", f"{key}:backward"):
                columns.pop(narrower, None)
            notes.append(note("{setting} is “{name}”.", setting=setting, name=name))
            if key in ("maxspeed", "time"):
                notes.append(_unit_note(name, COMPANIONS[key][0], settings))
    if settings[CLASS_FIELD] or settings[CLASS_VALUES]:
        meanings = _class_meanings(settings[CLASS_VALUES] or "")
        unset = "road" if settings[CLASS_FIELD] else ""
        given = _needed(columns, "highway", declared.CLASS_VALUES)
        columns["highway"] = given.translated(lambda x: meanings.get(x.lower(), x or unset))
    forward, backward = _items(settings[FORWARD_VALUES]), _items(settings[BACKWARD_VALUES])
    if forward == ["*"] and not backward:
        columns["oneway"] = Column.empty(len(feature)).translated(lambda _: "yes")
    elif forward or backward:
        given = _needed(columns, "oneway", declared.FORWARD_VALUES)
        meanings = {**dict.fromkeys(forward, "yes"), **dict.fromkeys(backward, "-1")}
        _check_directions(given, forward, backward, notes)
        others = meanings.get("*", "no")
        columns["oneway"] = given.translated(lambda text: meanings.get(text.lower(), others))
        both = given.text[columns["oneway"].text == "no"]
        if len(both):
            notes.append(note("Read as two-way: {tally}.", tally=tally(x or "NULL" for x in both)))


def _field(layer: Features, name: str, setting: Setting) -> Column:
    fitting = [own for own in layer.attributes if own.strip().lower() == name.lower()]
    if not fitting:
        raise InputError(
            "The layer “{layer}” has no field “{name}”.",
            cure="Set {setting} to one of: {fields}.",
            layer=layer.name,
            name=name,
            setting=setting,
            fields=list(layer.attributes),
        )
    return Column.of(layer.attributes[name if name in fitting else fitting[0]])


def _needed(columns: dict[str, Column], key: str, given: Setting) -> Column:
    if key not in columns:
        raise InputError(
            "{given} is set, but not the field that holds those values.",
            cure="Set {setting} too.",
            given=given,
            setting=TAG_SETTINGS[key],
        )
    return columns[key]


def _items(text: str | None) -> list[str]:
    return split_list((text or "").lower().replace(",", ";"))


def _check_directions(
    given: Column, forward: list[str], backward: list[str], notes: list[Note]
) -> None:
    if twice := sorted(set(forward) & set(backward)):
        raise InputError(
            "The value {values} is in both {forward} and {backward}.",
            cure="Keep it in one of them.",
            values=twice,
            forward=declared.FORWARD_VALUES,
            backward=declared.BACKWARD_VALUES,
        )
    if absent := sorted({*forward, *backward} - {"*", *(text.lower() for text in given.texts)}):
        notes.append(warning("No line has the direction value {values}.", values=absent))


def _class_meanings(text: str) -> dict[str, str]:
    meanings = {}
    for item in _items(text):
        value, equals, meaning = (part.strip() for part in item.rpartition("="))
        if (
            not equals
            or meaning not in road_classes.CLASS_NUMBER.keys() | road_classes.NOT_FOR_CARS
        ):
            raise InputError(
                "{setting} has “{item}”, which does not give a known class.",
                cure="Write value=class, with footway (to leave out) or one of: {known}.",
                setting=declared.CLASS_VALUES,
                item=item,
                known=[road_class.name for road_class in road_classes.CLASSES],
            )
        meanings[value] = meaning
    return meanings


def _unit_note(name: str, setting: Setting, settings: SettingValues) -> Note:
    unit = settings[setting]
    hints = [own for own, pattern in _UNIT_HINTS.items() if re.search(pattern, name.lower())]
    if hints and unit not in hints and re.fullmatch(r"\w+", name):
        template = "“{name}” is read in {unit}, though its name says {hint}. Check {setting}."
        return warning(template, name=name, unit=unit, hint=hints[0], setting=setting)
    template = "“{name}” is read in {unit}, as set by {setting}."
    return note(template, name=name, unit=unit, setting=setting)


def unused_fields(layer: Features, schema: Schema, columns: dict[str, Column]) -> list[Note]:
    """Warn of fields that seem to say much more about directions or speeds than was read."""
    notes = []
    for key, enough, pattern, stake in _LIKELY_FIELDS:
        own = [x for tag, x in columns.items() if tag.partition(":")[0] in enough.split()]
        read = max((column.given.mean() for column in own), default=0.0)
        for name, values in layer.attributes.items() if read < 0.5 else ():
            named = re.search(pattern, name.lower())
            # OpenStreetMap's narrower tags, such as oneway:bicycle, are not about cars.
            if ":" in name or name.lower() in schema.fields:
                continue
            if not named and (key != "oneway" or schema.name):
                continue
            column = Column.of(values)
            coded = not {"FT", "TF"}.isdisjoint(text.upper() for text in column.texts)
            if (named or coded) and column.given.mean() > 2 * read:
                notes.append(
                    warning(
                        "The field “{name}” was not used, so {stake}. It holds {tally}. To use it, "
                        "name it in {setting}, and check {more}.",
                        name=name,
                        stake=note(stake),
                        tally=tally(column.text[column.given], most=4),
                        setting=TAG_SETTINGS[key],
                        more=COMPANIONS[key],
                    )
                )
    if "name" not in columns and not schema.name:
        notes.append(note("No street names were read. See {setting}.", setting=declared.NAME_FIELD))
    return notes
