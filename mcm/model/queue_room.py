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
    """Give the queue on each approach: each link to its head, and then any to its lane drop.

    All approaches of a junction lose the same share of their flow.
    """
    drops = network.links.drop[network.links.with_a_drop]
    arriving = np.concatenate([flow, junctions["inflow"][drops]])
    stuck_share = junctions["dq"] / np.maximum(junctions["inflow"], 1e-300)
    growth = arriving * stuck_share[np.concatenate([network.heads, drops])]
    return room_on_approaches(network, growth, period, spacing)


def room_on_approaches(
    network: Network, growth: FloatArray, period: float, spacing: float
) -> Table:
    """Give the same, from the queue growth on each of those approaches."""
    shapes = shapes_of(network)
    narrowed = network.links.with_a_drop
    link = np.concatenate([np.arange(len(network.tails)), narrowed])
    junction = np.concatenate([network.heads, network.links.drop[narrowed]])
    is_connector = network.junctions.centroid[network.tails[link]]
    vehicles = np.where(is_connector, 0.0, growth) * period / 60

    drop_vertex = shapes.narrowings()[narrowed]
    room_m = np.concatenate([network.links.length_m, shapes.sum_up_to(drop_vertex, shapes.piece_m)])
    piece_lane_m = shapes.piece_m * shapes.lanes
    lane_m = np.concatenate(
        [shapes.sum_by_link(piece_lane_m), shapes.sum_up_to(drop_vertex, piece_lane_m)]
    )
    filled_share = vehicles * spacing / np.maximum(lane_m, 1e-9)
    minutes_to_fill = period / np.maximum(filled_share, 1e-300)
    return {
        "link": link,
        "junction": junction,
        "vehicles": vehicles,
        "queue_m": filled_share * room_m,
        "room_m": room_m,
        "spill_min": np.where(filled_share > 0, minutes_to_fill, np.nan),
        "spills": (filled_share > 1).astype(np.intp),
    }


def junction_queues(network: Network, approaches: Table) -> Table:
    """Give each junction the queue of its approach that fills first."""
    queued = np.flatnonzero(approaches["vehicles"] > 0)
    soonest_last = queued[np.argsort(-approaches["spill_min"][queued], kind="stable")]
    first_to_fill = np.full(len(network.ids), -1)
    junction = approaches["junction"][soonest_last]
    first_to_fill[junction] = soonest_last  # The last one written stays.
    has_queue = first_to_fill >= 0
    return {
        key: np.where(has_queue, approaches[key][first_to_fill], otherwise)
        for key, otherwise in _WITH_NO_QUEUE.items()
    }
