"""Processing parameters made from the library's declarations, and read back into them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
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
)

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
    RoadFilter,
    ScenarioFiles,
    Setting,
    Switch,
)
from ...mcm.declarations.presets import GOVERNED, PRESET
from ...mcm.declarations.road_classes import CLASSES
from ...mcm.declarations.settings import SAVED
from ...mcm.run.saved_settings import SavedSettings
from ...mcm.run.settings import Settings
from ...mcm.scenarios.settings import SCENARIOS
from ..compat import SOURCE_TYPE, plain_value
from ..sources import (
    part_of,
    source_text,
)
from ..text import caption, tr
from .input_layers import INPUT, names_a_file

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


def capacity_cells(value: Any) -> Any:
    """Give the table of lane capacities for a value such as primary=1800, or for none."""
    if isinstance(value, list):
        return value
    pairs = (pair.partition("=") for pair in str(value or "").split(","))
    changed = {name.strip(): capacity for name, _, capacity in pairs}
    rows = [(road.name, changed.get(road.name, road.lane_capacity)) for road in CLASSES]
    return [cell for row in rows for cell in row]


def read_settings(
    algorithm: Any, job: Job, parameters: dict[str, Any], context: Any
) -> SavedSettings:
    """Read and check the settings. One that is empty or at its default takes any saved value."""
    given: dict[str, Any] = {}
    has_preset = plain_value(parameters.get(PRESET.key.upper()))
    over_preset = GOVERNED if has_preset and not names_all(job, parameters) else ()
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


def names_all(job: Job, parameters: dict[str, Any]) -> bool:
    """Tell whether the defaults among the values are only those of a form that has filled in all.

    Batch mode and models do that. A script names only what it means, and our dialog leaves the
    other choices empty, so there even a default overrides a preset.
    """
    with_default = [setting for setting in job.options if setting.default is not None]
    choices = [setting for setting in with_default if isinstance(setting, Choice)]
    has_every_name = all(setting.key.upper() in parameters for setting in with_default)
    return has_every_name and all(parameters[choice.key.upper()] is not None for choice in choices)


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


def _source_text(algorithm: Any, value: Any, name: str, context: Any) -> str | None:
    """Name a layer by its file or its source, which outlast its id."""
    selected = getattr(value, "selectedFeaturesOnly", False)
    # The dialog's advanced options for a layer. QGIS 3.22 has no filter among them.
    is_limited = getattr(value, "featureLimit", -1) >= 0 or getattr(value, "filterExpression", "")
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if not value:
        return None
    if names_a_file(value):
        return str(value)
    if layer := algorithm.parameterAsVectorLayer({name: value}, name, context):
        return part_of(source_text(layer)) if is_limited else source_text(layer, selected=selected)
    return str(algorithm.parameterAsString({name: value}, name, context))
