"""Numbers and ids from the fields of a layer."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, Option, some, warning
from ..geometry.features import Features
from .cells import as_text
from .tables import TextTable, id_key


def read_amounts(layer: Features, name: str, setting: Option, notes: list[Note]) -> FloatArray:
    """Read a field of numbers of 0 or more, which may be stored as text. An empty one is NaN."""
    field = layer.field(name, setting)
    cells = [as_text(value) for value in layer.attributes[field]]
    table = TextTable(layer.name, {field: cells}, list(layer.ids), ",", [], features=True)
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
    """Take the field with the usual name, or else the one that holds the most ids of a table."""
    keys = {name: [id_key(x) for x in values] for name, values in layer.attributes.items()}
    fit = {name: len(set(own) & set(listed)) for name, own in keys.items()}
    best = [name for name in keys if name.lower() == usual]
    best = best or [name for name in keys if fit[name] == max(fit.values()) > 0]
    if any(keys[name] != keys[best[0]] for name in best):
        raise InputError(
            "The fields {fields} of “{layer}” fit the {usual}s of the table equally well.",
            cure="Rename the right one to “{usual}”.",
            fields=best,
            layer=layer.name,
            usual=usual,
        )
    if best:
        return best[0], keys[best[0]]
    return "the feature id", [id_key(int(number)) for number in layer.ids]
