"""What routing searches. Only `model/graphs.py` knows what its nodes stand for."""

from __future__ import annotations

from dataclasses import dataclass, replace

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

    # The first edges are the links. So many more follow, each leading to a queue within a link.
    lead_ins: int = 0

    def with_waits(self, waits: FloatArray) -> Graph:
        """Add to each edge's cost the seconds of waiting in its queue."""
        return replace(self, seconds=self.seconds + waits[self.queue])
