"""Put the fields and values that the user chose in place of the schema's."""

from __future__ import annotations

import re

from ..base.arrays import IntArray
from ..base.messages import InputError, Note, note, tally, warning
from ..declarations import road_classes
from ..declarations.options import Setting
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
from .schemas import Schema
from .values import split_list

# By a tag's key: the setting that names its field, and those that say how to read its values.
FIELD_SETTING = {
    "oneway": DIRECTION_FIELD,
    "maxspeed": SPEED_FIELD,
    "time": TIME_FIELD,
    "highway": CLASS_FIELD,
    "lanes": LANES_FIELD,
    "layer": LEVEL_FIELD,
    "name": NAME_FIELD,
}
VALUE_SETTINGS = {
    "oneway": (FORWARD_VALUES, BACKWARD_VALUES),
    "maxspeed": (SPEED_UNIT,),
    "time": (TIME_UNIT,),
}
_UNIT_SETTING = {"maxspeed": SPEED_UNIT, "time": TIME_UNIT}
_UNIT_IN_FIELD_NAME = {
    "mph": "mph",
    "km/h": "km.?h|kph",
    "minutes": "min",
    "hours": "hour|hrs",
    "seconds": "sec",
}
_ANY_OTHER = "*"  # Among the direction values, it stands for all that are not listed.


def apply_choices(
    layer: Features,
    schema: Schema,
    settings: SettingValues,
    columns: dict[str, Column],
    feature: IntArray,
    notes: list[Note],
) -> None:
    """Change `columns` as the settings ask. `feature` gives the feature of each of their rows."""
    for key, name in _chosen_fields(schema, settings).items():
        setting = FIELD_SETTING[key]
        columns[key] = _read_field(layer, name, setting)[feature]
        # The tags of one direction would override the chosen field.
        columns.pop(f"{key}:forward", None)
        columns.pop(f"{key}:backward", None)
        notes.append(note("{setting} is “{name}”.", setting=setting, name=name))
        if key in _UNIT_SETTING:
            notes.append(_unit_note(name, _UNIT_SETTING[key], settings))

    if settings[CLASS_FIELD] or settings[CLASS_VALUES]:
        columns["highway"] = _recoded_classes(columns, settings)

    forward = _listed_values(settings[FORWARD_VALUES])
    backward = _listed_values(settings[BACKWARD_VALUES])
    if forward == [_ANY_OTHER] and not backward:  # Every line is one-way, so no field is needed.
        columns["oneway"] = Column.filled("yes", len(feature))
    elif forward or backward:
        columns["oneway"] = _recoded_directions(columns, forward, backward, notes)


def _chosen_fields(schema: Schema, settings: SettingValues) -> dict[str, str]:
    """Give the fields to read in place of the schema's, by the tag's key."""
    lists_codes = settings[FORWARD_VALUES] or settings[BACKWARD_VALUES] or settings[CLASS_VALUES]
    chosen_fields = {}
    for key, setting in FIELD_SETTING.items():
        name = settings[setting]
        if not name:
            continue
        if schema.translates(name, key) and not lists_codes:
            continue  # The schema reads this field already, and knows its codes.
        chosen_fields[key] = name
    return chosen_fields


def _read_field(layer: Features, name: str, setting: Setting) -> Column:
    """Read the field that a setting names, in any letter case."""
    spellings = [field for field in layer.attributes if field.strip().lower() == name.lower()]
    if not spellings:
        raise InputError(
            "The layer “{layer}” has no field “{name}”.",
            cure="Set {setting} to one of: {fields}.",
            layer=layer.name,
            name=name,
            setting=setting,
            fields=list(layer.attributes),
        )
    spelling = name if name in spellings else spellings[0]
    return Column.of(layer.attributes[spelling])


