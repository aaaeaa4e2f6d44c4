"""A table is a mapping from field names to arrays of one length."""

from __future__ import annotations

from .arrays import AnyArray, IntArray

Table = dict[str, AnyArray]


def select(table: Table, rows: IntArray) -> Table:
    """Take some rows of a table."""
    return {key: values[rows] for key, values in table.items()}
