"""Sort rows by several keys."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, IntArray, run_starts


def pair_keys(first: IntArray, second: IntArray, size: int) -> IntArray:
    """Give each pair one number, which sorts as the pair does, but faster.

    All of `second` are below `size`. `np.divmod(keys, size)` gives the pairs back.
    """
    return first.astype(np.int64) * size + second


def rows_in_order(*keys: AnyArray) -> IntArray:
    """Sort the rows by the first key, and break ties by the later ones. False is before True."""
    order: IntArray = np.lexsort(keys[::-1])
    return order


def first_in_groups(group: AnyArray, *keys: AnyArray) -> IntArray:
    """Give the row of each group that the keys put first."""
    order = rows_in_order(group, *keys)
    return order[run_starts(group[order])]


def rank_in_run(*keys: AnyArray) -> IntArray:
    """Count for each row the rows just before it that have the same keys."""
    row = np.arange(len(keys[0]))
    start_of_run: IntArray = np.maximum.accumulate(np.where(run_starts(*keys), row, 0))
    return row - start_of_run
