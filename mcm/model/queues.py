"""The queues on a solution's approaches, as a layer of lines."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..base.tables import Table, select
from ..declarations.layers import Layer
from ..declarations.settings import QUEUED_VEHICLE_M
from ..files.map_layers import MapLayer
from .queue_lines import queue_wkb
from .result import on_map
from .solved import Solved

_LEAST_MEAN_VEHICLES = 1.0


def queue_table(solved: Solved) -> Table:
    """Give each queue that grows and, with turns, each mean queue of a vehicle or more."""
    network = solved.network
    queues = solved.queue_room(QUEUED_VEHICLE_M)
    queues["dq"] = queues["vehicles"] * 60 / solved.period
    if solved.turn_tables:
        links = solved.turn_tables.approach_links()
        approaches = solved.turn_tables.approaches()
        # A queue that hardly grows still has the length that each red gives it.
        is_longer = approaches["mean_q_m"] > queues["queue_m"][links]
        by_mean = is_longer & (approaches["queue_veh"] >= _LEAST_MEAN_VEHICLES)
        queues["vehicles"][links[by_mean]] = approaches["queue_veh"][by_mean]
        queues["queue_m"][links[by_mean]] = approaches["mean_q_m"][by_mean]
    queues["spills"] = (queues["queue_m"] > queues["room_m"]).astype(np.intp)
    queues["site"] = network.ids[network.junctions.site[queues["junction"]]]

    is_listed = (queues["vehicles"] > 0) & network.junctions.reported[queues["junction"]]
    longest_first = np.argsort(-queues["queue_m"], kind="stable")
    return select(queues, longest_first[is_listed[longest_first]])


def on_queues(layer: Layer, solved: Solved, queues: Table) -> MapLayer:
    """Make a line layer of some rows of `Solved.queue_room`, each as long as its queue."""
    network = solved.network
    roads = {**select(solved.links, queues["link"]), "to_jid": network.ids[queues["junction"]]}
    make_wkb = partial(queue_wkb, network, solved.flows.links, queues)
    return on_map(layer, network, {**roads, **queues}, make_wkb)
