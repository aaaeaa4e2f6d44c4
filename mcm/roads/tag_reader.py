"""Parse tags into numbers, and keep account of the values that cannot be read."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray
from ..base.messages import Note, note, tally, warning
from .choices import FIELD_SETTING, VALUE_SETTINGS
from .keys import HEADINGS, plain_key
from .tags import Tags

Parser = Callable[[str], "float | None"]

_OFTEN_UNREADABLE = 0.02  # Of a tag's values. More than this suggests a wrong setting.


def nan_to_default(numbers: FloatArray, default: AnyArray) -> FloatArray:
    """Take the default wherever a number is NaN."""
    return np.where(np.isnan(numbers), default, numbers)


class TagReader:
    """Reads the tags of all stretches, and reports on those that cars use."""

    def __init__(self, tags: Tags, drivable: BoolArray, notes: list[Note]) -> None:
        self.tags = tags
        self.unreadable: list[tuple[int, str]] = []
        # The directions that cars take. A value for any other needs no report.
        self.ways: BoolArray = np.column_stack([drivable, drivable])
        self._notes = notes

    def read(self, key: str, parser: Parser) -> FloatArray:
        """Give a number for each stretch, or NaN."""
        return self._read(key, parser, matters=self.ways[:, 0] | self.ways[:, 1])

    def read_by_direction(self, key: str, parser: Parser) -> FloatArray:
        """Give the two columns of a tag's :forward and :backward forms."""
        return np.column_stack(
            [
                self._read(key + heading, parser, ways)
                for heading, ways in zip(HEADINGS, self.ways.T)
            ]
        )

    def read_each_way(self, key: str, parser: Parser) -> FloatArray:
        """Give each direction the value tagged for it, or else the road's."""
        by_direction = self.read_by_direction(key, parser)
        return nan_to_default(by_direction, self.read(key, parser)[:, None])

    def _read(self, key: str, parser: Parser, matters: BoolArray) -> FloatArray:
        column = self.tags[key]
        numbers = column.parse(parser)
        given = matters & column.given
        unreadable_rows = np.flatnonzero(given & np.isnan(numbers))
        if len(unreadable_rows):
            texts = column.texts[unreadable_rows]
            for stretch, text in zip(unreadable_rows.tolist(), texts):
                self.unreadable.append((stretch, f"{key}={text}"))
            self._notes.append(_unreadable_note(key, texts, given_count=int(given.sum())))
        return numbers


def _unreadable_note(key: str, texts: AnyArray, given_count: int) -> Note:
    template = "Lines whose {key} could not be read, and took the default: {tally}.{cure}"
    often = len(texts) > _OFTEN_UNREADABLE * given_count
    if often and plain_key(key) in VALUE_SETTINGS:
        settings = [FIELD_SETTING[key], *VALUE_SETTINGS[plain_key(key)]]
        cure = note(" Check {settings}.", settings=settings)
        return warning(template, key=key, tally=tally(texts), cure=cure)
    return note(template, key=key, tally=tally(texts), cure="")
