"""Find the trips of one family whose flows best match some counts.

The slopes of the flows are measured once, before any count is seen, so that every fold can
share them.

The search loads a sample of the pairs (sample.py). A *loading* has a row for each layer of trips.
In it are the links' flows, and then the trips that start at each junction.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.arrays import BoolArray, FloatArray
from ...base.progress import Progress
from ...demand.fitted import TripLayer, layer_trips
from ...model.graphs import junction_graph
from ...routing.plan import foreseen_moves
from ...routing.router import Router
from ...routing.ticks import TickGraph
from .drivers import DriverKinds, DriverRouter, usual_flows
from .families import DemandFamily
from .least_squares import LeastSquares
from .pattern import LAYERS, TripPattern
from .route_finder import RouteFinder
from .sample import RoutedPairs
from .sites import Sites
from .streets import Streets

FIT_STEP = "Fitting the demand"
_ROUTING_SHARE = 0.6  # Of the time of a fit.
_MOST_EXACT_MOVES = 6e6  # Those of some 3,000 junctions, with six kinds of driver.
_NUDGE = 0.05  # Of a parameter, to measure its slopes.
_LIKELY_STRAY = 2.0  # Of a parameter from its start, in standard deviations.
_NEGLIGIBLE_SHARE = 1e-9  # Of the largest flow. It gives an empty link a logarithm.

_KindRoutes = list[RoutedPairs]  # Of one kind of driver, for each layer.


@dataclass(frozen=True)
class Estimate:
    """A fitted demand, with what it puts on the network in free flow."""

    family: DemandFamily
    layers: list[TripLayer]
    factors: list[FloatArray]  # Each kind of driver's, on each link's time.
    flows: FloatArray
    trips: float
    inner_share: float  # Of the trips: those that pass no gate.
    expected_error: float  # The mean square at new sites, judged by the fitted ones alone.


class Search:
    """One family on one network, ready to be fitted to any of some sites."""

    def __init__(
        self,
        streets: Streets,
        finder: RouteFinder,
        family: DemandFamily,
        sites: Sites,
        progress: Progress,
    ) -> None:
        self._streets = streets
        self._family = family
        self._has_turns = finder.has_turns
        self._link_count = len(streets.rank)
        self._pattern = TripPattern(streets, family, tidal=bool(sites.half.any()))
        self._start = np.zeros(len(self._pattern.freedom))
        drawn_from = _forms_to_draw_from(self._pattern.layers(self._start), family)
        check_cancelled = partial(progress, 0.0, FIT_STEP)
        self._router = DriverRouter(streets, finder, family, drawn_from, check_cancelled)

        kinds = [self._router.first_kind]
        self._balance_layers(kinds[0])
        if family.kinds > 1:
            kinds = self._drivers(None, progress).routes[1::2]  # Half of the kinds will do.
            self._balance_layers(kinds[0])
        self._slopes = self._measure_slopes(kinds, sites, progress)

    def fit(self, sites: Sites, chosen: BoolArray, progress: Progress) -> Estimate:
        """Fit to the chosen sites. The counts of the others are not looked at."""
        known_sites = sites[chosen]
        drivers = self._drivers(known_sites, progress)

        def loading_at(values: FloatArray) -> FloatArray:
            return _load(drivers.routes, self._pattern.layers(values))

        problem = LeastSquares(
            known_sites, self._slopes[:, chosen], self._pattern.freedom, self._start, loading_at
        )
        stepping = progress.part(_ROUTING_SHARE, 1.0)
        optimum = problem.solve(lambda done: stepping(done, FIT_STEP))
        inner_loading = _load(drivers.routes, self._pattern.inner_layers(optimum.values))
        trips = self._trip_count(optimum.total_loading)
        return Estimate(
            family=self._family,
            layers=self._pattern.layers(optimum.values),
            factors=drivers.factors,
            flows=self._link_flows(optimum.total_loading),
            trips=trips,
            inner_share=self._trip_count(inner_loading) / trips,
            expected_error=optimum.expected_error,
        )

    def exactly_loaded(self, estimate: Estimate, progress: Progress) -> Estimate:
        """Put in the flows of all pairs, as a run with the saved demand will find them.

        The sample's flows stay where that would take long, and with turns, whose runs use one too.
        """
        trips = layer_trips(estimate.layers)
        kind_count = len(estimate.factors)
        costs = map(self._router.link_costs, estimate.factors)
        graphs = [junction_graph(self._streets.network, link_costs) for link_costs in costs]
        moves = kind_count * foreseen_moves(TickGraph.of(graphs[-1]), trips)
        if self._has_turns or moves > _MOST_EXACT_MOVES:
            return estimate
        loadings = []
        for kind, graph in enumerate(graphs):  # One at a time, to save memory.
            router = Router([graph], pair_count=0, executor=None)
            kind_progress = progress.part(kind / kind_count, (kind + 1) / kind_count)
            flows = router.route(trips, kind_progress).free_flow
            loadings.append(np.append(flows.links, flows.starting))
        loading = np.mean(loadings, axis=0)
        return replace(estimate, flows=self._link_flows(loading), trips=self._trip_count(loading))

    def _link_flows(self, loading: FloatArray) -> FloatArray:
        return loading[..., : self._link_count]

    def _trip_count(self, loading: FloatArray) -> float:
        return float(loading[..., self._link_count :].sum())

    def _starting_flows(self, kind: _KindRoutes) -> FloatArray:
        """Give each layer's flows on the links, before any parameter is fitted."""
        return self._link_flows(_load([kind], self._pattern.layers(self._start)))

    def _balance_layers(self, kind: _KindRoutes) -> None:
        """Start the two layers at the family's shares of the traffic."""
        vehicle_metres = self._starting_flows(kind) @ self._streets.network.links.length_m
        shares = np.array([1 - self._family.long_share, self._family.long_share])
        self._start[:LAYERS] += np.log(shares / vehicle_metres)

    def _drivers(self, sites: Sites | None, progress: Progress) -> DriverKinds:
        return self._router.spread(
            usual_flow=usual_flows(self._streets, sites),
            link_flows_of=lambda kind: self._starting_flows(kind).sum(axis=0),
            check_cancelled=partial(progress, 0.0, FIT_STEP),
        )

    def _measure_slopes(
        self, kinds: list[_KindRoutes], sites: Sites, progress: Progress
    ) -> FloatArray:
        """Give how the logarithm of a flow changes, by layer, site and free parameter."""
        free_parameters = np.flatnonzero(self._pattern.freedom)
        start_layers = self._pattern.layers(self._start)
        start_loading = _load(kinds, start_layers)
        slopes = np.zeros((LAYERS, len(sites.row), len(free_parameters)))
        for column, parameter in enumerate(free_parameters):
            progress(column / len(free_parameters), FIT_STEP)
            nudged_values = self._start.copy()
            nudged_values[parameter] += _NUDGE
            for layer, nudged in enumerate(self._pattern.layers(nudged_values)):
                if _same_trips(nudged, start_layers[layer]):
                    continue
                negligible = _NEGLIGIBLE_SHARE * self._link_flows(start_loading[layer]).max()
                before = sites.flows(start_loading[layer]) + negligible
                after = sites.flows(_load_layer(kinds, layer, nudged)) + negligible
                slopes[layer, :, column] = np.log(after / before) / _NUDGE
        return slopes


