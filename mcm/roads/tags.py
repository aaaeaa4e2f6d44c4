"""Any layer's attributes as OpenStreetMap's tags, by its schema and the user's choices."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import Note, note, warning
from ..declarations import road_classes
from ..declarations.settings import DIRECTION_FIELD, SPEED_UNIT, TIME_UNIT
from ..declarations.values import SettingValues
from ..geometry.features import Features
from . import overture, schemas
from .choices import chosen_fields, found_fields, notes_on_chosen, read_chosen
from .codes import apply_codes
from .columns import Column
from .conditions import PEAKS, value_in_peaks
from .directions import directions_by_rows
from .keys import CAR_ONEWAY_KEYS, CONDITIONAL, TIMED_KEYS, plain_key
from .other_tags import PACKED_FIELDS, field_of_packed_tags, notes_on_cut_tags, unpack_other_tags
from .overlooked import notes_on_overlooked_fields
from .plausible import notes_on_speeds
from .schema import Schema
from .tag_fields import Fields, fields_of_tags
from .twins import sides_of
from .values import split_list

# A field `highway` that holds only "yes" and "no" holds no classes.
_CLASS_NAMES = frozenset(road_classes.CLASS_NUMBER) | (road_classes.NOT_FOR_CARS - {"no"})
_DRAWING_ORDER = "z_order"  # GDAL adds this field to OpenStreetMap's lines.


@dataclass(frozen=True)
class Tags:
    """A row for each *stretch*: a feature, or a part of one with tags of its own."""

    schema: Schema
    columns: dict[str, Column]  # By the tag's key.
    feature: IntArray
    start: FloatArray  # As a share of the feature's length.

    def __getitem__(self, key: str) -> Column:
        if key in self.columns:
            return self.columns[key]
        return Column.filled("", len(self.feature))


def read_tags(
    layer: Features, settings: SettingValues, notes: list[Note], check_cancelled: Callable[[], None]
) -> Tags:
    """Recognise the schema and read the tags, adding to `notes` how that was done."""
    fields = {name.strip().lower(): values for name, values in layer.attributes.items()}
    reading_notes: list[Note] = []
    packed_name = _unusual_packed_field(fields)
    if packed_name:
        fields[PACKED_FIELDS[0]] = fields[packed_name]
        reading_notes.append(note("Tags are unpacked from “{name}”.", name=packed_name))
    schema = schemas.recognise(fields)
    field_of = fields_of_tags(fields, reading_notes)
    if schema is schemas.OVERTURE:
        tags = _overture_tags(fields, check_cancelled)
    else:
        columns = _unpack_columns(fields, reading_notes, check_cancelled)
        _read_columns(fields, schema, field_of, columns, check_cancelled)
        tags = _whole_feature_tags(schema, columns, len(layer.wkb))
    notes += [_schema_note(tags.schema, settings), *reading_notes]
    _apply_narrower_tags(tags.columns, notes)

    chosen = _apply_settings(layer, tags, settings, notes)
    if not tags["oneway"].given.any() and not tags.schema.all_two_way:
        by_rows = directions_by_rows(layer, notes, check_cancelled)
        if by_rows:
            tags.columns["oneway"] = by_rows[tags.feature]

    speed_fields = [name for key, name in chosen.items() if plain_key(key) == "maxspeed"]
    notes += notes_on_speeds(layer, tags.columns, speed_fields, settings[SPEED_UNIT])
    used = {*tags.schema.fields, *field_of.values(), *(name.lower() for name in chosen.values())}
    used.update([packed_name or "", _DRAWING_ORDER])
    notes += notes_on_overlooked_fields(layer, tags.schema, tags.columns, used)
    return tags


def _unusual_packed_field(fields: Fields) -> str | None:
    """Look for packed tags only if none of the usual fields tells the directions."""
    lacks_usual_fields = {"oneway", *PACKED_FIELDS}.isdisjoint(fields)
    may_have_tags = schemas.recognise(fields) in (schemas.UNKNOWN, schemas.OPENSTREETMAP)
    return field_of_packed_tags(fields) if lacks_usual_fields and may_have_tags else None


def _apply_settings(
    layer: Features, tags: Tags, settings: SettingValues, notes: list[Note]
) -> dict[str, str]:
    """Read the fields that the user chose, or that leave no doubt. Give them by the tag's key."""
    chosen = chosen_fields(layer, tags.schema, settings)
    taken = {key for key, column in tags.columns.items() if column.given.any()}
    taken.update(chosen, *(sides_of(key) for key in chosen if key != "layer"))
    chosen.update(found_fields(layer, taken))
    read_chosen(layer, tags.schema, chosen, tags.columns, tags.feature)
    notes += notes_on_chosen(chosen, settings)
    apply_codes(settings, tags.columns, len(tags.feature), notes)
    return chosen


