"""Select link analysis: the part of the traffic whose routes use some junctions or links."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.arrays import BoolArray, FloatArray
from ...base.progress import Progress
from ...model.solved import Solved
from ...routing.interface import Flows
from ...routing.mixture import MixedWatch
from ...solver.active_set import TOLERANCE, ActiveSet, Gauge

FOLLOWING = "Following the traffic"
ROUNDING = 1e-10  # Of the largest flow.


class SelectLink:
    """The selected trips are all trips, less those that avoid the selection."""

    def __init__(self, today: Solved, junctions: BoolArray, links: BoolArray) -> None:
        self._today = today
        self._junctions = junctions
        # A trip's weight is the product of its links' and its origin's: 1 if it avoids them all.
        selected_links = links | junctions[today.network.heads]
        narrowed = today.network.links.with_a_drop
        selected_links[narrowed] |= junctions[today.network.links.drop[narrowed]]
        self._avoiding = 1.0 - np.concatenate([selected_links, junctions])

    def routed(self, progress: Progress) -> Flows:
        """Give the selected trips all along their routes, whether or not they get stuck."""
        no_queues = np.ones(len(self._today.state.passing))
        return self._selected(self._today.routes.free_flow, no_queues, progress)

    def flows(self, progress: Progress) -> Flows:
        """Give the selected vehicles that get to each junction and link."""
        return self._selected(self._today.flows, self._today.state.passing, progress)

    def first_arrivals(self, at: BoolArray, progress: Progress) -> FloatArray:
        """Give the selected vehicles that come by each link to the first of some junctions."""
        network = self._today.network
        # With nothing let through those junctions, no trip can come to them a second time.
        passing = np.where(at, 0.0, self._today.state.passing)
        report = partial(progress.part(0.0, 0.5), step=FOLLOWING)
        all_flows = self._today.routes.load(passing, report)
        arriving = self._selected(all_flows, passing, progress.part(0.5, 1.0))
        by_link = np.where(at[network.heads], arriving.links, 0.0)
        to_lane_drop = np.isin(network.links.drop, np.flatnonzero(at))
        by_link[to_lane_drop] = arriving.inflow[network.links.drop[to_lane_drop]]
        return by_link

    def clearing_share(self, progress: Progress) -> float:
        """Thin the trips until no selected junction has a queue. Queues upstream shrink too."""
        from scipy.optimize import brentq  # Slow to import.

        today = self._today
        if not today.junctions["dq"][self._junctions].any():
            return 0.0
        watched = np.flatnonzero(today.routes.free_flow.inflow > today.capacity)
        report = partial(progress.part(0.0, 0.8), step=FOLLOWING)
        all_trips = today.routes.watch(watched, report)
        other_trips = today.routes.watch(watched, report, self._avoiding)
        gauge = Gauge(progress.part(0.8, 1.0))
        log_pass = np.log(today.state.passing[watched])

        def worst_excess(removed_share: float) -> float:
            nonlocal log_pass
            trips = MixedWatch([(1 - removed_share, all_trips), (removed_share, other_trips)])
            active_set = ActiveSet(today.capacity[watched], trips, MixedWatch([]))
            _, log_pass = active_set.solve(1.0, log_pass, TOLERANCE, gauge)
            log_saturation = active_set.overload(1.0, log_pass, gauge)
            return float(np.expm1(log_saturation[self._junctions[watched]].max()))

        return float(brentq(worst_excess, 0.0, 1.0, xtol=1e-9))

    def _selected(self, all_flows: Flows, passing: FloatArray, progress: Progress) -> Flows:
        report = partial(progress, step=FOLLOWING)
        avoiding = self._today.routes.load(passing, report, self._avoiding)
        selected = all_flows.plus(avoiding, -1)
        least = ROUNDING * self._today.flows.inflow.max()

        def without_rounding_error(flow: FloatArray) -> FloatArray:
            return np.where(flow > least, flow, 0.0)

        return Flows(
            starting=without_rounding_error(selected.starting),
            inflow=without_rounding_error(selected.inflow),
            links=without_rounding_error(selected.links),
        )
