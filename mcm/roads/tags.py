"""Any layer's attributes as OpenStreetMap's tags, by its schema and the user's choices."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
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
from .choices import chosen_fields, notes_on_chosen, read_chosen
from .codes import apply_codes
from .columns import Column
from .other_tags import unpack_other_tags
from .overlooked import notes_on_overlooked_fields
from .schemas import TAG_KEYS, Schema
from .values import split_list

Fields = Mapping[str, Sequence[Any]]  # A layer's attributes, by their names in lower case.

# A field `highway` that holds only "yes" and "no" holds no classes.
_CLASS_NAMES = frozenset(road_classes.CLASS_NUMBER) | (road_classes.NOT_FOR_CARS - {"no"})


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
    schema = schemas.recognise(fields)
    if schema is schemas.OVERTURE:
        tags = _overture_tags(fields, check_cancelled)
    else:
        tags = _whole_feature_tags(fields, schema, len(layer.wkb), check_cancelled)
    notes.append(_schema_note(tags.schema, settings))
    chosen = chosen_fields(layer, tags.schema, settings)
    read_chosen(layer, tags.schema, chosen, tags.columns, tags.feature)
    notes.extend(notes_on_chosen(chosen, settings))
    apply_codes(settings, tags.columns, len(tags.feature), notes)
    notes.extend(notes_on_overlooked_fields(layer, tags.schema, tags.columns))
    return tags


def _overture_tags(fields: Fields, check_cancelled: Callable[[], None]) -> Tags:
    features, starts, rows = zip(*overture.stretches(fields, check_cancelled))
    columns = {}
    for key in TAG_KEYS:
        columns[key] = Column.of([row.get(key) for row in rows])
    return Tags(schemas.OVERTURE, columns, np.array(features), np.array(starts))


def _whole_feature_tags(
    fields: Fields, schema: Schema, feature_count: int, check_cancelled: Callable[[], None]
) -> Tags:
    """Read a layer in which each feature is one stretch."""
    columns = _read_columns(fields, schema, check_cancelled)
    if schema is schemas.OPENSTREETMAP and not _has_classes(columns):
        # The name of a field fitted by chance.
        schema = schemas.UNKNOWN
        columns.pop("highway", None)
    return Tags(schema, columns, feature=np.arange(feature_count), start=np.zeros(feature_count))


def _read_columns(
    fields: Fields, schema: Schema, check_cancelled: Callable[[], None]
) -> dict[str, Column]:
    """Read the tags that the layer has. A tag's own field wins over other_tags."""
    columns = unpack_other_tags(fields.get("other_tags", ()), check_cancelled)
    for key in dict.fromkeys([*TAG_KEYS, *schema.sources]):
        check_cancelled()
        source = schema.source_of(key)
        name = source.field_among(fields)
        if name is None:
            continue
        if key == "layer" and _holds_layer_names(fields[name]):
            continue
        column = Column.of(fields[name]).translated(source.meaning)
        if key in columns:
            column = column.or_else(columns[key])
        columns[key] = column
    return columns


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
