"""Translate the user's own codes for classes and directions, as the settings list them."""

from __future__ import annotations

from itertools import combinations

from ..base.messages import InputError, Note, note, tally, warning
from ..declarations import road_classes
from ..declarations.link_settings import CLOSED_VALUES
from ..declarations.options import Setting, Text
from ..declarations.settings import BACKWARD_VALUES, CLASS_FIELD, CLASS_VALUES, FORWARD_VALUES
from ..declarations.values import SettingValues
from .choices import FIELD_SETTING
from .columns import Column
from .directions import n_means_closed, note_on_n
from .values import split_list

_ONEWAY_OF_SETTING = {FORWARD_VALUES: "yes", BACKWARD_VALUES: "-1", CLOSED_VALUES: "closed"}
_ANY_OTHER = "*"  # Among the direction values, it stands for all that are not listed.


def apply_codes(
    settings: SettingValues, columns: dict[str, Column], row_count: int, notes: list[Note]
) -> None:
    """Change the classes and directions in `columns` to OpenStreetMap's values."""
    if settings[CLASS_FIELD] or settings[CLASS_VALUES]:
        columns["highway"] = _recoded_classes(columns, settings)

    forward = _listed_values(settings[FORWARD_VALUES])
    backward = _listed_values(settings[BACKWARD_VALUES])
    closed = _listed_values(settings[CLOSED_VALUES])
    if forward == [_ANY_OTHER] and not backward and not closed:  # No field is needed then.
        columns["oneway"] = Column.filled("yes", row_count)
    elif forward or backward or closed:
        listed = {FORWARD_VALUES: forward, BACKWARD_VALUES: backward, CLOSED_VALUES: closed}
        columns["oneway"] = _recoded_directions(columns, listed, notes)
    elif "oneway" in columns and n_means_closed(columns["oneway"]):
        notes.append(note_on_n(is_closed=True))
        columns["oneway"] = columns["oneway"].translated(_with_n_as_closed)


def _with_n_as_closed(text: str) -> str:
    return "closed" if text.lower() == "n" else text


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
    columns: dict[str, Column], listed: dict[Text, list[str]], notes: list[Note]
) -> Column:
    first_given = next(setting for setting in listed if listed[setting])
    codes = _column_to_recode(columns, "oneway", first_given)
    _refuse_overlap(listed)
    oneway_of = {
        code: _ONEWAY_OF_SETTING[setting] for setting in listed for code in listed[setting]
    }
    _warn_of_absent_values(codes, list(oneway_of), notes)
    if first_given is CLOSED_VALUES:  # The other values keep their usual meanings.
        return codes.translated(lambda text: oneway_of.get(text.lower(), text))

    oneway_of.setdefault("closed", "closed")  # As a schema has translated its own code.
    oneway_of_others = oneway_of.get(_ANY_OTHER, "no")
    oneway = codes.translated(lambda text: oneway_of.get(text.lower(), oneway_of_others))
    two_way_codes = codes.texts[oneway.texts == "no"]
    if len(two_way_codes):
        counts = tally(code or "NULL" for code in two_way_codes)
        notes.append(note("Read as two-way: {tally}.", tally=counts))
    if oneway_of.get("n", oneway_of_others) == "no" and n_means_closed(codes):
        notes.append(note_on_n(is_closed=False))
    return oneway


def _refuse_overlap(listed: dict[Text, list[str]]) -> None:
    for one, other in combinations(listed, 2):
        in_both = set(listed[one]) & set(listed[other])
        if in_both:
            raise InputError(
                "The value {values} is in both {one} and {other}.",
                cure="Keep it in one of them.",
                values=sorted(in_both),
                one=one,
                other=other,
            )


def _warn_of_absent_values(codes: Column, listed: list[str], notes: list[Note]) -> None:
    in_layer = {text.lower() for text in codes.vocabulary}
    absent = {value for value in listed if value != _ANY_OTHER and value not in in_layer}
    if absent:
        notes.append(warning("No line has the direction value {values}.", values=sorted(absent)))
