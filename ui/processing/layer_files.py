"""Write one layer to a draft in any of QGIS's formats, and read it back."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureSink,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...mcm.files.output_checks import cut_short, explaining_failure, unwritable

if TYPE_CHECKING:
    from ..result_layers import ResultLayer

_WRITE_ONLY_DRIVERS = ("PGDUMP",)


def write_layer_file(
    layer: ResultLayer, draft: Path, options: Any, output: Path, description: str = ""
) -> None:
    """Write a layer, beside any others in the draft. Errors name the output."""
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    layer_options = QgsVectorFileWriter.defaultLayerOptions(options.driverName)
    if description:
        layer_options.append(f"DESCRIPTION={description}")
    options.layerOptions = layer_options
    if draft.exists():
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer

    failure = _write(layer, draft, options)
    with explaining_failure(output):
        _check_room(draft.parent)
    if failure:
        raise unwritable(output, failure.splitlines()[0][:200])


def _write(layer: ResultLayer, draft: Path, options: Any) -> str:
    """Give any error as text. The file closes only when nothing holds its writer."""
    writer = QgsVectorFileWriter.create(
        str(draft),
        layer.fields,
        layer.wkb_type,
        layer.crs,
        QgsCoordinateTransformContext(),
        options,
    )
    if writer.hasError() == QgsVectorFileWriter.WriterError.NoError:
        fast = QgsFeatureSink.Flag.FastInsert
        if all(writer.addFeatures(chunk, fast) for chunk in layer.chunks()):
            return ""
    return str(writer.errorMessage().strip() or "QGIS could not write it")


def _check_room(folder: Path) -> None:
    """Fail if a file cannot grow. QGIS reports no failure to write the end of one."""
    for file in filter(Path.is_file, folder.rglob("*")):
        size = file.stat().st_size
        with file.open("ab") as stream:
            stream.write(b" ")
        os.truncate(file, size)


def read_back(layer: ResultLayer, draft: Path, options: Any, output: Path) -> None:
    """Refuse a draft that does not give all the features that were written to it."""
    if not layer.features or options.driverName in _WRITE_ONLY_DRIVERS:
        return
    source = f"{draft}|layername={options.layerName}" if options.layerName else str(draft)
    if _count_features(source) < len(layer.features):
        raise cut_short(output)


def _count_features(source: str) -> int:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(source, "draft", "ogr", options)
    return sum(1 for _ in layer.getFeatures())
