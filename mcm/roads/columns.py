"""A text for each road, stored so that each distinct one is parsed only once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..base.arrays import AnyArray, BoolArray, IntArray
from ..files.cells import as_text


@dataclass(frozen=True)
class Column:
    """Row i has the text texts[code[i]]."""

    texts: list[str]
    code: IntArray

    @classmethod
    def of(cls, values: Sequence[Any]) -> Column:
        """Make a column from attribute values."""
        codes: dict[Any, int] = {}
        try:
            code = [codes.setdefault(value, len(codes)) for value in values]
        except TypeError:  # Lists cannot be keys.
            return cls.of([as_text(value) for value in values])
        return cls([as_text(value) for value in codes], np.array(code, dtype=np.intp))

    @classmethod
    def empty(cls, count: int) -> Column:
        """Make a column with no values."""
        return cls([""], np.zeros(count, dtype=np.intp))

    def __getitem__(self, rows: IntArray) -> Column:
        return Column(self.texts, self.code[rows])

    def translated(self, meaning: Callable[[str], str]) -> Column:
        """Replace each text."""
        return Column([meaning(text) for text in self.texts], self.code)

    def or_else(self, other: Column) -> Column:
        """Fill the empty rows from another column."""
        code = np.where(self.given, self.code, other.code + len(self.texts))
        return Column(self.texts + other.texts, code)

    def parse(self, parser: Callable[[str], Any], dtype: Any = float) -> AnyArray:
        """Parse each row's text, in lower case. Among floats, None becomes NaN."""
        return np.array([parser(text.lower()) for text in self.texts], dtype=dtype)[self.code]

    @property
    def text(self) -> AnyArray:
        """Each row's text."""
        return np.array(self.texts, dtype=object)[self.code]

    @property
    def given(self) -> BoolArray:
        """Whether each row has a value."""
        return self.parse(bool, bool)
