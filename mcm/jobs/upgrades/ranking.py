"""The layers of a ranking of upgrades. A site goes by its first junction."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import FloatArray, IntArray
from ...base.tables import Table, blanks, largest_first, select
from ...files.map_layers import MapLayer
from ...geometry.wkb import line_shapes
from ...model.result import on_junctions, on_map
from ...model.solved import Solved
from ...network.network import shapes_of
from .job import CHOSEN, MOVES, UPGRADES
from .trials import Trials

_SHOWN_MOVES = 3
_LEAST_MOVED_GROWTH = 1e-3
_LEAST_MOVED_HOURS = 0.05


@dataclass(frozen=True)
class _Move:
    """Queue growth, or lost time, that goes to another junction when a site alone is upgraded."""

    site: int
    junction: int
    growth: float
    harm: float  # The same; or, with turns, the hours.


class Ranking:
    """The sites in order of the hours that each saves, with the set for the budget."""

    def __init__(
        self,
        today: Solved,
        trials: Trials,
        savings: Mapping[int, float],
        cost: FloatArray,
        chosen: list[int],
    ) -> None:
        self._today = today
        self._trials = trials
        self._savings = savings
        self._cost = cost
        self._chosen = chosen
        self._site = today.network.junctions.site

        leads = np.flatnonzero(today.junctions["site_lead"])
        self._lead = np.zeros(len(self._site), dtype=np.intp)
        self._lead[self._site[leads]] = leads

        def untried_last(site: int) -> tuple[float, int]:
            return -savings.get(site, -np.inf), today.junctions["site_rank"][site]

        # With turns, a site may be worth an upgrade though it has no hotspot.
        with_hotspot = set(self._site[today.hotspots].tolist())
        others = [site for site in savings if site not in with_hotspot]
        self._rows = np.concatenate([today.hotspots, self._lead[others]])
        ranked = sorted([*with_hotspot, *others], key=untried_last)
        self._rank = np.zeros(len(self._site), dtype=np.intp)
        self._rank[ranked] = np.arange(1, len(ranked) + 1)
        self._moves = [move for site in ranked if site in savings for move in self._moves_of(site)]

    def chosen_names(self) -> list[str]:
        """Name the chosen sites."""
        return [self._today.network.place_name(lead) for lead in self._lead[self._chosen].tolist()]

    def hotspot_layer(self) -> MapLayer:
        """Give each hotspot and tried site, with what its upgrade would save."""
        today = self._today
        rows = self._rows[np.argsort(self._rank[self._site[self._rows]], kind="stable")]
        sites = self._site[rows]
        turn = np.zeros(len(self._site), dtype=np.intp)
        turn[self._chosen] = np.arange(1, len(self._chosen) + 1)
        table = {
            **select(today.junctions, rows),
            "rank": self._rank[sites],
            "saved_h": np.array([self._saved_alone(junction) for junction in rows.tolist()]),
            "site_saved": np.array([self._savings.get(site, np.nan) for site in sites.tolist()]),
            **self._margins(rows),
            **self._trials.site_fields(sites.tolist()),
            "cost": self._cost[sites],
            "chosen": turn[sites],
            **select(self._largest_moves(), sites),
        }
        return on_junctions(UPGRADES, today.network, table, rows)

    def chosen_layer(self) -> MapLayer:
        """Give the chosen sites, each with what it saves beside those before."""
        chosen = self._chosen
        so_far = [self._trials.of_sites(chosen[:count]) for count in range(len(chosen) + 1)]
        leads = self._lead[chosen]
        table = {
            **select(self._today.junctions, leads),
            **self._trials.site_fields(chosen),
            "chosen": np.arange(1, len(chosen) + 1),
            "cost": self._cost[chosen],
            "step_saved": np.diff([trial.saved_hours for trial in so_far]),
            "step_marg": np.array([trial.margin for trial in so_far[1:]], dtype=float),
        }
        return on_junctions(CHOSEN, self._today.network, table, leads)

    def move_layer(self) -> MapLayer:
        """Give a straight line from each site to where its queue would go."""
        network = self._today.network
        sites = np.array([move.site for move in self._moves], dtype=np.intp)
        starts = self._lead[sites]
        ends = np.array([move.junction for move in self._moves], dtype=np.intp)
        table = {
            "from_jid": network.ids[starts],
            "to_jid": network.ids[ends],
            "name": network.junctions.name[ends],
            "rank": self._rank[sites],
            "moves_dq": np.array([move.growth for move in self._moves], dtype=float),
        }
        if self._today.case.has_turns:
            table["moves_h"] = np.array([move.harm for move in self._moves], dtype=float)

        def make_wkb() -> list[bytes]:
            xy = shapes_of(network).xy
            return line_shapes(xy[starts], xy[ends])

        return on_map(MOVES, network, table, make_wkb)

    def _margins(self, junctions: IntArray) -> Table:
        table = {key: np.full(len(junctions), np.nan) for key in ("margin_h", "site_marg")}
        table["effect"] = blanks(len(junctions))
        for row, junction in enumerate(junctions.tolist()):
            if self._site[junction] in self._savings:
                trial = self._trials.of_sites([self._site[junction]])
                table["margin_h"][row] = self._trials.of_junctions([junction]).margin
                table["site_marg"][row] = trial.margin
                table["effect"][row] = trial.effect
        return table

    def _saved_alone(self, junction: int) -> float:
        if self._site[junction] not in self._savings:
            return math.nan
        return self._trials.of_junctions([junction]).saved_hours

    def _moves_of(self, site: int) -> list[_Move]:
        before = self._trials.of_sites([])
        after = self._trials.of_sites([site])
        growth = after.growth - before.growth
        gain = after.harm - before.harm
        gain[self._site == site] = 0
        least = _LEAST_MOVED_HOURS if self._today.case.has_turns else _LEAST_MOVED_GROWTH
        gainers = largest_first(gain, above=max(0.1 * gain.max(), least))[:_SHOWN_MOVES]
        return [_Move(site, gainer, growth[gainer], gain[gainer]) for gainer in gainers.tolist()]

    def _largest_moves(self) -> Table:
        """Give, by site, where most of its queue would go."""
        network = self._today.network
        size = len(network.ids)
        table = {"moves_to": blanks(size), "moves_name": blanks(size), "moves_dq": np.zeros(size)}
        harm = np.zeros(size)
        for move in reversed(self._moves):  # A site's largest is written last.
            table["moves_to"][move.site] = network.ids[move.junction]
            table["moves_name"][move.site] = network.junctions.name[move.junction]
            table["moves_dq"][move.site] = move.growth
            harm[move.site] = move.harm
        if self._today.case.has_turns:
            table["moves_h"] = harm
        return table