def _overture_tags(fields: Fields, check_cancelled: Callable[[], None]) -> Tags:
    features, starts, rows = zip(*overture.stretches(fields, check_cancelled))
    keys = {key for row in rows for key in row}
    columns = {key: Column.of([row.get(key) for row in rows]) for key in sorted(keys)}
    return Tags(schemas.OVERTURE, columns, np.array(features), np.array(starts))


def _whole_feature_tags(schema: Schema, columns: dict[str, Column], feature_count: int) -> Tags:
    """Give the tags of a layer in which each feature is one stretch."""
    if schema is schemas.OPENSTREETMAP and not _has_classes(columns):
        # The name of a field fitted by chance.
        schema = schemas.UNKNOWN
        columns.pop("highway", None)
    return Tags(schema, columns, feature=np.arange(feature_count), start=np.zeros(feature_count))


def _unpack_columns(
    fields: Fields, notes: list[Note], check_cancelled: Callable[[], None]
) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for name in filter(fields.__contains__, PACKED_FIELDS):
        notes += notes_on_cut_tags(name, fields[name])
        for key, column in unpack_other_tags(fields[name], check_cancelled).items():
            _override(columns, key, column)
    return columns


def _read_columns(
    fields: Fields,
    schema: Schema,
    field_of: dict[str, str],
    columns: dict[str, Column],
    check_cancelled: Callable[[], None],
) -> None:
    """Add the tags that have fields of their own, which win over those that were packed."""
    for key, name in field_of.items():
        check_cancelled()
        is_no_level = key == "layer" and _holds_layer_names(fields[name])
        if key not in schema.sources and not is_no_level:
            _override(columns, key, Column.of(fields[name]))
    for key, source in schema.sources.items():
        check_cancelled()
        column = source.read(fields)
        if column:
            _override(columns, key, column)


def _override(columns: dict[str, Column], key: str, column: Column) -> None:
    """Give a tag a column's values, on the rows where that has any."""
    columns[key] = column.or_else(columns[key]) if key in columns else column


def _apply_narrower_tags(columns: dict[str, Column], notes: list[Note]) -> None:
    """Let what holds in the peaks, or for cars in particular, override a tag."""
    counts = []
    for key in TIMED_KEYS:
        if key + CONDITIONAL in columns:
            in_peaks = columns[key + CONDITIONAL].translated(value_in_peaks)
            if in_peaks.given.any():
                _override(columns, key, in_peaks)
                counts.append(note("{key} ({count:,})", key=key, count=int(in_peaks.given.sum())))
    if counts:
        template = (
            "Conditional tags that hold on weekdays at both {morning} and {evening} were applied: "
            "{counts}."
        )
        morning, evening = PEAKS
        notes.append(note(template, morning=morning, evening=evening, counts=counts))
    for key in filter(columns.__contains__, CAR_ONEWAY_KEYS):
        _override(columns, "oneway", columns[key])


def _holds_layer_names(values: Sequence[Any]) -> bool:
    """Tell whether a field `layer` holds no levels, but the names of layers that were merged.

    QGIS and CAD programs add such a field.
    """
    return all(isinstance(value, str) and re.search("[A-Za-z]", value) for value in values)


def _has_classes(columns: dict[str, Column]) -> bool:
    if "highway" not in columns:
        return False
    texts = columns["highway"].vocabulary
    return any(_CLASS_NAMES.intersection(split_list(text.lower())) for text in texts)


def _schema_note(schema: Schema, settings: SettingValues) -> Note:
    if schema is schemas.UNKNOWN:
        return note("The layer's fields match no known schema.")
    units = {"speed_unit": SPEED_UNIT, "time_unit": TIME_UNIT}
    caveat = note(" " + schema.caveat, **units) if schema.caveat else ""
    lacks_directions = schema.all_two_way and not settings[DIRECTION_FIELD]
    make_note = warning if lacks_directions else note
    return make_note("Read the layer as {name} data.{caveat}", name=schema.name, caveat=caveat)
