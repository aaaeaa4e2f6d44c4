"""Kinds of driver, who between them spread over the streets as counted traffic does."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...base.arrays import FloatArray, IntArray, sum_by
from ...demand.link_costs import delayed_seconds
from ...model.graphs import junction_graph
from ...network.link_geometry import RANK_NAMES, TERTIARY_RANK
from ...routing.cells import Cells
from ...routing.ticks import TickGraph
from .families import DemandFamily
from .loads import Loads
from .matching import Sites
from .streets import Streets

# Vehicles an hour, both ways, on a street of each rank. Only the ratios matter, and counts
# soon outweigh them.
_USUAL_FLOW = np.array([6000.0, 2000.0, 1200.0, 600.0, 250.0, 100.0])
_PRIOR_SITES = 3.0  # The weight of an expectation, against that of the counts.
_MOST_FACTOR = 50.0
_LARGER_ROADS_POWER = 1.8  # Their counts vary less about the usual than side streets' do.


@dataclass(frozen=True)
class DriverKinds:
    """Each kind's routes, and its factor on each link's time."""

    factors: list[FloatArray]
    loads: list[Loads]


def usual_flows(streets: Streets, sites: Sites | None) -> FloatArray:
    """Give the two-way flow that is usual on each link's kind of street, and on its own street."""
    level = np.log(_USUAL_FLOW[streets.rank])
    if sites is None:
        return np.exp(level)
    counted = np.log1p(sites.vehicles * (1 + sites.half))
    level += np.mean(counted - level[sites.link])
    kind = streets.rank + len(RANK_NAMES) * (streets.twin < 0)
    groups: list[IntArray] = [streets.rank, kind, streets.street * len(RANK_NAMES) + streets.rank]
    for group in groups:
        own, size = group[sites.link], int(group.max()) + 1
        excess = sum_by(own, counted - level[sites.link], size)
        level += (excess / (np.bincount(own, minlength=size) + _PRIOR_SITES))[group]
    return np.exp(level)


def spread_drivers(
    streets: Streets,
    cells: Cells,
    family: DemandFamily,
    usual: FloatArray,
    flows_of: Callable[[Loads], FloatArray],
    tick: Callable[[], None],
) -> DriverKinds:
    """Route one kind after another. A street feels slower, the fuller it is for its kind."""
    seconds = delayed_seconds(streets, family.junction_seconds, family.give_way_seconds)
    drivers, flows = DriverKinds([], []), np.zeros(len(seconds))
    power = np.where(streets.rank <= TERTIARY_RANK, _LARGER_ROADS_POWER, 1.0)
    for _ in range(family.kinds):
        factor = np.ones(len(seconds))
        if drivers.loads:
            flows += flows_of(drivers.loads[-1])
            full = streets.both_ways(flows) / usual
            full /= np.average(full, weights=streets.network.links.length_m)
            full /= np.exp(np.average(np.log(full + 0.01), weights=streets.network.links.length_m))
            factor = np.minimum(((1 + full) / 2) ** power, _MOST_FACTOR).round(3)
        drivers.factors.append(factor)
        graph = TickGraph.of(junction_graph(streets.network, seconds * factor))
        drivers.loads.append(Loads(graph, cells, tick))
    return drivers
