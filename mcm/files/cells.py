"""The value of a cell or an attribute, as text."""

from __future__ import annotations

import math
from typing import Any

_BLANKS = frozenset(["null", "nan", "<null>", "n/a"])


def as_text(value: Any) -> str:
    """Spell any attribute value as stripped text. NULL is empty."""
    if value is None:
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value) if value.is_integer() else value)
    text = (";".join(map(as_text, value)) if isinstance(value, list) else str(value)).strip()
    return "" if text.lower() in _BLANKS else text
