"""The fields into which a road's tags are packed: as GDAL's `other_tags` has them, or as JSON."""

from __future__ import annotations

import ast
import json
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, Callable

from ..base.messages import Note, warning
from ..files.cells import as_text
from .columns import Column
from .keys import TAG_KEYS

PACKED_FIELDS = ("other_tags", "all_tags", "tags")

# A packed text reads "oneway"=>"yes","lanes"=>"2". JSON that was cut short is read likewise.
_QUOTED = r'"([^"\\]*(?:\\.[^"\\]*)*)"'
_KEY_AND_VALUE = re.compile(rf"{_QUOTED}\s*(?:=>|:)\s*{_QUOTED}")
_WHOLE_ENDING = re.compile(rf"=>\s*(?:{_QUOTED}|NULL)$")
_ESCAPED = re.compile(r"\\(.)")
_SHAPEFILE_BYTES = 254
_TELLING_VALUES = 1000
_TEXTS_PER_TICK = 10_000
_WANTED_KEYS = frozenset(TAG_KEYS)


def field_of_packed_tags(fields: Mapping[str, Sequence[Any]]) -> str | None:
    """Find a field of any name whose first values pack a road's class or direction."""
    for name, values in fields.items():
        texts = _as_texts(list(islice(values, _TELLING_VALUES))).vocabulary
        if any({"highway", "oneway"}.intersection(all_tags_in(text)) for text in texts):
            return name
    return None


def unpack_other_tags(
    packed: Sequence[Any], check_cancelled: Callable[[], None]
) -> dict[str, Column]:
    """Give a column for each tag that some road has, by its key."""
    return _unpack(_as_texts(packed), check_cancelled)


def all_tags_in(packed: Any) -> dict[str, str]:
    """Give every tag in one feature's value, whatever its key."""
    if isinstance(packed, dict):  # As PostGIS's hstore arrives, and JSON in QGIS.
        return {key: as_text(value) for key, value in packed.items()}
    text = as_text(packed)
    whole_object = _json_object(text)
    if whole_object is not None:
        return all_tags_in(whole_object)
    pairs = _KEY_AND_VALUE.findall(text)
    if "\\" in text:
        return {key: _ESCAPED.sub(r"\1", value) for key, value in pairs}
    return dict(pairs)


def notes_on_cut_tags(name: str, packed: Sequence[Any]) -> list[Note]:
    """Warn of the values of a field that have lost their ends."""
    line_counts = Counter(value for value in packed if isinstance(value, str))
    longest = max((len(text.encode(errors="replace")) for text in line_counts), default=0)
    may_be_full = longest == _SHAPEFILE_BYTES  # Then a text may be cut just after a tag.
    count = sum(line_counts[text] for text in line_counts if _is_cut(text.strip(), may_be_full))
    if not count:
        return []
    template = (
        "On {count:# line|# lines}, the tags in “{name}” are cut short, as a shapefile does at 254 "
        "characters. Directions, lanes and closures may be lost. Export the roads from their "
        "source as a GeoPackage."
    )
    return [warning(template, count=count, name=name)]


def _is_cut(text: str, may_be_full: bool) -> bool:
    if text.startswith('{"'):
        return not text.endswith("}")
    if not text.startswith('"') or "=>" not in text:
        return False
    is_full = may_be_full and len(text.encode(errors="replace")) == _SHAPEFILE_BYTES
    return is_full or not _WHOLE_ENDING.search(text)


def _json_object(text: str) -> dict[str, Any] | None:
    """Read an object, or a list of keys and values: as JSON, or as Python prints them."""
    if not text.startswith(("{", "[")):
        return None
    is_printed = text.lstrip("[{(").startswith("'")
    try:
        packed = ast.literal_eval(text) if is_printed else json.loads(text)
        if isinstance(packed, list) and all(isinstance(pair, dict) for pair in packed):
            return {pair["key"]: pair["value"] for pair in packed}
        return dict(packed)
    except (ValueError, TypeError, KeyError, SyntaxError, RecursionError, MemoryError):
        return None


def _as_texts(packed: Sequence[Any]) -> Column:
    return Column.of(list(map(_as_json, packed)))


def _as_json(value: Any) -> Any:
    return json.dumps(value, default=str) if isinstance(value, (dict, list)) else value


def _unpack(packed: Column, check_cancelled: Callable[[], None]) -> dict[str, Column]:
    """Unpack each distinct text once."""
    values_of: dict[str, list[str]] = defaultdict(lambda: [""] * len(packed.vocabulary))
    for code, text in enumerate(packed.vocabulary):
        if code % _TEXTS_PER_TICK == 0:
            check_cancelled()
        tags = all_tags_in(text)
        for key in _WANTED_KEYS.intersection(tags):
            values_of[key][code] = tags[key]
    return {key: Column.of(values)[packed.code] for key, values in values_of.items()}
