"""What every study gives."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Callable, Union

from ..base.arrays import IntArray
from ..base.messages import InputError, Note
from ..base.tables import Table
from ..declarations.fields import Layer
from ..files.map_layers import MapLayer, junction_layer, shapes_of
from ..files.result_files import write_results
from ..files.writing import write_text
from ..network.network import Network

# Where a table's rows are: nowhere, at these junctions, or as a function gives them in WKB.
Places = Union[None, IntArray, Callable[[], list[bytes]]]
Tables = Mapping[Layer, tuple[Table, Places]]


class Findings:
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

    def __init__(
        self,
        _network: Network,
        _tables: Tables,
        summary: dict[str, Any],
        notes: Sequence[Note],
        chart: str = "",
    ) -> None:
        self._network = _network
        self._rows = {layer: rows for layer, (_, rows) in _tables.items()}
        self.tables = {
            layer.key: {field.key: table[field.key] for field in layer.fields_in(table)}
            for layer, (table, _) in _tables.items()
        }
        self.summary = summary
        self.notes = tuple(notes)
        self.chart = chart
        self._recipe = ""  # The settings that a front end made it with.

    def __repr__(self) -> str:
        return f"<Findings: {self.notes[-1]}>"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save all tables as styled layers (.gpkg), the first table (.csv) or the chart (.svg)."""
        path = Path(path)
        if path.suffix.lower() != ".svg":
            first = next(iter(self.tables.values()))
            write_results(
                path,
                first,
                lambda: list(map(self._layer, self._rows)),
                self.notes[-1],
                self._recipe,
            )
        elif self.chart:
            write_text(path, self.chart)
        else:
            raise InputError("This study has no chart.", cure="Write a .gpkg or a .csv.")

    def _layer(self, declared: Layer) -> MapLayer:
        table, rows = self.tables[declared.key], self._rows[declared]
        if rows is None:
            return MapLayer(declared, table, [], "")
        if callable(rows):
            return MapLayer(declared, table, rows(), shapes_of(self._network).crs)
        return junction_layer(self._network, declared, table, rows)
