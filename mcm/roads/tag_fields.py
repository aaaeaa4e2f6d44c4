"""Find the field of each tag, by its name as other formats change it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ..base.messages import Note, warning
from .columns import Column
from .keys import CONDITIONAL, TAG_KEYS

Fields = Mapping[str, Sequence[Any]]  # A layer's attributes, by their names in lower case.

_SHAPEFILE_LENGTH = 10
_KEPT_IN_A_CLASH = 8  # The later fields of one name end in a number, as motor_ve_1 does.


def _keys_by_cut_name() -> dict[str, list[str]]:
    """Give the keys that a shapefile cuts to each name, the shortest first."""
    keys_of = defaultdict(list)
    for key in sorted(TAG_KEYS, key=len):
        if len(key) > _SHAPEFILE_LENGTH:
            for spelling in dict.fromkeys(name[:_SHAPEFILE_LENGTH] for name in _spellings(key)):
                keys_of[spelling].append(key)
    return keys_of


def _spellings(key: str) -> tuple[str, str]:
    return key, key.replace(":", "_")


_KEYS_BY_CUT_NAME = _keys_by_cut_name()


def fields_of_tags(fields: Fields, notes: list[Note]) -> dict[str, str]:
    """Give the field of each tag that has one, by the tag's key."""
    field_of: dict[str, str] = {}
    for key in TAG_KEYS:
        for name in filter(fields.__contains__, _spellings(key)):
            field_of.setdefault(key, name)
    for name in filter(fields.__contains__, _KEYS_BY_CUT_NAME):
        for key, cut_name in _read_cut_names(name, fields, notes).items():
            field_of.setdefault(key, cut_name)
    return field_of


def _read_cut_names(first_name: str, fields: Fields, notes: list[Note]) -> dict[str, str]:
    """Tell what a name that was cut stands for, and any that clashed with it."""
    key, *longer_keys = _KEYS_BY_CUT_NAME[first_name]
    later_name = re.compile(re.escape(first_name[:_KEPT_IN_A_CLASH]) + r"[_\d]\d")
    names = [first_name, *filter(later_name.fullmatch, fields)]
    columns = {name: Column.of(fields[name]) for name in names}
    names = [name for name in names if columns[name].given.any()]
    timed = [name for name in names if columns[name].where(lambda text: "@" in text).any()]
    untimed = [name for name in names if name not in timed]

    field_of = {}
    is_one_tag = all(longer.startswith(key) for longer in longer_keys)
    if is_one_tag:
        untimed_key = key.removesuffix(CONDITIONAL)
        if timed:
            field_of[untimed_key + CONDITIONAL] = timed[0]
        if untimed and key == untimed_key:
            field_of[key] = untimed[0]
    if len(names) > 1 or (names and not field_of):
        notes.append(_cut_names_warning(names, field_of))
    return field_of


def _cut_names_warning(names: list[str], field_of: dict[str, str]) -> Note:
    template = (
        "A shapefile cuts names to ten characters, so it is not sure which tags these fields hold: "
        "{names}. Read as tags: {taken}. Export the roads from their source as a GeoPackage."
    )
    taken = [f"{name} → {key}" for key, name in field_of.items()]
    return warning(template, names=names, taken=taken or "–")
