"""Find the layer that saved settings name."""

from __future__ import annotations

import os
from dataclasses import dataclass

from qgis.core import QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ...mcm.base.messages import InputError
from ...mcm.files.layer_choice import layers_of_kinds
from ..sources import layer_kinds, source_text

_LONGEST_QUOTE = 200  # Characters of a source in a message.


@dataclass(frozen=True)
class _FileSource:
    """The parts of a source such as roads.gpkg|layername=streets|subset=lanes > 1."""

    file: str
    options: dict[str, str]
    subset: str

    @classmethod
    def parse(cls, source: str) -> _FileSource:
        unfiltered, _, subset = source.partition("|subset=")
        file, *parts = unfiltered.split("|")
        pairs = (part.partition("=") for part in parts)
        return cls(file, {key: value for key, _, value in pairs}, subset)

    def is_same_layer(self, other: _FileSource) -> bool:
        """Compare what two sources lead to: a file and its layers have many spellings."""
        both_exist = os.path.exists(self.file) and os.path.exists(other.file)
        return (
            both_exist
            and os.path.samefile(self.file, other.file)
            and self.subset == other.subset
            and self.options.get("geometrytype") == other.options.get("geometrytype")
            and self._layer_name() == other._layer_name()
        )

    def _layer_name(self) -> str | None:
        if "layername" in self.options:
            return self.options["layername"]
        names = {str(number): name for number, name in enumerate(layer_kinds(self.file))}
        return names.get(self.options.get("layerid", "0"))


def find_layer(source: str, geometry: tuple[str, ...]) -> QgsMapLayer:
    """Give the project's layer with an id or a source, or else open it and add it.

    If the source does not say which of a file's layers it means, `geometry` decides.
    """
    project = QgsProject.instance()
    if layer := project.mapLayer(source):
        return layer
    source = _with_layer_name(source, geometry)
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and _has_source(layer, source):
            return layer
    return project.addMapLayer(_open_layer(source))


def _has_source(layer: QgsVectorLayer, source: str) -> bool:
    own_source = source_text(layer)
    if own_source == source:
        return True
    return _FileSource.parse(own_source).is_same_layer(_FileSource.parse(source))


def _with_layer_name(source: str, geometry: tuple[str, ...]) -> str:
    """Name a file's first layer of the right kind, where QGIS would take its very first."""
    parts = _FileSource.parse(source)
    if parts.options or not os.path.exists(parts.file):
        return source
    kinds = layer_kinds(parts.file)
    fitting = layers_of_kinds(kinds, geometry)
    if not fitting or fitting[0] == next(iter(kinds)):
        return source
    return f"{parts.file}|layername={fitting[0]}{source.removeprefix(parts.file)}"


def _open_layer(source: str) -> QgsVectorLayer:
    name = _file_stem(source)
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
