"""The plugin's name and icon, and the library's messages in QGIS's terms."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator
from qgis.PyQt.QtGui import QIcon

from ..mcm.base.messages import ExplainedError, Note, Option
from ..mcm.declarations.options import Number
from ..mcm.declarations.settings import LAYER

_RESOURCES = Path(__file__).parents[1] / "resources"
TITLE = "Congestion Hotspots"
RESULT_MARK = "congestion_hotspots/result"  # A custom property of the layers that we make.


def tr(text: str) -> str:
    """Translate a text."""
    return str(QCoreApplication.translate("CongestionHotspots", text))


def load_translation() -> Any:
    """Install the translation for QGIS's language, if there is one, and give it."""
    translator = QTranslator()
    if translator.load(QLocale(QgsApplication.locale()), "", "", str(_RESOURCES / "i18n")):
        QCoreApplication.installTranslator(translator)
    return translator


def icon() -> Any:
    """Give the plugin's icon."""
    return QIcon(str(_RESOURCES / "icon.svg"))


def caption(option: Option) -> str:
    """Give an option's label, with its unit."""
    unit = option.unit if isinstance(option, Number) else ""
    return f"{tr(option.label)} ({tr(unit)})" if unit else tr(option.label)


def spell(message: Note | ExplainedError) -> str:
    """Give a message as plain text, naming settings by their label and parameter."""
    return message.text(_name, tr)


def spell_in_panel(message: Note | ExplainedError) -> str:
    """Give a message as plain text, naming settings by their label alone."""
    return message.text(lambda option: f"“{tr(option.label)}”", tr)


def _name(option: Option) -> str:
    if option is LAYER:
        return tr("“|layername=” after the file's name")
    return f"“{tr(option.label)}” ({option.key.upper()})"
