"""What routing searches. Only `model/graphs.py` knows what its nodes stand for."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.arrays import BoolArray, FloatArray, IntArray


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

    # For each of the network's junctions, the node at which its trips:
    start: IntArray
    end: IntArray

    rank: IntArray  # Each node's place in an order that does not depend on the input's.

    # The first edges are the links. So many more follow, each leading to a queue within a link.
    lead_ins: int = 0

    @property
    def link_count(self) -> int:
        """The number of the network's links."""
        return len(self.tail) - self.lead_ins
