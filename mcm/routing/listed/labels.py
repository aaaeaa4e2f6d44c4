"""Hub labels: the cost between each node and each of its ancestors, at one set of edge costs.

A cheapest route climbs to one *hub*, an ancestor of both its ends, and comes down again. So its
cost is the least sum of two rows of labels. A label's column is the depth of its ancestor.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray, ranges, run_starts
from .hierarchy import Batch, Hierarchy

_CHUNK_ENTRIES = 40_000  # So many sums stay in the processor's cache.
_FILLED_AT_ONCE = 2_000_000  # Labels. The first use of fresh memory is slow.
_CHECK_EVERY = 64  # Batches or chunks.

# The memory of earlier labels, for whoever makes one after another, to write over.
Scratch = dict[Hierarchy, FloatArray]


class Pairs:
    """Pairs of the graph's nodes, sorted by how many ancestors they share."""

    def __init__(self, hierarchy: Hierarchy, start: IntArray, end: IntArray) -> None:
        tree = hierarchy.tree
        self.up_row = tree.node_of.take(start)
        self.down_row = tree.node_of.take(end) + tree.size
        self.shared = tree.shared_ancestors(self.up_row, self.down_row - tree.size)

        order = np.argsort(self.shared.astype(np.min_scalar_type(tree.height)), kind="stable")
        bounds = [*np.flatnonzero(run_starts(self.shared[order])).tolist(), len(order)]
        self._chunks = []
        for first, stop in zip(bounds, bounds[1:]):
            width = int(self.shared[order[first]])
            if not width:  # No route joins them.
                continue
            most = _CHUNK_ENTRIES // width + 1
            for at in range(first, stop, most):
                pairs = order[at : min(at + most, stop)]
                self._chunks.append((pairs, self.up_row[pairs], self.down_row[pairs], width))

    def __len__(self) -> int:
        return len(self.shared)

    def chunks(
        self, check_cancelled: Callable[[], None]
    ) -> Iterator[tuple[IntArray, IntArray, IntArray, int]]:
        """Give some pairs at a time, with their two rows and the number of their hubs."""
        for number, chunk in enumerate(self._chunks):
            if number % _CHECK_EVERY == 0:
                check_cancelled()
            yield chunk


class Labels:
    """The costs of all arcs, and of all ways up and down the tree."""

    def __init__(
        self,
        hierarchy: Hierarchy,
        edge_costs: FloatArray,
        check_cancelled: Callable[[], None],
        scratch: Scratch | None = None,
    ) -> None:
        self.hierarchy = hierarchy
        self.check_cancelled = check_cancelled
        check_cancelled()
        self.edge_costs = edge_costs
        # The cheapest of any parallel edges comes last, and so stays.
        dearest_first = np.argsort(-edge_costs[hierarchy.edges], kind="stable")
        self.edge_of_arc = np.full(2 * hierarchy.pair_count, -1)
        self.edge_of_arc[hierarchy.arc_of_edge[dearest_first]] = hierarchy.edges[dearest_first]
        direct_costs = np.append(edge_costs, np.inf)[self.edge_of_arc]
        self.arc_costs = self._arc_costs(direct_costs)
        self.is_direct: BoolArray = self.arc_costs == direct_costs
        scratch = {} if scratch is None else scratch
        if hierarchy not in scratch:
            scratch[hierarchy] = self._costs_to_self()
        self.costs = scratch[hierarchy]
        for batch in self.batches():
            self.costs[batch.rows, : batch.depth] = self.by_each_arc(batch).min(axis=0)

    def _arc_costs(self, direct_costs: FloatArray) -> FloatArray:
        hierarchy = self.hierarchy
        arc_costs = direct_costs.copy()
        up, down = np.split(arc_costs, 2)
        for level in reversed(hierarchy.levels):
            to_lower = hierarchy.to_lower[level.triangles].astype(np.intp)
            to_upper = hierarchy.to_upper[level.triangles].astype(np.intp)
            for costs, first, second in ((up, to_lower, to_upper), (down, to_upper, to_lower)):
                least = np.minimum.reduceat(down.take(first) + up.take(second), level.starts)
                costs[level.pairs] = np.minimum(costs.take(level.pairs), least)
        return arc_costs

    def _costs_to_self(self) -> FloatArray:
        tree = self.hierarchy.tree
        costs = np.empty((2 * tree.size, tree.height))
        for rows in np.array_split(costs, costs.size // _FILLED_AT_ONCE + 1):
            self.check_cancelled()
            rows.fill(np.inf)
        costs[np.arange(2 * tree.size), np.tile(tree.depth, 2)] = 0.0
        return costs

    def batches(self) -> Iterator[Batch]:
        """Give the nodes from the roots down, as each needs the labels of those above."""
        for number, batch in enumerate(self.hierarchy.batches):
            if number % _CHECK_EVERY == 0:
                self.check_cancelled()
            yield batch

    def by_each_arc(self, batch: Batch) -> FloatArray:
        """Give the cost of going by each arc, from each row's node, to each of its ancestors."""
        costs = self.costs[batch.upper_rows, : batch.depth]
        costs += self.arc_costs.take(batch.arcs)[:, :, None]
        return costs

    def cheapest(self, pairs: Pairs) -> tuple[FloatArray, IntArray]:
        """Give each pair's least cost, and the depth of its hub."""
        least = np.full(len(pairs), np.inf)
        hub = np.zeros(len(pairs), dtype=np.intp)
        for chunk, up_row, down_row, width in pairs.chunks(self.check_cancelled):
            by_each_hub = self.costs[up_row, :width]
            by_each_hub += self.costs[down_row, :width]
            best = by_each_hub.argmin(axis=1)
            hub[chunk] = best
            least[chunk] = by_each_hub[np.arange(len(best)), best]
        return least, hub

    def first_arcs(self, row: IntArray, hub: IntArray) -> tuple[IntArray, IntArray]:
        """List the arcs by which cheapest ways leave for the hubs: which row, and the arc."""
        hierarchy = self.hierarchy
        height = hierarchy.tree.height
        first = hierarchy.first_arc.take(row)
        counts = hierarchy.first_arc.take(row + 1) - first
        arc = ranges(first, counts)
        which = np.repeat(np.arange(len(row)), counts)
        cost = self.costs.take(hierarchy.upper_row.take(arc) * height + hub.take(which))
        cost += self.arc_costs.take(arc)
        cheapest = np.flatnonzero(cost == self.costs.take(row * height + hub).take(which))
        return which.take(cheapest), arc.take(cheapest)

    def halves(self, arc: IntArray) -> tuple[IntArray, IntArray, IntArray]:
        """List each two arcs that are a cheapest way to make one of these: which, and the two."""
        hierarchy = self.hierarchy
        leads_down = arc >= hierarchy.pair_count
        pair = arc - hierarchy.pair_count * leads_down
        first = hierarchy.first_triangle.take(pair)
        counts = hierarchy.first_triangle.take(pair + 1) - first
        triangle = ranges(first, counts)
        which = np.repeat(np.arange(len(arc)), counts)
        to_lower = hierarchy.to_lower.take(triangle)
        to_upper = hierarchy.to_upper.take(triangle)
        leads_down = leads_down.take(which)
        down = np.where(leads_down, to_upper, to_lower) + hierarchy.pair_count
        up = np.where(leads_down, to_lower, to_upper)
        cost = self.arc_costs.take(down) + self.arc_costs.take(up)
        cheapest = np.flatnonzero(cost == self.arc_costs.take(arc).take(which))
        return which.take(cheapest), down.take(cheapest), up.take(cheapest)
