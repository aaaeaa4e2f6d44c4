"""The plugin's name and icon, and the library's messages in QGIS's terms."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QIcon

from ..mcm.messages import ExplainedError, Note, Option
from ..mcm.options import Number
from ..mcm.settings import LAYER

TITLE = "Congestion Hotspots"
RESULT_MARK = "congestion_hotspots/result"  # A custom property of the layers that we make.


def tr(text: str) -> str:
    """Translate a text."""
    return QCoreApplication.translate("CongestionHotspots", text)


def icon() -> Any:
    """Give the plugin's icon."""
    return QIcon(str(Path(__file__).parents[1] / "resources" / "icon.svg"))


def caption(option: Option) -> str:
    """Give an option's label, with its unit."""
    unit = option.unit if isinstance(option, Number) else ""
    return f"{tr(option.label)} ({tr(unit)})" if unit else tr(option.label)


def spell(message: Note | ExplainedError) -> str:
    """Give a message as plain text, naming settings by their label and parameter."""
    return message.text(_name, tr)


def _name(option: Option) -> str:
    if option is LAYER:
        return tr("“|layername=” after the file's name")
    return f"“{tr(option.label)}” ({option.key.upper()})"
