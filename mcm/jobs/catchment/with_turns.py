"""Select link analysis in the junction model, where a queue is an approach and not a junction."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray, sum_by
from ...base.progress import Progress
from ...junctions.approaches import Approaches
from ...model.solved import Solved
from ...solver.carrying import Ending
from ...solver.coupled import CoupledSolver, Loading
from .select_link import FOLLOWING, SelectLink

_NO_LINK = -1
_TOLERANCE = 1e-8  # Of each fixed point,
_SHARE_TOLERANCE = 1e-6  # and of the share that clears the queues.


class SelectLinkWithTurns(SelectLink):
    """Its trips are listed, so each route is known to be selected or not."""

    def __init__(self, today: Solved, junctions: BoolArray, links: BoolArray) -> None:
        super().__init__(today, junctions, links)
        self._traffic = cast(CoupledSolver, today.assignment.solver).traffic
        self._choices = self._traffic.fastest
        if today.equilibrium:
            self._choices = cast(Ending, today.equilibrium.memory).choices
        self._routes = self._traffic.travellers(today.scale).routes_of(self._choices)

        link_avoids, origin_avoids = np.split(self._avoiding, [len(links)])
        path_avoids = self._routes.paths.products(today.graph.edge_weights(link_avoids))
        self._is_selected = path_avoids * origin_avoids[self._routes.origin] == 0  # Each route.

    def first_arrivals(self, at: BoolArray, progress: Progress) -> FloatArray:
        """Give the selected vehicles that come by each link to the first of some junctions."""
        progress(0.0, FOLLOWING)
        routes = self._routes
        passing = self._today.state.passing
        link = self._arrival_links(at)
        arrives = link != _NO_LINK
        # A junction inside a signalled site has no queue to close, so the turns are closed.
        edge_passing = np.where(arrives, 0.0, passing[routes.graph.queue])
        from_elsewhere = self._is_selected & ~at[routes.origin]
        setting_out = routes.trips * passing[routes.origin] * from_elsewhere
        edge_flows = routes.paths.edge_flows(setting_out, edge_passing)
        return sum_by(link[arrives], edge_flows[arrives], routes.graph.link_count)

    def clearing_share(self, progress: Progress) -> float:
        """Thin the trips until no queue grows at the selection. Capacities follow the flows."""
        from scipy.optimize import brentq  # Slow to import.

        today = self._today
        if not today.junctions["dq"][self._junctions].any():
            return 0.0
        selected_queues = self._junctions[today.queue_junction]
        passing = today.state.passing

        def worst_excess(removed_share: float) -> float:
            nonlocal passing
            shares = self._choices.shares * (1 - removed_share * self._is_selected)
            thinned = replace(self._choices, shares=shares)
            loading = Loading(self._traffic, thinned, today.period, None)
            loading.start_from(passing)
            state = loading.solve(today.scale, progress.part(0.0, 0.0), _TOLERANCE)
            passing = state.passing
            return float(loading.saturation(state.flows)[selected_queues].max() - 1)

        return float(brentq(worst_excess, 0.0, 1.0, xtol=_SHARE_TOLERANCE))

    def _arrival_links(self, at: BoolArray) -> IntArray:
        """Give each edge the first of its links that leads to one of some junctions, if any."""
        network = self._today.network
        graph = self._today.graph
        to_lane_drop = np.flatnonzero(np.isin(network.links.drop, np.flatnonzero(at)))
        leads_there = at[network.heads]
        leads_there[to_lane_drop] = True
        link = np.where((graph.link >= 0) & leads_there[graph.link], graph.link, _NO_LINK)

        # The edge into a lane drop comes before that of its link.
        for narrowed in to_lane_drop.tolist():
            link[graph.queue == network.links.drop[narrowed]] = narrowed

        # The first edges are the passages, whose links inside a site come before all that.
        layout = cast(Approaches, self._today.assignment.approaches).layout
        inner = layout.passages.inner_links
        passage = np.repeat(np.arange(inner.shape[0]), np.diff(inner.indptr))
        first_last = np.flatnonzero(leads_there[inner.indices])[::-1]
        link[passage[first_last]] = inner.indices[first_last]  # The last one written stays.
        return link
