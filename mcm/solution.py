"""The result of a run: its tables, its figures and what to tell the user."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .arrays import AnyArray, BoolArray, FloatArray, IntArray, sum_by
from .fields import HOTSPOTS, JUNCTIONS, LAYERS, LINKS, Layer
from .io.layers import solution_layer
from .io.results import write_results
from .messages import Note, note, warning
from .network import Network, id_text
from .settings import AREA
from .solver.congestion import State
from .solver.rerouting import Equilibrium

if TYPE_CHECKING:
    from .model import Model

Table = dict[str, AnyArray]

HOTSPOT_SHARE = 1e-6  # Of capacity: a smaller Δq is rounding error.


@dataclass(frozen=True)
class Totals:
    """An hour of demand."""

    wanted: float
    routed: float
    hours: float  # Of running, in free flow.

    def plus(self, other: Totals, scale: float) -> Totals:
        """Add a multiple of other demand."""
        pairs = zip(vars(self).values(), vars(other).values())
        return Totals(*(own + scale * more for own, more in pairs))


class Solution:
    """Where queues grow at one demand level. docs/reference.md lists the fields.

    Attributes
    ----------
    hotspots, junctions, links
        Tables, as mappings from field names to arrays. Hotspots are in order of rank;
        junctions and links are in the network's order. With a study area, they hold only
        what is inside it.
    summary
        The run's figures, such as `stuck`, `extra_time` and `residual`.
    notes
        What was assumed, dropped and found. `str(note)` gives the text. The last one sums up
        the run in a sentence.
    network
        The network that was solved.
    """

    def __init__(
        self,
        model: Model,
        found: State | Equilibrium,
        *,
        period: float,
        assumptions: Sequence[Note],
        notes: Sequence[Note],
    ) -> None:
        network = self.network = model.network
        self._equilibrium = found if isinstance(found, Equilibrium) else None
        state = self._state = found.state if isinstance(found, Equilibrium) else found
        solver, totals = model._ready, model._totals_at(state.scale)
        onset_trips = model._totals_at(solver.onset).wanted
        self._model, self._solver, self._scale, self._period = model, solver, state.scale, period
        roads, size = network._map, len(network.ids)
        reported = roads.reported if roads else np.ones(size, dtype=bool)
        junctions = _junction_table(network, state, solver.capacity, period, reported)
        ranked = np.argsort(junctions["rank"])
        self._rows: dict[Layer, IntArray] = {
            HOTSPOTS: ranked[(reported & (junctions["dq"] > 0))[ranked]],
            JUNCTIONS: np.flatnonzero(reported),
            LINKS: np.flatnonzero(reported[network.tails] | reported[network.heads]),
        }
        self._everywhere, self._link_flows = junctions, state.flows.links
        self.hotspots = select(junctions, self._rows[HOTSPOTS])
        self.junctions = select(junctions, self._rows[JUNCTIONS])
        self.links = select(_link_table(network, state.flows.links), self._rows[LINKS])

        hours, queue_growth = period / 60, float(junctions["dq"].sum())
        running, queued = hours * totals.hours, queue_growth * hours**2 / 2
        stranded = totals.wanted - totals.routed
        self.summary: dict[str, Any] = {
            "stuck": 100 * queue_growth / totals.routed,
            "extra_time": 100 * queued / running,
            "trips": totals.wanted,
            "onset_trips": onset_trips,
            "stranded_trips": stranded if stranded > 1e-11 * totals.wanted else 0.0,
            "running_hours": running,
            "queued_hours": queued,
            "hotspot_count": len(self._rows[HOTSPOTS]),
            "hotspot_sites": int(self.hotspots["site_lead"].sum()),
            "junction_count": len(network.ids),
            "link_count": len(network.tails),
            "residual": state.residual,
        }
        self.notes = (*notes, *self._findings(assumptions, solver.first_to_saturate, period))

    def __repr__(self) -> str:
        return f"<Solution: {self.notes[-1]}>"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the result. A file is replaced only once the new one is whole.

        Parameters
        ----------
        path
            A .gpkg gets the styled layers hotspots, junctions and links, and needs a network
            from roads. A .csv gets the table of junctions.
        """
        write_results(
            Path(path),
            self.junctions,
            lambda: [solution_layer(self, declared) for declared in LAYERS],
            self.notes[-1],
        )

    def to_networkx(self, graph: Any = None) -> Any:
        """Give a networkx graph with the junction fields as attributes of its nodes.

        Parameters
        ----------
        graph
            The graph that the network was made from, which is copied. By default, a new one.
        """
        graph = self.network.to_networkx() if graph is None else graph.copy()
        columns = {key: values.tolist() for key, values in self.junctions.items()}
        rows = {row[0]: dict(zip(columns, row)) for row in zip(*columns.values())}
        for node, data in graph.nodes(data=True):
            data.update({k: v for k, v in rows.get(id_text(node), {}).items() if v != ""})
        return graph

    def _findings(self, assumptions: Sequence[Note], first: int, period: float) -> list[Note]:
        summary = self.summary
        notes = [note("Solved to a residual of {residual:.0e}.", residual=summary["residual"])]
        if summary["stranded_trips"]:
            template = "{trips} trips an hour have no route, and load nothing."
            notes.append(warning(template, trips=_rounded(summary["stranded_trips"])))
        hot, roads = self._rows[HOTSPOTS], self.network._map
        if roads and roads.at_edge[hot].any():
            template = (
                "{count:# hotspot lies|# hotspots lie} at the edge of the data, and may come "
            )
            template += "from the cut: {places}. Model a wider area, and report inside {area}."
            places = list(dict.fromkeys(map(self._place, hot[roads.at_edge[hot]])))[:3]
            notes.append(
                warning(template, count=roads.at_edge[hot].sum(), places=places, area=AREA)
            )
        if roads and not roads.reported.all():
            template = "The study area holds {count:# junction|# junctions}. Hotspots are listed "
            template += "only there; trips, shares and hours are those of the whole network."
            notes.append(note(template, count=roads.reported.sum()))
        finding = self._finding(first)
        sentence = note(
            "With {demand} ({level}), {capacity} and {routing}, {finding}: "
            "{stuck:.1f}% of {trips} trips an hour get stuck, which over {period:g} minutes "
            "is {extra_time:,.0f}% extra travel time.",
            **dict(zip(("demand", "level", "capacity", "routing"), assumptions)),
            finding=finding,
            stuck=summary["stuck"],
            trips=_rounded(summary["trips"]),
            period=period,
            extra_time=summary["extra_time"],
        )
        return [*notes, sentence]

    def _finding(self, first_to_saturate: int) -> Note:
        count, sites = self.summary["hotspot_count"], self.summary["hotspot_sites"]
        if count:
            worst = self._rows[HOTSPOTS][np.argmin(self.hotspots["site_rank"])]
            return note(
                "there {count:is one hotspot|are # hotspots}{sites}, {some:at|led by} {place} "
                "(+{dq} veh/h)",
                count=count,
                sites=note(" in {sites:one site|# sites}", sites=sites) if sites < count else "",
                some=sites,
                place=self._place(worst),
                dq=_rounded(self._everywhere["site_dq"][worst]),
            )
        found = "there is no hotspot, as congestion sets in at {onset} trips an hour, at {place}"
        if self.summary["stuck"]:
            found = "there is no hotspot in the study area, though there is outside it"
        onset = _rounded(self.summary["onset_trips"])
        return note(found, onset=onset, place=self._place(first_to_saturate))

    def _place(self, junction: int) -> str:
        return self._everywhere["name"][junction] or self._everywhere["jid"][junction]


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def select(table: Table, rows: IntArray) -> Table:
    """Take some rows of a table."""
    return {key: values[rows] for key, values in table.items()}


