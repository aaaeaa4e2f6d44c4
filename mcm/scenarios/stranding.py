"""Leave out of some trips those that have no route on a network."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ..base.arrays import BoolArray
from ..network.network import Network
from ..routing.ticks import search_matrix
from ..routing.trip_blocks import TripBlock
from ..routing.trips import Trips


def with_a_route(trips: Trips, network: Network) -> Trips:
    """Split each block by the strongly connected part of its destinations."""
    size = len(network.ids)
    backwards = search_matrix(size, network.heads, network.tails, np.ones(len(network.tails)))
    part_of = connected_components(backwards, connection="strong")[1]
    first_junction = np.unique(part_of, return_index=True)[1]

    @cache
    def can_reach(part: int) -> BoolArray:
        reaching = breadth_first_order(backwards, first_junction[part], return_predecessors=False)
        return np.isin(np.arange(size), reaching)

    blocks = []
    for block in trips.all_blocks:
        destination_part = part_of[block.destinations]
        for part in np.unique(destination_part).tolist():
            starts = can_reach(part)[block.origins]
            ends = destination_part == part
            routed = TripBlock(
                block.origins[starts],
                block.generation[starts],
                block.destinations[ends],
                block.attraction[ends],
                block.decay,
            )
            several_junctions = len(np.union1d(routed.origins, routed.destinations)) > 1
            if starts.any() and several_junctions:
                blocks.append(routed)

    lists = []
    for listed in trips.lists:
        destination_part = part_of[listed.destination]
        has_route = part_of[listed.origin] == destination_part
        for part in np.unique(destination_part[~has_route]).tolist():
            ends = destination_part == part
            has_route[ends] = can_reach(part)[listed.origin[ends]]
        if has_route.any():
            lists.append(listed.only(has_route))
    return replace(trips, blocks=tuple(blocks), tables=(), lists=tuple(lists))


def pairs_with_a_route(trips: Trips, network: Network) -> int:
    """Count the pairs of different junctions that have a route, once for each block or list."""
    routed = with_a_route(trips, network)
    count = sum(len(listed.trips) for listed in routed.lists)
    for block in routed.blocks:
        origins = block.origins[block.generation > 0]
        destinations = block.destinations[block.attraction > 0]
        count += len(origins) * len(destinations) - int(np.isin(origins, destinations).sum())
    return count
