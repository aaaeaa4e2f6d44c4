"""The network as routing sees it, with times in whole ticks so that ties are exact."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, offsets, run_starts
from ..network.network import Network

# scipy's search holds the interpreter lock, and so freezes QGIS's window while it lasts.
SEARCH_SIZE = 600_000  # Nodes and links in one call, for all its targets.


@dataclass(frozen=True)
class Graph:
    """Directed links among `size` nodes."""

    size: int
    tail: IntArray
    head: IntArray
    ticks: FloatArray
    per_second: float  # Ticks.
    basis: Graph | None = None  # The same links with the times that trips decay by, if others.

    @classmethod
    def of(cls, network: Network, costs: FloatArray) -> Graph:
        """Round a network's link costs, in seconds, to whole ticks of at least 1."""
        if network.junctions.centroid.any():
            # Dearer than any route, so a trip enters a centroid only to end there.
            costs = costs + np.ceil(costs.sum()) * network.junctions.centroid[network.heads]
        per_second = _ticks_per_second(costs)
        ticks = np.maximum(np.rint(costs * per_second), 1.0)
        return cls(len(network.ids), network.tails, network.heads, ticks, per_second)

    def decaying_by(self, other: Graph) -> Graph:
        """Add another graph's times as the basis. A link that one of them lacks takes for ever."""
        size = self.size
        known = search_matrix(size, other.tail, other.head, other.ticks).tocoo()
        pairs = known.row.astype(np.int64) * size + known.col  # They are sorted.
        own = self.tail.astype(np.int64) * size + self.head
        place = np.searchsorted(pairs, own).clip(max=len(pairs) - 1)
        lacking = ~np.isin(pairs, own)
        tail, head = np.r_[self.tail, known.row[lacking]], np.r_[self.head, known.col[lacking]]
        times = np.r_[np.where(pairs[place] == own, known.data[place], np.inf), known.data[lacking]]
        ticks = np.r_[self.ticks, np.full(lacking.sum(), np.inf)]
        basis = Graph(size, tail, head, times, other.per_second)
        return Graph(size, tail, head, ticks, self.per_second, basis)


def fastest_links(
    size: int, tail: IntArray, head: IntArray, ticks: FloatArray
) -> Callable[[IntArray], BoolArray]:
    """Give a search that marks, for each of some targets, the links on fastest routes to it."""
    usable = np.isfinite(ticks)
    if usable.all():
        backwards = search_matrix(size, head, tail, ticks)
    else:
        backwards = search_matrix(size, head[usable], tail[usable], ticks[usable])
        ticks = np.where(usable, ticks, np.nan)

    def search(targets: IntArray) -> BoolArray:
        time = dijkstra(backwards, indices=targets)
        with np.errstate(invalid="ignore"):  # No route gives inf − inf, which equals nothing.
            saved = time.take(tail, axis=1)
            saved -= time.take(head, axis=1)
        return saved == ticks

    return search


def _ticks_per_second(times: FloatArray) -> float:
    """Count in milliseconds.

    Where the usual link takes under 1, the unit is not seconds, and the tick shrinks by
    powers of ten to give a like precision.
    """
    positive = times[times > 0]
    usual = float(np.median(positive)) if len(positive) else 1.0
    digits = 3 + max(0, -math.floor(math.log10(usual)))
    # Sums of ticks must stay exact in floating point.
    digits = min(digits, math.floor(math.log10(2.0**52 / max(float(times.sum()), usual))))
    return 10.0**digits


def search_matrix(size: int, start: IntArray, end: IntArray, ticks: AnyArray) -> csr_matrix:
    """Make a matrix for scipy's searches, with only the fastest of any parallel links."""
    pair = start.astype(np.int64) * size + end
    order = np.argsort(pair)
    first = np.flatnonzero(run_starts(pair[order]))
    fastest = np.minimum.reduceat(ticks[order], first) if len(first) else ticks
    chosen = order[first]
    rows = offsets(np.bincount(start[chosen], minlength=size)).astype(np.int32)
    return csr_matrix((fastest, end[chosen].astype(np.int32), rows), shape=(size, size))
