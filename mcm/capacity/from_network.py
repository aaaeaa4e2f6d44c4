"""The capacities that a network's roads give its junctions, once a scenario has changed those."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..geometry.plane import Plane
from ..network.network import Network, shapes_of
from .arms import Arms
from .from_roads import capacity_by_roads
from .movements import Movements


def capacity_by_links(network: Network) -> FloatArray:
    """Work out each junction's and lane drop's capacity. With no way in or out, it is kept."""
    shapes = shapes_of(network)
    first = shapes.vertex_start[:-1]
    last = shapes.vertex_start[1:] - 1
    approaches = arms_of(network, network.heads, last, last - 1)
    exits = arms_of(network, network.tails, first, first + 1)
    size = len(network.ids)
    with np.errstate(invalid="ignore"):  # A junction with no way in has no capacity.
        capacity, _ = capacity_by_roads(Movements(size, approaches, exits), shapes.driving_side)
    is_passed = np.isin(np.arange(size), np.intersect1d(network.heads, network.tails))
    capacity = np.where(is_passed, capacity, network.junctions.capacity)

    narrowed = network.links.with_a_drop
    capacity[network.links.drop[narrowed]] = shapes.capacity[shapes.narrowings()[narrowed] + 1]
    return capacity


def arms_of(network: Network, junction: IntArray, near: IntArray, far: IntArray) -> Arms:
    """Give the arms at some junctions, each from its vertex `near` them towards a `far` one."""
    shapes = shapes_of(network)
    metres = Plane(shapes.degrees).metres(shapes.vertex_degrees)
    east, north = (metres[far] - metres[near]).T
    return Arms(
        junction=junction,
        angle=np.degrees(np.arctan2(north, east)),
        capacity=shapes.capacity[near],
        road_class=shapes.road_class[near],
        two_way=shapes.two_way[near],
        roundabout=shapes.roundabout[near],
        lanes_given=shapes.lanes_given[near],
    )
