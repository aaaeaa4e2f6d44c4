"""Find routes by one Dijkstra search from each start, where hub labels would not pay or fit."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Callable, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...base.arrays import FloatArray, IntArray
from ..graph import Graph
from ..remote import Remote
from ..ticks import SEARCH_SIZE, search_matrix
from .labels import Scratch
from .paths import Found, Paths
from .sequences import Sequences
from .tracing import Step, in_driving_order

_REMOTE_BATCHES = 64


class _Costs(NamedTuple):
    """A graph at some costs, with the cheapest edge between each two nodes that have one."""

    matrix: csr_matrix
    keys: IntArray  # tail × size + head, in ascending order.
    edges: IntArray


class _Batch(NamedTuple):
    start: IntArray
    end: IntArray
    bar: FloatArray


_Answer = tuple[FloatArray, Sequences]  # Each pair's cost, and the edges of those under their bar.


class PlainSearch:
    """A `Search` that gives each pair one of its tied routes."""

    def __init__(
        self, graph: Graph, executor: Executor | None, start: IntArray, end: IntArray
    ) -> None:
        self._graph = graph
        self._executor = executor
        self._start = start
        self._end = end

    def cheaper_than(
        self,
        costs: FloatArray,
        bar: FloatArray,
        check: Callable[[], None],
        scratch: Scratch | None = None,
    ) -> Found:
        """Give a cheapest route to each pair for which that costs less than its bar."""
        graph = self._graph
        keys = graph.tail.astype(np.int64) * graph.size + graph.head
        edges = np.lexsort((costs, keys))
        matrix = search_matrix(graph.size, graph.tail, graph.head, costs)
        at_costs = _Costs(matrix, keys[edges], edges)

        order = np.argsort(self._start, kind="stable")
        parts = np.array_split(order, _REMOTE_BATCHES if self._executor else 1)
        batches = [_Batch(self._start[part], self._end[part], bar[part]) for part in parts]
        from_workers: dict[int, _Answer] = {}
        if self._executor:
            remote = Remote(self._executor, at_costs)
            from_workers = remote.run(batches, partial(_search, check=_ignore), lambda _: check())
        answers = [
            from_workers.get(number) or _search(at_costs, batch, check)
            for number, batch in enumerate(batches)
        ]

        least = np.empty(len(order))
        least[order] = np.concatenate([costs for costs, _ in answers])
        routes = Sequences.joined([routes for _, routes in answers])
        paths = Paths(routes, Sequences.singles(np.arange(len(graph.tail))))
        return Found(least, order[least[order] < bar[order]], paths)

    def with_ties(self, ticks: FloatArray, most_routes: int, check: Callable[[], None]) -> Found:
        """Give every pair a cheapest route."""
        return self.cheaper_than(ticks, np.full(len(self._start), np.inf), check)


def _ignore() -> None:
    """Stand in for cancelling, which a worker cannot ask about."""


def _search(costs: _Costs, batch: _Batch, check: Callable[[], None]) -> _Answer:
    """Route pairs that are sorted by their starts."""
    size = costs.matrix.shape[0]
    starts = np.unique(batch.start)
    at_once = max(SEARCH_SIZE // (size + costs.matrix.nnz), 1)
    least = np.empty(len(batch.start))
    routes = [Sequences.singles(np.zeros(0, dtype=np.intp))]
    for at in range(0, len(starts), at_once):
        check()
        some = starts[at : at + at_once]
        cost, before = dijkstra(costs.matrix, indices=some, return_predecessors=True)
        pairs = slice(*np.searchsorted(batch.start, [some[0], some[-1] + 1]))
        row = np.searchsorted(some, batch.start[pairs])
        least[pairs] = cost[row, batch.end[pairs]]
        cheaper = least[pairs] < batch.bar[pairs]
        routes.append(_walk_back(costs, before, row[cheaper], batch.end[pairs][cheaper]))
    return least, Sequences.joined(routes)


def _walk_back(costs: _Costs, before: IntArray, row: IntArray, node: IntArray) -> Sequences:
    route_count = len(node)
    walkers = route_count + np.arange(route_count)  # As those from the routes' ends are numbered.
    steps: list[Step] = []
    while (on_the_way := before[row, node] >= 0).any():
        walkers = walkers[on_the_way]
        row = row[on_the_way]
        head = node[on_the_way]
        node = before[row, head].astype(np.int64)
        place = np.searchsorted(costs.keys, node * before.shape[1] + head)
        steps.append((walkers, costs.edges[place]))
    return in_driving_order(steps, route_count)
