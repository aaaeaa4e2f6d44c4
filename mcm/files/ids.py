"""The ids of junctions, zones and gates, so that a table's can be matched with a map's.

They are compared by their keys. A key is in lower case, unless the map has ids that differ in
nothing but their case.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Callable

from .cells import cell_text

_WHOLE_WITH_DECIMAL = re.compile(r"^(\d+)[.,]0$")


def plain_id(text: str) -> str:
    """Spell an id. Neither a spreadsheet's 7.0 for 7, nor an accent's encoding, makes another."""
    return unicodedata.normalize("NFC", _WHOLE_WITH_DECIMAL.sub(r"\1", text))


def caseless_id(value: object) -> str:
    """Spell an id so that its letter case does not matter either."""
    return plain_id(cell_text(value)).casefold()


def id_keys(values: Iterable[object]) -> list[str]:
    """Give the key of each of a map's ids."""
    ids = [plain_id(cell_text(value)) for value in values]
    spelling_counts = Counter(name.casefold() for name in set(ids))
    return [name if spelling_counts[name.casefold()] > 1 else name.casefold() for name in ids]


def told_apart_by_case(keys: Iterable[str]) -> set[str]:
    """Give, in lower case, the ids that a map has in several spellings."""
    return {key.casefold() for key in keys if key != key.casefold()}


def key_among(keys: Iterable[str]) -> Callable[[str], str]:
    """Make the function that gives the key of a table's id, for a map that has these keys."""
    case_matters = told_apart_by_case(keys)

    def key_of(text: str) -> str:
        name = plain_id(text)
        return name if name.casefold() in case_matters else name.casefold()

    return key_of
