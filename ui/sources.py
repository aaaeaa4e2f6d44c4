"""A QGIS layer in a form that is safe to read from another thread, and its lasting name."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorLayerFeatureSource, QgsWkbTypes

from ..mcm.files.writing import TEXT_SUFFIXES


@dataclass(frozen=True)
class LayerSnapshot:
    """All that reading a layer needs."""

    name: str
    uri: str  # For GDAL, or empty if the layer is not in a file.
    features: Any  # A function from a request to an iterator.
    fields: Any
    crs: Any
    wkb_type: Any
    count: int  # Negative if unknown.
    transform_context: Any
    expression_context: Any


def snapshot(layer: Any, *, selected: bool = False) -> LayerSnapshot:
    """Take a layer as it is now, edits included. It may then change or go away."""
    source = QgsVectorLayerFeatureSource(layer)
    ids = layer.selectedFeatureIds()

    def features(request: Any) -> Any:
        if selected:
            request = request.setFilterFids(ids)
        return source.getFeatures(request)

    return LayerSnapshot(
        name=layer.name(),
        uri=layer.source() if layer.providerType() == "ogr" else "",
        features=features,
        fields=layer.fields(),
        crs=layer.crs(),
        wkb_type=layer.wkbType(),
        count=len(ids) if selected else layer.featureCount(),
        transform_context=QgsProject.instance().transformContext(),
        expression_context=layer.createExpressionContext(),
    )


def source_text(layer: Any, *, selected: bool = False) -> str:
    """Name a layer by its source, without passwords. In a file, a selection becomes a filter."""
    text: str = layer.publicSource()
    provider = layer.providerType()
    is_whole_table = not (selected or layer.isSpatial() or layer.subsetString())
    if provider == "delimitedtext" and is_whole_table:
        return str(QgsProviderRegistry.instance().decodeUri(provider, text)["path"])
    if provider not in ("ogr", "memory"):
        return f"{provider}://{text}"  # As Processing spells it.
    if selected and provider == "ogr":
        ids = sorted(layer.selectedFeatureIds()) or [-1]  # SQL has no empty list.
        unfiltered = text.partition("|subset=")[0]
        return f"{unfiltered}|subset=FID IN ({', '.join(map(str, ids))})"
    return text


def layer_kinds(path: str) -> dict[str, str]:
    """Give the geometry type of each layer in a file."""
    found = QgsProviderRegistry.instance().querySublayers(path)
    vectors = [layer for layer in found if layer.providerKey() == "ogr"]
    return {layer.name(): QgsWkbTypes.displayString(layer.wkbType()) for layer in vectors}


def text_table(value: Any) -> Path | None:
    """Give the file of a table for our own readers: text, or a format that QGIS does not know."""
    if not isinstance(value, str):
        return None
    path = Path(value)
    if path.suffix.lower() in TEXT_SUFFIXES or (os.path.isfile(value) and not layer_kinds(value)):
        return path
    return None
