"""Any input layer as plain arrays, the same whether QGIS or a file reader supplied it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, Option
from .wkb import LINE, POINT, POLYGON, Vertices, read_vertices

_LONGEST_USUAL_M = 200_000
_LARGEST_DEGREES = (360, 90)  # Of longitude and latitude, either way.
_CRS_CURE = "Give it its true CRS, for example with “Assign projection” in QGIS."


@dataclass(frozen=True)
class Features:
    """What a front end reads from a layer: of roads, zones, an area, or a plain table."""

    name: str
    ids: Sequence[int]
    wkb: Sequence[bytes | None]  # Each feature's geometry, with curves made straight.
    attributes: Mapping[str, Sequence[Any]]  # NULL is None or NaN.
    crs: str  # Empty if the layer has none.
    to_degrees: Callable[[FloatArray], FloatArray]  # From x, y to WGS 84 longitude, latitude.
    file: Path | None = None  # The absolute path, if any. It may hold more than these features.
    notes: tuple[Note, ...] = ()  # What was assumed to make it, if it was no layer as it came.

    def points(self) -> Vertices:
        """Give the points of all features."""
        return self._vertices(POINT)

    def lines(self) -> Vertices:
        """Give the vertices of all features' lines."""
        return self._vertices(LINE)

    def rings(self) -> Vertices:
        """Give the vertices of all features' polygons, holes too."""
        return self._vertices(POLYGON)

    def _vertices(self, kind: int) -> Vertices:
        all_features = np.arange(len(self.wkb))
        return read_vertices(self.wkb, all_features, check_cancelled=lambda: None, kind=kind)

    def field(self, name: str, setting: Option) -> str:
        """Find the field that a setting names, in any letter case. Give the layer's spelling."""
        if name in self.attributes:
            return name
        wanted = name.strip('"').casefold()
        for field_name in self.attributes:
            if field_name.casefold() == wanted:
                return field_name
        raise InputError(
            "The layer “{layer}” has no field “{name}”.",
            cure="Set {setting} to one of: {fields}.",
            layer=self.name,
            name=name,
            setting=setting,
            fields=list(self.attributes),
        )

    def degrees(self, xy: FloatArray) -> FloatArray:
        """Give the longitude and latitude of some vertices, or refuse the layer's CRS."""
        if not self.crs:
            raise InputError(
                "The layer “{layer}” has no coordinate reference system (CRS), so its lengths and "
                "its place are unknown.",
                cure="Give it its CRS, for example with “Assign projection” in QGIS.",
                layer=self.name,
            )
        degrees = self.to_degrees(xy)
        on_earth = (np.abs(degrees) <= _LARGEST_DEGREES).all(axis=1)
        if not on_earth.all():
            x, y = xy[~on_earth][0]
            raise InputError(
                "The layer “{layer}” has a vertex at {x:g}, {y:g}, which is not on Earth in its "
                "coordinate reference system (CRS). Metres may have been labelled as degrees.",
                cure=_CRS_CURE + " If that is right, a datum grid for WGS 84 may be missing.",
                layer=self.name,
                x=x,
                y=y,
            )
        return degrees

    def check_scale(self, length_m: FloatArray) -> None:
        """Refuse a drawing whose small coordinates in metres pass for degrees."""
        if len(length_m) and np.median(length_m) > _LONGEST_USUAL_M:
            raise InputError(
                "In “{layer}”, vertices are typically {km:,.0f} km apart. Its coordinate reference "
                "system (CRS) seems wrong: metres may have been labelled as degrees.",
                cure=_CRS_CURE,
                layer=self.name,
                km=np.median(length_m) / 1000,
            )
