"""What holds of a graph at any costs."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.arrays import IntArray
from ..graph import Graph
from .finder import CancelCheck, SearchMaker, search_maker
from .searches import PlainSearch


@dataclass(frozen=True, eq=False)
class Layout:
    """A graph in an order that does not depend on the input's, ready to be searched."""

    original: Graph
    node: IntArray  # The new number of each of its nodes,
    edge: IntArray  # and its edge in each new place.
    search: SearchMaker

    @classmethod
    def of(cls, graph: Graph, executor: Executor | None, check: CancelCheck) -> Layout:
        """Sort a graph, and dissect it."""
        plain = cls.undissected(graph)
        return replace(plain, search=search_maker(plain.sorted(graph), executor, check))

    @classmethod
    def undissected(cls, graph: Graph) -> Layout:
        """Only sort a graph that will hardly be searched."""
        node = graph.rank
        edge = np.lexsort((graph.seconds, node[graph.head], node[graph.tail]))
        return cls(graph, node, edge, partial(PlainSearch, _sorted(graph, node, edge), None))

    def fits(self, graph: Graph) -> bool:
        """Tell whether a graph differs only in its costs."""
        own = self.original
        same_edges = np.array_equal(own.tail, graph.tail) and np.array_equal(own.head, graph.head)
        return own.size == graph.size and same_edges

    def sorted(self, graph: Graph) -> Graph:
        """Put a graph that fits in this order."""
        return _sorted(graph, self.node, self.edge)


def _sorted(graph: Graph, node: IntArray, edge: IntArray) -> Graph:
    return replace(
        graph,
        tail=node[graph.tail[edge]],
        head=node[graph.head[edge]],
        seconds=graph.seconds[edge],
        link=graph.link[edge],
        queue=graph.queue[edge],
        final=graph.final[edge],
        enters=graph.enters[edge],
        start=node[graph.start],
        end=node[graph.end],
        rank=np.arange(graph.size),
    )
