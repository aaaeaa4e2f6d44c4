"""Point out the fields that were not read, and look as if the user should have chosen them."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.messages import Note, note, some, tally, warning
from ..declarations.settings import DIRECTION_FIELD, NAME_FIELD
from ..geometry.features import Features
from . import schemas, values
from .choices import FIELD_SETTING, VALUE_SETTINGS
from .columns import Column
from .keys import plain_key
from .schema import Schema
from .twins import find_twins

_ENOUGH_READ = 0.5  # With a value on this share of the roads, no other field is looked for.
_MUCH_FULLER = 2  # A field is pointed out if it has over this many times the values read.
_MOST_DIRECTION_CODES = 5
_LONGEST_CODE = 2
_LEAST_LINK_CAPACITY = 100
_OTHER_MODES = frozenset("walk foot pedestrian bike bicycle bus transit truck".split())


def _holds_anything(column: Column) -> bool:
    return True


def _never(column: Column) -> bool:
    return False


def _mostly(test: Callable[[str], object]) -> Callable[[Column], bool]:
    """Make a test that most of a column's values pass."""

    def passes(column: Column) -> bool:
        return bool(column.where(lambda text: bool(test(text))).sum() > column.given.sum() / 2)

    return passes


def _is_a_capacity(text: str) -> bool:
    return (values.parse_capacity(text) or 0) >= _LEAST_LINK_CAPACITY


def _varies(column: Column) -> bool:
    return len(set(column.vocabulary)) > 1


def _holds_levels(column: Column) -> bool:
    """Tell levels from heights: they are a few codes, and most roads share one."""
    is_code = [len(text) <= _LONGEST_CODE for text in column.vocabulary]
    return _varies(column) and all(is_code) and _commonest_share(column) > 0.5


def _commonest_share(column: Column) -> float:
    return float(np.bincount(column.code).max() / len(column.code))


def _holds_direction_codes(column: Column) -> bool:
    return any(text.upper() in ("FT", "TF") for text in column.vocabulary)


def _holds_lists_of_modes(column: Column) -> bool:
    lists = [values.split_modes(text.lower()) for text in column.vocabulary]
    has_cars = any({"auto", "car"}.intersection(modes) for modes in lists)
    return has_cars and any(_OTHER_MODES.issuperset(modes) for modes in lists if modes)


@dataclass(frozen=True)
class _WantedTag:
    """A tag without which the results are much worse."""

    key: str
    served_by: tuple[str, ...]  # Any of these tags makes it needless.
    field_names: str  # A pattern for what its field tends to be called, in several languages.
    consequence: str
    could_be: Callable[[Column], bool] = _holds_anything  # A test for a field of such a name,
    must_be: Callable[[Column], bool] = _never  # and one for a field of any name.
    enough_read: float = _ENOUGH_READ


_DEFAULT_SPEEDS = "speeds are defaults"
_WANTED_TAGS = (
    _WantedTag(
        key="oneway",
        served_by=("oneway",),
        field_names=r"one.?way|direc|(\b|_|travel|traf|flow)dir(\b|_)|\bsens|richt|einbahn"
        r"|traffic.?flow|^ow$",
        consequence="streets were read as two-way",
        must_be=_holds_direction_codes,
    ),
    _WantedTag(
        key="maxspeed",
        served_by=("maxspeed", "time"),
        field_names=r"speed|spd|mph|kph|km.?h|posted|^limit|v_?max|vitesse|vit_moy|geschw|veloc"
        r"|snelh|tempo",
        consequence=_DEFAULT_SPEEDS,
    ),
    _WantedTag(
        key="time",
        served_by=("maxspeed", "time"),
        field_names=r"^((ab|ba|ft|tf)_?)?(minutes|seconds|time|fftt?"
        r"|(travel|drive|ff|free.?flow).?time\w*)(_?(ab|ba|ft|tf))?$",
        consequence=_DEFAULT_SPEEDS,
        could_be=_mostly(lambda text: values.parse_number(text) is not None),
    ),
    _WantedTag(
        key="lanes",
        served_by=("lanes", "link_capacity"),
        field_names=r"^(?!.*(bi[kc]|cycl|bus|psv|turn|park|wid))"
        r".*(lane|lns|voies|spur|streifen|carril|corsie)",
        consequence="lanes are defaults",
        could_be=_mostly(values.parse_lanes),
    ),
    _WantedTag(
        key="link_capacity",
        served_by=("link_capacity",),
        field_names=r"[ck]apa[cz]|(\b|_|ab|ba)cap|cap(\b|_)",
        consequence="capacities come from class and lanes",
        could_be=_mostly(_is_a_capacity),
    ),
    _WantedTag(
        key="layer",
        served_by=("layer", "bridge", "tunnel"),
        field_names=r"elev|level|z_?lev|lvl|grade_?sep|niveau|nivel|ebene",
        consequence="roads may meet at flyovers",
        could_be=_holds_levels,
        enough_read=1e-9,  # Few roads are off the ground, so any value shows that it was read.
    ),
    _WantedTag(
        key="allowed_uses",
        served_by=("allowed_uses", "motorcar"),
        field_names=r"(\b|_)modes?(\b|_)|allow|tsys|^(ar_|acc?(ess)?_?)?(auto|car)s?(_?access)?$",
        consequence="cars may use every road",
        could_be=_varies,
        must_be=_holds_lists_of_modes,
    ),
)


