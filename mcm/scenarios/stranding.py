"""Leave out of some trips those that have no route on a network."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial
from typing import Callable

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ..base.arrays import BoolArray
from ..junctions.layout import JunctionLayout
from ..network.network import Network
from ..routing.ticks import search_matrix
from ..routing.trip_blocks import TripBlock
from ..routing.trips import TripList, Trips

TripFilter = Callable[[Trips], Trips]  # Keeps those that have a route.


def route_filter(
    network: Network, layout: JunctionLayout | None, check_cancelled: Callable[[], None]
) -> TripFilter:
    """Give the filter for some roads. With turns they have a layout, and all trips are listed."""
    if layout is None:
        return partial(_with_a_route, network=network)
    return _LegalRoutes(network, layout, check_cancelled).keep


class _LegalRoutes:
    """Origins whose exits lie in the same strongly connected parts reach the same junctions."""

    def __init__(
        self, network: Network, layout: JunctionLayout, check_cancelled: Callable[[], None]
    ) -> None:
        turns = layout.turns
        self._check_cancelled = check_cancelled
        self._size = len(network.ids)
        self._junction_of_state = network.heads[turns.link]
        self._forwards = search_matrix(
            len(turns.link), turns.tail, turns.head, np.ones(len(turns.tail))
        )
        _, part = connected_components(self._forwards, connection="strong")
        first_state = np.unique(part, return_index=True)[1]
        starts: list[set[int]] = [set() for _ in range(self._size)]
        for link in np.flatnonzero(~layout.link_is_blocked).tolist():
            starts[network.tails[link]].add(int(first_state[part[link]]))
        groups: dict[frozenset[int], int] = {}
        self._group = np.array([groups.setdefault(frozenset(one), len(groups)) for one in starts])
        self._starts = [list(states) for states in groups]

    def keep(self, trips: Trips) -> Trips:
        lists = (listed.only(self._has_route(listed)) for listed in trips.lists)
        return replace(trips, lists=tuple(listed for listed in lists if len(listed.trips)))

    def _has_route(self, listed: TripList) -> BoolArray:
        has_route = np.zeros(len(listed.trips), dtype=bool)
        group_of_pair = self._group[listed.origin]
        for group in np.unique(group_of_pair).tolist():
            self._check_cancelled()
            is_reached = np.zeros(self._size, dtype=bool)
            for start in self._starts[group]:
                states = breadth_first_order(self._forwards, start, return_predecessors=False)
                is_reached[self._junction_of_state[states]] = True
            pairs = group_of_pair == group
            has_route[pairs] = is_reached[listed.destination[pairs]]
        return has_route


def _with_a_route(trips: Trips, network: Network) -> Trips:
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


def pair_count(routed: Trips) -> int:
    """Count the pairs of different junctions in filtered trips, once for each block or list."""
    count = sum(len(listed.trips) for listed in routed.lists)
    for block in routed.blocks:
        origins = block.origins[block.generation > 0]
        destinations = block.destinations[block.attraction > 0]
        count += len(origins) * len(destinations) - int(np.isin(origins, destinations).sum())
    return count
