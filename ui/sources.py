"""A QGIS layer in a form that is safe to read from another thread, and its lasting name."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..mcm.declarations.fields import are_result_fields
from ..mcm.files.archives import datasets_in_zip
from ..mcm.files.reading import TEXT_SUFFIXES
from .text import RESULT_MARK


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
        text = f"{provider}://{text}"  # As Processing spells it.
    if not selected:
        return text
    condition = _selection_filter(layer) if provider == "ogr" else None
    if condition is None:
        return part_of(text)
    unfiltered = text.partition("|subset=")[0]
    return f"{unfiltered}|subset={condition}"


def part_of(source: str) -> str:
    """Name features that no filter can. It cannot be opened, so it never passes for the whole."""
    return f"an unsaved selection in “{source}”"


def _selection_filter(layer: Any) -> str | None:
    """Give the condition in GDAL's SQL that only the selected features meet, if there is one."""
    provider = layer.dataProvider()
    fields = provider.fields()
    keys = provider.pkAttributeIndexes()
    if keys:
        return _is_among(
            QgsExpression.quotedColumnRef(fields[keys[0]].name()), layer.selectedFeatureIds()
        )
    if fields.lookupField("FID") < 0:
        return _is_among("FID", layer.selectedFeatureIds())

    # A field of that name hides the features' own numbers, so a field must tell them apart.
    features = list(provider.getFeatures(QgsFeatureRequest(layer.selectedFeatureIds())))
    for index, field in enumerate(fields):
        values = [feature[index] for feature in features]
        are_whole = all(isinstance(value, (int, float)) and value % 1 == 0 for value in values)
        if are_whole and len(provider.uniqueValues(index)) == provider.featureCount():
            condition = _is_among(QgsExpression.quotedColumnRef(field.name()), map(int, values))
            return (
                f"({layer.subsetString()}) AND {condition}" if layer.subsetString() else condition
            )
    return None


def _is_among(column: str, numbers: Iterable[int]) -> str:
    listed = sorted(numbers) or [-1]  # SQL has no empty list.
    return f"{column} IN ({', '.join(map(str, listed))})"


def is_result(layer: Any) -> bool:
    """Tell whether a vector layer is one of ours, be it from this run of QGIS or from a file."""
    return bool(layer.customProperty(RESULT_MARK)) or are_result_fields(layer.fields().names())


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


def in_folders_of_zip(value: Any) -> list[str]:
    """Give the sources in a zip that has its data in folders, which QGIS does not look into."""
    if not isinstance(value, str):
        return []
    file, bar, options = value.partition("|")
    datasets = datasets_in_zip(Path(file))
    if not all("/" in member for member in datasets):
        return []
    return [dataset + bar + options for dataset in datasets.values()]
