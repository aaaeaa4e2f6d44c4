"""A junction's capacity, from the class and lanes of its roads. docs/roads.md has the rule."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, offsets, run_starts, sum_by
from ..declarations import road_classes
from ..declarations.settings import PAPER_CAPACITY
from .pieces import Pieces

NO_DATA = "default"


def junction_capacity(
    size: int, heads: IntArray, approaches: Pieces, tails: IntArray, exits: Pieces
) -> tuple[FloatArray, AnyArray]:
    """Give each junction's capacity, and the name of the rule that gave it."""

    def any_road(arriving: BoolArray, leaving: BoolArray) -> BoolArray:
        return sum_by(heads, arriving, size) + sum_by(tails, leaving, size) > 0

    capacity = np.minimum(
        sum_by(heads, approaches.capacity, size), sum_by(tails, exits.capacity, size)
    )
    streams_cross = (
        (np.bincount(heads, minlength=size) > 1)
        & (np.bincount(tails, minlength=size) > 1)
        & ~any_road(
            approaches.road_class == road_classes.MOTORWAY,
            exits.road_class == road_classes.MOTORWAY,
        )
    )
    shared = np.minimum(capacity, _taking_turns(size, heads, approaches))
    unknown = ~any_road(_described(approaches), _described(exits))
    rule = np.where(unknown, NO_DATA, np.where(streams_cross, "turns", "roads")).astype(object)
    return np.where(unknown, PAPER_CAPACITY, np.where(streams_cross, shared, capacity)), rule


def _described(pieces: Pieces) -> BoolArray:
    return (pieces.road_class != road_classes.UNKNOWN) | pieces.lanes_given


def _taking_turns(size: int, heads: IntArray, approaches: Pieces) -> FloatArray:
    """Give each phase a share of the time in proportion to its capacity.

    Two-way approaches move in pairs, the largest two together. A one-way approach moves alone.
    """
    order = np.lexsort((-approaches.capacity, ~approaches.two_way, heads))
    heads, two_way = heads[order], approaches.two_way[order]
    place = np.arange(len(heads)) - offsets(np.bincount(heads, minlength=size))[heads]
    starts = np.flatnonzero(run_starts(heads, np.where(two_way, place // 2, -1 - place)))
    phase = np.add.reduceat(approaches.capacity[order], starts)
    return sum_by(heads[starts], phase**2, size) / sum_by(heads[starts], phase, size)
