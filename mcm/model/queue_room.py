"""The length of the model's queues, which take no room, and when they would block the road."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.tables import Table
from ..files.map_layers import shapes_of
from ..network.network import Network


def approach_queues(
    network: Network, junctions: Table, flow: FloatArray, period: float, spacing: float
) -> Table:
    """Give each link the queue of its head. All approaches lose the same share of their flow."""
    roads, heads = shapes_of(network), network.heads
    lane_m = np.add.reduceat(roads.piece_m * roads.lanes, roads.vertex_start[:-1])
    growth = flow * (junctions["dq"] / np.maximum(junctions["inflow"], 1e-300))[heads]
    growth[roads.centroid[network.tails]] = 0  # A connector is no road.
    vehicles = growth * period / 60
    filled = vehicles * spacing / np.maximum(lane_m, 1e-9)
    return {
        "vehicles": vehicles,
        "queue_m": filled * roads.length_m,
        "room_m": roads.length_m,
        "spill_min": np.where(filled > 0, period / np.maximum(filled, 1e-300), np.nan),
        "spills": (filled > 1).astype(np.intp),
    }


def junction_queues(network: Network, approaches: Table) -> Table:
    """Give each junction the queue of its approach that fills first."""
    queued = np.flatnonzero(approaches["vehicles"] > 0)
    worst: IntArray = np.full(len(network.ids), -1)
    order = queued[np.argsort(-approaches["spill_min"][queued], kind="stable")]
    worst[network.heads[order]] = order
    empty = {"queue_m": 0.0, "room_m": np.nan, "spill_min": np.nan, "spills": 0}
    return {key: np.where(worst >= 0, approaches[key][worst], none) for key, none in empty.items()}
