"""The field `other_tags`, into which GDAL packs most of an OpenStreetMap road's tags."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Callable

from ..files.cells import as_text
from .columns import Column
from .schemas import TAG_KEYS

# A packed text reads "oneway"=>"yes","lanes"=>"2". A quotation mark inside a value is escaped,
# so one at the start or after a comma or a space opens a whole key.
_KEY = rf'(?<![^, ])"({"|".join(TAG_KEYS)})"'
_VALUE = r'"([^"\\]*(?:\\.[^"\\]*)*)"'
_KEY_AND_VALUE = re.compile(rf"{_KEY}\s*=>\s*{_VALUE}")
_ANY_KEY_AND_VALUE = re.compile(rf"{_VALUE}\s*=>\s*{_VALUE}")
_ESCAPED = re.compile(r"\\(.)")
_TEXTS_PER_TICK = 10_000


def unpack_other_tags(
    other_tags: Sequence[Any], check_cancelled: Callable[[], None]
) -> dict[str, Column]:
    """Give a column for each tag, by its key."""
    if any(isinstance(value, dict) for value in other_tags):  # As PostGIS's hstore arrives.
        return _from_dictionaries(other_tags)
    return _from_texts(Column.of(other_tags), check_cancelled)


def all_tags_in(packed: Any) -> dict[str, str]:
    """Give every tag in one feature's value, whatever its key."""
    if isinstance(packed, dict):
        return {key: as_text(value) for key, value in packed.items()}
    pairs = _ANY_KEY_AND_VALUE.findall(as_text(packed))
    return {key: _ESCAPED.sub(r"\1", value) for key, value in pairs}


def _from_dictionaries(rows: Sequence[dict[str, Any] | None]) -> dict[str, Column]:
    columns = {}
    for key in TAG_KEYS:
        columns[key] = Column.of([row.get(key) if row else None for row in rows])
    return columns


def _from_texts(packed: Column, check_cancelled: Callable[[], None]) -> dict[str, Column]:
    """Unpack each distinct text once, and leave out the tags that no road has."""
    values_of = {key: [""] * len(packed.vocabulary) for key in TAG_KEYS}
    for code, text in enumerate(packed.vocabulary):
        if code % _TEXTS_PER_TICK == 0:
            check_cancelled()
        for key, value in _KEY_AND_VALUE.findall(text):
            if "\\" in value:
                value = _ESCAPED.sub(r"\1", value)
            values_of[key][code] = value
    return {key: Column.of(values)[packed.code] for key, values in values_of.items() if any(values)}
