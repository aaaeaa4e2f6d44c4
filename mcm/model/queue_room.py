"""The length of the model's queues, which take no room, and when they would block the road."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray
from ..base.tables import Table
from ..network.network import Network, shapes_of

_WITH_NO_QUEUE = {"queue_m": 0.0, "room_m": np.nan, "spill_min": np.nan, "spills": 0}


def approach_queues(
    network: Network, junctions: Table, flow: FloatArray, period: float, spacing: float
) -> Table:
    """Give each link the queue of its head. All approaches lose the same share of their flow."""
    shapes = shapes_of(network)
    stuck_share = junctions["dq"] / np.maximum(junctions["inflow"], 1e-300)
    growth = flow * stuck_share[network.heads]
    growth[network.junctions.centroid[network.tails]] = 0  # A connector is no road.
    vehicles = growth * period / 60

    lane_m = shapes.sum_by_link(shapes.piece_m * shapes.lanes)
    filled_share = vehicles * spacing / np.maximum(lane_m, 1e-9)
    minutes_to_fill = period / np.maximum(filled_share, 1e-300)
    return {
        "vehicles": vehicles,
        "queue_m": filled_share * network.links.length_m,
        "room_m": network.links.length_m,
        "spill_min": np.where(filled_share > 0, minutes_to_fill, np.nan),
        "spills": (filled_share > 1).astype(np.intp),
    }


def junction_queues(network: Network, approaches: Table) -> Table:
    """Give each junction the queue of its approach that fills first."""
    queued = np.flatnonzero(approaches["vehicles"] > 0)
    soonest_last = queued[np.argsort(-approaches["spill_min"][queued], kind="stable")]
    first_to_fill = np.full(len(network.ids), -1)
    first_to_fill[network.heads[soonest_last]] = soonest_last  # The last one written stays.
    has_queue = first_to_fill >= 0
    return {
        key: np.where(has_queue, approaches[key][first_to_fill], otherwise)
        for key, otherwise in _WITH_NO_QUEUE.items()
    }
