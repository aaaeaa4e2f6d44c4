"""Processing parameters made from the library's declarations, and read back into them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProviderRegistry,
    QgsWkbTypes,
)

from ...mcm.messages import InputError
from ...mcm.roads.sources import choose_layer
from ...mcm.settings import Choice, Setting, Settings
from ..compat import plain_value
from ..job import Roads
from ..text import caption, tr

INPUT = "INPUT"


def make_parameter(setting: Setting, *, advanced: bool) -> Any:
    """Make the parameter for a setting. The library checks its range, with a fuller message."""
    name, label = setting.key.upper(), caption(setting)
    if isinstance(setting, Choice):
        parameter = QgsProcessingParameterEnum(
            name, label, list(setting.choices), defaultValue=setting.default, usesStaticStrings=True
        )
    else:
        kind = QgsProcessingParameterNumber.Type.Double
        parameter = QgsProcessingParameterNumber(name, label, kind, setting.default, optional=True)
        parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
    parameter.setHelp(tr(setting.help))
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def read_settings(
    algorithm: Any, settings: Sequence[Setting], parameters: dict[str, Any], context: Any
) -> Settings:
    """Read and check the settings. An empty one is not set."""
    values: dict[str, Any] = {}
    for setting in settings:
        value = plain_value(parameters.get(setting.key.upper()))
        if value is not None and not isinstance(value, (int, float, str)):  # An expression.
            value = algorithm.parameterAsString(parameters, setting.key.upper(), context)
        values[setting.key] = None if value == "" else value
    return Settings(**values)


def read_roads(algorithm: Any, parameters: dict[str, Any], context: Any) -> Roads:
    """Open the road layer, with its selection and filter."""
    value = parameters.get(INPUT)
    if isinstance(value, str) and Path(value).is_file():
        parameters = {INPUT: _line_layer_of(value)}
    source = algorithm.parameterAsSource(parameters, INPUT, context)
    if source is None:
        raise InputError(
            "The road layer “{source}” cannot be opened.",
            cure="Choose a line layer, or check the file's name and folder.",
            source=str(value),
        )
    # Otherwise one line of no length would stop the reading.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return Roads(
        name=source.sourceName(),
        features=lambda request: source.getFeatures(request, unchecked),
        fields=source.fields(),
        crs=source.sourceCrs(),
        wkb_type=source.wkbType(),
        count=source.featureCount(),
        transform_context=context.transformContext(),
    )


def layer_kinds(path: str) -> dict[str, str]:
    """Give the geometry type of each layer in a file."""
    found = QgsProviderRegistry.instance().querySublayers(path)
    vectors = [layer for layer in found if layer.providerKey() == "ogr"]
    return {layer.name(): QgsWkbTypes.displayString(layer.wkbType()) for layer in vectors}


def _line_layer_of(path: str) -> str:
    """Find the roads in a file of several layers, of which QGIS would take the first."""
    kinds = layer_kinds(path)
    if len(kinds) < 2:
        return path
    return f"{path}|layername={choose_layer(Path(path).name, kinds, None)}"
