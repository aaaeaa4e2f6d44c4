"""Pairs of junctions that are drawn once, and then stand for any weights and decay.

A *loading* has the links' flows, and then the trips that start at each junction.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ...base.arrays import FloatArray, IntArray, sum_by
from ...demand.fitted import TripLayer, layer_trips
from ...model.graphs import junction_graph
from ...routing.graph import Graph
from ...routing.listed.listing import list_trips
from ...routing.listed.sampling import is_listed_whole
from ...routing.trips import TripList
from .near_pairs import draw_near_pairs
from .route_finder import RouteFinder

_FEWEST_PAIRS = 20_000  # In a layer, for one kind of driver.
_PAIRS_PER_JUNCTION = 3
_MORE_IF_NEAR = 2  # A short trip meets fewer links, so it takes more of them.
_MORE_IF_ALONE = 2  # For a kind of driver that makes all the trips.


def sample_size(junction_count: int) -> int:
    """Give the number of long trips to draw for each of several kinds of driver."""
    return max(_FEWEST_PAIRS, _PAIRS_PER_JUNCTION * junction_count)


@dataclass(frozen=True, eq=False)
class RoutedPairs:
    """The fastest routes of one kind of driver, for the pairs of one layer."""

    edge_trips: Callable[[FloatArray], FloatArray]  # From the trips of the routes.
    graph: Graph

    # For each route:
    origin: IntArray
    destination: IntArray
    stands_for: FloatArray  # So many pairs, if this kind of driver made all the trips.
    seconds: FloatArray

    def loading(self, layer: TripLayer) -> FloatArray:
        """Put all of a layer's trips on these routes."""
        weight = layer.generation.take(self.origin) * layer.attraction.take(self.destination)
        trips = self.stands_for * weight * np.exp(-layer.decay * self.seconds)
        starting = sum_by(self.origin, trips, len(self.graph.start))
        return np.append(self.graph.link_flows(self.edge_trips(trips)), starting)


class PairSample:
    """Each kind of driver has its own pairs in each layer. A small network's are all there.

    `drawn_from` has, for each layer, some forms that it may take. The sample suits them all.
    """

    def __init__(
        self,
        drawn_from: Sequence[Sequence[TripLayer]],
        kind_count: int,
        finder: RouteFinder,
        link_costs: FloatArray,
        check_cancelled: Callable[[], None],
    ) -> None:
        self._finder = finder
        self._kind_count = kind_count
        self._size = sample_size(len(finder.network.ids))
        if kind_count == 1:
            self._size *= _MORE_IF_ALONE
        graph = junction_graph(finder.network, link_costs)
        # By layer and kind. In the place of its trips, a pair has the number that it stands for.
        self._pairs = [self._draw(forms, graph, check_cancelled) for forms in drawn_from]

    def route(
        self, kind: int, link_costs: FloatArray, check_cancelled: Callable[[], None]
    ) -> list[RoutedPairs]:
        """Route one kind's pairs at any costs. The layers share one search, which is quicker."""
        lists = [of_each_kind[kind] for of_each_kind in self._pairs]
        pairs = TripList(
            kind,
            origin=np.concatenate([listed.origin for listed in lists]),
            destination=np.concatenate([listed.destination for listed in lists]),
            trips=np.concatenate([listed.trips for listed in lists]),
            sampled=any(listed.sampled for listed in lists),
        )
        layer_of_pair = np.repeat(np.arange(len(lists)), [len(listed.trips) for listed in lists])
        # Later kinds have uneven costs, so their few ties matter less than a sample's error.
        tied_routes = 0 if kind and pairs.sampled else self._kind_count * self._size
        search, seconds = self._finder.routes(pairs, link_costs, tied_routes, check_cancelled)

        routed_layers = []
        for layer in range(len(lists)):
            routes = np.flatnonzero(layer_of_pair[search.pair] == layer)
            pair = search.pair[routes]
            routed = RoutedPairs(
                edge_trips=search.paths.take(routes).edge_loader(len(search.graph.tail)),
                graph=search.graph,
                origin=pairs.origin[pair],
                destination=pairs.destination[pair],
                stands_for=pairs.trips[pair] * search.share[routes],
                seconds=seconds[routes],
            )
            routed_layers.append(routed)
        return routed_layers

    def _draw(
        self, forms: Sequence[TripLayer], graph: Graph, check_cancelled: Callable[[], None]
    ) -> list[TripList]:
        """Draw pairs for each kind, as often as they have trips in all the forms together."""
        kind_count = self._kind_count
        even = forms[0]._replace(decay=0.0)
        trips = layer_trips([even])
        if forms[0].decay and not is_listed_whole(trips.blocks, self._size):
            count = _MORE_IF_NEAR * self._size
            return draw_near_pairs(forms, graph, count, kind_count, check_cancelled)

        graphs = [graph] * kind_count
        count = kind_count * self._size
        lists = []
        for listed in list_trips(trips, graphs, self._finder.layout, count, check_cancelled).lists:
            own_trips = even.generation[listed.origin] * even.attraction[listed.destination]
            lists.append(replace(listed, trips=kind_count * listed.trips / own_trips))
        return lists
