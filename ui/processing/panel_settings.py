"""The panel's settings, as the toolbox finds them and reports them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

from qgis.core import QgsProcessingParameterDefinition, QgsProcessingParameterString

from ...mcm.base.messages import Note, note
from ...mcm.declarations.job import Job
from ...mcm.declarations.options import Number, ScenarioText, Setting, Switch
from ...mcm.declarations.values import SettingValues
from ...mcm.run.saved_settings import SavedSettings
from ..text import tr

# The settings, and the ids of their layers by the settings' keys.
PanelSettings = tuple[SavedSettings, dict[str, str]]
AskPanel = Callable[[], PanelSettings]

# A hidden parameter, in which a dialog lists the keys of the values that it took from the panel.
FROM_PANEL = "FROM_PANEL"
_LONGEST_VALUE = 60


def record_parameter() -> Any:
    """Make the parameter `FROM_PANEL`. It only feeds the log."""
    parameter = QgsProcessingParameterString(FROM_PANEL, tr("Taken from the panel"), optional=True)
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagHidden)
    return parameter


def panel_notes(job: Job, parameters: Mapping[str, Any], settings: SettingValues) -> list[Note]:
    """Say which of a run's settings came from the panel, if any did."""
    keys = str(parameters.get(FROM_PANEL)).split(",")
    taken = {setting: settings[setting] for setting in job.options if setting.key in keys}
    return [note("Taken from the panel: {values}.", values=in_words(taken))] if taken else []


def in_words(values: Mapping[Setting, Any]) -> list[Note]:
    """Name each setting with its value, as a value for a note."""
    return [
        note("{setting} {value}", setting=setting, value=_short_text(setting, value))
        for setting, value in values.items()
    ]


def _short_text(setting: Setting, value: Any) -> str:
    if isinstance(setting, Switch):
        return tr("yes") if value else tr("no")
    if isinstance(setting, Number):
        return f"{value:,.10g} {tr(setting.unit)}".strip()
    if isinstance(setting, ScenarioText) and not setting.file_in(value):
        return tr("as listed there")
    text = " ".join(str(value).split())
    half = _LONGEST_VALUE // 2
    return text if len(text) <= _LONGEST_VALUE else f"{text[:half]}…{text[-half:]}"
