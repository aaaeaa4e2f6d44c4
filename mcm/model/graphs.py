"""From a network to the graph that routing searches."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray
from ..network.network import Network
from ..routing.graph import Graph


def junction_graph(network: Network, link_costs: FloatArray) -> Graph:
    """Make the paper's graph: a junction is a node and a queue, and a link is an edge."""
    junctions = np.arange(len(network.ids))
    return Graph(
        size=len(junctions),
        tail=network.tails,
        head=network.heads,
        seconds=link_costs,
        link=np.arange(len(network.tails)),
        queue=network.heads,
        final=network.junctions.centroid[network.heads],
        start=junctions,
        end=junctions,
    )
