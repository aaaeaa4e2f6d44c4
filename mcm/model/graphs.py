"""From a network to the graph that routing searches."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray
from ..network.network import Network
from ..routing.graph import Graph

_LEAD_IN_SECONDS = 0.001  # Whole ticks, so that a link's time is rounded as if it were one edge.


def junction_graph(network: Network, link_costs: FloatArray) -> Graph:
    """Make the paper's graph: a junction is a node and a queue, and a link is an edge.

    A link with a lane drop is two edges: a lead-in to the drop, and its own from there on.
    So its flow is what passes the drop.
    """
    narrowed = network.links.with_a_drop
    drops = network.links.drop[narrowed]
    own_tails = network.tails.copy()
    own_tails[narrowed] = drops
    own_seconds = link_costs.copy()
    own_seconds[narrowed] = np.maximum(link_costs[narrowed] - _LEAD_IN_SECONDS, 0.0)

    heads = np.concatenate([network.heads, drops])
    junctions = np.arange(len(network.ids))
    return Graph(
        size=len(junctions),
        tail=np.concatenate([own_tails, network.tails[narrowed]]),
        head=heads,
        seconds=np.concatenate([own_seconds, np.full(len(narrowed), _LEAD_IN_SECONDS)]),
        link=np.concatenate([np.arange(len(network.tails)), narrowed]),
        queue=heads,
        final=network.junctions.centroid[heads],
        start=junctions,
        end=junctions,
        lead_ins=len(narrowed),
        rank=np.argsort(np.argsort(network.ids.astype(str), kind="stable")),
    )
