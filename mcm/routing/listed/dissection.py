"""Nested dissection: cut a graph in two at a few nodes, and each part again and again."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra, maximum_flow

from ...base.arrays import BoolArray, FloatArray, IntArray, offsets

_LARGEST_UNCUT = 40  # Nodes in a part.
_NODES_AT_ONCE = 8000
_END_SHARE = 0.3  # Of a part's nodes, at each end. The cut lies between.
_CAREFUL_ABOVE = 600  # Nodes. While some part has more, cuts are tried in four directions.


def order_with_terminals(
    is_terminal: BoolArray, tail: IntArray, head: IntArray, check_cancelled: Callable[[], None]
) -> IntArray:
    """List first the nodes that no route passes through, and then dissect the others."""
    size = len(is_terminal)
    if not is_terminal.any():
        return dissection_order(size, tail, head, check_cancelled)
    others = np.flatnonzero(~is_terminal)
    both_ways = _matrix(size, np.concatenate([tail, head]), np.concatenate([head, tail]))
    # Taking a terminal out joins all its neighbours, so a cut must not part them.
    beside_terminal = both_ways[is_terminal][:, others]
    joined = (both_ways[others][:, others] + beside_terminal.T @ beside_terminal).tocoo()

    group = _twins(beside_terminal)
    one = group[joined.row]
    other = group[joined.col]
    once = one < other
    group_order = dissection_order(int(group.max()) + 1, one[once], other[once], check_cancelled)
    order = np.argsort(np.argsort(group_order)[group], kind="stable")
    return np.concatenate([np.flatnonzero(is_terminal), others[order]])


def _twins(beside_terminal: csr_matrix) -> IntArray:
    """Group the nodes beside the same terminals, as a street's two ways are, to be cut as one."""
    terminal_count, node_count = beside_terminal.shape
    terminal_keys = np.random.default_rng(0).integers(1, 2**52, terminal_count)
    key = (beside_terminal.T > 0) @ terminal_keys
    key = np.where(key > 0, key, -np.arange(node_count))
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    in_node_order: IntArray = np.argsort(np.argsort(first))[group]  # Near ones stay near in memory.
    return in_node_order


def dissection_order(
    size: int, tail: IntArray, head: IntArray, check_cancelled: Callable[[], None]
) -> IntArray:
    """List the nodes so that each cut comes after the parts that it separates."""
    # Direction does not matter to a cut, so every edge is taken both ways.
    both_ways = _matrix(size, np.concatenate([tail, head]), np.concatenate([head, tail]))
    degree = np.diff(both_ways.indptr)
    cut_level = np.full(size, size)  # Nodes that are in no cut come first.
    nodes = np.arange(size)
    level = 0
    while True:
        _, part = connected_components(both_ways, directed=False)
        is_large = np.bincount(part)[part] > _LARGEST_UNCUT
        if not is_large.any():
            return np.lexsort((degree, -cut_level))
        nodes = nodes[is_large]
        both_ways = both_ways[is_large][:, is_large]

        in_cut = _cuts(both_ways, part[is_large], check_cancelled)
        cut_level[nodes[in_cut]] = level
        nodes = nodes[~in_cut]
        both_ways = both_ways[~in_cut][:, ~in_cut]
        level += 1


