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
    """Row i has the text vocabulary[code[i]]. A row with no value has the empty text."""

    vocabulary: list[str]
    code: IntArray

    @classmethod
    def of(cls, values: Sequence[Any]) -> Column:
        """Make a column from attribute values."""
        code_of: dict[Any, int] = {}
        try:
            # A value that is new takes the next code.
            codes = [code_of.setdefault(value, len(code_of)) for value in values]
        except TypeError:  # Lists cannot be keys.
            return cls.of([as_text(value) for value in values])
        vocabulary = [as_text(value) for value in code_of]
        return cls(vocabulary, np.array(codes, dtype=np.intp))

    @classmethod
    def filled(cls, text: str, count: int) -> Column:
        """Make a column with the same text in every row."""
        return cls([text], np.zeros(count, dtype=np.intp))

    def __getitem__(self, rows: IntArray) -> Column:
        return Column(self.vocabulary, self.code[rows])

    def translated(self, meaning: Callable[[str], str]) -> Column:
        """Replace each text with its meaning."""
        return Column([meaning(text) for text in self.vocabulary], self.code)

    def or_else(self, other: Column) -> Column:
        """Fill the empty rows from another column."""
        vocabulary = self.vocabulary + other.vocabulary
        other_code = other.code + len(self.vocabulary)
        return Column(vocabulary, np.where(self.given, self.code, other_code))

    def parse(self, parser: Callable[[str], Any], dtype: Any = float) -> AnyArray:
        """Parse each row's text, in lower case. Among floats, None becomes NaN."""
        parsed = np.array([parser(text.lower()) for text in self.vocabulary], dtype=dtype)
        return parsed[self.code]

    def where(self, test: Callable[[str], bool]) -> BoolArray:
        """Mark the rows whose text, in lower case, passes a test."""
        return self.parse(test, bool)

    @property
    def texts(self) -> AnyArray:
        """Each row's text."""
        return np.array(self.vocabulary, dtype=object)[self.code]

    @property
    def given(self) -> BoolArray:
        """Whether each row has a value."""
        return self.where(lambda text: text != "")