def _unit_note(name: str, setting: Setting, settings: SettingValues) -> Note:
    """Say in which unit a field is read, as a warning if its name suggests another."""
    unit = settings[setting]
    hints = _units_named(name)
    if hints and unit not in hints:
        template = "“{name}” is read in {unit}, though its name says {hint}. Check {setting}."
        return warning(template, name=name, unit=unit, hint=hints[0], setting=setting)
    template = "“{name}” is read in {unit}, as set by {setting}."
    return note(template, name=name, unit=unit, setting=setting)


def _units_named(field_name: str) -> list[str]:
    if not re.fullmatch(r"\w+", field_name):
        return []  # An expression may convert the unit that it names.
    name = field_name.lower()
    return [unit for unit, pattern in _UNIT_IN_FIELD_NAME.items() if re.search(pattern, name)]


def _listed_values(text: str | None) -> list[str]:
    if not text:
        return []
    return split_list(text.lower().replace(",", ";"))


def _column_to_recode(columns: dict[str, Column], key: str, values_setting: Setting) -> Column:
    if key not in columns:
        raise InputError(
            "{given} is set, but not the field that holds those values.",
            cure="Set {setting} too.",
            given=values_setting,
            setting=FIELD_SETTING[key],
        )
    return columns[key]


def _recoded_classes(columns: dict[str, Column], settings: SettingValues) -> Column:
    class_of = _class_of_values(settings[CLASS_VALUES])
    if settings[CLASS_FIELD]:
        # A line with no `highway` tag is no road, but one with a gap in a chosen field is.
        class_of.setdefault("", "road")
    codes = _column_to_recode(columns, "highway", CLASS_VALUES)
    return codes.translated(lambda text: class_of.get(text.lower(), text))


def _class_of_values(text: str | None) -> dict[str, str]:
    """Read pairs such as 1=primary,2=secondary."""
    class_of = {}
    for item in _listed_values(text):
        value, equals_sign, class_name = item.rpartition("=")
        class_name = class_name.strip()
        known = class_name in road_classes.CLASS_NUMBER or class_name in road_classes.NOT_FOR_CARS
        if not equals_sign or not known:
            raise InputError(
                "{setting} has “{item}”, which does not give a known class.",
                cure="Write value=class, with footway (to leave out) or one of: {known}.",
                setting=CLASS_VALUES,
                item=item,
                known=[road_class.name for road_class in road_classes.CLASSES],
            )
        class_of[value.strip()] = class_name
    return class_of


def _recoded_directions(
    columns: dict[str, Column], forward: list[str], backward: list[str], notes: list[Note]
) -> Column:
    codes = _column_to_recode(columns, "oneway", FORWARD_VALUES)
    _refuse_overlap(forward, backward)
    _warn_of_absent_values(codes, forward + backward, notes)
    oneway_of = {**dict.fromkeys(forward, "yes"), **dict.fromkeys(backward, "-1")}
    oneway_of_others = oneway_of.get(_ANY_OTHER, "no")
    oneway = codes.translated(lambda text: oneway_of.get(text.lower(), oneway_of_others))
    two_way_codes = codes.texts[oneway.texts == "no"]
    if len(two_way_codes):
        counts = tally(code or "NULL" for code in two_way_codes)
        notes.append(note("Read as two-way: {tally}.", tally=counts))
    return oneway


def _refuse_overlap(forward: list[str], backward: list[str]) -> None:
    in_both = set(forward) & set(backward)
    if in_both:
        raise InputError(
            "The value {values} is in both {forward} and {backward}.",
            cure="Keep it in one of them.",
            values=sorted(in_both),
            forward=FORWARD_VALUES,
            backward=BACKWARD_VALUES,
        )


def _warn_of_absent_values(codes: Column, listed: list[str], notes: list[Note]) -> None:
    in_layer = {text.lower() for text in codes.vocabulary}
    absent = {value for value in listed if value != _ANY_OTHER and value not in in_layer}
    if absent:
        notes.append(warning("No line has the direction value {values}.", values=sorted(absent)))
