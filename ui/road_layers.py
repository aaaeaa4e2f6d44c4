"""Read a QGIS layer's lines and attributes for the library."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsLineString,
    QgsWkbTypes,
)

from ..mcm.arrays import FloatArray
from ..mcm.progress import Progress
from ..mcm.roads.lines import LineLayer
from ..mcm.roads.sources import choose_layer
from .compat import plain_value
from .job import Roads

_STEP = "Reading roads"
_CHUNK = 50_000  # Vertices reprojected between two looks at the Cancel button.


def read_lines(roads: Roads, progress: Progress) -> LineLayer:
    """Read every feature."""
    choose_layer(roads.name, {roads.name: QgsWkbTypes.displayString(roads.wkb_type)}, None)
    wkb: list[bytes | None] = []
    rows: list[list[Any]] = []
    for feature in roads.features(QgsFeatureRequest()):
        if len(rows) % 500 == 0:
            progress(len(rows) / (roads.count if roads.count > 0 else len(rows) + 20_000), _STEP)
        geometry = feature.geometry()
        if QgsWkbTypes.isCurvedType(geometry.wkbType()):
            geometry.convertToStraightSegment()
        wkb.append(None if geometry.isNull() else geometry.asWkb().data())
        rows.append([plain_value(value) for value in feature.attributes()])
    attributes = dict(zip(roads.fields.names(), zip(*rows)))
    crs = roads.crs.toWkt() if roads.crs.isValid() else ""
    return LineLayer(roads.name, wkb, attributes, crs, partial(_to_degrees, roads, progress))


def _to_degrees(roads: Roads, progress: Progress, xy: FloatArray) -> FloatArray:
    """Reproject with QGIS, because pyproj's Transformer can crash it in a task."""
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    if roads.crs == degrees:
        return xy
    transform = QgsCoordinateTransform(roads.crs, degrees, roads.transform_context)
    result = np.full_like(xy, np.nan)
    for start in range(0, len(xy) if transform.isValid() else 0, _CHUNK):
        progress(1.0, _STEP)
        line = QgsLineString(*xy[start : start + _CHUNK].T.tolist())
        try:
            line.transform(transform)
        except QgsCsException:
            break
        vertices = np.frombuffer(line.asWkb().data(), dtype=float, offset=9)
        result[start : start + _CHUNK] = vertices.reshape(-1, 2)
    return result
