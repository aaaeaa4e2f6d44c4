"""Money that drivers pay on some links, and weigh against their time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray
from ..network.network import Network
from ..routing.graph import Graph, TurnGraph


@dataclass(frozen=True, eq=False)
class Toll:
    """It is tied to no links, so that it holds whatever is done to the roads afterwards."""

    source: object  # The change that levies it.
    amounts: Callable[[Network], FloatArray]  # Gives what is paid on each link.
    value_of_time: float  # Money an hour.
    elasticity: float
    priced_off: float = 0.0  # The trips an hour that have been taken out of the case for it.


def toll_seconds(tolls: Sequence[Toll], network: Network) -> FloatArray:
    """Give the time that drivers would spend to avoid paying on each link."""
    seconds = np.zeros(len(network.tails))
    for toll in tolls:
        seconds += 3600 * toll.amounts(network) / toll.value_of_time
    return seconds


def edge_toll_seconds(tolls: Sequence[Toll], network: Network, graph: Graph) -> FloatArray:
    """Give the same for each edge of the network's graph."""
    seconds = toll_seconds(tolls, network)
    if isinstance(graph, TurnGraph):
        return np.asarray(graph.drives @ seconds)
    return np.pad(seconds, (0, graph.lead_ins))
