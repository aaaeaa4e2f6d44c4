"""The junction model's tables: of junctions, of approaches and of turns."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, FloatArray, IntArray, max_by, sum_by
from ..base.tables import Table, blanks
from ..declarations.fields import SATURATED_VC
from ..declarations.settings import QUEUED_VEHICLE_M
from ..geometry.wkb import polyline_shapes
from ..junctions.approaches import Approaches
from ..junctions.roads import points_near_ends
from ..network.network import Network, shapes_of
from ..routing.interface import Flows
from ..solver.service import queue_growth
from .queue_room import room_on_approaches
from .tables import ranks, site_fields

_TURN_ARM_M = 15.0
_CURVE_POINTS = 7


class TurnTables:
    """Some flows at the approaches of a network. Its arrays have a row for each queue."""

    def __init__(
        self, network: Network, approaches: Approaches, flows: Flows, period: float
    ) -> None:
        self._network = network
        self._approaches = approaches
        self._flows = flows
        self._period = period
        self._size = len(network.ids)
        self.performance = approaches.performance(flows)

        delays = self.performance.delays
        self._inflow = flows.inflow * approaches.is_queue
        self._capacity = delays.vehicles_per_hour
        self._saturation = self._inflow / self._capacity
        self.growth = queue_growth(self._inflow, self._capacity)
        self._seconds = delays.wait_seconds(self._inflow, period) * approaches.is_queue
        self._served = np.minimum(self._inflow, self._capacity)
        self._lost_hours = self._served * self._seconds / 3600 * period / 60
        self._level = delays.levels_of_service(self._inflow, period)

    def junctions(self) -> Table:
        """Give the fields of every junction, from the queues on its own approaches."""
        network = self._network
        junction = self._approaches.junction
        controls = self._approaches.layout.controls

        def total(of_queues: AnyArray) -> FloatArray:
            return sum_by(junction, of_queues, self._size)

        arriving = sum_by(network.heads, self._flows.links, self._size)
        at_lane_drop = self._flows.inflow[: self._size] * network.junctions.lane_drop
        inflow = self._flows.starting + arriving + at_lane_drop
        growth = total(self.growth)
        lost_hours = total(self._lost_hours)
        saturation = max_by(junction, self._saturation, self._size)
        # What more it could take if all its flows grew alike, until the worst approach is full.
        spare = total(self._inflow) * np.maximum(1 / np.maximum(saturation, 1e-100) - 1, 0)
        of_all_approaches = total(self._capacity * self._approaches.is_queue)
        capacity = inflow - growth + np.where(saturation > 0, spare, of_all_approaches)
        mean_seconds = total(self._served * self._seconds) / np.maximum(total(self._served), 1e-300)
        rank = ranks(network, lost_hours, inflow.max(), tie_break=-saturation.round(7))
        site = network.junctions.site
        reported = network.junctions.reported
        is_hotspot = reported & (saturation >= SATURATED_VC)
        hotspots_first = np.argsort(np.lexsort((rank, ~is_hotspot))) + 1
        return {
            "jid": network.ids,
            "name": network.junctions.name,
            "rank": rank,
            "dq": growth,
            "generated": self._flows.starting,
            "inflow": inflow,
            "served": inflow - growth,
            "capacity": np.where(of_all_approaches > 0, capacity, np.nan),
            "vc": saturation,
            "delay_min": mean_seconds / 60,
            **site_fields(network, growth, lost_hours, inflow.max(), hotspots_first),
            "lost_h": lost_hours,
            "site_lost": sum_by(site, lost_hours * reported, self._size)[site],
            "control": controls.kind,
            "control_by": controls.source,
            "los": self._worst_levels(),
        }

    def approach_links(self) -> IntArray:
        """Give the links that are approaches to a reported junction."""
        reported = self._network.junctions.reported[self._network.heads]
        return np.flatnonzero(self._approaches.layout.has_queue & reported)

    def approaches(self, links: IntArray | None = None) -> Table:
        """Give the fields of those, or of some other approaches."""
        network = self._network
        layout = self._approaches.layout
        links = self.approach_links() if links is None else links
        queues = self._size + links
        timings = self.performance.timings
        phase = np.zeros(len(links), dtype=np.intp)
        at_signals = ~np.isnan(timings.cycle[links])
        phase[at_signals] = layout.phases.number(layout.phases.of_link[links[at_signals]])
        vehicles = self._mean_queue(queues)
        lanes = layout.roads.approach.lanes[links]
        return {
            "from_jid": network.ids[network.tails[links]],
            "to_jid": network.ids[network.heads[links]],
            "name": network.links.name[links],
            "site": network.ids[network.junctions.site[network.heads[links]]],
            "control": layout.controls.kind[network.heads[links]],
            "gives_way": layout.priority.is_minor[links].astype(np.intp),
            "lanes": lanes,
            "flow": self._inflow[queues],
            "capacity": self._capacity[queues],
            "vc": self._saturation[queues],
            "dq": self.growth[queues],
            "delay_s": self._seconds[queues],
            "busy_s": self.performance.delays.busy_seconds[queues],
            "los": self._level[queues],
            "lost_h": self._lost_hours[queues],
            "queue_veh": vehicles,
            "mean_q_m": vehicles * QUEUED_VEHICLE_M / lanes,
            "phase": phase,
            "cycle_s": timings.cycle[links],
            "green_s": timings.green[links],
        }

    def turn_rows(self) -> IntArray:
        """Give the movements from those onto a road, but for unused last resorts."""
        layout = self._approaches.layout
        movements = layout.movements
        onto_road = (movements.exit >= 0) & ~layout.roads.is_connector[movements.exit]
        matters = movements.is_ordinary | (self.performance.arriving > 0)
        is_reported = np.isin(movements.approach, self.approach_links())
        return np.flatnonzero(onto_road & matters & is_reported)

    def turns(self) -> Table:
        """Give the fields of those. A turn shares its approach's queue, and so its delay."""
        network = self._network
        layout = self._approaches.layout
        rows = self.turn_rows()
        approach = layout.movements.approach[rows]
        exit_ = layout.movements.exit[rows]
        queues = self._size + approach
        flow = self.performance.arriving[rows]
        share = flow / np.maximum(self._inflow[queues], 1e-300)
        return {
            "from_jid": network.ids[network.tails[approach]],
            "via_jid": self._via_ids(rows),
            "to_jid": network.ids[network.heads[exit_]],
            "name": network.links.name[approach],
            "to_name": network.links.name[exit_],
            "site": network.ids[network.junctions.site[network.heads[approach]]],
            "turn": self._turn_words(rows),
            "flow": flow,
            "capacity": self.performance.movement_capacity[rows],
            "dq": share * self.growth[queues],
            "delay_s": self._seconds[queues],
            "queue_veh": share * self._mean_queue(queues),
        }

    def turn_wkb(self) -> list[bytes]:
        """Draw each of those as a curve, from its approach to its exit."""
        network = self._network
        shapes = shapes_of(network)
        movements = self._approaches.layout.movements
        rows = self.turn_rows()
        approach = movements.approach[rows]
        exit_ = movements.exit[rows]
        after_start, before_end = points_near_ends(shapes, shapes.vertices, _TURN_ARM_M)
        guides = [
            before_end[approach],
            shapes.vertices[shapes.vertex_start[approach + 1] - 1],
            shapes.vertices[shapes.vertex_start[exit_]],
            after_start[exit_],
        ]
        along = np.linspace(0, 1, _CURVE_POINTS)
        left = 1 - along
        bezier_weights = [left**3, 3 * left**2 * along, 3 * left * along**2, along**3]
        curves = np.einsum("gp,gtx->tpx", bezier_weights, guides).reshape(-1, 2)
        starts = _CURVE_POINTS * np.arange(len(rows))
        return polyline_shapes(curves, starts, starts + _CURVE_POINTS)

    def queue_room(self, spacing: float) -> Table:
        """Give the growing queue on each link, and then on any way to a lane drop."""
        links = self._network.links
        growth = np.append(self.growth[self._size :], self.growth[links.drop[links.with_a_drop]])
        return room_on_approaches(self._network, growth, self._period, spacing)

    def _mean_queue(self, queues: IntArray) -> FloatArray:
        at_the_line = self._seconds - self.performance.delays.busy_seconds
        vehicles: FloatArray = (self._served * at_the_line)[queues] / 3600
        return vehicles

    def _worst_levels(self) -> AnyArray:
        queues = np.flatnonzero(self._approaches.is_queue)
        worst_last = queues[np.argsort(self._level[queues].astype(str), kind="stable")]
        worst = blanks(self._size)
        worst[self._approaches.junction[worst_last]] = self._level[worst_last]
        return worst

    def _via_ids(self, rows: IntArray) -> AnyArray:
        """List the junctions of each movement, as a table of turn bans would."""
        network = self._network
        layout = self._approaches.layout
        via = network.ids[network.heads[layout.movements.approach]]
        inner_links = layout.passages.inner_links
        for passage in np.flatnonzero(np.diff(inner_links.indptr)).tolist():
            links = inner_links.indices[
                inner_links.indptr[passage] : inner_links.indptr[passage + 1]
            ]
            junctions = [network.tails[links[0]], *network.heads[links]]
            if layout.movement_of_passage[passage] >= 0:
                via[layout.movement_of_passage[passage]] = " ".join(network.ids[junctions])
        via_ids: AnyArray = via[rows]
        return via_ids

    def _turn_words(self, rows: IntArray) -> AnyArray:
        layout = self._approaches.layout
        movements = layout.movements
        left, right = ("right", "left") if layout.roads.is_mirrored else ("left", "right")
        conditions = [movements.turns_back, movements.turns_left, movements.turns_right]
        return np.select(conditions, ["back", left, right], "ahead").astype(object)[rows]
