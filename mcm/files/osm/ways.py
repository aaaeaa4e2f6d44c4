"""The nodes of a file's ways, which GDAL does not give with their lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import AnyArray, BoolArray, IntArray

NO_ID = 0  # No node or way has it.


@dataclass(frozen=True)
class Ways:
    """Ways, and all their nodes end to end."""

    ids: IntArray
    node_count: IntArray
    nodes: IntArray
    has_place: BoolArray  # Of each of those nodes. An extract may lack some.
    deleted: IntArray  # The ids of ways that an editor has marked so.


def joined(batches: Sequence[IntArray]) -> IntArray:
    """Join batches of numbers, of which there may be none."""
    return np.concatenate([np.zeros(0, dtype=np.int64), *batches])


def are_among(values: AnyArray, sorted_values: AnyArray) -> BoolArray:
    """Do as `np.isin`, without sorting again."""
    if not len(sorted_values):
        return np.zeros(len(values), dtype=bool)
    row = np.searchsorted(sorted_values, values)
    found: BoolArray = sorted_values.take(row, mode="clip") == values
    return found
