"""Find the routes of any trips on one network, for each kind of driver."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

from ..base.arrays import FloatArray
from ..base.progress import Progress
from ..network.network import Network
from .cells import Cells, make_cells
from .fastest import STEP, FastestRoutes
from .graph import Graph
from .interface import NoTrips
from .mixture import Mixture
from .trips import Trips


class Router:
    """Each kind of driver makes an equal share of the trips, and has its own link costs.

    There is one kind, with the travel times as its costs, unless a fitted demand says otherwise.
    """

    def __init__(
        self,
        network: Network,
        costs: Sequence[FloatArray],
        executor: Executor | None,
        basis: Sequence[Graph] | None = None,
    ) -> None:
        self.costs = costs
        self.graphs = [Graph.of(network, link_costs) for link_costs in costs]
        self.basis = basis or self.graphs  # By whose times the trips of each kind decay.
        self._network = network
        self._executor = executor
        self._cells: Cells | None = None

    def route(self, trips: Trips, progress: Progress, waits: FloatArray | None = None) -> Mixture:
        """Put trips on their cheapest routes, with any waits at the junctions, in seconds."""
        graphs = self.graphs if waits is None else self.graphs_with(waits)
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
            self._cells = make_cells(self.graphs[0], partial(progress, 0.0, STEP))
        return self._cells

    def graphs_with(self, waits: FloatArray) -> list[Graph]:
        """Give each kind's graph, with the wait at a link's end added to its cost."""
        link_waits = waits[self._network.heads]
        return [Graph.of(self._network, link_costs + link_waits) for link_costs in self.costs]

    def cost(self, routes: Mixture) -> float:
        """Give the seconds that the drivers of an hour feel their routes to take, without waits."""
        return sum(
            share * float(routing.free_flow.links @ link_costs)
            for (share, routing), link_costs in zip(routes.parts, self.costs)
        )
