"""The public face of a solved case."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arguments import check_kind, check_path
from ..base.arrays import IntArray
from ..base.tables import Table, select, table_rows
from ..declarations.layers import Layer
from ..declarations.values import SettingValues
from ..files.map_layers import MapLayer
from ..network.network import check_graph
from ..network.values import id_text
from .avoidance import fixed_hotspot_rows
from .layers import (
    APPROACHES,
    FIXED_HOTSPOTS,
    HOTSPOTS,
    JUNCTIONS,
    LINKS,
    QUEUES,
    SITES,
    SOLUTION_LAYERS,
    TURN_FLOWS,
)
from .narrative import describe
from .queues import on_queues, queue_table
from .report_file import write_report
from .result import Result, on_junctions, on_links, on_map
from .sites import site_layer
from .solved import Solved


class Solution(Result):
    """Where queues grow at one demand level. docs/reference.md lists the fields.

    Attributes
    ----------
    hotspots, junctions, links
        Tables, as mappings from field names to arrays. Hotspots are in order of rank;
        junctions and links are in the network's order. With a study area, they hold only
        what is inside it. A hotspot may be a lane drop, which is none of the junctions.
    sites
        The twenty worst sites, saturated or not, and any further ones with a hotspot, by rank.
    approaches, turn_flows
        With the junction model "turns", its further tables. Otherwise None.
    summary
        The run's figures, such as `stuck`, `extra_time` and `residual`.
    notes
        What was assumed, dropped and found. `str(note)` gives the text. The last one sums up
        the run in a sentence.
    network
        The network that was solved.
    """

    def __init__(self, solved: Solved, settings: SettingValues | None = None) -> None:
        network = solved.case.given_network
        super().__init__(network, _layers(solved), dict(solved.summary), describe(solved))
        self.solved = solved
        self.settings = settings or SettingValues()  # For the report.
        self.hotspots = self.layers[HOTSPOTS].table
        self.junctions = select(self.main_table, np.arange(len(network.reported_junctions)))
        self.links = self.layers[LINKS].table
        self.sites = self.layers[SITES].table
        self.approaches = self.layers[APPROACHES].table if solved.turn_tables else None
        self.turn_flows = self.layers[TURN_FLOWS].table if solved.turn_tables else None

    @property
    def main_table(self) -> Table:
        """The one table that a CSV file gets."""
        return self.layers[JUNCTIONS].table

    @property
    def unmade_layers(self) -> list[Layer]:
        """Those that only a run with re-routing, or with turns, makes."""
        return [layer for layer in SOLUTION_LAYERS if layer not in self.layers]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the result. A file is replaced only once the new one is whole.

        Parameters
        ----------
        path
            A .gpkg gets the styled layers, such as sites, queues, hotspots, junctions and links,
            and needs a network from roads. A .csv gets the table of junctions, and an .html the
            report.
        """
        check_path("path", path)
        path = Path(path)
        if path.suffix.lower() == ".html":
            write_report(path, self.solved, self.settings)
        else:
            super().write(path)

    def to_networkx(self, graph: Any = None) -> Any:
        """Give a networkx graph with the junction fields as attributes of its nodes.

        Parameters
        ----------
        graph
            The graph that the network was made from, which is copied. By default, a new one.
        """
        if graph is not None:
            check_graph(graph)
        graph = self.network.to_networkx() if graph is None else graph.copy()
        fields_by_id = {row["jid"]: row for row in table_rows(self.junctions)}
        for node, attributes in graph.nodes(data=True):
            fields = fields_by_id.get(id_text(node), {})
            attributes.update({key: value for key, value in fields.items() if value != ""})
        return graph


def solved_of(solution: Solution) -> Solved:
    """Give what a study starts from, or refuse an argument that is no solution."""
    check_kind("solution", solution, Solution, "what `Model.solve` returns")
    return solution.solved


def _layers(solved: Solved) -> list[MapLayer]:
    network = solved.network

    def junction_layer(layer: Layer, rows: IntArray) -> MapLayer:
        return on_junctions(layer, network, select(solved.junctions, rows), rows)

    # With the lane drops that are hotspots, so that a file of junctions lacks no queue.
    junctions = np.union1d(network.reported_junctions, solved.hotspots)
    links = network.reported_links
    layers = [
        junction_layer(HOTSPOTS, solved.hotspots),
        junction_layer(JUNCTIONS, junctions),
        on_links(LINKS, network, select(solved.links, links), links),
    ]
    if solved.without_rerouting:
        rows = fixed_hotspot_rows(network, solved.junctions)
        layers.append(junction_layer(FIXED_HOTSPOTS, rows))
    tables = solved.turn_tables
    if tables:
        layers.append(on_links(APPROACHES, network, tables.approaches(), tables.approach_links()))
        layers.append(on_map(TURN_FLOWS, network, tables.turns(), tables.turn_wkb))
    layers.append(site_layer(network, solved.junctions, solved.period))
    if network.shapes:
        layers.append(on_queues(QUEUES, solved, queue_table(solved)))
    return layers
