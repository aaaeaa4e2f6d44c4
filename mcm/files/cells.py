"""The value of a cell or an attribute, as text or as the number that it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.arrays import FloatArray

_WORDS_FOR_NULL = frozenset(["null", "nan", "<null>", "n/a"])


def cell_text(value: Any) -> str:
    """Spell any attribute value as stripped text. NULL is empty."""
    if value is None:
        return ""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() else str(value)
    if isinstance(value, list):
        value = ";".join(map(as_text, value))
    return str(value).strip()


def as_text(value: Any) -> str:
    """Do the same for a value that may be left out, where a word for NULL is empty too."""
    text = cell_text(value)
    return "" if text.lower() in _WORDS_FOR_NULL else text


def typed_numbers(values: Sequence[Any]) -> FloatArray | None:
    """Give a field that is stored as numbers, with NaN for NULL. For any other it is None."""
    if not set(map(type, values)) <= {int, float, type(None)}:
        return None
    return np.array(list(values), dtype=float)
