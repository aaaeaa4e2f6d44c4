"""What a city could build at a site: the measures that make sense there."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np

from ...base.arrays import FloatArray, IntArray
from ...base.messages import InputError, Note, note
from ...base.tables import largest_first
from ...junctions.approaches import Approaches
from ...junctions.user_turn_links import STRAIGHT, TurnFinder
from ...junctions.usual_lanes import lanes_of_pieces
from ...model.solved import Solved
from ...model.turn_tables import TurnTables
from ...network.network import shapes_of
from ...network.rules import MERGE, NO_CONTROL, ROUNDABOUT, SIGNALS
from ...scenarios.change import Change
from ...scenarios.controls import NewControl
from ...scenarios.lanes import NewLanes
from ...scenarios.turn_paths import path_links
from ...scenarios.turns import BanTurn

LANE = "lane"
EXIT_LANE = "exit_lane"
BAN = "ban"

_MOST_LANES = 4  # That a widening leads to,
_MOST_LANES_INTO_A_RING = 2
_MOST_BANNED_SHARE = 0.5  # Of its approach's traffic. More is that road's main stream.
_LEAST_BANNED_FLOW = 1.0  # Vehicles an hour.


@dataclass(frozen=True, eq=False)
class Measure:
    """One change at one site."""

    site: int
    kind: str
    change: Change
    words: Note
    path: str = ""  # The ids of the junctions along its link or its turn.


class MeasureFinder:
    """Reads the measures off today's controls, lanes and flows."""

    def __init__(self, today: Solved) -> None:
        tables = cast(TurnTables, today.turn_tables)
        self._network = today.network
        self._site = today.network.junctions.site
        self._layout = cast(Approaches, today.assignment.approaches).layout
        self._lost_at_junction = today.junctions["lost_h"]
        self._approach_links = tables.approach_links()
        self._approaches = tables.approaches()
        self._movements = tables.turn_rows()
        self._turns = tables.turns()

    def at(self, site: int) -> list[Measure]:
        """Give the measures for a site."""
        junctions = np.flatnonzero(self._site == site)
        controls = set(self._layout.controls.kind[junctions]) - {NO_CONTROL}
        rows = np.flatnonzero(self._site[self._network.heads[self._approach_links]] == site)
        measures = []
        if controls - {MERGE}:  # Streams cross there, and not at speed.
            measures += self._controls(site, junctions, controls, rows)
        measures += self._lane(site, junctions, rows)
        measures += self._exit_lane(site, rows)
        if controls - {MERGE, ROUNDABOUT}:
            measures += self._ban(site)
        return measures

    def _controls(
        self, site: int, junctions: IntArray, controls: set[str], rows: IntArray
    ) -> list[Measure]:
        has_control = self._layout.controls.kind[junctions] != NO_CONTROL
        jid = self._network.ids[junctions[has_control][0]]
        measures = []
        if SIGNALS not in controls:
            measures.append(Measure(site, SIGNALS, NewControl(jid, SIGNALS), note("signals")))
        fits_a_ring = (self._approaches["lanes"][rows] <= _MOST_LANES_INTO_A_RING).all()
        if ROUNDABOUT not in controls and fits_a_ring:
            change = NewControl(jid, ROUNDABOUT)
            measures.append(Measure(site, ROUNDABOUT, change, note("a roundabout")))
        return measures

    def _lane(self, site: int, junctions: IntArray, rows: IntArray) -> list[Measure]:
        """Widen the approach that loses most time, or the road of a lane drop that loses more."""
        network = self._network
        drops = junctions[network.junctions.lane_drop[junctions]]
        lost_hours = np.append(self._approaches["lost_h"][rows], self._lost_at_junction[drops])
        if not lost_hours.any():
            return []
        worst = int(lost_hours.argmax())
        is_drop = worst >= len(rows)
        if is_drop:
            link = int(np.flatnonzero(network.links.drop == drops[worst - len(rows)])[0])
        else:
            link = int(self._approach_links[rows[worst]])

        lanes_now = (
            self._lanes_along(link).min() if is_drop else self._approaches["lanes"][rows[worst]]
        )
        return self._widening(site, LANE, link, lanes_now)

    def _exit_lane(self, site: int, rows: IntArray) -> list[Measure]:
        """Widen the road out, if it is what limits the approach that loses most time."""
        if not self._approaches["lost_h"][rows].any():
            return []
        worst = rows[self._approaches["lost_h"][rows].argmax()]
        movements = self._layout.movements
        is_its_own = movements.approach[self._movements] == self._approach_links[worst]
        flow_per_lane = is_its_own * self._turns["flow"] / movements.lanes[self._movements]
        if not flow_per_lane.any():
            return []
        fullest = self._movements[flow_per_lane.argmax()]
        if_spread_evenly = self._approaches["flow"][worst] / self._approaches["lanes"][worst]
        is_narrower = movements.lanes[fullest] < self._approaches["lanes"][worst]
        if not (is_narrower and flow_per_lane.max() > if_spread_evenly):
            return []
        return self._widening(
            site, EXIT_LANE, int(movements.exit[fullest]), movements.lanes[fullest]
        )

    def _lanes_along(self, link: int) -> FloatArray:
        shapes = shapes_of(self._network)
        pieces = slice(*shapes.vertex_start[link : link + 2])
        return lanes_of_pieces(shapes, shapes.likely_lanes)[pieces]

    def _widening(self, site: int, kind: str, link: int, lanes_now: float) -> list[Measure]:
        network = self._network
        lanes = int(max(lanes_now + 1, self._lanes_along(link).max()))  # No part gets narrower.
        if lanes > _MOST_LANES:
            return []
        ends = network.ids[network.tails[link]], network.ids[network.heads[link]]
        template = "{lanes} lanes in place of {now:g} on {metres:,.0f} m of {street}"
        if kind == EXIT_LANE:
            template = "{lanes} exit lanes in place of {now:g} on {metres:,.0f} m of {street}"
        words = note(
            template,
            lanes=lanes,
            now=lanes_now,
            metres=network.links.length_m[link],
            street=network.links.name[link] or note("a road with no name"),
        )
        return [Measure(site, kind, NewLanes(ends, lanes), words, " ".join(ends))]

    def _ban(self, site: int) -> list[Measure]:
        """Ban the minor turn across the oncoming traffic that holds up its approach most."""
        movements = self._layout.movements
        turns = self._turns
        approach = movements.approach[self._movements]
        approach_flow = self._approaches["flow"][np.searchsorted(self._approach_links, approach)]
        may_be_banned = (
            (self._site[self._network.heads[approach]] == site)
            & (movements.turns_left & movements.is_ordinary)[self._movements]
            & (turns["flow"] >= _LEAST_BANNED_FLOW)
            & (turns["flow"] <= _MOST_BANNED_SHARE * approach_flow)
        )
        time_share = turns["flow"] / turns["capacity"]
        harm = may_be_banned * time_share * approach_flow * turns["delay_s"]
        for row in largest_first(harm).tolist():
            path = (turns["from_jid"][row], *turns["via_jid"][row].split(), turns["to_jid"][row])
            if self._is_a_plain_turn(path):
                change = BanTurn(path)
                return [Measure(site, BAN, change, change.words(self._network), " ".join(path))]
        return []

    def _is_a_plain_turn(self, path: tuple[str, ...]) -> bool:
        """Tell whether some ids name just one way, which is more than a bend in the road."""
        try:
            links = path_links(self._network, path)
        except InputError:  # Several links join two of its junctions.
            return False
        return TurnFinder(self._network).direction(links) != STRAIGHT
