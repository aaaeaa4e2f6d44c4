"""The result of a run: its tables, its figures and what to tell the user."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.arrays import IntArray, sum_by
from ..base.messages import Note, note, rounded, warning
from ..base.progress import Progress
from ..base.tables import Table, select
from ..declarations.fields import HOTSPOTS, JUNCTIONS, LINKS, Layer
from ..declarations.plan_settings import SPACING
from ..declarations.settings import AREA, Settings
from ..files.map_layers import solution_layer
from ..files.result_files import write_results
from ..files.writing import check_output, write_text
from ..network.network import id_text
from ..routing.interface import Flows
from ..routing.mixture import Mixture
from ..solver.congestion import State
from ..solver.rerouting import Equilibrium
from .queue_room import approach_queues, junction_queues
from .tables import hotspot_rows, junction_table, link_table

if TYPE_CHECKING:
    from .model import Model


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
        self._settings = Settings()  # As far as the model knows them.
        self._level = assumptions[1]
        self._recipe = ""  # Those that a front end made it with.
        self._equilibrium = found if isinstance(found, Equilibrium) else None
        state = self._state = found.state if isinstance(found, Equilibrium) else found
        solver, totals = model._ready, model._totals_at(state.scale)
        onset_trips = model._totals_at(solver.onset).wanted
        self._model, self._solver, self._scale, self._period = model, solver, state.scale, period
        roads, size = network._map, len(network.ids)
        reported = roads.reported if roads else np.ones(size, dtype=bool)
        junctions = junction_table(network, state.flows, solver.capacity, period, reported)
        self._rows: dict[Layer, IntArray] = {
            HOTSPOTS: hotspot_rows(junctions, reported),
            JUNCTIONS: np.flatnonzero(reported),
            LINKS: np.flatnonzero(reported[network.tails] | reported[network.heads]),
        }
        self._everywhere, self._link_flows = junctions, state.flows.links
        self._all_links = link_table(network, state.flows.links)
        if roads:
            queues = approach_queues(network, junctions, state.flows.links, period, SPACING.default)
            junctions.update(junction_queues(network, queues))
        self._select()

        hours, queue_growth = period / 60, float(junctions["dq"].sum())
        fastest, queued = hours * totals.hours, queue_growth * hours**2 / 2
        detours = self._equilibrium.detours @ network.seconds if self._equilibrium else 0.0
        running = fastest + hours * float(detours) / 3600
        stranded = totals.wanted - totals.routed
        self.summary: dict[str, Any] = {
            "stuck": 100 * queue_growth / totals.routed,
            "extra_time": 100 * (queued + running - fastest) / fastest,
            "trips": totals.wanted,
            "onset_trips": onset_trips,
            "stranded_trips": stranded if stranded > 1e-11 * totals.wanted else 0.0,
            "unplaced_trips": model._trips.unplaced * state.scale,
            "running_hours": running,
            "queued_hours": queued,
            "hotspot_count": len(self._rows[HOTSPOTS]),
            "hotspot_sites": int(self.hotspots["site_lead"].sum()),
            "junction_count": len(network.ids),
            "link_count": len(network.tails),
            "residual": state.residual,
        }
        self.notes: tuple[Note, ...] = (
            *notes,
            *self._findings(assumptions, solver.first_to_saturate, period),
        )

    def __repr__(self) -> str:
        return f"<Solution: {self.notes[-1]}>"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the result. A file is replaced only once the new one is whole.

        Parameters
        ----------
        path
            A .gpkg gets the styled layers hotspots, junctions and links, and needs a network
            from roads. A .csv gets the table of junctions, and an .html the report.
        """
        if Path(path).suffix.lower() == ".html":
            from ..report.page import report_page  # It builds on the studies, which build on this.

            check_output(Path(path))
            roads = self.network._map.layer if self.network._map else "a network"
            write_text(Path(path), report_page(self, self._settings, roads, Progress(None)))
            return
        write_results(
            Path(path),
            self.junctions,
            lambda: [solution_layer(self, declared) for declared in self._rows],
            self.notes[-1],
            self._recipe,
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

    def _times(self, multiple: float, progress: Progress) -> Solution:
        """Solve again with a multiple of these trips."""
        level = note(
            "{level}, then {growth:+.10g}% trips", level=self._level, growth=100 * multiple - 100
        )
        return self._model._solve_at(multiple * self._scale, self._period, progress, level=level)

    def _routes(self) -> Mixture:
        """Give all the routes in use, with their trips at this level."""
        routes = self._model._routes
        scaled, fixed = (
            self._equilibrium.routes() if self._equilibrium else (routes["scaled"], routes["fixed"])
        )
        return Mixture([(self._scale, scaled), (1.0, fixed)])

    @property
    def _routed(self) -> Flows:
        """The trips routed over each junction and link, whether or not they get there."""
        return self._routes().free_flow

    @property
    def _hours(self) -> float:
        """The vehicle-hours, running plus queued."""
        return self.summary["running_hours"] + self.summary["queued_hours"]

    def _select(self) -> None:
        self.hotspots, self.junctions, self.links = map(self._table, (HOTSPOTS, JUNCTIONS, LINKS))

    def _table(self, layer: Layer) -> Table:
        return select(self._all_links if layer is LINKS else self._everywhere, self._rows[layer])

    def _extend(
        self,
        *,
        junctions: Table | None = None,
        links: Table | None = None,
        summary: dict[str, Any] | None = None,
        notes: Sequence[Note] = (),
    ) -> None:
        """Add the fields, figures and notes of an option."""
        self._everywhere.update(junctions or {})
        self._all_links.update(links or {})
        self.summary.update(summary or {})
        self.notes = (*self.notes[:-1], *notes, self.notes[-1])
        self._select()

    def _findings(self, assumptions: Sequence[Note], first: int, period: float) -> list[Note]:
        summary = self.summary
        notes = [note("Solved to a residual of {residual:.0e}.", residual=summary["residual"])]
        if summary["stranded_trips"]:
            template = "{trips} trips an hour have no route, and load nothing."
            notes.append(warning(template, trips=rounded(summary["stranded_trips"])))
        hot, roads = self._rows[HOTSPOTS], self.network._map
        if roads and roads.at_edge[hot].any():
            template = (
                "{count:# hotspot lies|# hotspots lie} at the edge of the data, and may come "
                "from the cut: {places}. Model a wider area, and report inside {area}."
            )
            places = list(dict.fromkeys(map(self._place, hot[roads.at_edge[hot]])))[:3]
            notes.append(
                warning(template, count=roads.at_edge[hot].sum(), places=places, area=AREA)
            )
        if roads and (spilling := int(self.hotspots["spills"].sum())):
            template = (
                "{count:# queue|# queues} would reach the junction behind within the period "
                "(the field “spills”). The model does not let them block it."
            )
            notes.append(note(template, count=spilling))
        if roads and roads.centroid.any():
            flows = self._state.flows
            leaving = sum_by(self.network.tails, flows.links, len(flows.starting))
            if (leaving > (1 + 1e-6) * flows.starting + 1e-6)[roads.centroid].any():
                template = "Some trips pass through a centroid, as the roads give them no route."
                notes.append(warning(template))
        if roads and not (roads.reported | roads.centroid).all():
            template = (
                "The study area holds {count:# junction|# junctions}. Hotspots are listed "
                "only there; trips, shares and hours are those of the whole network."
            )
            notes.append(note(template, count=roads.reported.sum()))
        finding = self._finding(first)
        sentence = note(
            "With {demand} ({level}), {capacity} and {routing}, {finding}: "
            "{stuck:.1f}% of {trips} trips an hour get stuck, which over {period:g} minutes "
            "is {extra_time:,.0f}% extra travel time.",
            **dict(zip(("demand", "level", "capacity", "routing"), assumptions)),
            finding=finding,
            stuck=summary["stuck"],
            trips=rounded(summary["trips"]),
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
                dq=rounded(self._everywhere["site_dq"][worst]),
            )
        found = "there is no hotspot, as congestion sets in at {onset} trips an hour, at {place}"
        if self.summary["stuck"]:
            found = "there is no hotspot in the study area, though there is outside it"
        onset = rounded(self.summary["onset_trips"])
        return note(found, onset=onset, place=self._place(first_to_saturate))

    def _place(self, junction: int) -> str:
        return self._everywhere["name"][junction] or self._everywhere["jid"][junction]
