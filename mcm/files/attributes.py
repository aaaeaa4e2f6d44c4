"""Numbers and ids from the fields of a layer."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, Option, some, warning
from ..geometry.features import Features
from .cells import as_text, typed_numbers
from .ids import KnownIds, caseless_id, id_keys
from .text_table import TextTable


def read_amounts(layer: Features, name: str, setting: Option, notes: list[Note]) -> FloatArray:
    """Read a field of numbers of 0 or more, which may be stored as text. An empty one is NaN."""
    field = layer.field(name, setting)
    cells = [as_text(value) for value in layer.attributes[field]]
    numbers = typed_numbers(layer.attributes[field])
    typed = {} if numbers is None else {field: numbers}
    table = TextTable(
        layer.name, {field: cells}, list(layer.ids), ",", ignored=[], features=True, typed=typed
    )
    (values,) = table.numbers(field)
    table.refuse(field, values < 0, "Enter a number of 0 or more, or filter the feature out.")
    empty = np.isnan(values)
    if not (values[~empty] > 0).any():
        raise InputError(
            "The field “{field}” of “{layer}” has no number above 0.",
            cure="Fill it in, or set {setting} to another field.",
            field=field,
            layer=layer.name,
            setting=setting,
        )
    if empty.any():
        template = "Left out {count:# feature|# features} of “{layer}” with no “{field}”: {ids}."
        ids = some(np.asarray(layer.ids)[empty].tolist())
        notes.append(warning(template, count=empty.sum(), layer=layer.name, field=field, ids=ids))
    return values


def id_field(layer: Features, usual: str, listed: Collection[str]) -> tuple[str, Sequence[str]]:
    """Take the field with the usual name, or else the one that holds the most ids of a table.

    With its name comes each feature's key.
    """
    ids_in_field = {field: id_keys(values) for field, values in layer.attributes.items()}
    fields = [field for field in ids_in_field if field.lower() == usual]
    if not fields:
        fields = _fields_with_most(ids_in_field, list(listed))
    if not fields:
        return "the feature id", id_keys(map(int, layer.ids))
    ids = ids_in_field[fields[0]]
    if any(ids_in_field[field] != ids for field in fields):
        raise InputError(
            "The fields {fields} of “{layer}” fit the {usual}s of the table equally well.",
            cure="Rename the right one to “{usual}”.",
            fields=fields,
            layer=layer.name,
            usual=usual,
        )
    return fields[0], ids


def _fields_with_most(ids_in_field: dict[str, list[str]], listed: list[str]) -> list[str]:
    """List the fields that tie for holding the most of some ids, if any field holds one.

    Of two that hold as many, the better is the one that spells more of them alike.
    """
    spellings = set(map(caseless_id, listed))
    matches = {}
    for field, ids in ids_in_field.items():
        caseless_ids = set(map(str.casefold, ids))
        found_count = sum(KnownIds(caseless_ids).knows(list(spellings)))
        matches[field] = (found_count, len(spellings & caseless_ids))
    most = max(matches.values(), default=(0, 0))
    if most == (0, 0):
        return []
    return [field for field, counts in matches.items() if counts == most]
