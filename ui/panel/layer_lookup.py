"""Find the layer that saved settings name."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ...mcm.base.messages import InputError
from ..sources import source_text

_LONGEST_QUOTE = 200  # Characters of a source in a message.


def find_layer(source: str) -> QgsMapLayer:
    """Give the project's layer with an id or a source, or else open it and add it."""
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if layer.id() == source:
            return layer
        if isinstance(layer, QgsVectorLayer) and source_text(layer) == source:
            return layer
    return project.addMapLayer(_open_layer(source))


def _open_layer(source: str) -> QgsVectorLayer:
    name = _file_stem(source)
    if source.lower().endswith((".osm", ".pbf")):
        source += "|layername=lines"
    provider, _, uri = source.partition("://")
    if provider in QgsProviderRegistry.instance().providerList():
        layer = QgsVectorLayer(uri, name, provider)
    else:
        layer = QgsVectorLayer(source, name)
    if not layer.isValid():
        raise InputError(
            "The layer “{source}” is not in the project, and cannot be opened.",
            cure="Add it, and choose it.",
            source=source[:_LONGEST_QUOTE],
        )
    return layer


def _file_stem(source: str) -> str:
    """Give "milan" for a source such as maps/milan.osm.pbf|layername=lines, from any system."""
    path = source.partition("|")[0].replace("\\", "/")
    file_name = path.rpartition("/")[2]
    return file_name.partition(".")[0]
