"""Open the layers and tables that an algorithm's parameters name."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

from ...mcm.base.messages import InputError
from ...mcm.declarations.options import (
    LayerInput,
    OtherRoads,
    RoadFilter,
    Setting,
)
from ...mcm.files.layer_choice import choose_layer
from ...mcm.scenarios.settings import SCENARIO_ROADS
from ..compat import plain_value
from ..sources import (
    LayerSnapshot,
    in_folders_of_zip,
    layer_kinds,
    text_table,
)

INPUT = "INPUT"


def names_a_file(value: Any) -> bool:
    """Tell whether a value is a file's name, with or without a layer's."""
    return isinstance(value, str) and Path(value.partition("|")[0]).is_file()


def may_be_table(setting: Setting) -> bool:
    """Tell whether a setting takes a table, be it one of places."""
    return isinstance(setting, LayerInput) and not isinstance(setting, (OtherRoads, RoadFilter))


def open_input(
    algorithm: Any, parameters: dict[str, Any], setting: LayerInput, saved: str, context: Any
) -> LayerSnapshot | Path:
    """Open a layer other than the roads, from its parameter or else from its saved source."""
    name = setting.key.upper()
    value = plain_value(parameters.get(name)) or saved
    if may_be_table(setting) and (path := text_table(saved)):
        if not setting.geometry:
            return path
        # Our reader takes a table's places for degrees, so one with a CRS is left to QGIS.
        layer = algorithm.parameterAsVectorLayer({name: value}, name, context)
        if layer is None or not layer.crs().isValid():
            return path
    return open_layer(algorithm, {**parameters, name: value}, name, context)


def open_layer(
    algorithm: Any, parameters: dict[str, Any], name: str, context: Any
) -> LayerSnapshot:
    """Open an input layer, with its selection and filter."""
    value: Any = parameters.get(name)
    if names_a_file(value):
        value = _unzipped(value)
        if name in (INPUT, SCENARIO_ROADS.key.upper()) and "|" not in value:
            value = _line_layer_of(value)
        if value.startswith("/vsizip/"):  # Processing opens no such name by itself.
            value = QgsVectorLayer(value, Path(value.partition("|")[0]).stem, "ogr")
        # A context of its own closes the file again, so that outputs can be added to it.
        outer_context = context
        context = QgsProcessingContext()
        context.copyThreadSafeSettings(outer_context)
    source = algorithm.parameterAsSource({name: value}, name, context)
    if source is None:
        raise InputError(
            "The layer “{source}” cannot be opened.",
            cure="Check the file's name and folder, and that QGIS can add it to a map.",
            source=str(value),
        )
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    layer = algorithm.parameterAsVectorLayer({name: value}, name, context)
    # Otherwise one line of no length would stop the reading.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return LayerSnapshot(
        name=source.sourceName(),
        uri=layer.source() if layer and layer.providerType() == "ogr" else "",
        features=lambda request, _owners=(context, value): source.getFeatures(request, unchecked),
        fields=source.fields(),
        crs=source.sourceCrs(),
        wkb_type=source.wkbType(),
        count=source.featureCount(),
        transform_context=context.transformContext(),
        expression_context=algorithm.createExpressionContext(parameters, context, source),
    )


def _unzipped(source: str) -> str:
    sources = in_folders_of_zip(source)
    if len(sources) > 1:
        cure = "Unzip it, or give one of these: {sources}."
        raise InputError("{zip} holds several files.", cure=cure, zip=source, sources=sources)
    return sources[0] if sources else source


def _line_layer_of(path: str) -> str:
    """Find the roads in a file of several layers, of which QGIS would take the first."""
    kinds = layer_kinds(path)
    if len(kinds) < 2:
        return path
    return f"{path}|layername={choose_layer(Path(path).name, kinds, None)}"
