"""Halve the network again and again into compact cells with few ways in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import FloatArray, IntArray, run_starts, sum_by
from .ticks import TickGraph, search_matrix

_SMALLEST_HALF = 0.3  # As a share of its cell.
# The top cells of a large network are shared among threads, so they are cut more evenly.
_SMALLEST_TOP_HALF = 0.44
_TOP_LEVELS = 3
_LARGE_NETWORK = 500  # Junctions.
_UNEVEN_ALLOWANCE = 0.2  # The larger it is, the less an even cut counts against a narrow one.
_UNREACHABLE = 2.0**53  # Ticks: more than any route takes, but finite, so it can be subtracted.
_UNCUT = -1


@dataclass(frozen=True)
class Cells:
    """A tree of cells, each of which is a stretch of `order`."""

    order: IntArray  # The junction at each position.
    cut_level: IntArray  # The level at which order[i - 1] and order[i] part.

    def positions(self) -> IntArray:
        """Give each junction's position in the order."""
        return np.argsort(self.order)

    def middle(self, start: int, stop: int) -> int:
        """Give the position at which a cell is halved."""
        return start + 1 + int(np.argmin(self.cut_level[start + 1 : stop]))

    def cut_levels_between(self, positions: IntArray) -> IntArray:
        """Give the level at which each of some ascending positions parts from the one before."""
        levels = np.zeros(len(positions), dtype=np.intp)
        between = self.cut_level[positions[0] + 1 : positions[-1] + 1]
        if len(between):
            levels[1:] = np.minimum.reduceat(between, positions[:-1] - positions[0])
        return levels


def make_cells(graph: TickGraph, check_cancelled: Callable[[], None]) -> Cells:
    """Halve every cell of a level at once, until each holds one junction."""
    size = graph.size
    # Direction does not matter to a cut, so every link is taken both ways.
    tail = np.concatenate([graph.tail, graph.head])
    head = np.concatenate([graph.head, graph.tail])
    ticks = np.tile(graph.ticks, 2)
    order: IntArray = np.arange(size)
    cut_level = np.full(size, _UNCUT)
    cut_level[0] = 0
    level = 0
    while (cut_level == _UNCUT).any():
        check_cancelled()
        level += 1
        starts_cell = cut_level != _UNCUT
        starts = np.flatnonzero(starts_cell)
        cell = np.empty(size, dtype=np.intp)
        cell[order] = np.cumsum(starts_cell) - 1

        within_cell = cell[tail] == cell[head]
        tail = tail[within_cell]
        head = head[within_cell]
        ticks = ticks[within_cell]

        order = _order_between_poles(search_matrix(size, tail, head, ticks), cell, order, starts)
        cuts = _narrowest_cuts(order, starts, tail, head, _smallest_half(level, size))
        cut_level[cuts] = level
    return Cells(order, cut_level)


def _smallest_half(level: int, size: int) -> float:
    if level <= _TOP_LEVELS and size > _LARGE_NETWORK:
        return _SMALLEST_TOP_HALF
    return _SMALLEST_HALF


def _order_between_poles(
    matrix: csr_matrix, cell: IntArray, order: IntArray, starts: IntArray
) -> IntArray:
    """Line up each cell's junctions from one far end of it, or *pole*, to the other."""

    def ticks_from(poles: IntArray) -> FloatArray:
        # No link joins two cells, so one search serves them all.
        ticks: FloatArray = dijkstra(matrix, indices=poles, min_only=True)
        return np.minimum(ticks, _UNREACHABLE)

    def farthest(ticks: FloatArray) -> IntArray:
        return order[_first_least(-ticks[order], starts)]

    first_poles = farthest(ticks_from(order[starts]))
    from_first = ticks_from(first_poles)
    second_poles = farthest(from_first)
    from_second = ticks_from(second_poles)
    # By cell, then by how much nearer the first pole is, then by the time from it.
    new_order: IntArray = np.lexsort((from_first, from_first - from_second, cell))
    return new_order


def _narrowest_cuts(
    order: IntArray, starts: IntArray, tail: IntArray, head: IntArray, smallest_half: float
) -> IntArray:
    """Find the position near the middle of each cell that the fewest links span."""
    size = len(order)
    cell_sizes = np.diff(starts, append=size)
    place_in_cell = np.arange(size) - np.repeat(starts, cell_sizes)
    share_before = place_in_cell / np.repeat(cell_sizes, cell_sizes)
    smaller_half = np.minimum(share_before, 1 - share_before)
    cost = (_spanning_links(order, tail, head) + 1) / (smaller_half + _UNEVEN_ALLOWANCE)
    cost[smaller_half < smallest_half] = np.inf
    return _first_least(cost, starts)[cell_sizes > 1]


def _spanning_links(order: IntArray, tail: IntArray, head: IntArray) -> FloatArray:
    """Count the links that a cut just before each position would sever."""
    size = len(order)
    position = np.empty(size, dtype=np.intp)
    position[order] = np.arange(size)
    # A link is listed both ways: it adds 1 after its earlier end, and takes 1 after its later.
    change = np.sign(position[head] - position[tail])
    return np.cumsum(sum_by(position[tail] + 1, change, size + 1))[:-1]


def _first_least(values: FloatArray, starts: IntArray) -> IntArray:
    """Give the first position of the least value in each stretch."""
    sizes = np.diff(starts, append=len(values))
    least = np.minimum.reduceat(values, starts)
    positions = np.flatnonzero(values == np.repeat(least, sizes))
    stretch = np.searchsorted(starts, positions, side="right")
    return positions[run_starts(stretch)]
