"""Find the cheapest routes of some pairs of nodes, by hub labels wherever they pay."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Callable, Protocol

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray
from ...base.memory import MAKE_SMALLER, available_bytes
from ..graph import Graph
from ..plan import check_memory
from .dissection import order_with_terminals
from .hierarchy import Hierarchy, make_tree
from .labels import Labels, Pairs, Scratch
from .paths import Found, Paths
from .searches import PlainSearch
from .ties import TiedRoutes, ranks_for
from .tracing import trace

_MOST_PAIRS_PER_EDGE = 30  # Of arcs. Cities have 2 to 4, and large even grids about 10.
_BYTES_PER_PAIR_OF_ARCS = 300
_BYTES_PER_TRIANGLE = 12
_BYTES_PER_LABEL = 20  # Its cost, its count of routes, and its first arc.
_MEMORY_SHARE = 0.6  # Of what is free. The routes need the rest.
_DRAWN_AT_ONCE = 8_000  # Tied routes.

CancelCheck = Callable[[], None]


class Search(Protocol):
    """Some pairs of nodes, ready to be routed at any costs of the edges."""

    def cheaper_than(
        self, costs: FloatArray, bar: FloatArray, check: CancelCheck, scratch: Scratch | None = None
    ) -> Found:
        """Give a cheapest route to each pair for which that costs less than its bar."""

    def with_ties(self, ticks: FloatArray, most_routes: int, check: CancelCheck) -> Found:
        """Give every pair its cheapest routes, with about so many for all that tie."""


SearchMaker = Callable[[IntArray, IntArray], Search]  # From the pairs' starts and ends.


def search_maker(graph: Graph, executor: Executor | None, check: CancelCheck) -> SearchMaker:
    """Prepare a graph. Each start is searched from if it has no narrow cuts, or needs workers."""
    plain_search = partial(PlainSearch, graph, executor)
    node, is_terminal = _with_ends_joined(graph)
    tail = node[graph.tail]
    head = node[graph.head]
    order = order_with_terminals(is_terminal, tail, head, check)
    tree = make_tree(order, tail, head, _MOST_PAIRS_PER_EDGE * len(tail), check)
    work_of_all_searches = graph.size * len(graph.tail)
    if tree is None or tree.triangle_count > work_of_all_searches:
        return plain_search

    needed_bytes = (
        _BYTES_PER_PAIR_OF_ARCS * len(tree.upper)
        + _BYTES_PER_TRIANGLE * tree.triangle_count
        + _BYTES_PER_LABEL * 2 * tree.size * tree.height
    )
    if executor and needed_bytes > _MEMORY_SHARE * available_bytes():
        return plain_search
    check_memory(needed_bytes, MAKE_SMALLER)
    return partial(LabelSearch, Hierarchy(tree, tail, head, check, is_terminal), node)


def _with_ends_joined(graph: Graph) -> tuple[IntArray, BoolArray]:
    """Where a junction's trips start and end at two nodes, make them one *terminal*.

    That halves their labels. Give each node's new number, and mark the terminals among those.
    """
    same_as = np.arange(graph.size)
    same_as[graph.end] = graph.start
    kept, node = np.unique(same_as, return_inverse=True)
    return node, np.isin(kept, graph.start[graph.start != graph.end])


class LabelSearch:
    """A `Search` by hub labels."""

    def __init__(
        self, hierarchy: Hierarchy, node: IntArray, start: IntArray, end: IntArray
    ) -> None:
        self._hierarchy = hierarchy
        self._start = node[start]
        self._end = node[end]
        self._pairs = Pairs(hierarchy, self._start, self._end)

    def cheaper_than(
        self, costs: FloatArray, bar: FloatArray, check: CancelCheck, scratch: Scratch | None = None
    ) -> Found:
        """Give a cheapest route to each pair for which that costs less than its bar."""
        labels = Labels(self._hierarchy, costs, check, scratch)
        least, hub = labels.cheapest(self._pairs)
        cheaper = np.flatnonzero(least < bar)
        return Found(least, cheaper, self._trace(labels, cheaper, hub))

    def with_ties(self, ticks: FloatArray, most_routes: int, check: CancelCheck) -> Found:
        """Give every pair its cheapest routes, with about so many for all that tie."""
        labels = Labels(self._hierarchy, ticks, check)
        least, hub = labels.cheapest(self._pairs)
        ties = TiedRoutes(labels)
        route_counts = ties.route_counts(self._pairs, least)
        untied = np.flatnonzero(route_counts == 1)
        tied = np.flatnonzero(route_counts > 1)
        paths = [self._trace(labels, untied, hub)]
        if not len(tied):
            return Found(least, untied, paths[0])

        copies, rank = ranks_for(route_counts[tied], most_routes)
        tied = np.repeat(tied, copies)
        for some in np.array_split(np.arange(len(tied)), len(tied) // _DRAWN_AT_ONCE + 1):
            chosen = tied[some]
            pairs = Pairs(self._hierarchy, self._start[chosen], self._end[chosen])
            paths.append(ties.draw(pairs, least[chosen], rank[some]).compacted())
        pair = np.concatenate([untied, tied])
        return Found(least, pair, Paths.joined(paths), drawn=bool(np.isnan(rank).any()))

    def _trace(self, labels: Labels, chosen: IntArray, hub: IntArray) -> Paths:
        pairs = self._pairs
        return trace(labels, pairs.up_row[chosen], pairs.down_row[chosen], hub[chosen])