def _forms_to_draw_from(start: list[TripLayer], family: DemandFamily) -> list[list[TripLayer]]:
    """Give the trips that each layer's sample must suit."""
    local, long = start
    # If the fit shortens the local trips, they fall on the few nearest pairs.
    shortening = math.exp(_LIKELY_STRAY * family.decay_freedom)
    shortened = local._replace(decay=local.decay * shortening)
    # Long trips hardly decay within a city, and pairs with no decay are quick to draw.
    return [[local, shortened], [long._replace(decay=0.0)]]


def _load(kinds: Sequence[_KindRoutes], layers: Sequence[TripLayer]) -> FloatArray:
    return np.array([_load_layer(kinds, layer, trips) for layer, trips in enumerate(layers)])


def _load_layer(kinds: Sequence[_KindRoutes], layer: int, trips: TripLayer) -> FloatArray:
    """Share a layer's trips equally among the kinds of driver."""
    mean_of_kinds: FloatArray = np.mean([kind[layer].loading(trips) for kind in kinds], axis=0)
    return mean_of_kinds


def _same_trips(one: TripLayer, other: TripLayer) -> bool:
    return (
        one.decay == other.decay
        and np.array_equal(one.generation, other.generation)
        and np.array_equal(one.attraction, other.attraction)
    )
