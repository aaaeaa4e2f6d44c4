"""Route a list of trips in free flow, and then at any waits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import FloatArray
from ..graph import Graph
from ..ticks import TickGraph
from ..trips import TripList
from .finder import CancelCheck
from .labels import Scratch
from .layout import Layout
from .paths import Found, Paths
from .routes import ListedRoutes


class ListSearch:
    """One list on its drivers' graph, with its routes in free flow. Costs are in seconds.

    `pair` gives the pair of each of those routes, and `share` its share of that pair's trips.
    With no `tied_routes`, each pair gets one route, which is quicker.
    """

    def __init__(
        self, listed: TripList, graph: Graph, layout: Layout, tied_routes: int, check: CancelCheck
    ) -> None:
        self.listed = listed
        self.graph = graph
        self._layout = layout
        start = layout.node[graph.start[listed.origin]]
        self._search = layout.search(start, layout.node[graph.end[listed.destination]])

        unpenalized = TickGraph.of(graph.without_penalties())
        self.edge_seconds = unpenalized.ticks / unpenalized.ticks_per_second
        ticks = TickGraph.of(graph).ticks[layout.edge]
        if tied_routes:
            found = self._search.with_ties(ticks, tied_routes, check)
        else:
            found = self._search.cheaper_than(ticks, np.full(len(start), np.inf), check)
        found = self._in_own_order(found)
        self.paths = found.paths
        self.pair = found.pair
        self.share = 1 / np.bincount(found.pair)[found.pair]
        self.ties_drawn = found.drawn
        self.pair_penalties = np.zeros(len(listed.trips))
        if graph.penalties.any():
            self.pair_penalties[found.pair] = found.paths.sums(graph.penalties.astype(float))

    def cheaper_than(
        self, waits: FloatArray, bar: FloatArray, check: CancelCheck, scratch: Scratch | None = None
    ) -> Found:
        """Find the routes that cost less than a bar, with the waits of all queues but the first."""
        costs = self.edge_seconds + waits[self.graph.queue]
        dearer_than_any_route = np.ceil(costs.sum())
        costs += dearer_than_any_route * self.graph.penalties
        penalty = dearer_than_any_route * self.pair_penalties
        found = self._search.cheaper_than(costs[self._layout.edge], bar + penalty, check, scratch)
        return self._in_own_order(replace(found, least=found.least - penalty))

    def _in_own_order(self, found: Found) -> Found:
        runs = found.paths.runs.renumbered(self._layout.edge)
        return replace(found, paths=Paths(found.paths.routes, runs))


@dataclass(frozen=True, eq=False)
class FastestListed(ListedRoutes):
    """Some lists on their routes in free flow, with the searches that can find them others."""

    searches: Sequence[ListSearch] = ()

    @classmethod
    def of(cls, searches: Sequence[ListSearch]) -> FastestListed:
        """Join the routes that the searches began with."""
        return cls(
            graph=searches[0].graph,
            paths=Paths.joined([search.paths for search in searches]),
            origin=np.concatenate([one.listed.origin[one.pair] for one in searches]),
            trips=np.concatenate([one.listed.trips[one.pair] * one.share for one in searches]),
            searches=searches,
        )
