"""Kinds of driver, who between them spread over the streets as counted traffic does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...base.arrays import FloatArray, sum_by
from ...demand.fitted import TripLayer
from ...demand.link_costs import delayed_seconds
from ...network.link_geometry import RANK_NAMES, TERTIARY_RANK
from .families import DemandFamily
from .route_finder import RouteFinder
from .sample import PairSample, RoutedPairs
from .sites import Sites
from .streets import IS_SLIP_ROAD, Streets

# Vehicles an hour, both ways, on a street of each rank. Only the ratios matter, and counts
# soon outweigh them.
_USUAL_FLOW = np.array([6000.0, 2000.0, 1200.0, 600.0, 250.0, 100.0])
_USUAL_ON_SLIP_ROAD = 600.0  # At most. It has one lane, whatever road it leads to.
_SHORT_STREET_M = 100.0
_USUAL_STREET_M = 700.0
_LONG_STREET_M = 3000.0
_LENGTH_POWER = 0.8
_PRIOR_SITES = 3.0  # The weight of an expectation, against that of the counts.
_MOST_FACTOR = 50.0
_LARGER_ROADS_POWER = 1.8  # Their counts vary less about the usual than side streets' do.
_EMPTY_FULLNESS = 0.01  # So that an empty street has a logarithm.


@dataclass(frozen=True)
class DriverKinds:
    """Each kind's routes, and its factor on each link's time."""

    factors: list[FloatArray]
    routes: list[list[RoutedPairs]]  # By kind and layer.


def usual_flows(streets: Streets, sites: Sites | None) -> FloatArray:
    """Give the two-way flow that is usual on each link's kind of street, and on its own street."""
    usual: FloatArray = _USUAL_FLOW[streets.rank] * _length_factors(streets)
    on_slip_road = IS_SLIP_ROAD[streets.road_class[streets.middle]]
    usual[on_slip_road] = np.minimum(usual[on_slip_road], _USUAL_ON_SLIP_ROAD)
    if sites is None:
        return usual

    def log_excess() -> FloatArray:
        return np.log1p(sites.vehicles) - np.log(sites.flows(usual / streets.directions))

    usual *= np.exp(log_excess().mean())
    # Ever smaller groups of links each move toward their own counts.
    rank_count = len(RANK_NAMES)
    by_rank = streets.rank
    by_rank_and_one_way = np.where(streets.twin < 0, by_rank + rank_count, by_rank)
    by_street_and_rank = streets.street * rank_count + by_rank
    for link_group in (by_rank, by_rank_and_one_way, by_street_and_rank):
        group_count = int(link_group.max()) + 1
        shares = sites.shares(usual / streets.directions).T
        excess = sum_by(link_group, shares @ log_excess(), group_count)
        site_count = sum_by(link_group, shares @ np.ones(len(sites.row)), group_count)
        usual *= np.exp(excess / (site_count + _PRIOR_SITES))[link_group]
    return usual


def _length_factors(streets: Streets) -> FloatArray:
    """Expect more traffic on a long side street than on a short one."""
    own_m = streets.network.links.length_m / streets.directions
    street_m = np.bincount(streets.street, own_m)[streets.street]
    relative_length = np.clip(street_m, _SHORT_STREET_M, _LONG_STREET_M) / _USUAL_STREET_M
    return np.where(streets.rank > TERTIARY_RANK, relative_length**_LENGTH_POWER, 1.0)


class DriverRouter:
    """Routes one family's kinds of driver, on a `PairSample`.

    Attributes
    ----------
    first_kind
        The routes of those who find the streets empty. No count changes them.
    """

    def __init__(
        self,
        streets: Streets,
        finder: RouteFinder,
        family: DemandFamily,
        drawn_from: Sequence[Sequence[TripLayer]],
        check_cancelled: Callable[[], None],
    ) -> None:
        self._streets = streets
        self._kind_count = family.kinds
        self._seconds = delayed_seconds(streets, family.junction_seconds, family.give_way_seconds)
        self._sample = PairSample(drawn_from, family.kinds, finder, self._seconds, check_cancelled)
        self.first_kind = self._sample.route(0, self._seconds, check_cancelled)

    def link_costs(self, factor: FloatArray) -> FloatArray:
        """Give the costs of drivers with these factors on the links' times."""
        return self._seconds * factor

    def spread(
        self,
        usual_flow: FloatArray,
        link_flows_of: Callable[[list[RoutedPairs]], FloatArray],
        check_cancelled: Callable[[], None],
    ) -> DriverKinds:
        """Route one kind after another. A street feels slower, the fuller it is for its kind."""
        factors = [np.ones(len(self._seconds))]
        routes = [self.first_kind]
        flow_so_far = np.zeros(len(self._seconds))
        for kind in range(1, self._kind_count):
            flow_so_far += link_flows_of(routes[-1])
            factor = self._time_factors(flow_so_far, usual_flow)
            factors.append(factor)
            routes.append(self._sample.route(kind, self.link_costs(factor), check_cancelled))
        return DriverKinds(factors, routes)

    def _time_factors(self, flow: FloatArray, usual_flow: FloatArray) -> FloatArray:
        """Give each link's factor on its time, which is 1 where it is as full as is typical."""
        length_m = self._streets.network.links.length_m
        fullness = self._streets.both_ways(flow) / usual_flow
        fullness /= np.average(fullness, weights=length_m)
        geometric_mean = np.exp(np.average(np.log(fullness + _EMPTY_FULLNESS), weights=length_m))
        fullness /= geometric_mean
        power = np.where(self._streets.rank <= TERTIARY_RANK, _LARGER_ROADS_POWER, 1.0)
        factor: FloatArray = ((1 + fullness) / 2) ** power
        return np.minimum(factor, _MOST_FACTOR).round(3)
