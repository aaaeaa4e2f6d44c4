"""What the solver asks of any way of routing."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Protocol

import numpy as np

from ..arrays import FloatArray, IntArray
from .graph import Graph

Inflow = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Flows:
    """Vehicles an hour."""

    starting: FloatArray  # At each junction: the trips that have a route.
    inflow: FloatArray  # At each junction.
    links: FloatArray


class Routing(Protocol):
    """Some trips and their routes."""

    free_flow: Flows

    def load(self, passing: FloatArray, progress: Callable[[float], None]) -> Flows:
        """Give all the flows when each junction passes a share (p) of what reaches it."""

    def watch(self, junctions: IntArray, progress: Callable[[float], None]) -> Inflow:
        """Give a quick function from these junctions' pass shares to their inflows.

        It is exact as long as every other junction passes all that reaches it.
        """


class NoTrips:
    """The routing of no trips at all."""

    def __init__(self, graph: Graph) -> None:
        self.free_flow = Flows(
            *(np.zeros(size) for size in (graph.size, graph.size, len(graph.tail)))
        )

    def load(self, passing: FloatArray, progress: Callable[[float], None]) -> Flows:
        """Give no flows."""
        return self.free_flow

    def watch(self, junctions: IntArray, progress: Callable[[float], None]) -> Inflow:
        """Give no inflows."""
        return np.zeros_like
