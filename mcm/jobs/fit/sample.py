"""Pairs of junctions that are drawn once, and then stand for any weights and decay.

A *loading* has the links' flows, and then the number of trips.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ...base.arrays import FloatArray, IntArray
from ...demand.fitted import TripLayer, layer_trips
from ...routing.graph import Graph
from ...routing.listed.layout import Layout
from ...routing.listed.list_search import ListSearch
from ...routing.listed.listing import list_trips
from ...routing.ticks import TickGraph
from ...routing.trips import TripList

_FEWEST_PAIRS = 120_000  # In a layer, for all kinds of driver together.
_PAIRS_PER_JUNCTION = 80  # More than re-routing needs, as side streets are counted too.
_NO_TRIPS = 1e-200  # Fewer are too near underflow to divide by.


def sample_size(junction_count: int) -> int:
    """Give the number of pairs to draw for each layer."""
    return max(_FEWEST_PAIRS, _PAIRS_PER_JUNCTION * junction_count)


@dataclass(frozen=True, eq=False)
class RoutedPairs:
    """The fastest routes of one kind of driver, for the pairs of one layer."""

    edge_trips: Callable[[FloatArray], FloatArray]  # From the trips of the routes.
    link_count: int

    # For each route:
    origin: IntArray
    destination: IntArray
    stands_for: FloatArray  # So many pairs, if this kind of driver made all the trips.
    seconds: FloatArray

    def loading(self, layer: TripLayer) -> FloatArray:
        """Put all of a layer's trips on these routes."""
        trips = self.stands_for * _trips_between(layer, self.origin, self.destination, self.seconds)
        return np.append(self.edge_trips(trips)[: self.link_count], trips.sum())


class PairSample:
    """Each kind of driver has its own pairs in each layer. A small network's are all there.

    `drawn_from` has, for each layer, some forms that it may take. The sample suits them all.
    """

    def __init__(
        self,
        drawn_from: Sequence[Sequence[TripLayer]],
        kind_count: int,
        graph: Graph,
        layout: Layout,
        check_cancelled: Callable[[], None],
    ) -> None:
        self._layout = layout
        self._kind_count = kind_count
        self._size = sample_size(len(graph.start))
        # By layer and kind. In the place of its trips, a pair has the number that it stands for.
        self._pairs = [self._draw(forms, graph, check_cancelled) for forms in drawn_from]

    def route(
        self, kind: int, graph: Graph, check_cancelled: Callable[[], None]
    ) -> list[RoutedPairs]:
        """Route one kind's pairs at any costs. The layers share one search, which is quicker."""
        lists = [of_each_kind[kind] for of_each_kind in self._pairs]
        pairs = replace(
            lists[0],
            origin=np.concatenate([listed.origin for listed in lists]),
            destination=np.concatenate([listed.destination for listed in lists]),
            trips=np.concatenate([listed.trips for listed in lists]),
        )
        layer_of_pair = np.repeat(np.arange(len(lists)), [len(listed.trips) for listed in lists])
        search = self._search(pairs, graph, check_cancelled)
        seconds = _route_seconds(search)

        routed_layers = []
        for layer in range(len(lists)):
            routes = np.flatnonzero(layer_of_pair[search.pair] == layer)
            pair = search.pair[routes]
            routed = RoutedPairs(
                edge_trips=search.paths.take(routes).edge_loader(len(graph.tail)),
                link_count=graph.link_count,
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
        graphs = [graph] * self._kind_count
        trips = list_trips(layer_trips(forms), graphs, self._layout, self._size, check_cancelled)
        lists = []
        for listed in trips.lists:
            seconds = np.zeros(len(listed.trips))
            if any(form.decay for form in forms):
                search = self._search(listed, graph, check_cancelled)
                seconds[search.pair] = _route_seconds(search)
            form_trips = [
                _trips_between(form, listed.origin, listed.destination, seconds) for form in forms
            ]
            own_trips = np.sum(form_trips, axis=0)
            has_trips = own_trips > _NO_TRIPS
            stands_for = self._kind_count * listed.trips[has_trips] / own_trips[has_trips]
            lists.append(replace(listed.only(has_trips), trips=stands_for))
        return lists

    def _search(
        self, pairs: TripList, graph: Graph, check_cancelled: Callable[[], None]
    ) -> ListSearch:
        return ListSearch(pairs, graph, self._layout, self._size, check_cancelled)


def _route_seconds(search: ListSearch) -> FloatArray:
    """Give the times that a decay goes by, rounded as the exact routes round them."""
    graph = TickGraph.of(search.graph)
    return graph.seconds(search.paths.sums(graph.ticks))


def _trips_between(
    layer: TripLayer, origin: IntArray, destination: IntArray, seconds: FloatArray
) -> FloatArray:
    weight = layer.generation.take(origin) * layer.attraction.take(destination)
    trips: FloatArray = weight * np.exp(-layer.decay * seconds)
    return trips