def _cuts(both_ways: csr_matrix, part: IntArray, check_cancelled: Callable[[], None]) -> BoolArray:
    """Cut a few parts at a time, since scipy's flows hold the interpreter lock."""
    sizes = np.bincount(part)
    batch = ((np.cumsum(sizes) - sizes) // _NODES_AT_ONCE)[part]
    in_cut = np.zeros(len(part), dtype=bool)
    for number in np.unique(batch):
        nodes = batch == number
        _, own_part = np.unique(part[nodes], return_inverse=True)
        in_cut[nodes] = _Parts(both_ways[nodes][:, nodes], own_part).narrowest_cuts(check_cancelled)
    return in_cut


def _matrix(size: int, tail: IntArray, head: IntArray) -> csr_matrix:
    ones = np.ones(len(tail), dtype=np.int32)
    return csr_matrix((ones, (tail.astype(np.int32), head.astype(np.int32))), shape=(size, size))


class _Parts:
    """The parts of one level. No edge joins two, so one search or flow serves them all."""

    def __init__(self, both_ways: csr_matrix, part: IntArray) -> None:
        self._both_ways = both_ways
        self._part = part
        self._sizes = np.bincount(part)
        self._starts = offsets(self._sizes)[:-1]
        edges = both_ways.tocoo()
        self._tail = edges.row
        self._head = edges.col

    def narrowest_cuts(self, check_cancelled: Callable[[], None]) -> BoolArray:
        """Mark the nodes of each part's best cut."""
        in_best_cut = np.zeros(len(self._part), dtype=bool)
        least_cost = np.full(len(self._sizes), np.inf)
        for direction in self._directions():
            check_cancelled()
            in_cut, before_cut = self._cut_across(direction)
            width = self._count(in_cut)
            first_side = self._count(before_cut)
            smaller_side = np.minimum(first_side, self._sizes - width - first_side)
            cost = width / (smaller_side + 1)
            is_better = (cost < least_cost)[self._part]
            in_best_cut[is_better] = in_cut[is_better]
            least_cost = np.minimum(cost, least_cost)
        return in_best_cut

    def _count(self, marked: BoolArray) -> IntArray:
        return np.bincount(self._part[marked], minlength=len(self._sizes))

    def _directions(self) -> list[FloatArray]:
        """Give each node a place along some lines through its part. There are no coordinates."""
        from_anywhere = self._hops_from_least(np.zeros(len(self._part)))
        from_first = self._hops_from_least(-from_anywhere)
        from_second = self._hops_from_least(-from_first)
        from_third = self._hops_from_least(-np.minimum(from_first, from_second))
        from_fourth = self._hops_from_least(-from_third)
        along = from_first - from_second
        across = from_third - from_fourth
        if self._sizes.max() <= _CAREFUL_ABOVE:
            return [along, across]
        return [along, across, along + across, along - across]

    def _in_order(self, key: FloatArray) -> IntArray:
        return np.argsort(self._part * (np.ptp(key) + 1) + key, kind="stable")

    def _hops_from_least(self, key: FloatArray) -> FloatArray:
        poles = self._in_order(key)[self._starts]
        hops: FloatArray = dijkstra(self._both_ways, indices=poles, min_only=True, unweighted=True)
        return hops

    def _cut_across(self, direction: FloatArray) -> tuple[BoolArray, BoolArray]:
        """Mark the fewest nodes that part the two ends, and those on the side of the first."""
        size = len(self._part)
        place = np.empty(size)
        place[self._in_order(direction)] = np.arange(size)
        share_before = (place - self._starts[self._part]) / self._sizes[self._part]
        end = np.digitize(share_before, [_END_SHARE, 1 - _END_SHARE]) - 1  # −1, 0 or 1.

        # Only the rim of an end matters.
        matters = (end[self._tail] != end[self._head]) | (end[self._tail] == 0)
        tail = self._tail[matters]
        head = self._head[matters]
        is_kept = np.bincount(tail, minlength=size) > 0
        number = np.cumsum(is_kept) - 1
        entered, left = _source_side(number[tail], number[head], end[is_kept])

        in_cut = np.zeros(size, dtype=bool)
        in_cut[is_kept] = entered & ~left
        before_cut = end < 0
        before_cut[is_kept] = left
        return in_cut, before_cut


def _source_side(tail: IntArray, head: IntArray, end: IntArray) -> tuple[BoolArray, BoolArray]:
    """Send all that can flow from one end to the other, with room for 1 in each node.

    Tell which nodes more could still enter, and which it could leave.
    """
    size = len(end)
    way_in = np.arange(size)
    way_out = way_in + size
    source = 2 * size
    sink = source + 1
    first = way_in[end < 0]
    last = way_out[end > 0]
    starts = np.concatenate([way_in, way_out[tail], np.full(len(first), source), last])
    stops = np.concatenate([way_out, way_in[head], first, np.full(len(last), sink)])
    room = np.full(len(starts), 2, dtype=np.int32)  # More than can ever come.
    room[:size] = 1
    ends = (starts.astype(np.int32), stops.astype(np.int32))
    capacity = csr_matrix((room, ends), shape=(sink + 1, sink + 1))

    result = maximum_flow(capacity, source, sink)
    flow = result.flow if hasattr(result, "flow") else result.residual  # Its name before scipy 1.8.
    has_room = (capacity - flow) > 0
    reached = np.zeros(sink + 1, dtype=bool)
    reached[breadth_first_order(has_room, source, return_predecessors=False)] = True
    return reached[way_in], reached[way_out]
