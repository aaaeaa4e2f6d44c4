"""Number the rows that agree in some columns."""

from __future__ import annotations

import numpy as np

from ...base.arrays import AnyArray, FloatArray, IntArray, run_starts, sum_by


def group_by(*keys: AnyArray) -> IntArray:
    """Give each row its group, from 0 and with no gaps. No key may be NaN."""
    order = np.lexsort(keys)
    group = np.zeros(len(order), dtype=np.intp)
    if len(order):
        group[order] = np.cumsum(run_starts(*(key[order] for key in keys))) - 1
    return group


def splits(group: IntArray, key: AnyArray) -> bool:
    """Tell whether a key differs between the rows of any group."""
    return bool(group_by(group, key).max(initial=0) > group.max(initial=0))


def group_sums(group: IntArray, values: AnyArray) -> FloatArray:
    """Give each row the sum of its group's values."""
    return sum_by(group, values, group.max(initial=0) + 1)[group]


def group_sizes(group: IntArray) -> IntArray:
    """Give each row the number of rows in its group."""
    return np.bincount(group)[group]


def group_highest(group: IntArray, values: AnyArray) -> FloatArray:
    """Give each row the highest of its group's values."""
    highest = np.full(group.max(initial=0) + 1, -np.inf)
    np.maximum.at(highest, group, values)
    return highest[group]


def first_rows(group: IntArray) -> IntArray:
    """Give the first row of each group."""
    first: IntArray = np.unique(group, return_index=True)[1]
    return first
