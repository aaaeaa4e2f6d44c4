"""Halve the network again and again into compact cells with few ways in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import AnyArray, FloatArray, IntArray, run_starts, sum_by
from .graph import Graph, search_matrix

_SMALLEST_HALF = 0.3
_SMALLEST_TOP_HALF = 0.44  # The top cells are shared among threads, so they are cut more evenly.
_TOP_LEVELS = 3


@dataclass(frozen=True)
class Cells:
    """A tree of cells, each of which is a stretch of `order`."""

    order: IntArray
    cut_level: IntArray  # The level at which order[i - 1] and order[i] part.

    def middle(self, start: int, stop: int) -> int:
        """Give the position at which a cell is halved."""
        return start + 1 + int(np.argmin(self.cut_level[start + 1 : stop]))


def make_cells(graph: Graph, tick: Callable[[], None]) -> Cells:
    """Halve every cell of a level at once, until each holds one junction."""
    size = graph.size
    one, other = np.r_[graph.tail, graph.head], np.r_[graph.head, graph.tail]
    ticks = np.tile(graph.ticks, 2)
    order: IntArray = np.arange(size)
    cut_level = np.full(size, -1)
    cut_level[0] = level = 0
    while (cut_level < 0).any():
        tick()
        level += 1
        starts = np.flatnonzero(cut_level >= 0)
        cell = np.empty(size, dtype=np.intp)
        cell[order] = np.cumsum(cut_level >= 0) - 1
        inside = cell[one] == cell[other]
        one, other, ticks = one[inside], other[inside], ticks[inside]
        order = _order_between_poles(search_matrix(size, one, other, ticks), cell, order, starts)
        least = _SMALLEST_TOP_HALF if level <= _TOP_LEVELS and size > 500 else _SMALLEST_HALF
        cut_level[_narrowest_cuts(order, starts, one, other, least)] = level
    return Cells(order, cut_level)


def _order_between_poles(
    matrix: AnyArray, cell: IntArray, order: IntArray, starts: IntArray
) -> IntArray:
    """Line up each cell's junctions from one far end of it to the other."""

    def time_from(poles: IntArray) -> FloatArray:
        return np.minimum(dijkstra(matrix, indices=poles, min_only=True), 2.0**53)

    def farthest(time: FloatArray) -> IntArray:
        return order[_first_least(-time[order], starts)]

    from_one = time_from(farthest(time_from(order[starts])))
    from_other = time_from(farthest(from_one))
    return np.lexsort((from_one, from_one - from_other, cell))


def _narrowest_cuts(
    order: IntArray, starts: IntArray, one: IntArray, other: IntArray, least: float
) -> IntArray:
    """Find the position near the middle of each cell that the fewest links span."""
    size = len(order)
    position = np.empty(size, dtype=np.intp)
    position[order] = np.arange(size)
    spanning = np.cumsum(
        sum_by(position[one] + 1, np.sign(position[other] - position[one]), size + 1)
    )
    sizes = np.diff(np.r_[starts, size])
    share = (np.arange(size) - np.repeat(starts, sizes)) / np.repeat(sizes, sizes)
    smaller = np.minimum(share, 1 - share)
    cost = np.where(smaller >= least, (spanning[:-1] + 1) / (smaller + 0.2), np.inf)
    return _first_least(cost, starts)[sizes > 1]


def _first_least(values: FloatArray, starts: IntArray) -> IntArray:
    """Give the position of the least value in each stretch."""
    sizes = np.diff(np.r_[starts, len(values)])
    least = np.flatnonzero(values == np.repeat(np.minimum.reduceat(values, starts), sizes))
    return least[run_starts(np.searchsorted(starts, least, side="right"))]
