"""Which movements cross or join, from the order of their ends around their crossing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, pairs_by_key, sum_by
from .roads import Roads, direction_of

_BESIDE = 1e-6  # Degrees. Going anticlockwise, a two-way road's exit comes before its approach.


@dataclass(frozen=True, eq=False)
class Conflicts:
    """Each two movements from different approaches of one crossing, both ways round."""

    one: IntArray
    other: IntArray
    cross: BoolArray
    join: BoolArray  # They take the same exit.
    passes_entry: BoolArray  # Round a roundabout, the other would pass where the one enters.

    @property
    def meet(self) -> BoolArray:
        """Whether they cross or join."""
        return self.cross | self.join


def find_conflicts(
    roads: Roads, crossing: IntArray, approach: IntArray, exit_: IntArray
) -> Conflicts:
    """Pair some movements. `crossing` gives each junction the first one that works with it."""
    own_crossing = crossing[roads.approach.junction[approach]]
    centre = _centres(roads.junction_metres, crossing)[own_crossing]
    way_in = direction_of(roads.approach.point[approach] - centre) + _BESIDE
    way_out = direction_of(roads.exit.point[exit_] - centre)

    one, other = pairs_by_key(own_crossing, own_crossing)
    from_elsewhere = approach[one] != approach[other]
    one = one[from_elsewhere]
    other = other[from_elsewhere]

    def lies_within_other(angle: FloatArray) -> BoolArray:
        """Tell whether it comes between the other's way in and way out, going anticlockwise."""
        within: BoolArray = (angle - way_in[other]) % 360 < (way_out[other] - way_in[other]) % 360
        return within

    join = exit_[one] == exit_[other]
    passes_entry = lies_within_other(way_in[one])
    cross = ~join & (passes_entry != lies_within_other(way_out[one]))
    return Conflicts(one, other, cross, join, passes_entry)


def _centres(metres: FloatArray, crossing: IntArray) -> FloatArray:
    size = len(crossing)
    member_counts = np.maximum(np.bincount(crossing, minlength=size), 1)
    return np.column_stack([sum_by(crossing, axis, size) / member_counts for axis in metres.T])
