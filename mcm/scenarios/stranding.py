"""Leave out of some trips those that have no route on a network."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ..base.arrays import BoolArray
from ..network.network import Network
from ..routing.graph import search_matrix
from ..routing.trips import TripBlock, Trips


def with_a_route(trips: Trips, network: Network) -> Trips:
    """Split each block by the strongly connected part of its destinations."""
    size = len(network.ids)
    backwards = search_matrix(size, network.heads, network.tails, np.ones(len(network.tails)))
    part = connected_components(backwards, connection="strong")[1]
    reaching: dict[int, BoolArray] = {}
    blocks: list[TripBlock] = []
    for block in trips.blocks:
        own = part[block.destinations]
        for number, first in zip(*(x.tolist() for x in np.unique(own, return_index=True))):
            if number not in reaching:
                found = breadth_first_order(backwards, block.destinations[first], True, False)
                reaching[number] = np.isin(np.arange(size), found)
            start, end = reaching[number][block.origins], own == number
            if len(np.union1d(block.origins[start], block.destinations[end])) > 1 and start.any():
                ends = block.destinations[end], block.attraction[end]
                starts = block.origins[start], block.generation[start]
                blocks.append(TripBlock(*starts, *ends, block.decay))
    return replace(trips, blocks=tuple(blocks))
