"""What routing searches. Only `model/graphs.py` knows what its nodes stand for."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by

FINAL_PENALTY = 32  # More than the times that any route enters streets for access only.


@dataclass(frozen=True, eq=False)
class Graph:
    """Directed edges among `size` nodes."""

    size: int

    # For each edge:
    tail: IntArray
    head: IntArray
    seconds: FloatArray  # Its cost.
    link: IntArray  # The network's link that it drives along.
    queue: IntArray  # The queue that it joins at its end.
    final: BoolArray  # Whether a trip takes it only to end there, as with a way into a centroid.
    enters: BoolArray  # Whether it enters streets for access only, which trips avoid if they can.

    # For each of the network's junctions, the node at which its trips:
    start: IntArray
    end: IntArray

    rank: IntArray  # Each node's place in an order that does not depend on the input's.

    # The first edges are the links. So many more follow, each leading to a queue within a link.
    lead_ins: int = 0

    @property
    def penalties(self) -> IntArray:
        """How much each edge is avoided. A route has the fewest penalties, then the least cost."""
        final_penalty = FINAL_PENALTY if self.enters.any() else 1
        return final_penalty * self.final.astype(np.intp) + self.enters

    def without_penalties(self) -> Graph:
        """Give the graph in which no edge is avoided."""
        return replace(self, final=np.zeros_like(self.final), enters=np.zeros_like(self.enters))

    @property
    def link_count(self) -> int:
        """The number of the network's links."""
        return len(self.tail) - self.lead_ins

    @property
    def queue_count(self) -> int:
        """The number of queues. The first are those in which each junction's trips start."""
        return len(self.start)

    def link_flows(self, edge_flows: FloatArray) -> FloatArray:
        """Give the flows of the network's links."""
        return edge_flows[: self.link_count]

    def movement_flows(self, edge_flows: FloatArray) -> FloatArray:
        """Give none, as this graph does not tell from where a link's traffic comes."""
        return np.zeros(0)

    def edge_weights(self, link_weight: FloatArray) -> FloatArray:
        """Give each edge the product of its links' weights."""
        return np.append(link_weight, np.ones(self.lead_ins))

    def ending(self, starting: FloatArray, inflow: FloatArray, links: FloatArray) -> FloatArray:
        """Give the trips that end at each junction, if none is stuck."""
        return (inflow - sum_by(self.tail, links[self.link], self.size))[self.end]


@dataclass(frozen=True, eq=False)
class TurnGraph(Graph):
    """A graph whose edges are turns. Trips start and end at nodes that no route passes through.

    After the junctions' queues comes one for each link. The edges into a trip's end join its
    junction's.
    """

    drives: csr_matrix = field(default_factory=lambda: csr_matrix((0, 0)))  # Edges by links.
    movements: csr_matrix = field(default_factory=lambda: csr_matrix((0, 0)))  # Edges by those.

    @property
    def link_count(self) -> int:
        """The number of the network's links."""
        return int(self.drives.shape[1])

    @property
    def queue_count(self) -> int:
        """The number of queues."""
        return len(self.start) + self.link_count

    def link_flows(self, edge_flows: FloatArray) -> FloatArray:
        """Give the flows of the network's links."""
        flows: FloatArray = edge_flows @ self.drives
        return flows

    def movement_flows(self, edge_flows: FloatArray) -> FloatArray:
        """Give the flow that each movement serves."""
        flows: FloatArray = edge_flows @ self.movements
        return flows

    def edge_weights(self, link_weight: FloatArray) -> FloatArray:
        """Give each edge the product of its links' weights."""
        edge, link = self.drives.nonzero()
        weights = np.ones(len(self.tail))
        np.multiply.at(weights, edge, link_weight[link])
        return weights

    def ending(self, starting: FloatArray, inflow: FloatArray, links: FloatArray) -> FloatArray:
        """Give the trips that end at each junction, if none is stuck."""
        is_trip_end = np.isin(self.end, self.head)
        return (inflow[: len(starting)] - starting) * is_trip_end
