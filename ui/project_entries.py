"""The panel's settings as entries of a QGIS project. The toolbox reads them too."""

from __future__ import annotations

import json
from collections.abc import Mapping

from qgis.core import QgsProject

from ..mcm.run.saved_settings import SavedSettings
from .text import tr

ROADS_KEY = "roads"  # Among the layers' ids, whose other keys are those of their settings.
SCOPE = "congestion_hotspots"
_SETTINGS_ENTRY = "settings"
_LAYER_IDS_ENTRY = "layers"
_TITLE_ENTRY = "report_title"


def settings_in_project() -> SavedSettings | None:
    """Give the project's settings if it has any, or raise the error of damaged ones."""
    text, _ = QgsProject.instance().readEntry(SCOPE, _SETTINGS_ENTRY, "")
    return SavedSettings.from_json(text, tr("The project")) if text else None


def layer_ids_in_project() -> dict[str, str]:
    """Give the saved ids of those layers that the project still has."""
    project = QgsProject.instance()
    text, _ = project.readEntry(SCOPE, _LAYER_IDS_ENTRY, "")
    try:
        saved_ids = dict(json.loads(text))
    except (ValueError, TypeError):  # The settings name each layer's source too.
        return {}
    present_ids = list(project.mapLayers())
    return {key: layer_id for key, layer_id in saved_ids.items() if layer_id in present_ids}


def write_entries(settings_json: str, layer_ids: Mapping[str, str]) -> None:
    """Put settings into the project."""
    project = QgsProject.instance()
    project.writeEntry(SCOPE, _SETTINGS_ENTRY, settings_json)
    project.writeEntry(SCOPE, _LAYER_IDS_ENTRY, json.dumps(layer_ids))


def report_title_in_project() -> str:
    """Give the title that the user has typed for reports and layouts, if any."""
    title, _ = QgsProject.instance().readEntry(SCOPE, _TITLE_ENTRY, "")
    return str(title)


def keep_report_title(title: str) -> None:
    """Put that title into the project."""
    QgsProject.instance().writeEntry(SCOPE, _TITLE_ENTRY, title)
