"""Which routes the pairs of some lists know, and how they share their trips among them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, offsets
from ..routing.listed.labels import Scratch
from ..routing.listed.list_search import ListSearch
from ..routing.listed.paths import Paths
from ..routing.listed.routes import ListedRoutes
from .route_set import RouteSet, merged

_ROUNDING_ERROR = 1e-10
_KEY_SHAPE = (2**10, 2**26, 2**26)  # More kinds of driver, and junctions, than there ever are.


@dataclass(frozen=True)
class Choices:
    """The routes that are known, and the share of its pair's trips that each has."""

    routes: RouteSet
    shares: FloatArray


@dataclass(frozen=True)
class Survey:
    """How some choices compare with the cheapest routes at some waits."""

    gap: float  # Percent.
    mean_seconds: float  # Of a trip.
    excess_seconds: FloatArray  # Of each known route, over the cheapest of its pair.
    new_routes: list[RouteSet]

    def added_to(self, choices: Choices, worth_keeping: float) -> Choices:
        """Add the new routes, and forget unused ones that are dearer by more than some seconds."""
        new_count = sum(len(routes.pair) for routes in self.new_routes)
        kept = (choices.shares > 0) | (self.excess_seconds < worth_keeping)
        kept = np.append(kept, np.ones(new_count, dtype=bool))
        routes, source = merged([choices.routes, *self.new_routes], kept)
        return Choices(routes, np.pad(choices.shares, (0, new_count))[source])


class Travellers:
    """The pairs of one list after those of another. Each list comes with a factor on its trips."""

    def __init__(self, lists: Sequence[tuple[float, ListSearch]]) -> None:
        self.searches = [search for _, search in lists]
        self.trips = np.concatenate([factor * search.listed.trips for factor, search in lists])
        self._origin = np.concatenate([search.listed.origin for search in self.searches])
        self._bounds = offsets(np.array([len(search.listed.trips) for search in self.searches]))
        self.graph = self.searches[0].graph

    @property
    def pair_keys(self) -> IntArray:
        """A number for each pair's kind of driver, origin and destination."""
        lists = [search.listed for search in self.searches]
        kind = np.repeat([listed.kind for listed in lists], np.diff(self._bounds))
        destination = np.concatenate([listed.destination for listed in lists])
        keys: IntArray = np.ravel_multi_index((kind, self._origin, destination), _KEY_SHAPE)
        return keys

    def may_take(self, pair: IntArray, paths: Paths) -> BoolArray:
        """Mark the routes that use no more last resorts than their pairs have to."""
        fewest = np.concatenate([search.pair_penalties for search in self.searches])
        return paths.sums(self.graph.penalties.astype(float)) <= fewest[pair]

    def route_set(self, pair: IntArray, paths: Paths) -> RouteSet:
        """Time some routes, each by the costs of its own list."""
        list_of_route = np.searchsorted(self._bounds, pair, side="right") - 1
        running = np.zeros(len(pair))
        for number, search in enumerate(self.searches):
            is_own = list_of_route == number
            running[is_own] = paths.sums(search.edge_seconds)[is_own]
        return RouteSet(self.graph, paths, pair, running)

    def fastest(self) -> Choices:
        """Give the routes of free flow."""
        sets = [
            self._set_of(number, one.pair, one.paths) for number, one in enumerate(self.searches)
        ]
        shares = np.concatenate([search.share for search in self.searches])
        routes, source = merged(sets, np.ones(len(shares), dtype=bool))
        return Choices(routes, shares[source])

    def cheapest(
        self, waits: FloatArray, check_cancelled: Callable[[], None], scratch: Scratch
    ) -> Choices:
        """Give each pair its routes of free flow, or one that is cheaper at some waits."""
        fastest = self.fastest()
        survey = self.survey(fastest, waits, _ROUNDING_ERROR, check_cancelled, scratch)
        routes = survey.added_to(fastest, worth_keeping=0.0).routes
        costs = routes.costs(waits)
        routes = routes.only(costs <= routes.least(costs) * (1 + _ROUNDING_ERROR))
        return Choices(routes, np.repeat(1 / routes.counts, routes.counts))

    def route_trips(self, choices: Choices) -> FloatArray:
        """Give the trips an hour on each known route."""
        return self.trips.take(choices.routes.pair) * choices.shares

    def routes_of(self, choices: Choices) -> ListedRoutes:
        """Give the known routes, ready to be loaded."""
        origin = self._origin.take(choices.routes.pair)
        return ListedRoutes(self.graph, choices.routes.paths, origin, self.route_trips(choices))

    def survey(
        self,
        choices: Choices,
        waits: FloatArray,
        least_saving: float,
        check_cancelled: Callable[[], None],
        scratch: Scratch | None = None,
    ) -> Survey:
        """Search at some waits. A route is new if it saves this share of the best known one."""
        routes = choices.routes
        costs = routes.costs(waits)
        bar = np.zeros(len(self.trips))
        bar[routes.pair] = routes.least(costs) * (1 - least_saving)
        least, new_routes = self.cheaper_than(waits, bar, check_cancelled, scratch)

        trips = self.route_trips(choices)
        cheapest = least.take(routes.pair)
        excess = costs - cheapest
        seconds = (trips * (cheapest + waits.take(self._origin.take(routes.pair)))).sum()
        gap = max(100 * (trips * excess).sum() / seconds, 0.0)
        return Survey(float(gap), float(seconds / trips.sum()), excess, new_routes)

    def cheaper_than(
        self,
        waits: FloatArray,
        bar: FloatArray,
        check_cancelled: Callable[[], None],
        scratch: Scratch | None,
    ) -> tuple[FloatArray, list[RouteSet]]:
        """Give each pair's least cost at some waits, and its route if that lies below its bar."""
        least = np.empty(len(self.trips))
        new_routes = []
        for number, search in enumerate(self.searches):
            pairs = slice(*self._bounds[number : number + 2])
            found = search.cheaper_than(waits, bar[pairs], check_cancelled, scratch)
            least[pairs] = found.least
            new_routes.append(self._set_of(number, found.pair, found.paths))
        return least, new_routes

    def _set_of(self, number: int, pair: IntArray, paths: Paths) -> RouteSet:
        running = paths.sums(self.searches[number].edge_seconds)
        return RouteSet(self.graph, paths, pair + self._bounds[number], running)
