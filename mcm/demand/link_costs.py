"""What drivers feel the links to take."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..base.arrays import FloatArray
from ..network.link_geometry import MOTORWAY_RANK, LinkGeometry
from ..network.network import Network

# Gives, for each kind of driver, the seconds of each link. The kinds share the trips equally.
LinkCosts = Callable[[Network], list[FloatArray]]


def travel_times(network: Network) -> list[FloatArray]:
    """Give the costs of one kind of driver, who goes by the free-flow times."""
    return [network.seconds]


def delayed_seconds(
    geometry: LinkGeometry, junction_seconds: float, give_way_seconds: float
) -> FloatArray:
    """Add to each link's time the delay at its end."""
    network = geometry.network
    approach_count = np.bincount(network.heads)[network.heads]
    meets_traffic = (approach_count > 1) & (geometry.rank > MOTORWAY_RANK)
    gives_way = geometry.top_rank[network.heads] < geometry.rank
    junction_delay = np.where(meets_traffic, junction_seconds, 0.0)
    give_way_delay = np.where(gives_way, give_way_seconds, 0.0)
    return network.seconds + junction_delay + give_way_delay
