"""The model's score of each junction, and the plain baselines that it has to beat."""

from __future__ import annotations

import numpy as np

from ...base.arrays import FloatArray, max_by, sum_by
from ...declarations.road_classes import CLASSES
from ...declarations.settings import DESTINATION_FIELD, REACH
from ...demand.weights import WeightLayer
from ...demand.zones import trips_between_zones
from ...geometry.features import Features
from ...geometry.plane import Plane
from ...model.solved import Solved
from ...network.density import RADIUS_M, main_road_density, sum_within
from ...network.network import Network, shapes_of

ROAD_CLASS = "Road class"
CROSSING_CAPACITY = "Capacity of the roads that cross"
MAIN_ROADS = "Density of main roads"
DESTINATION_DENSITY = "Density of destinations"

_DECIMALS = 7  # So that rounding error does not rank equal junctions.
_CAPACITY_DECIMALS = 1  # Nor put a capacity below an equal count.


def model_score(today: Solved) -> FloatArray:
    """Give what the run ranks by: the hours lost, or else queue growth and then saturation."""
    junctions = today.junctions
    if today.case.has_turns:
        score = junctions["lost_h"]
    else:
        score = np.where(junctions["dq"] > 0, 1 + junctions["dq"], junctions["vc"])
    rounded: FloatArray = score.round(_DECIMALS)
    return rounded


def road_baselines(network: Network) -> dict[str, FloatArray]:
    """Score each junction by what the roads alone say, with no traffic."""
    shapes = shapes_of(network)
    size = len(network.ids)
    last_piece = shapes.vertex_start[1:] - 1
    # A link is an approach to its junction, and to any lane drop on its way.
    with_a_drop = network.links.with_a_drop
    junction = np.append(network.heads, network.links.drop[with_a_drop])
    approach = np.append(last_piece, last_piece[with_a_drop])
    return {
        ROAD_CLASS: max_by(junction, len(CLASSES) - shapes.road_class[approach], size),
        CROSSING_CAPACITY: sum_by(junction, shapes.capacity[approach], size),
        MAIN_ROADS: main_road_density(network).round(),
    }


def destination_density(
    today: Solved, destinations: Features | None, field: str | None
) -> FloatArray | None:
    """Add up the user's destinations around each junction, if the run has a layer or a table."""
    network = today.case.given_network
    assumptions = today.case.assumptions
    if destinations:
        reach = assumptions.demand_settings.get(REACH, REACH.default)
        weight, _ = WeightLayer(destinations, field, DESTINATION_FIELD).place(network, reach, [])
    elif assumptions.trip_table:
        weight = np.zeros(len(network.ids))
        for table in trips_between_zones(network, assumptions.trip_table).tables:
            weight += table.ending @ np.ravel(table.trips.sum(axis=0))
    else:
        return None
    degrees = shapes_of(today.network).degrees
    xy = Plane(degrees).metres(degrees)
    ends = np.flatnonzero(weight)
    return sum_within(xy, xy[ends], weight[ends], RADIUS_M).round(_DECIMALS)


def site_flow(today: Solved) -> FloatArray:
    """Give each junction the vehicles an hour that enter its site or start there, each once."""
    network = today.network
    site = network.junctions.site
    size = len(site)
    is_inner = site[network.tails] == site[network.heads]
    at_junctions = sum_by(site, today.junctions["inflow"], size)
    on_inner_links = sum_by(site[network.heads], today.flows.links * is_inner, size)
    flow: FloatArray = np.maximum(at_junctions - on_inner_links, 0)[site].round(_DECIMALS)
    return flow


def site_capacity(today: Solved) -> FloatArray:
    """Give each junction the flow through its site at which the first of its junctions is full.

    It is NaN where nothing limits the flow.
    """
    site = today.network.junctions.site
    size = len(site)
    capacity = today.junctions["capacity"]
    fullest = max_by(site, np.nan_to_num(today.junctions["inflow"] / capacity), size)[site]
    largest = max_by(site, np.nan_to_num(capacity), size)[site]
    when_unused = np.where(largest > 0, largest, np.nan)
    flow = site_flow(today)
    limit: FloatArray = np.divide(flow, fullest, out=when_unused, where=flow * fullest > 0)
    return limit.round(_CAPACITY_DECIMALS)
