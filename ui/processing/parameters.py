"""Processing parameters made from the library's declarations, and read back into them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsVectorLayer,
)

from ...mcm.base.messages import InputError
from ...mcm.declarations.job import Job
from ...mcm.declarations.options import (
    Choice,
    ClassTable,
    Count,
    DemandFile,
    FieldName,
    LayerField,
    LayerInput,
    Number,
    OtherRoads,
    RoadFilter,
    ScenarioFiles,
    Setting,
    Switch,
)
from ...mcm.declarations.presets import GOVERNED, PRESET
from ...mcm.declarations.road_classes import CLASSES
from ...mcm.declarations.settings import SAVED
from ...mcm.files.layer_choice import choose_layer
from ...mcm.run.saved_settings import SavedSettings
from ...mcm.run.settings import Settings
from ...mcm.scenarios.settings import SCENARIO_ROADS, SCENARIOS
from ..compat import SOURCE_TYPE, plain_value
from ..sources import (
    LayerSnapshot,
    in_folders_of_zip,
    layer_kinds,
    part_of,
    source_text,
    text_table,
)
from ..text import caption, tr

INPUT = "INPUT"
_USUAL_CAPACITIES = [cell for road in CLASSES for cell in (road.name, road.lane_capacity)]


def make_parameter(setting: Setting, *, advanced: bool) -> Any:
    """Make the parameter for a setting. The library checks its range, with a fuller message."""
    name = setting.key.upper()
    label = caption(setting)
    if isinstance(setting, Choice):
        parameter = QgsProcessingParameterEnum(
            name,
            label,
            list(setting.choices),
            defaultValue=setting.default,
            optional=setting.default is None,
            usesStaticStrings=True,
        )
    elif isinstance(setting, Number):
        kinds = QgsProcessingParameterNumber.Type
        kind = kinds.Integer if isinstance(setting, Count) else kinds.Double
        parameter = QgsProcessingParameterNumber(name, label, kind, setting.default, optional=True)
        parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
    elif isinstance(setting, Switch):
        parameter = QgsProcessingParameterBoolean(name, label, setting.default)
    elif isinstance(setting, (FieldName, RoadFilter)):
        parameter = QgsProcessingParameterExpression(name, label, None, INPUT, optional=True)
    elif isinstance(setting, LayerField):
        parameter = QgsProcessingParameterField(
            name, label, None, setting.parent.upper(), optional=True
        )
    elif isinstance(setting, ClassTable):
        headers = [tr("Class"), tr("Capacity of a lane (veh/h)")]
        parameter = QgsProcessingParameterMatrix(
            name, label, len(CLASSES), False, headers, _USUAL_CAPACITIES, True
        )
    elif setting is SCENARIOS:
        files = QgsProcessing.SourceType.TypeFile
        parameter = QgsProcessingParameterMultipleLayers(name, label, files, optional=True)
    elif isinstance(setting, ScenarioFiles):
        kinds = tr("JSON (*.json)")
        parameter = QgsProcessingParameterFile(name, label, optional=True, fileFilter=kinds)
    elif isinstance(setting, DemandFile) or setting is SAVED:
        kinds = tr("JSON or GeoPackage (*.json *.gpkg)")
        parameter = QgsProcessingParameterFile(name, label, optional=True, fileFilter=kinds)
    elif isinstance(setting, LayerInput):
        kinds = [SOURCE_TYPE[geometry] for geometry in setting.geometry or ["None"]]
        optional = not setting.required
        parameter = QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)
    else:
        parameter = QgsProcessingParameterString(name, label, optional=True)
    parameter.setHelp(tr(setting.help))
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def read_settings(
    algorithm: Any, job: Job, parameters: dict[str, Any], context: Any
) -> SavedSettings:
    """Read and check the settings. One that is empty or at its default takes any saved value."""
    given: dict[str, Any] = {}
    # A script names only what it means, so even a default overrides a preset. A dialog names all.
    names_all = all(one.key.upper() in parameters for one in job.options if one.default is not None)
    over_preset = (
        GOVERNED if plain_value(parameters.get(PRESET.key.upper())) and not names_all else ()
    )
    for setting in (*job.options, SAVED):
        value = _value_of(setting, algorithm, parameters, context)
        is_changed = value != "" and setting.check(value) != setting.default
        if is_changed or (setting in over_preset and value not in ("", None)):
            given[setting.key] = value

    saved_file = given.pop(SAVED.key, None)
    saved = SavedSettings.read(Path(saved_file)) if saved_file else SavedSettings(Settings())
    settings = saved.overridden(job, given)
    job.check_required(settings)
    roads = _source_text(algorithm, parameters.get(INPUT), INPUT, context)
    return SavedSettings(settings, job.key, roads)


def _value_of(setting: Setting, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
    name = setting.key.upper()
    value = plain_value(parameters.get(name))
    if isinstance(setting, LayerInput) and not isinstance(setting, RoadFilter):
        return _source_text(algorithm, value, name, context)
    if isinstance(setting, ScenarioFiles) and isinstance(value, list):
        return ";".join(map(str, value))
    if isinstance(value, list):  # The table of capacities, which the dialog always fills in.
        cells = [plain_value(cell) or "" for cell in value]
        untouched = setting.check(cells) == setting.check(_USUAL_CAPACITIES)
        return None if untouched else cells
    if value is None or isinstance(value, (int, float, str)):
        return value
    return algorithm.parameterAsString(parameters, name, context)  # An expression.


def _names_a_file(value: Any) -> bool:
    return isinstance(value, str) and Path(value.partition("|")[0]).is_file()


def _source_text(algorithm: Any, value: Any, name: str, context: Any) -> str | None:
    """Name a layer by its file or its source, which outlast its id."""
    selected = getattr(value, "selectedFeaturesOnly", False)
    # The dialog's advanced options for a layer. QGIS 3.22 has no filter among them.
    is_limited = getattr(value, "featureLimit", -1) >= 0 or getattr(value, "filterExpression", "")
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if not value:
        return None
    if _names_a_file(value):
        return str(value)
    if layer := algorithm.parameterAsVectorLayer({name: value}, name, context):
        return part_of(source_text(layer)) if is_limited else source_text(layer, selected=selected)
    return str(algorithm.parameterAsString({name: value}, name, context))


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
    if _names_a_file(value):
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
