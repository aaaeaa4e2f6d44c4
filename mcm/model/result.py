"""What every job gives: layers, figures, notes and files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Callable

from ..base.arguments import check_path
from ..base.arrays import IntArray
from ..base.messages import InputError, Note
from ..base.tables import Table
from ..capacity.movements import LEFT
from ..declarations.job import CHART
from ..declarations.layers import Layer
from ..declarations.options import FileOutput
from ..files.csv_text import csv_text
from ..files.map_layers import MapLayer
from ..files.result_files import check_result_path, draft_layers, draft_settings_beside
from ..files.writing import Drafts, write_text, writing
from ..geometry.wkb import point_shapes
from ..network.network import Network, shapes_of

FileDrafter = Callable[[Drafts, Path], None]


class Result:
    """A job's answer, for any front end to show or save."""

    def __init__(
        self,
        network: Network,
        layers: Sequence[MapLayer],
        summary: dict[str, Any],
        notes: Sequence[Note],
        files: Mapping[FileOutput, str | FileDrafter] | None = None,
    ) -> None:
        self.network = network
        self.layers = {layer.declared: layer for layer in layers}
        self.summary = summary
        self.notes = tuple(notes)  # The last one sums up.
        self.files = dict(files or {})  # The text of each, or what drafts it.
        self.settings_json = ""  # All that the pipeline needs to make it again.

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.notes[-1]}>"

    @property
    def main_table(self) -> Table:
        """The one table that a CSV file gets."""
        return next(iter(self.layers.values())).table

    @property
    def unmade_layers(self) -> list[Layer]:
        """Those that other runs of its job make. Left in a file, they would pass for its own."""
        return []

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save all layers (.gpkg), or the main table (.csv)."""
        check_path("path", path)
        with writing() as drafts:
            self.draft(drafts, Path(path))

    def draft(self, drafts: Drafts, path: Path) -> None:
        """Add its GeoPackage or CSV file to outputs that are saved together."""
        check_result_path(path, self.layers)
        if path.suffix.lower() == ".csv":
            drafts.text(path, csv_text(self.main_table))
            draft_settings_beside(drafts, path, self.settings_json)
            return
        shapes_of(self.network)  # Refuses a network that cannot be drawn.
        package = drafts.geopackage(path)
        draft_layers(package, list(self.layers.values()), str(self.notes[-1]), self.settings_json)
        package.outdated.update(layer.key for layer in self.unmade_layers)

    def draft_file(self, drafts: Drafts, file: FileOutput, path: Path) -> None:
        """Add one of its further files to those outputs."""
        content = self.files[file]
        if isinstance(content, str):
            drafts.text(path, content)
        else:
            content(drafts, path)


class Findings(Result):
    """A study's tables, figures and notes. docs/reference.md lists those of each study.

    Attributes
    ----------
    tables
        By name. Each maps field names to arrays.
    summary, notes
        As in a `Solution`.
    chart
        An SVG picture, or empty if the study has none.
    """

    def __repr__(self) -> str:
        return f"<Findings: {self.notes[-1]}>"

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The layers' tables, by name."""
        return {declared.key: layer.table for declared, layer in self.layers.items()}

    @property
    def chart(self) -> str:
        """An SVG picture, or empty if the study has none."""
        return str(self.files.get(CHART, ""))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save all tables as styled layers (.gpkg), the first table (.csv) or the chart (.svg)."""
        check_path("path", path)
        path = Path(path)
        if path.suffix.lower() != ".svg":
            super().write(path)
        elif self.chart:
            write_text(path, self.chart)
        else:
            raise InputError("This study has no chart.", cure="Write a .gpkg or a .csv.")


def on_junctions(layer: Layer, network: Network, table: Table, junctions: IntArray) -> MapLayer:
    """Make a point layer. The table has a row for each of these junctions, in their order."""
    return on_map(layer, network, table, lambda: point_shapes(shapes_of(network).xy[junctions]))


def on_links(layer: Layer, network: Network, table: Table, links: IntArray) -> MapLayer:
    """Make a line layer. The table has a row for each of these links, in their order."""
    return on_map(layer, network, table, lambda: shapes_of(network).link_wkb(links))


def on_map(
    layer: Layer, network: Network, table: Table, make_wkb: Callable[[], list[bytes]]
) -> MapLayer:
    """Make a layer of any geometry, in the network's CRS."""
    if network.shapes is None:
        return MapLayer(layer, table, make_wkb)
    keeps_left = network.shapes.driving_side == LEFT
    return MapLayer(layer, table, make_wkb, network.shapes.crs, keeps_left)
