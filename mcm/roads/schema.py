"""How a kind of road layer is described: as a translation of its fields to OpenStreetMap's tags."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from .columns import Column
from .tag_fields import Fields

ZERO_IS_UNKNOWN = {"0": ""}


@dataclass(frozen=True)
class TagSource:
    """Where a tag comes from: the first of some fields that the layer has."""

    fields: Sequence[str]  # In lower case.
    # Patterns for a whole value in lower case, and its meaning. The first that fits counts.
    meanings: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""  # Of its numbers, if the schema fixes one.
    otherwise: TagSource | None = None  # For the lines to which this gives no value.

    @property
    def all_fields(self) -> list[str]:
        """Its own, and those that it falls back on."""
        return [*self.fields, *(self.otherwise.all_fields if self.otherwise else ())]

    def read(self, layer_fields: Fields) -> Column | None:
        """Give the tag's values, if the layer has a field for it."""
        fallback = self.otherwise.read(layer_fields) if self.otherwise else None
        for name in self.fields:
            if name in layer_fields:
                column = Column.of(layer_fields[name]).translated(self.meaning)
                return column.or_else(fallback) if fallback else column
        return fallback

    def meaning(self, text: str) -> str:
        """Translate a value of the field. One that fits no pattern stays as it is."""
        for pattern, meaning in self.meanings.items():
            if re.fullmatch(pattern, text.lower()):
                return meaning
        return f"{text} {self.unit}" if text and self.unit else text


@dataclass(frozen=True)
class Schema:
    """A kind of road layer: how to recognise it, and how its fields differ from the tags.

    Besides OpenStreetMap's, it may give the tags `time`, `link_capacity` and `slip_road`.
    """

    name: str
    needs: Sequence[Sequence[str]]  # A layer must have a field from each of these lists.
    sources: Mapping[str, TagSource] = field(default_factory=dict)  # By the tag's key.
    caveat: str = ""
    all_two_way: bool = False  # It records no directions, so not even motorways are one-way.
    keeps_left: bool = False  # It covers only countries that do.
    row_per_direction: bool = False  # It may hold a two-way street once for each direction.

    @property
    def fields(self) -> set[str]:
        """The fields that it translates."""
        return {name for source in self.sources.values() for name in source.all_fields}

    def fits(self, layer_fields: Collection[str]) -> bool:
        """Tell whether a layer with these fields is of this kind."""
        return not any(set(alternatives).isdisjoint(layer_fields) for alternatives in self.needs)

    def translates(self, field_name: str, key: str) -> bool:
        """Tell whether it takes a tag from this field."""
        return key in self.sources and field_name.lower() in self.sources[key].all_fields
