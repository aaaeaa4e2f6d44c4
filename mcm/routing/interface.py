"""What the solver asks of any way of routing."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Callable, Protocol

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import Note
from .graph import Graph

_ROUNDING_ERROR = 1e-11  # As a share of the largest inflow.


@dataclass(frozen=True)
class Flows:
    """Vehicles an hour."""

    starting: FloatArray  # At each junction: the trips that have a route.
    inflow: FloatArray  # At each queue. In the paper's model those are the junctions.
    links: FloatArray
    movements: FloatArray = field(default_factory=lambda: np.zeros(0))  # On a `TurnGraph`.

    @classmethod
    def on_edges(cls, graph: Graph, starting: FloatArray, edge_flows: FloatArray) -> Flows:
        """Add up the flows of a graph's edges."""
        inflow = sum_by(graph.queue, edge_flows, graph.queue_count)
        inflow[: len(starting)] += starting
        return cls(starting, inflow, graph.link_flows(edge_flows), graph.movement_flows(edge_flows))

    @classmethod
    def none(cls, graph: Graph) -> Flows:
        """Give the flows of an empty graph."""
        return cls.on_edges(graph, np.zeros(len(graph.start)), np.zeros(len(graph.tail)))

    def times(self, factor: float) -> Flows:
        """Multiply all the flows."""
        return Flows(*(factor * flows for flows in vars(self).values()))

    def plus(self, other: Flows, scale: float) -> Flows:
        """Add a multiple of other flows."""
        return Flows(
            starting=self.starting + scale * other.starting,
            inflow=self.inflow + scale * other.inflow,
            links=self.links + scale * other.links,
            movements=self.movements + scale * other.movements,
        )

    def trip_ends(self, graph: Graph) -> tuple[FloatArray, FloatArray]:
        """Give the trips that start and that end at each junction, if none is stuck."""
        ending = graph.ending(self.starting, self.inflow, self.links)
        ending[ending <= _ROUNDING_ERROR * self.inflow.max()] = 0.0
        return self.starting, ending


class Watch(Protocol):
    """A quick view of some junctions, exact while every other passes all that reaches it."""

    def inflow(self, passing: FloatArray, check_cancelled: Callable[[], None]) -> FloatArray:
        """Give their inflows when they pass these shares."""

    def only(self, chosen: IntArray, check_cancelled: Callable[[], None]) -> Watch:
        """Watch only some of them, given by their places in this watch."""


class Routing(Protocol):
    """Some trips and their routes."""

    @property
    def free_flow(self) -> Flows:
        """The flows if nobody is stuck."""

    @property
    def notes(self) -> list[Note]:
        """On how the routes were found."""

    def load(self, passing: FloatArray, progress: Callable[[float], None]) -> Flows:
        """Give all the flows when each junction passes a share (p) of what reaches it."""


class Watchable(Routing, Protocol):
    """A routing whose routes are known, so that it can be reduced to a few junctions."""

    def load(
        self,
        passing: FloatArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Flows:
        """Load, with each trip times any weights of its links, and then of its origin."""

    def watch(
        self,
        junctions: IntArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Watch:
        """Watch these junctions, with any such weights."""


class NoTrips:
    """The routing of no trips at all, which is also its watch."""

    def __init__(self, graph: Graph) -> None:
        self.notes: list[Note] = []
        self.free_flow = Flows.none(graph)

    def load(
        self,
        passing: FloatArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Flows:
        """Give no flows."""
        return self.free_flow

    def watch(
        self,
        junctions: IntArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Watch:
        """Watch nothing."""
        return self

    def inflow(self, passing: FloatArray, check_cancelled: Callable[[], None]) -> FloatArray:
        """Give no inflows."""
        return np.zeros_like(passing)

    def only(self, chosen: IntArray, check_cancelled: Callable[[], None]) -> Watch:
        """Watch nothing."""
        return self
