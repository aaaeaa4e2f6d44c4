"""Any layer's attributes as OpenStreetMap's tags, by its schema and the user's choices."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import Note, note, warning
from ..declarations import road_classes
from ..declarations.settings import DIRECTION_FIELD, SPEED_UNIT
from ..declarations.values import SettingValues
from ..geometry.features import Features
from . import overture, schemas
from .choices import apply_choices, unused_fields
from .columns import Column
from .schemas import Schema, Source
from .values import split_list

_KEYS = """highway name ref oneway junction area service bridge tunnel layer maxspeed
    maxspeed:forward maxspeed:backward lanes lanes:forward lanes:backward motorcar motor_vehicle
    vehicle access""".split()
# A quotation mark inside a value is escaped, so this finds whole keys only.
_PAIR = re.compile(rf'(?<![^, ])"({"|".join(_KEYS)})"\s*=>\s*"([^"\\]*(?:\\.[^"\\]*)*)"')
Fields = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class Tags:
    """A row for each *stretch*: a feature, or a part of one with tags of its own."""

    schema: Schema
    columns: dict[str, Column]
    feature: IntArray
    start: FloatArray  # As a share of the feature's length.

    def __getitem__(self, key: str) -> Column:
        return self.columns.get(key) or Column.empty(len(self.feature))


def read_tags(
    layer: Features, settings: SettingValues, notes: list[Note], tick: Callable[[], None]
) -> Tags:
    """Recognise the schema and read the tags, adding to `notes` how that was done."""
    fields = {name.strip().lower(): values for name, values in layer.attributes.items()}
    schema = next(
        (x for x in schemas.SCHEMAS if all(fields.keys() & need.split() for need in x.needs)),
        schemas.UNKNOWN,
    )
    count = len(layer.wkb)
    if schema is schemas.OVERTURE:
        feature, start, rows = zip(*overture.stretches(fields, tick))
        columns = {key: Column.of([row.get(key) for row in rows]) for key in _KEYS}
        tags = Tags(schema, columns, np.array(feature), np.array(start))
    else:
        columns = _columns(fields, schema, tick)
        if schema is schemas.OPENSTREETMAP and not _has_classes(columns.get("highway")):
            schema = schemas.UNKNOWN
            columns.pop("highway", None)
        tags = Tags(schema, columns, np.arange(count), np.zeros(count))

    if schema.name:
        caveat = note(" " + schema.caveat, speed_unit=SPEED_UNIT) if schema.caveat else ""
        say = warning if schema.two_way and not settings[DIRECTION_FIELD] else note
        notes.append(say("Read the layer as {name} data.{caveat}", name=schema.name, caveat=caveat))
    else:
        notes.append(note("The layer's fields match no known schema."))
    apply_choices(layer, schema, settings, columns, tags.feature, notes)
    notes.extend(unused_fields(layer, schema, columns))
    return tags


def _has_classes(highway: Column | None) -> bool:
    known = road_classes.CLASS_NUMBER.keys() | road_classes.NOT_FOR_CARS - {"no"}
    texts = highway.texts if highway else []
    return any(item in known for text in texts for item in split_list(text.lower()))


def _columns(fields: Fields, schema: Schema, tick: Callable[[], None]) -> dict[str, Column]:
    """Read the tags that the layer has. A field of its own wins over other_tags."""
    columns = _unpack(fields.get("other_tags", ()), tick)
    for key in _KEYS:
        tick()
        # Other formats change the colon, and shapefiles cut names to ten characters.
        spellings = (key, key.replace(":", "_"), key[:10], key.replace(":", "_")[:10])
        source = schema.tags.get(key) or Source(" ".join(spellings))
        name = next((name for name in source.fields.split() if name in fields), None)
        if name is not None and not (key == "layer" and _is_layer_name(fields[name])):
            own = Column.of(fields[name]).translated(partial(_meaning, source))
            columns[key] = own.or_else(columns[key]) if key in columns else own
    return columns


def _is_layer_name(values: Sequence[Any]) -> bool:
    """Tell the field that QGIS and CAD programs add when merging layers from a level."""
    return all(isinstance(value, str) and re.search("[A-Za-z]", value) for value in values)


def _meaning(source: Source, text: str) -> str:
    for pattern, meaning in source.values.items():
        if re.fullmatch(pattern, text.lower()):
            return meaning
    return text


def _unpack(other_tags: Sequence[Any], tick: Callable[[], None]) -> dict[str, Column]:
    if not len(other_tags):
        return {}
    if any(isinstance(value, dict) for value in other_tags):  # As PostGIS's hstore arrives.
        return {key: Column.of([(row or {}).get(key) for row in other_tags]) for key in _KEYS}
    packed = Column.of(other_tags)
    texts = {key: [""] * len(packed.texts) for key in _KEYS}
    for number, text in enumerate(packed.texts):
        if number % 10_000 == 0:
            tick()
        for key, value in _PAIR.findall(text):
            texts[key][number] = re.sub(r"\\(.)", r"\1", value) if "\\" in value else value
    return {key: Column.of(found)[packed.code] for key, found in texts.items() if any(found)}
