"""Result tables with their geometry and style, ready for any writer."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import InputError
from ..declarations.fields import FAULTS, NETWORK_JUNCTIONS, Field, Layer
from ..geometry.wkb import point_shapes
from ..model.style import layer_style
from ..network.network import Network, Shapes

if TYPE_CHECKING:
    from ..base.tables import Table
    from ..jobs.check.study import Check
    from ..model.solution import Solution


@dataclass(frozen=True)
class MapLayer:
    """One result layer, in the road layer's CRS. A plain table has no geometry and no CRS."""

    declared: Layer
    table: Table
    wkb: list[bytes]
    crs: str

    @property
    def fields(self) -> tuple[Field, ...]:
        """The fields that it has."""
        return self.declared.fields_in(self.table)

    @property
    def style(self) -> str:
        """The style, in QGIS's QML format."""
        return layer_style(self.declared, self.table)


def solution_layer(solution: Solution, declared: Layer) -> MapLayer:
    """Give one of a solution's layers."""
    table, rows = solution._table(declared), solution._rows[declared]
    if declared.geometry == "Point":
        return junction_layer(solution.network, declared, table, rows)
    roads = shapes_of(solution.network)
    return MapLayer(declared, table, link_shapes(roads, rows), roads.crs)


def junction_layer(network: Network, declared: Layer, table: Table, rows: IntArray) -> MapLayer:
    """Put a table of some junctions on the map."""
    roads = shapes_of(network)
    return MapLayer(declared, table, point_shapes(roads.xy[rows]), roads.crs)


def shapes_of(network: Network) -> Shapes:
    """Give where a network lies, or refuse one that has no geometry."""
    if network._map is None:
        raise InputError(
            "This network has no geometry, which this needs.",
            cure="Make the network from a road layer. A table of links can give only a .csv, with "
            "no option that needs places or lengths.",
        )
    return network._map


def check_layer(check: Check, declared: Layer) -> MapLayer:
    """Give one of a network check's layers."""
    roads = check.built.road_map
    if declared in (FAULTS, NETWORK_JUNCTIONS):
        wkb = point_shapes(check.fault_xy if declared is FAULTS else roads.xy)
    else:
        wkb = link_shapes(roads, np.arange(len(roads.length_m)))
    return MapLayer(declared, getattr(check, declared.key), wkb, roads.crs)


def link_shapes(roads: Shapes, links: IntArray) -> list[bytes]:
    """Spell some links in WKB."""
    data = roads.vertices.astype("<f8").tobytes()
    return [
        struct.pack("<BII", 1, 2, stop - start) + data[16 * start : 16 * stop]
        for start, stop in zip(*(roads.vertex_start[links + n].tolist() for n in (0, 1)))
    ]
