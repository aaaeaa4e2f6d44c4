"""A solution's tables with their geometry and style, ready for any writer."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..fields import HOTSPOTS, LINKS, Layer
from ..messages import InputError
from .styles import layer_style

if TYPE_CHECKING:
    from ..solution import Solution, Table


@dataclass(frozen=True)
class MapLayer:
    """One result layer."""

    declared: Layer
    table: Table
    wkb: list[bytes]
    crs: str
    style: str  # In QGIS's QML format.


def map_layer(solution: Solution, declared: Layer) -> MapLayer:
    """Give one of a solution's layers, in the road layer's CRS."""
    roads = solution.network._map
    if roads is None:
        raise InputError(
            "This network has no geometry, so it cannot be written as map layers.",
            cure="Write a .csv, or make the network from a road layer.",
        )
    if declared is LINKS:
        starts = roads.vertex_start.tolist()
        data = roads.vertices.astype("<f8").tobytes()
        wkb = [
            struct.pack("<BII", 1, 2, stop - start) + data[16 * start : 16 * stop]
            for start, stop in zip(starts, starts[1:])
        ]
    else:
        xy = roads.xy[solution._hotspot_rows] if declared is HOTSPOTS else roads.xy
        wkb = [struct.pack("<BIdd", 1, 1, x, y) for x, y in xy.tolist()]
    table = getattr(solution, declared.key)
    return MapLayer(declared, table, wkb, roads.crs, layer_style(declared, table))
