"""Pairs of fields that say the same of a line's two directions, or of its two ends."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

# What tells the two names apart, wherever in them it stands. The first is a pattern.
_DIRECTION_MARKS = (
    ("ab", "ba"),
    ("ft", "tf"),
    ("from_to", "to_from"),
    ("from", "to"),
    ("fr", "to"),
    ("forward", "backward"),
    ("forward", "reverse"),
    ("fwd", "bwd"),
    ("fwd", "rev"),
    ("fw", "bw"),
    ("pos", "neg"),
    ("^", "r_"),  # As Visum heads the values of the way back.
)
_END_MARKS = (("from", "to"), ("fr", "to"), ("f", "t"), ("start", "end"), ("a", "b"))


@dataclass(frozen=True)
class Twins:
    """Two fields, as the layer spells them."""

    names: tuple[str, str]  # Forward and backward, or at the start and at the end.
    stem: str  # What is left of either without its mark: in lower case, with no separators.


def sides_of(key: str) -> tuple[str, str]:
    """Give the keys of a tag's two ends, if it is the level, and else of its two directions."""
    if key == "layer":
        return "layer:start", "layer:end"
    return f"{key}:forward", f"{key}:backward"


def find_twins(field_names: Collection[str], key: str) -> list[Twins]:
    """Give all the pairs that are named as the two sides of a tag would be, whatever their stem."""
    spelling = {name.strip().lower(): name for name in field_names}
    marks = _END_MARKS if key == "layer" else _DIRECTION_MARKS
    found = []
    for name in spelling:
        for mark, other_mark in marks:
            for match in re.finditer(mark, name):
                before, after = name[: match.start()], name[match.end() :]
                twin = before + other_mark + after
                if twin in spelling:
                    stem = re.sub(r"[\W_]", "", before + after)
                    found.append(Twins((spelling[name], spelling[twin]), stem))
    return found
