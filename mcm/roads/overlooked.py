"""Point out the fields that were not read, and look as if the user should have chosen them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..base.messages import Note, note, tally, warning
from ..declarations.settings import NAME_FIELD
from ..geometry.features import Features
from . import schemas
from .choices import FIELD_SETTING, VALUE_SETTINGS
from .columns import Column
from .schemas import Schema

_ENOUGH_READ = 0.5  # With a value on this share of the roads, no other field is looked for.
_MUCH_FULLER = 2  # A field is pointed out if it has over this many times the values read.
_DIRECTION_CODES = ("FT", "TF")


@dataclass(frozen=True)
class _WantedTag:
    """A tag without which the results are much worse."""

    key: str
    served_by: tuple[str, ...]  # Any of these tags makes it needless.
    field_names: str  # A pattern for what its field tends to be called, in several languages.
    consequence: str


_DEFAULT_SPEEDS = "speeds are defaults"
_WANTED_TAGS = (
    _WantedTag(
        key="oneway",
        served_by=("oneway",),
        field_names=r"one.?way|direc|(\b|_|travel|traf|flow)dir(\b|_)|\bsens|richt|einbahn"
        r"|traffic.?flow|^ow$",
        consequence="streets were read as two-way",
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
        field_names=r"^(minutes|seconds|time|(travel|drive|ff|free.?flow).?time\w*"
        r"|(ft|tf)_minutes)$",
        consequence=_DEFAULT_SPEEDS,
    ),
)


def notes_on_overlooked_fields(
    layer: Features, schema: Schema, columns: dict[str, Column]
) -> list[Note]:
    """Warn of fields that seem to say much more about directions or speeds than was read."""
    notes = []
    for tag in _WANTED_TAGS:
        share_read = _share_read(tag, columns)
        if share_read >= _ENOUGH_READ:
            continue
        for name, column in _likely_fields(tag, layer, schema):
            if column.given.mean() > _MUCH_FULLER * share_read:
                notes.append(_overlooked_warning(tag, name, column))
    if schema is schemas.UNKNOWN and "name" not in columns:
        notes.append(note("No street names were read. See {setting}.", setting=NAME_FIELD))
    return notes


def _share_read(tag: _WantedTag, columns: dict[str, Column]) -> float:
    """Give the share of the roads with a value, in the fullest column that serves for a tag."""
    shares = []
    for key, column in columns.items():
        plain_key = key.partition(":")[0]  # Without :forward or :backward.
        if plain_key in tag.served_by:
            shares.append(float(column.given.mean()))
    return max(shares, default=0.0)


def _likely_fields(
    tag: _WantedTag, layer: Features, schema: Schema
) -> Iterator[tuple[str, Column]]:
    """Give the fields that may hold a tag, going by their names or else by their values."""
    look_for_direction_codes = tag.key == "oneway" and schema is schemas.UNKNOWN
    for name, values in layer.attributes.items():
        if ":" in name:
            continue  # OpenStreetMap's narrower tags, such as oneway:bicycle, are not about cars.
        if name.lower() in schema.fields:
            continue
        if re.search(tag.field_names, name.lower()):
            yield name, Column.of(values)
        elif look_for_direction_codes:
            column = Column.of(values)
            if any(text.upper() in _DIRECTION_CODES for text in column.vocabulary):
                yield name, column


def _overlooked_warning(tag: _WantedTag, name: str, column: Column) -> Note:
    return warning(
        "The field “{name}” was not used, so {stake}. It holds {tally}. To use it, "
        "name it in {setting}, and check {more}.",
        name=name,
        stake=note(tag.consequence),
        tally=tally(column.texts[column.given], most=4),
        setting=FIELD_SETTING[tag.key],
        more=VALUE_SETTINGS[tag.key],
    )
