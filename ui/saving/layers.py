"""Write a result layer to the project's file, and have it read from there."""

from __future__ import annotations

import re
import secrets
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsDataProvider,
    QgsFeatureSink,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from ...mcm.files.geopackage.project_file import Draft, NewLayer
from ...mcm.files.output_checks import cut_short, real_path, same_file, unwritable
from ..compat import plain_value
from ..text import RESULT_MARK
from .place import contents_if_ours

_MOVING = "congestionHotspotsMoving"  # A Qt property, so it is never saved.
_CHUNK = 5_000
_LONGEST_NAME = 40


def is_being_moved(layer: QgsMapLayer) -> bool:
    """Tell whether a layer's signals come of its move into the project's file, not of the user."""
    return bool(layer.property(_MOVING))


def result_layers(project: QgsProject) -> list[QgsVectorLayer]:
    """Give the project's own results, without any that it embeds from another."""
    return [
        layer
        for layer in project.mapLayers().values()
        if isinstance(layer, QgsVectorLayer)
        and layer.customProperty(RESULT_MARK)
        and not project.layerIsEmbedded(layer.id())
    ]


def file_and_table(layer: QgsMapLayer) -> tuple[Path | None, str]:
    """Give the file that a vector layer is read from, and any table that its source names."""
    if layer.providerType() != "ogr":
        return None, ""
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    file = Path(parts["path"]) if parts.get("path") else None
    return file, plain_value(parts.get("layerName")) or ""


def needs_moving(layer: QgsVectorLayer, own_file: Path | None) -> bool:
    """Tell whether a result would go when QGIS ends, or when another project is saved."""
    if not layer.isValid():
        return False
    file, table = file_and_table(layer)
    if file is None:
        return bool(layer.providerType() == "memory")
    if own_file is not None and same_file(file, own_file):
        return False
    if real_path(Path(QgsProcessingUtils.tempFolder())) in real_path(file).parents:
        return True
    contents = contents_if_ours(file) if table else None
    return contents is not None and table in contents.tables


@dataclass(frozen=True)
class Move:
    """A layer that is written to a table of the project's file."""

    layer: QgsVectorLayer
    file: Path
    table: str
    row_count: int
    selected_ids: list[int]  # As the table numbers them.

    @property
    def source(self) -> str:
        """The table, as a layer's source."""
        return f"{self.file.as_posix()}|layername={self.table}"

    def check(self) -> None:
        """Refuse a table that QGIS cannot read, while the layer still has its features."""
        options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
        options.skipCrsValidation = True
        written = QgsVectorLayer(self.source, self.table, "ogr", options)
        if not written.isValid() or written.featureCount() != self.row_count:
            raise cut_short(self.file)

    def switch_layer(self) -> bool:
        """Have the layer read the table. Tell whether any filter of it still holds."""
        layer = self.layer
        metadata = layer.metadata()
        crs = layer.crs()
        condition = layer.subsetString()
        layer.setProperty(_MOVING, True)
        layer.setDataSource(self.source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
        layer.reload()  # QGIS's open connections to the file do not know the new table.
        layer.setCrs(crs)
        layer.setMetadata(metadata)
        is_filtered_alike = not condition or layer.setSubsetString(condition)
        layer.selectByIds(self.selected_ids)
        layer.setProperty(_MOVING, False)
        return bool(is_filtered_alike)

    def switch_saved_layer(self, element: QDomElement, document: QDomDocument) -> None:
        """Name the table in the saved project alone. A layer that is being edited cannot switch."""
        source = f"{QgsProject.instance().writePath(self.file.as_posix())}|layername={self.table}"
        if self.layer.subsetString():
            source += f"|subset={self.layer.subsetString()}"
        for tag, text in (("datasource", source), ("provider", "ogr")):
            child = element.firstChildElement(tag)
            child.replaceChild(document.createTextNode(text), child.firstChild())


def write_layer(layer: QgsVectorLayer, draft: Draft, file: Path) -> Move:
    """Add a layer to the draft of a file: all its rows, without unsaved edits or joined fields."""
    words = re.findall(r"[a-z0-9]+", layer.name().lower()[:_LONGEST_NAME])
    table = "_".join(["result", *words, secrets.token_hex(3)])
    provider = layer.dataProvider()
    selected_ids = layer.selectedFeatureIds()
    condition = provider.subsetString()
    if condition:
        provider.setSubsetString("")
    try:
        written_ids = _write_features(layer, draft.file, table, file)
    finally:
        if condition:
            provider.setSubsetString(condition)

    style = QDomDocument()
    layer.exportNamedStyle(style)
    draft.layers[table] = NewLayer(len(written_ids), style.toString())
    if not provider.pkAttributeIndexes():  # The table numbers its rows anew, from 1.
        selected = set(selected_ids)
        selected_ids = [new for new, old in enumerate(written_ids, 1) if old in selected]
    return Move(layer, file, table, len(written_ids), selected_ids)


def _write_features(layer: QgsVectorLayer, draft: Path, table: str, file: Path) -> list[int]:
    """Give their ids, in the order of writing. The draft closes when nothing holds its writer."""
    provider = layer.dataProvider()
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = table
    options.fileEncoding = "UTF-8"
    options.layerOptions = [f"FID={_key_name(layer)}"]
    options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(draft),
        provider.fields(),
        provider.wkbType(),
        layer.crs(),
        QgsCoordinateTransformContext(),
        options,
    )
    is_sound = writer.hasError() == QgsVectorFileWriter.WriterError.NoError
    written_ids = []
    features = provider.getFeatures()
    while is_sound and (chunk := list(islice(features, _CHUNK))):
        is_sound = writer.addFeatures(chunk, QgsFeatureSink.Flag.FastInsert)
        written_ids += [feature.id() for feature in chunk]
    features.close()
    failure = writer.errorMessage().strip() or "QGIS could not write it"
    del writer
    if not is_sound:
        raise unwritable(file, failure.splitlines()[0][:200])
    return written_ids


def _key_name(layer: QgsVectorLayer) -> str:
    """Give the name of the column that numbers a layer's rows, or else one that is free."""
    provider = layer.dataProvider()
    if provider.pkAttributeIndexes():
        return str(provider.fields()[provider.pkAttributeIndexes()[0]].name())
    name = "fid"
    while layer.fields().lookupField(name) >= 0:
        name += "_"
    return name
