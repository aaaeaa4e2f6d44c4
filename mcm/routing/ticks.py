"""A graph with its costs in whole ticks, so that ties between routes are exact."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, offsets, run_starts
from .graph import Graph

# scipy's search holds the interpreter lock, and so freezes QGIS's window while it lasts.
SEARCH_SIZE = 600_000  # Nodes and links in one call, for all its targets.


@dataclass(frozen=True)
class TickGraph:
    """Directed links among `size` nodes."""

    size: int
    tail: IntArray
    head: IntArray
    ticks: FloatArray
    ticks_per_second: float
    basis: TickGraph | None = None  # The same links with the times that trips decay by, if others.
    lead_ins: int = 0  # As in a `Graph`.

    @property
    def link_count(self) -> int:
        """How many are links of the network. Lead-ins follow, and then those of only the basis."""
        return int(np.isfinite(self.ticks).sum()) - self.lead_ins

    @classmethod
    def of(cls, graph: Graph) -> TickGraph:
        """Round a graph's costs to whole ticks of at least 1."""
        seconds = graph.seconds
        if graph.final.any():
            dearer_than_any_route = np.ceil(seconds.sum())
            seconds = seconds + dearer_than_any_route * graph.final
        ticks_per_second = _ticks_per_second(seconds)
        ticks = np.maximum(np.rint(seconds * ticks_per_second), 1.0)
        return cls(
            graph.size, graph.tail, graph.head, ticks, ticks_per_second, lead_ins=graph.lead_ins
        )

    def decaying_by(self, other: TickGraph) -> TickGraph:
        """Add another graph's times as the basis. A link that one of them lacks takes for ever."""
        size = self.size
        basis_links = search_matrix(size, other.tail, other.head, other.ticks).tocoo()
        basis_pairs = _pair_numbers(size, basis_links.row, basis_links.col)  # They are sorted.
        pairs = _pair_numbers(size, self.tail, self.head)
        match = np.searchsorted(basis_pairs, pairs).clip(max=len(basis_pairs) - 1)
        matched_ticks = np.where(basis_pairs[match] == pairs, basis_links.data[match], np.inf)

        # The links that only the basis has come last, so the others keep their numbers.
        basis_only = ~np.isin(basis_pairs, pairs)
        tail = np.concatenate([self.tail, basis_links.row[basis_only]])
        head = np.concatenate([self.head, basis_links.col[basis_only]])
        ticks = np.concatenate([self.ticks, np.full(basis_only.sum(), np.inf)])
        basis_ticks = np.concatenate([matched_ticks, basis_links.data[basis_only]])
        basis = TickGraph(size, tail, head, basis_ticks, other.ticks_per_second)
        return TickGraph(size, tail, head, ticks, self.ticks_per_second, basis, self.lead_ins)


def fastest_links(
    size: int, tail: IntArray, head: IntArray, ticks: FloatArray
) -> Callable[[IntArray], BoolArray]:
    """Give a search that marks, for each of some targets, the links on fastest routes to it."""
    usable = np.isfinite(ticks)
    if usable.all():
        backwards = search_matrix(size, head, tail, ticks)
    else:
        backwards = search_matrix(size, head[usable], tail[usable], ticks[usable])
        ticks = np.where(usable, ticks, np.nan)  # So that they equal nothing, not even inf.

    def search(targets: IntArray) -> BoolArray:
        ticks_to_target = dijkstra(backwards, indices=targets)
        # A link is on a fastest route if it brings the target nearer by all of its time.
        with np.errstate(invalid="ignore"):  # No route gives inf − inf, which equals nothing.
            ticks_nearer = ticks_to_target.take(tail, axis=1)
            ticks_nearer -= ticks_to_target.take(head, axis=1)
        is_fastest: BoolArray = ticks_nearer == ticks
        return is_fastest

    return search


def _ticks_per_second(times: FloatArray) -> float:
    """Count in milliseconds.

    Where the usual link takes under 1, the unit is not seconds, and the tick shrinks by
    powers of ten to give a like precision.
    """
    positive = times[times > 0]
    usual = float(np.median(positive)) if len(positive) else 1.0
    wanted_digits = 3 + max(0, -math.floor(math.log10(usual)))
    # Sums of ticks must stay exact in floating point.
    longest_route = max(float(times.sum()), usual)
    exact_digits = math.floor(math.log10(2.0**52 / longest_route))
    return 10.0 ** min(wanted_digits, exact_digits)


def search_matrix(size: int, start: IntArray, end: IntArray, ticks: AnyArray) -> csr_matrix:
    """Make a matrix for scipy's searches, with only the fastest of any parallel links."""
    pairs = _pair_numbers(size, start, end)
    order = np.argsort(pairs)
    pair_starts = np.flatnonzero(run_starts(pairs[order]))
    least_ticks = np.minimum.reduceat(ticks[order], pair_starts) if len(pair_starts) else ticks
    links = order[pair_starts]  # One for each pair.
    columns = end[links].astype(np.int32)
    row_starts = offsets(np.bincount(start[links], minlength=size)).astype(np.int32)
    return csr_matrix((least_ticks, columns, row_starts), shape=(size, size))


def _pair_numbers(size: int, start: IntArray, end: IntArray) -> IntArray:
    """Give each pair of nodes one number, which sorts by start and then by end."""
    return start.astype(np.int64) * size + end
