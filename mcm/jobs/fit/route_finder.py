"""The fastest routes of some pairs at any costs, in either junction model."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...base.arrays import FloatArray
from ...junctions.layout import JunctionLayout
from ...model.graphs import junction_graph, turn_graph
from ...network.network import Network
from ...routing.graph import Graph
from ...routing.listed.layout import Layout
from ...routing.listed.list_search import ListSearch
from ...routing.ticks import TickGraph
from ...routing.trips import TripList


class TimedRoutes(NamedTuple):
    """A search, and for each of its routes the time that a decay goes by."""

    search: ListSearch
    seconds: FloatArray


class RouteFinder:
    """Routes as a run does. With the junctions' layout, they take only legal turns.

    Attributes
    ----------
    layout
        Of the graph of junctions, on which trips are listed in both models.
    """

    def __init__(
        self,
        network: Network,
        junctions: JunctionLayout | None,
        check_cancelled: Callable[[], None],
    ) -> None:
        self.network = network
        self.has_turns = junctions is not None
        self._junctions = junctions
        self.layout = Layout.of(junction_graph(network, network.seconds), None, check_cancelled)
        self._route_layout = self.layout
        if junctions:
            self._route_layout = Layout.of(self._graph(network.seconds), None, check_cancelled)

    def routes(
        self,
        pairs: TripList,
        link_costs: FloatArray,
        tied_routes: int,
        check_cancelled: Callable[[], None],
    ) -> TimedRoutes:
        """Route some pairs, with about so many routes for all that tie."""
        graph = self._graph(link_costs)
        search = ListSearch(pairs, graph, self._route_layout, tied_routes, check_cancelled)
        ticks = TickGraph.of(junction_graph(self.network, link_costs))
        if not self.has_turns:
            return TimedRoutes(search, ticks.seconds(search.paths.sums(ticks.ticks)))

        # A ban changes a trip's route, and not how often it is made.
        node = self.layout.node
        timing = self.layout.search(node[pairs.origin], node[pairs.destination])
        no_routes = np.zeros(len(pairs.trips))
        found = timing.cheaper_than(ticks.ticks[self.layout.edge], no_routes, check_cancelled)
        return TimedRoutes(search, ticks.seconds(found.least[search.pair]))

    def _graph(self, link_costs: FloatArray) -> Graph:
        if self._junctions:
            return turn_graph(self.network, self._junctions, link_costs)
        return junction_graph(self.network, link_costs)
