"""A graph with its costs in whole ticks, so that ties between routes are exact."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, offsets, run_starts
from .graph import FINAL_PENALTY, Graph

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
    lead_ins: int = 0  # As in a `Graph`.
    entry_ticks: float = 0.0  # The penalty for entering streets for access only, if there are any.

    @property
    def link_count(self) -> int:
        """How many are links of the network. The lead-ins follow."""
        return len(self.ticks) - self.lead_ins

    @classmethod
    def of(cls, graph: Graph) -> TickGraph:
        """Round a graph's costs to whole ticks of at least 1."""
        seconds = graph.seconds
        has_entries = graph.enters.any()
        # With entries it must stay dearer after rounding, to be taken off again.
        dearer_than_any_route = np.ceil(seconds.sum()) * (2 if has_entries else 1)
        seconds = seconds + dearer_than_any_route * graph.penalties
        ticks_per_second = _ticks_per_second(seconds)
        ticks = np.maximum(np.rint(seconds * ticks_per_second), 1.0)
        entry_ticks = float(dearer_than_any_route * ticks_per_second) if has_entries else 0.0
        return cls(
            graph.size, graph.tail, graph.head, ticks, ticks_per_second, graph.lead_ins, entry_ticks
        )

    def without_entries(self, ticks: FloatArray) -> FloatArray:
        """Take the penalties for entries off the ticks of some links or whole routes."""
        if not self.entry_ticks:
            return ticks
        penalties = np.nan_to_num(ticks, posinf=0.0) // self.entry_ticks
        return ticks - self.entry_ticks * (penalties % FINAL_PENALTY)

    def seconds(self, ticks: FloatArray) -> FloatArray:
        """Give the times that a decay goes by, from the ticks of some routes."""
        return self.without_entries(ticks) / self.ticks_per_second


def fastest_links(
    size: int, tail: IntArray, head: IntArray, ticks: FloatArray
) -> Callable[[IntArray], BoolArray]:
    """Give a search that marks, for each of some targets, the links on fastest routes to it."""
    backwards = search_matrix(size, head, tail, ticks)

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
