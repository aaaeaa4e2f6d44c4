"""Find the routes of any trips, for each kind of driver."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

from ..base.arrays import FloatArray
from ..base.progress import Progress
from .cells import Cells, make_cells
from .fastest import STEP, FastestRoutes
from .graph import Graph
from .interface import NoTrips
from .mixture import Mixture
from .ticks import TickGraph
from .trips import Trips


class Router:
    """Each kind of driver makes an equal share of the trips, and has its own graph.

    There is one kind, with the travel times as its costs, unless a fitted demand says otherwise.
    """

    def __init__(
        self,
        graphs: Sequence[Graph],
        executor: Executor | None,
        basis: Sequence[TickGraph] | None = None,
    ) -> None:
        self.graphs = graphs
        self.free_flow = [TickGraph.of(graph) for graph in graphs]
        self.basis = basis or self.free_flow  # By whose times the trips of each kind decay.
        self._executor = executor
        self._cells: Cells | None = None

    def route(self, trips: Trips, progress: Progress, waits: FloatArray | None = None) -> Mixture:
        """Put trips on their cheapest routes, with any waits in the queues, in seconds."""
        graphs = self.free_flow if waits is None else self.with_waits(waits)
        kind_count = len(graphs)
        share = 1 / kind_count
        if not trips.blocks:
            return Mixture([(share, NoTrips(graph)) for graph in graphs])

        decays = any(block.decay for block in trips.blocks)
        parts = []
        for kind, (graph, basis) in enumerate(zip(graphs, self.basis)):
            if decays and graph is not basis:
                graph = graph.decaying_by(basis)
            kind_progress = progress.part(kind / kind_count, (kind + 1) / kind_count)
            routes = FastestRoutes(graph, self._shared_cells, trips, self._executor, kind_progress)
            parts.append((share, routes))
        return Mixture(parts)

    def _shared_cells(self, progress: Progress) -> Cells:
        """Make the cells when they are first needed. Any costs can use the same ones."""
        if self._cells is None:
            self._cells = make_cells(self.free_flow[0], partial(progress, 0.0, STEP))
        return self._cells

    def with_waits(self, waits: FloatArray) -> list[TickGraph]:
        """Give each kind's graph, with the waits in its costs."""
        return [TickGraph.of(graph.with_waits(waits)) for graph in self.graphs]

    def running_seconds(self, routes: Mixture) -> float:
        """Give the seconds that the drivers of an hour feel their routes to take, without waits."""
        return sum(
            share * float(routing.free_flow.links[graph.link] @ graph.seconds)
            for (share, routing), graph in zip(routes.parts, self.graphs)
        )