def notes_on_overlooked_fields(
    layer: Features, schema: Schema, columns: dict[str, Column], used: Collection[str]
) -> list[Note]:
    """Warn of fields that seem to say much more than was read. The `used` are in lower case."""
    # OpenStreetMap's narrower tags, such as oneway:bicycle, are not about cars.
    unused = [name for name in layer.attributes if name.lower() not in used and ":" not in name]
    shares = {tag.key: _share_read(tag, columns) for tag in _WANTED_TAGS}
    lacks_directions = not shares["oneway"] and not schema.all_two_way
    is_unfamiliar = schema is schemas.UNKNOWN or lacks_directions
    # Reading a field is slow in QGIS, so in a familiar layer only the name can give one away.
    searched = {name: Column.of(layer.attributes[name]) for name in unused if is_unfamiliar}

    notes = []
    likely: dict[str, str] = {}  # The tag's key, by the field.
    for tag in _WANTED_TAGS:
        if shares[tag.key] < tag.enough_read:
            found = _likely_fields(tag, layer, unused, searched, shares[tag.key])
            notes += _overlooked_warnings(tag, found)
            likely.update(dict.fromkeys(found, tag.key))
    if lacks_directions and "oneway" not in likely.values():
        others = {name: column for name, column in searched.items() if name not in likely}
        notes += _notes_on_codes(others, any_words=schema is schemas.UNKNOWN)
    if "route" not in columns:
        notes += _notes_on_ferries(searched)
    if schema is schemas.UNKNOWN and "name" not in columns:
        notes.append(note("No street names were read. See {setting}.", setting=NAME_FIELD))
    return notes


def _share_read(tag: _WantedTag, columns: dict[str, Column]) -> float:
    """Give the share of the roads with a value, in the fullest column that serves for a tag."""
    serving = [column for key, column in columns.items() if plain_key(key) in tag.served_by]
    return max((float(column.given.mean()) for column in serving), default=0.0)


def _likely_fields(
    tag: _WantedTag,
    layer: Features,
    unused: list[str],
    searched: dict[str, Column],
    share_read: float,
) -> dict[str, Column]:
    """Give the fields that may hold a tag, going by their names or else by their values."""
    found = {}
    for name in unused:
        if re.search(tag.field_names, name.lower()):
            column = searched.get(name) or Column.of(layer.attributes[name])
            if tag.could_be(column):
                found[name] = column
        elif name in searched and tag.must_be(searched[name]):
            found[name] = searched[name]
    least_share = _MUCH_FULLER * share_read
    return {name: column for name, column in found.items() if column.given.mean() > least_share}


def _overlooked_warnings(tag: _WantedTag, found: dict[str, Column]) -> list[Note]:
    """Give one for each field, or for each pair of them."""
    twin_of = dict(twins.names for twins in find_twins(found, tag.key))
    template = (
        "The field “{name}” was not used, so {stake}. It holds {tally}. To use it, "
        "name it in {setting}{more}.{twin}"
    )
    value_settings = VALUE_SETTINGS.get(tag.key)
    more = note(", and check {settings}", settings=value_settings) if value_settings else ""
    return [
        warning(
            template,
            name=name,
            stake=note(tag.consequence),
            tally=tally(column.texts[column.given], most=4),
            setting=FIELD_SETTING[tag.key],
            more=more,
            twin=note(" It brings “{twin}” along.", twin=twin_of[name]) if name in twin_of else "",
        ).cured_by(FIELD_SETTING[tag.key], name)
        for name, column in found.items()
        if name not in twin_of.values()
    ]


def _notes_on_ferries(fields: dict[str, Column]) -> list[Note]:
    template = (
        "The unused field “{name}” calls {count:# line|# lines} a ferry, which cars drive like a "
        "road. Filter such lines out, or give their times with the wait in {setting}."
    )
    counts = {name: int(column.where(_is_ferry).sum()) for name, column in fields.items()}
    return [
        warning(template, name=name, count=count, setting=FIELD_SETTING["time"])
        for name, count in counts.items()
        if count
    ]


def _is_ferry(text: str) -> bool:
    return text in ("ferry", "ferry route", "car ferry")


def _notes_on_codes(fields: dict[str, Column], any_words: bool) -> list[Note]:
    """List the fields that could be a direction in any language: those with a few values."""
    candidates = []
    for name in sorted(fields, key=lambda name: -_commonest_share(fields[name])):
        codes = set(fields[name].vocabulary)
        are_few = 2 <= len(codes) <= min(_MOST_DIRECTION_CODES, len(fields[name].code) / 2)
        if are_few and (any_words or max(map(len, codes)) <= _LONGEST_CODE):
            shown = [code[:20] or "NULL" for code in sorted(codes)]
            candidates.append(note("“{name}” ({codes})", name=name, codes=shown))
    if not candidates:
        return []
    template = (
        "No directions were read, so streets run both ways. These unused fields hold a few codes, "
        "as directions would: {fields}. If one does, name it in {setting}, and check {more}."
    )
    settings = {"setting": DIRECTION_FIELD, "more": VALUE_SETTINGS["oneway"]}
    return [warning(template, fields=some(candidates), **settings)]