def _junction_table(
    network: Network, state: State, capacity: FloatArray, period: float, reported: BoolArray
) -> Table:
    inflow, roads = state.flows.inflow, network._map
    load = inflow / capacity
    growth = np.where(load > 1 + HOTSPOT_SHARE, inflow - capacity, 0.0)

    def ranks(amount: FloatArray, then: AnyArray) -> IntArray:
        # Rounded, so that equal junctions keep the network's order.
        keys = (then, -(amount / inflow.max()).round(8), amount == 0, ~reported)
        return np.argsort(np.lexsort(keys)) + 1

    rank = ranks(growth, -load.round(7))
    site = roads.site if roads else np.arange(len(inflow))
    site_growth = sum_by(site, growth * reported, len(site))[site]
    best = np.full(len(site), len(site) + 1)
    np.minimum.at(best, site, rank)
    lead = rank == best[site]
    site_rank = np.zeros(len(site), dtype=np.intp)
    site_rank[site[lead]] = np.argsort(np.argsort(ranks(site_growth, rank)[lead])) + 1
    return {
        "jid": network.ids,
        "name": roads.junction_name if roads else _blank(len(inflow)),
        "rank": rank,
        "dq": growth,
        "generated": state.flows.starting,
        "inflow": inflow,
        "served": np.minimum(inflow, capacity),
        "capacity": capacity,
        "vc": load,
        # A queue grows steadily, so the average vehicle meets half of its final length.
        "delay_min": growth / capacity * period / 2,
        "site": network.ids[site],
        "site_dq": site_growth,
        "site_rank": site_rank[site],
        "site_lead": lead.astype(np.intp),
    }


def _link_table(network: Network, flow: FloatArray) -> Table:
    roads = network._map
    return {
        "from_jid": network.ids[network.tails],
        "to_jid": network.ids[network.heads],
        "name": roads.link_name if roads else _blank(len(flow)),
        "seconds": network.seconds,
        "length_m": roads.length_m if roads else np.full(len(flow), np.nan),
        "flow": flow,
    }


def _blank(count: int) -> AnyArray:
    return np.full(count, "", dtype=object)
