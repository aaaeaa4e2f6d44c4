"""Turn the library's layers into QGIS's features and styles."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
)
from qgis.PyQt.QtXml import QDomDocument

from ..mcm.base.progress import Progress
from ..mcm.declarations.layers import Layer
from ..mcm.files.map_layers import MapLayer
from ..mcm.files.result_files import SETTINGS_PROPERTY
from .compat import WKB_TYPE, make_field
from .text import RESULT_MARK, tr

_CHUNK = 5_000


@dataclass(frozen=True)
class ResultLayer:
    """All that a sink or a memory layer needs."""

    declared: Layer
    fields: Any
    features: list[Any]
    style: str
    crs: Any

    @property
    def wkb_type(self) -> Any:
        """QGIS's geometry type."""
        if self.declared.geometry == "None":
            return WKB_TYPE.NoGeometry
        return getattr(WKB_TYPE, self.declared.geometry)

    def in_memory(self) -> Any:
        """Make a temporary layer of it."""
        name = tr(self.declared.label)
        layer = QgsMemoryProviderUtils.createMemoryLayer(name, self.fields, self.wkb_type, self.crs)
        for chunk in self.chunks():
            layer.dataProvider().addFeatures(chunk)
        layer.updateExtents()
        layer.moveToThread(QgsApplication.instance().thread())
        return layer

    def chunks(self) -> list[list[Any]]:
        """Give the features in batches, each too quick to write to stall the window."""
        return [self.features[at : at + _CHUNK] for at in range(0, len(self.features), _CHUNK)]


def make_result_layer(layer: MapLayer, progress: Progress) -> ResultLayer:
    """Make the features of one layer."""
    fields = QgsFields()
    for field in layer.fields:
        fields.append(make_field(field.key, field.kind))
    shapes = layer.make_wkb()
    rows = zip(*(layer.table[field.key].tolist() for field in layer.fields))
    features: list[Any] = []
    for wkb, row in zip_longest(shapes, rows):
        if len(features) % _CHUNK == 0:
            progress(len(features) / max(len(shapes), 1), "Making the layers")
        feature = QgsFeature(fields)
        if wkb:
            geometry = QgsGeometry()
            geometry.fromWkb(wkb)
            feature.setGeometry(geometry)
        feature.setAttributes([value if value == value else None for value in row])  # NaN is NULL.
        features.append(feature)
    crs = QgsCoordinateReferenceSystem(layer.crs)
    return ResultLayer(layer.declared, fields, features, layer.style, crs)


def apply_style(layer: Any, style: str, abstract: str, settings_json: str) -> None:
    """Style a layer, and keep with it the sentence that says what it shows, and its settings."""
    document = QDomDocument()
    document.setContent(style)
    layer.importNamedStyle(document)
    mark_as_result(layer, abstract, settings_json)


def mark_as_result(layer: Any, abstract: str, settings_json: str) -> None:
    """Keep with a layer what it shows and how it was made."""
    layer.setCustomProperty(RESULT_MARK, True)
    layer.setCustomProperty(SETTINGS_PROPERTY, settings_json)
    metadata = layer.metadata()
    metadata.setAbstract(abstract)
    layer.setMetadata(metadata)
