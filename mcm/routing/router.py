"""Find the fastest routes of any trips, for each kind of driver, by either of the two engines."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from ..base.progress import Progress
from .cells import Cells, make_cells
from .fastest import STEP, FastestRoutes
from .graph import Graph
from .interface import NoTrips, Watchable
from .listed.layout import Layout
from .listed.list_search import FastestListed, ListSearch
from .listed.listing import list_trips
from .mixture import Mixture
from .plan import check_list, foreseen_moves
from .ticks import TickGraph
from .trips import Trips

_LISTING = "Listing the trips"
_MOVES_PER_PAIR = 25  # Exact routes of more moves take longer than re-routing a list does.


class Router:
    """Each kind of driver makes an equal share of the trips, and has its own graph.

    There is one kind, with the travel times as its costs, unless a fitted demand says otherwise.
    """

    def __init__(
        self,
        graphs: Sequence[Graph],
        pair_count: int,
        executor: Executor | None,
        earlier: Router | None = None,
        lister: Router | None = None,
    ) -> None:
        self._lister = lister
        self.graphs = graphs
        self.free_flow = [TickGraph.of(graph) for graph in graphs]
        self._pair_count = pair_count  # In a sample.
        self._executor = executor
        self._cells: Cells | None = None
        self._layout = earlier.layout_for(graphs[0]) if earlier else None
        self._last_listed: tuple[Trips, Trips] | None = None

    @property
    def lister(self) -> Router:
        """The router that lists trips. For a graph of turns, it is one on the junctions."""
        return self._lister or self

    def layout_for(self, graph: Graph) -> Layout | None:
        """Give what another graph can share with these, if it differs only in its costs."""
        return self._layout if self._layout and self._layout.fits(graph) else None

    def exact_is_dear(self, trips: Trips) -> bool:
        """Tell whether the exact fixed routes of some trips would cost more than re-routing."""
        passes = 2 if any(block.totals for block in trips.blocks) else 1
        moves = foreseen_moves(self.free_flow[0], trips) * len(self.graphs) * passes
        return moves > _MOVES_PER_PAIR * self._pair_count

    def listed(self, trips: Trips, progress: Progress) -> Trips:
        """Give trips pair by pair. Any decay goes by the times of these graphs, for good."""
        if not (trips.blocks or trips.tables):
            return trips
        return self.lister.list_anew(trips, progress, will_route=self.lister is self)

    def list_anew(self, trips: Trips, progress: Progress, *, will_route: bool) -> Trips:
        """List blocks and tables on these graphs, which only a decay has to search."""
        if self._last_listed:
            last, listed = self._last_listed
            if last.blocks is trips.blocks and last.tables is trips.tables and not trips.lists:
                return listed if last is trips else replace(listed, wanted=trips.wanted)
        if will_route or trips.decays:
            layout = self._shared_layout(progress)
        else:
            check_list(self.free_flow[0], self._pair_count, remote=self._executor is not None)
            layout = Layout.undissected(self.graphs[0])
        check_cancelled = partial(progress, 0.7, _LISTING)
        listed = list_trips(trips, self.graphs, layout, self._pair_count, check_cancelled)
        self._last_listed = trips, listed
        return listed

    def route(self, trips: Trips, progress: Progress) -> Watchable:
        """Put trips on their fastest routes in free flow. They are all listed, or none is."""
        if trips.is_empty:
            return NoTrips(self.graphs[0])
        if trips.lists:
            return self._route_lists(trips, progress)
        kind_count = len(self.graphs)
        parts = []
        for kind, graph in enumerate(self.free_flow):
            kind_progress = progress.part(kind / kind_count, (kind + 1) / kind_count)
            routes = FastestRoutes(graph, self._shared_cells, trips, self._executor, kind_progress)
            parts.append((1 / kind_count, routes))
        return Mixture(parts)

    def _route_lists(self, trips: Trips, progress: Progress) -> FastestListed:
        layout = self._shared_layout(progress)
        tied_routes = self._pair_count // len(self.graphs)
        searches = []
        for number, listed in enumerate(trips.lists):
            check_cancelled = partial(progress, (number + 0.5) / len(trips.lists), STEP)
            graph = self.graphs[listed.kind]
            searches.append(ListSearch(listed, graph, layout, tied_routes, check_cancelled))
        return FastestListed.of(searches)

    def _shared_cells(self, progress: Progress) -> Cells:
        """Make the cells when they are first needed. Any costs can use the same ones."""
        if self._cells is None:
            self._cells = make_cells(self.free_flow[0], partial(progress, 0.0, STEP))
        return self._cells

    def _shared_layout(self, progress: Progress) -> Layout:
        if self._layout is None:
            junctions = self.lister.free_flow[0]
            check_list(junctions, self._pair_count, remote=self._executor is not None)
            self._layout = Layout.of(self.graphs[0], self._executor, partial(progress, 0.0, STEP))
        return self._layout
