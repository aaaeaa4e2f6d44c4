"""Routes that are stored one by one. Each is a few *runs* of edges, which many of them share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...base.arrays import FloatArray, IntArray
from .sequences import Sequences


@dataclass(frozen=True, eq=False)
class Paths:
    """The runs of each route, and the edges of each run."""

    routes: Sequences
    runs: Sequences

    @classmethod
    def joined(cls, parts: list[Paths]) -> Paths:
        """List the routes of one part after those of another."""
        if len(parts) == 1:
            return parts[0]
        routes = []
        first_run = 0
        for part in parts:
            routes.append(Sequences(part.routes.starts, part.routes.items + np.int32(first_run)))
            first_run += len(part.runs)
        return cls(Sequences.joined(routes), Sequences.joined([part.runs for part in parts]))

    def __len__(self) -> int:
        return len(self.routes)

    def take(self, chosen: IntArray) -> Paths:
        """Give some of the routes."""
        return Paths(self.routes.take(chosen), self.runs)

    def compacted(self) -> Paths:
        """Keep only the runs in use, and each of those once."""
        is_used = np.zeros(len(self.runs), dtype=bool)
        is_used[self.routes.items] = True
        new_run = np.zeros(len(self.runs), dtype=np.int32)
        runs, new_run[is_used] = self.runs.take(np.flatnonzero(is_used)).distinct()
        return Paths(self.routes.renumbered(new_run), runs)

    def sums(self, edge_values: FloatArray) -> FloatArray:
        """Add up the values of each route's edges."""
        run_values = self.runs.matrix(len(edge_values)) @ edge_values
        sums: FloatArray = self.routes.matrix(len(self.runs)) @ run_values
        return sums

    def edge_trips(self, trips: FloatArray, edge_count: int) -> FloatArray:
        """Give the trips that are routed over each edge."""
        return self.edge_loader(edge_count)(trips)

    def edge_loader(self, edge_count: int) -> Callable[[FloatArray], FloatArray]:
        """Give `edge_trips` with its matrices kept, for routes that are loaded many times."""
        to_runs = self.routes.matrix(len(self.runs)).T
        to_edges = self.runs.matrix(edge_count).T
        return lambda trips: to_edges @ (to_runs @ trips)

    def products(self, edge_factor: FloatArray) -> FloatArray:
        """Multiply the factors of each route's edges."""
        return self.routes.steps.products(self.runs.steps.products(edge_factor))

    def edge_flows(self, starting: FloatArray, passing: FloatArray) -> FloatArray:
        """Give the traffic on each edge, if only a share goes on from the end of each."""
        runs = self.runs.steps
        entering_runs = self.routes.steps.reaching(starting, runs.products(passing))
        return runs.reaching(entering_runs, passing)


@dataclass(frozen=True)
class Found:
    """What a search gave for some pairs."""

    least: FloatArray  # The cost of each pair's cheapest route.
    pair: IntArray  # Of each of the routes.
    paths: Paths
    drawn: bool = False  # Whether some were drawn at random from too many that tie.
