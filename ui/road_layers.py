"""Read a QGIS layer's lines and attributes for the library."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsFeatureRequest,
    QgsLineString,
    QgsWkbTypes,
)

from ..mcm.base.arrays import FloatArray
from ..mcm.base.memory import memory_for_reading
from ..mcm.base.messages import InputError
from ..mcm.base.packages import require
from ..mcm.base.progress import Progress
from ..mcm.declarations.options import FieldName, Setting
from ..mcm.declarations.selection import WHERE
from ..mcm.declarations.settings import ROAD_SETTINGS
from ..mcm.declarations.values import SettingValues
from ..mcm.files.damage import check_whole, partly_read
from ..mcm.files.layer_choice import choose_layer
from ..mcm.geometry.features import Features
from ..mcm.geometry.wkb import PLAIN_LINE
from .compat import plain_value
from .sources import LayerSnapshot

_STEP = "Reading roads"
_FEATURES_PER_REPORT = 500
_USUAL_FEATURE_COUNT = 20_000
_CHUNK = 50_000  # Vertices reprojected between two looks at the Cancel button.
_PACKED_FILE = re.compile(r"/vsig?zip/(?!/?vsi)(.+?\.(?:zip|gz))(?:[/\\]|$)", re.IGNORECASE)


class _FieldValues(Sequence[Any]):
    """A field's values, fetched on first use: most fields are not needed, and each is slow."""

    def __init__(self, features: list[Any], index: int) -> None:
        self._features = features
        self._index = index

    @cached_property
    def _values(self) -> list[Any]:
        return [plain_value(feature[self._index]) for feature in self._features]

    def __len__(self) -> int:
        return len(self._features)

    def __getitem__(self, row: Any) -> Any:
        return self._values[row]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)


def read_lines(roads: LayerSnapshot, settings: SettingValues, progress: Progress) -> Features:
    """Read every road, with the value of each expression as one more field."""
    choose_layer(roads.name, {roads.name: QgsWkbTypes.displayString(roads.wkb_type)}, None)
    expressions = {}
    for setting in ROAD_SETTINGS:
        text = settings[setting]
        if isinstance(setting, FieldName) and text and text not in roads.fields.names():
            expressions[text] = _prepared(roads, text, setting)
    return read_features(roads, expressions, progress)


def read_matching(roads: LayerSnapshot, text: str, progress: Progress) -> Features:
    """Read the roads for which an expression is true."""
    expression = _prepared(roads, text, WHERE)
    context = roads.expression_context

    def matching(request: Any) -> Iterator[Any]:
        for feature in roads.features(request):
            context.setFeature(feature)
            if plain_value(expression.evaluate(context)):
                yield feature

    return read_features(replace(roads, features=matching), {}, progress)


def _prepared(roads: LayerSnapshot, text: str, setting: Setting) -> Any:
    expression = QgsExpression(text)
    roads.expression_context.setFields(roads.fields)
    expression.prepare(roads.expression_context)
    if expression.hasParserError() or expression.hasEvalError():
        raise InputError(
            "{setting} is “{text}”, which is neither a field nor a valid expression ({reason}).",
            cure="Correct it, or choose one of: {fields}.",
            setting=setting,
            text=text,
            reason=(expression.parserErrorString() or expression.evalErrorString()).strip(),
            fields=roads.fields.names(),
        )
    return expression


def read_features(
    source: LayerSnapshot, expressions: dict[str, Any], progress: Progress
) -> Features:
    """Read every feature of a layer, or refuse it if GDAL cannot."""
    check_whole(Path(source.uri.partition("|")[0]))
    features: list[Any] = []
    computed: dict[str, list[Any]] = {text: [] for text in expressions}
    wkb: list[bytes | None] = []
    with memory_for_reading(source.name), _refusing_failures(source.name):
        for feature in source.features(QgsFeatureRequest()):
            if len(wkb) % _FEATURES_PER_REPORT == 0:
                progress(_share_read(len(wkb), source.count), _STEP)
            features.append(feature)
            wkb.append(_straight_wkb(feature.geometry()))
            for text, expression in expressions.items():
                source.expression_context.setFeature(feature)
                value = expression.evaluate(source.expression_context)
                # An error is text that no parser reads, so it is counted and reported.
                computed[text].append(expression.evalErrorString() or plain_value(value))
    ids = [feature.id() for feature in features]
    fields = {name: _FieldValues(features, at) for at, name in enumerate(source.fields.names())}
    attributes: dict[str, Sequence[Any]] = {**fields, **computed}
    crs = source.crs.toWkt() if source.crs.isValid() else ""
    to_degrees = partial(_to_degrees, source.crs, source.transform_context, progress)
    return Features(source.name, ids, wkb, attributes, crs, to_degrees, _file(source.uri))


def _file(uri: str) -> Path | None:
    """Give the file on disk that GDAL reads for a layer. It may be an archive."""
    name = uri.partition("|")[0]
    packed = _PACKED_FILE.match(name)
    if packed:
        return Path(packed[1]).absolute()
    if not name or name.startswith("/vsi") or "://" in name:  # In memory, or on a server.
        return None
    return Path(name).absolute()


def _share_read(read: int, total: int) -> float:
    if total > 0:
        return read / total
    return read / (read + _USUAL_FEATURE_COUNT)  # It nears 1, and never gets there.


def _straight_wkb(geometry: Any) -> bytes | None:
    wkb: bytes | None = geometry.asWkb().data()
    if wkb and not wkb.startswith(PLAIN_LINE):
        # Unlike convertToStraightSegment(), this also changes the type of a curve with no arc.
        wkb = geometry.constGet().segmentize().asWkb().data()
    return wkb


@contextmanager
def _refusing_failures(name: str) -> Iterator[None]:
    """Listen to GDAL in this thread, because QGIS takes a failure for the end of the layer."""
    gdal = require("osgeo.gdal")
    failures: list[str] = []

    def listen(kind: int, _number: int, text: str) -> None:
        if kind >= gdal.CE_Failure:
            failures.append(text)

    gdal.PushErrorHandler(listen)
    try:
        yield
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise partly_read(name, failures[0])


def projector(context: Any, progress: Progress, crs: str) -> Callable[[FloatArray], FloatArray]:
    """Give what turns coordinates in a CRS, as a file names it, into degrees."""
    return partial(_to_degrees, QgsCoordinateReferenceSystem(crs), context, progress)


def _to_degrees(crs: Any, context: Any, progress: Progress, xy: FloatArray) -> FloatArray:
    """Reproject with QGIS, because pyproj's Transformer can crash it in a task."""
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    if crs == degrees:
        return xy
    transform = QgsCoordinateTransform(crs, degrees, context)
    result = np.full_like(xy, np.nan)
    if not transform.isValid():
        return result
    for start in range(0, len(xy), _CHUNK):
        progress(1.0, _STEP)
        line = QgsLineString(*xy[start : start + _CHUNK].T.tolist())
        try:
            line.transform(transform)
        except QgsCsException:
            break
        vertices = np.frombuffer(line.asWkb().data(), dtype=float, offset=9)
        result[start : start + _CHUNK] = vertices.reshape(-1, 2)
    return result
