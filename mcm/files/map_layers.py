"""A result table with its geometry and style, ready for any writer."""

from __future__ import annotations

from typing import Callable

from ..base.tables import Table
from ..declarations.layers import Layer
from ..drawing.looks import layer_style
from ..drawing.qml import on_the_left


class MapLayer:
    """One result layer. `make_wkb` is called only when the geometry is needed."""

    def __init__(
        self,
        declared: Layer,
        table: Table,
        make_wkb: Callable[[], list[bytes]] = list,
        crs: str = "",
        keeps_left: bool = False,
    ) -> None:
        self.declared = declared
        self.fields = declared.fields_in(table)
        self.table = {field.key: table[field.key] for field in self.fields}
        self.make_wkb = make_wkb
        self.crs = crs
        self._keeps_left = keeps_left

    @property
    def has_geometry(self) -> bool:
        """Whether it is drawn on a map, and is not a plain table."""
        return self.declared.geometry != "None"

    @property
    def row_count(self) -> int:
        """The number of its features."""
        return len(next(iter(self.table.values())))

    @property
    def style(self) -> str:
        """The style, in QGIS's QML format. Lines lie on the side that traffic keeps to."""
        style = layer_style(self.declared, self.table)
        return on_the_left(style) if self._keeps_left else style
