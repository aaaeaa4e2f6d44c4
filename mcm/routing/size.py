"""Foresee how large the stored routes will be, from a few trial searches."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse.csgraph import dijkstra

from .graph import Graph, search_matrix

_TRIALS = 6
BYTES_PER_MOVE = 28  # With its share of legs and streams.


def moves_per_destination(graph: Graph) -> float:
    """Estimate the moves that one destination among many adds."""
    targets = np.linspace(0, graph.size - 1, _TRIALS + 2)[1:-1].astype(int)
    backwards = search_matrix(graph.size, graph.head, graph.tail, graph.ticks)
    tied = 0
    for target in targets:
        time = dijkstra(backwards, indices=target)
        with np.errstate(invalid="ignore"):
            fastest = time[graph.tail] - time[graph.head] == graph.ticks
        choices = np.bincount(graph.tail[fastest])
        tied += int((choices[choices > 1] + 3).sum())
    # The first term is measured on cities. Tied junctions never fold.
    return 3 * math.sqrt(graph.size) + tied / _TRIALS
