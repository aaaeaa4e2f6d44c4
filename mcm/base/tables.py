"""A table is a mapping from field names to arrays of one length."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .arrays import AnyArray, FloatArray, IntArray

Table = dict[str, AnyArray]


def select(table: Table, rows: IntArray) -> Table:
    """Take some rows of a table."""
    return {key: values[rows] for key, values in table.items()}


def blanks(count: int) -> AnyArray:
    """Make a column of empty texts."""
    return np.full(count, "", dtype=object)


def largest_first(values: FloatArray, above: float = 0.0) -> IntArray:
    """Give the rows whose values are above a limit, the largest first. Ties keep their order."""
    return np.argsort(-values, kind="stable")[: np.count_nonzero(values > above)]


def stack(tables: Sequence[Table]) -> Table:
    """Put tables one below another. The first says which fields they have."""
    return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}


def table_rows(table: Table) -> list[dict[str, Any]]:
    """Give each row as a mapping of plain Python values."""
    columns = [values.tolist() for values in table.values()]
    return [dict(zip(table, row)) for row in zip(*columns)]
