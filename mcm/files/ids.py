"""The ids of junctions, zones and gates, so that a table's can be matched with a map's.

They are compared by their keys. A key is in lower case, unless the map has ids that differ in
nothing but their case.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from ..base.messages import Note, note
from .cells import cell_text
from .text_files import encoding_hint

_WHOLE_WITH_DECIMAL = re.compile(r"^(\d+)[.,]0$")
_ONLY_ZERO_DECIMALS = re.compile(r"\d+[.,]0+")
_WITH_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,\s]\d{3})+")
_WITH_EXPONENT = re.compile(r"\d([.,]\d+)?e\+\d+", re.IGNORECASE)
_PREFIX_AND_NUMBER = re.compile(r"(?P<prefix>\D*)(?P<digits>\d+)([.,]0+)?")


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


def unmatched_hint(ids: Iterable[str], encoding: str) -> Note | str:
    """Give what to add to a message about ids that match nothing, if they show a likely cause."""
    if not any(map(_WITH_EXPONENT.fullmatch, ids)):
        return encoding_hint(encoding)
    return note(
        " A spreadsheet has rounded long ids, as in 1.7E+14. Save them again from the first file, "
        "with their column set to text."
    )


class KnownIds:
    """The keys of a map's ids, among which a table's are found as people mean them.

    An id is first looked for as it is spelt, and then by its number: 007, 7.00 and 7 are one, if
    the map has only one of them. If that finds none of a column's ids, what stands before their
    numbers is ignored too, as in X7 or Zone 7.
    """

    def __init__(self, keys: Iterable[str]) -> None:
        self._keys = set(keys) - {""}
        self._case_matters = told_apart_by_case(self._keys)
        self.respelt: dict[str, str] = {}  # The ids that were found by their numbers.

    def knows(self, names: Sequence[str]) -> list[bool]:
        """Tell which of a column's ids are on the map, in any spelling."""
        return [bool(keys) for keys in self._matches(names)]

    def keys_of(self, names: Sequence[str]) -> list[str]:
        """Give the key of each of a column's ids. One that is not on the map keeps its own."""
        keys = []
        for name, matches in zip(names, self._matches(names)):
            key = self._own_key(name)
            if len(matches) == 1 and matches[0] != key:
                key = self.respelt[name] = matches[0]
            keys.append(key)
        return keys

    def _own_key(self, text: str) -> str:
        name = plain_id(text)
        return name if name.casefold() in self._case_matters else name.casefold()

    def _matches(self, names: Sequence[str]) -> list[list[str]]:
        own_keys = list(map(self._own_key, names))
        all_have_decimals = all(_ONLY_ZERO_DECIMALS.fullmatch(name) for name in names)
        matches = []
        for key in own_keys:
            if key in self._keys:
                matches.append([key])
                continue
            if _WITH_THOUSANDS.fullmatch(key) and not all_have_decimals:
                key = re.sub(r"\D", "", key)
            matches.append(self._keys_by_number.get(_prefix_and_number(key), []))
        if any(matches):
            return matches
        return self._matches_without_prefixes(own_keys) or matches

    def _matches_without_prefixes(self, own_keys: list[str]) -> list[list[str]] | None:
        """Match a column by its numbers alone, if it has one prefix and most are then found."""
        parts = list(map(_prefix_and_number, own_keys))
        if len(set(own_keys)) < 2 or len({prefix for prefix, number in parts if number}) != 1:
            return None
        keys_by_number: dict[str, list[str]] = defaultdict(list)
        for (_, number), keys in self._keys_by_number.items():
            keys_by_number[number] += keys
        matches = [
            self._keys_by_number.get(("", number)) or keys_by_number[number] for _, number in parts
        ]
        return matches if 2 * sum(map(bool, matches)) >= len(matches) else None

    @cached_property
    def _keys_by_number(self) -> dict[tuple[str, str], list[str]]:
        keys_by_number: dict[tuple[str, str], list[str]] = {}
        for key in self._keys:
            prefix, number = _prefix_and_number(key)
            if number:
                keys_by_number.setdefault((prefix, number), []).append(key)
        return keys_by_number


def _prefix_and_number(key: str) -> tuple[str, str]:
    """Split x007 into x and 7. The number is empty if the id ends in none."""
    match = _PREFIX_AND_NUMBER.fullmatch(unicodedata.normalize("NFKC", key))
    if not match:
        return key, ""
    return match["prefix"], match["digits"].lstrip("0") or "0"
