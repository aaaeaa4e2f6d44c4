"""A layer's attributes as OpenStreetMap tags, whether in columns or inside other_tags."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..arrays import AnyArray, BoolArray, IntArray
from .values import as_text

KEYS = frozenset(
    """highway name ref oneway junction area maxspeed maxspeed:forward maxspeed:backward lanes
    lanes:forward lanes:backward motorcar motor_vehicle vehicle access""".split()
)
_PAIR = re.compile(r'"([^"\\]*(?:\\.[^"\\]*)*)"\s*=>\s*"([^"\\]*(?:\\.[^"\\]*)*)"')


@dataclass(frozen=True)
class Column:
    """A text for each feature, stored so that each distinct one is parsed only once."""

    texts: list[str]
    code: IntArray

    @classmethod
    def of(cls, values: Sequence[Any]) -> Column:
        """Make a column from attribute values."""
        codes: dict[str, int] = {}
        code = [codes.setdefault(as_text(value), len(codes)) for value in values]
        return cls(list(codes), np.array(code, dtype=np.intp))

    def parse(self, parser: Callable[[str], Any], dtype: Any = float) -> AnyArray:
        """Parse each feature's text, in lower case. Among floats, None becomes NaN."""
        return np.array([parser(text.lower()) for text in self.texts], dtype=dtype)[self.code]

    @property
    def text(self) -> AnyArray:
        """Each feature's text."""
        return np.array(self.texts, dtype=object)[self.code]

    @property
    def given(self) -> BoolArray:
        """Whether each feature has a value."""
        return self.parse(bool, bool)


def read_tags(
    attributes: Mapping[str, Sequence[Any]], count: int, tick: Callable[[], None]
) -> dict[str, Column]:
    """Give a column for each key that we use. A column of the layer wins over other_tags."""
    fields = {name.strip().lower(): values for name, values in attributes.items()}
    packed = _unpack(fields.get("other_tags", ()), count, tick)
    tags = {}
    for key in KEYS:
        tick()
        own = fields.get(key, fields.get(key.replace(":", "_")))
        if own is not None and key in packed:
            tags[key] = Column.of([as_text(one) or other for one, other in zip(own, packed[key])])
        elif own is not None or key in packed:
            tags[key] = Column.of(packed[key] if own is None else own)
        else:
            tags[key] = Column([""], np.zeros(count, dtype=np.intp))
    return tags


def _unpack(
    other_tags: Sequence[Any], count: int, tick: Callable[[], None]
) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for feature, text in enumerate(other_tags):
        if feature % 10_000 == 0:
            tick()
        for key, value in _PAIR.findall(text) if isinstance(text, str) else ():
            if key in KEYS:
                if key not in columns:
                    columns[key] = [""] * count
                columns[key][feature] = re.sub(r"\\(.)", r"\1", value) if "\\" in value else value
    return columns
