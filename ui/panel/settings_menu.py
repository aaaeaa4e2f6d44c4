"""The menu that saves the form's settings, or fills the form from a file or a result layer."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QFileDialog, QMenu, QToolButton

from ...mcm.base.messages import ExplainedError, InputError
from ...mcm.declarations.settings import CORRECTIONS
from ...mcm.files.result_files import SETTINGS_PROPERTY
from ...mcm.files.writing import write_text
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ...mcm.run.saved_settings import SavedSettings
from ...mcm.run.settings import with_preset
from ..compat import QAction
from ..text import spell_in_panel, tr
from .form import SettingsForm, filling_message, first_settings
from .widgets import ask_for_file


class SettingsMenu(QToolButton):
    """The button beside Options."""

    def __init__(
        self, form: SettingsForm, iface: QgisInterface, show_message: Callable[[str], None]
    ) -> None:
        super().__init__(
            objectName="settingsMenu", text=tr("Settings"), toolTip=tr("Save or load the settings")
        )
        self._form = form
        self._iface = iface
        self._show_message = show_message
        self.setIcon(QgsApplication.getThemeIcon("/mActionOptions.svg"))
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setMenu(QMenu(self))
        self._add_entry("saveSettings", tr("Save settings…"), self._save_file)
        self._add_entry("loadSettings", tr("Load settings…"), self._load_file)
        self._add_entry(
            "layerSettings", tr("Load the settings of the selected result layer"), self._load_layer
        )
        self._add_entry("paper", tr("Use the paper's own settings for Milan"), self._use_papers)
        self._add_entry("reset", tr("Reset to the defaults"), self._reset)

    def _add_entry(self, name: str, text: str, command: Callable[[], None]) -> None:
        def carry_out() -> None:
            try:
                command()
            except ExplainedError as error:
                self._show_message(spell_in_panel(error))

        action = QAction(text, self.menu(), objectName=name)
        action.triggered.connect(carry_out)
        self.menu().addAction(action)

    def _save_file(self) -> None:
        text = self._form.saved_settings().to_json(HOTSPOTS_JOB.options)
        if path := ask_for_file(self, tr("Save settings"), "settings.json", "JSON"):
            write_text(path, text)

    def _load_file(self) -> None:
        file_kinds = tr("JSON or GeoPackage (*.json *.gpkg)")
        folder = QgsProject.instance().homePath()
        name, _ = QFileDialog.getOpenFileName(self, tr("Load settings"), folder, file_kinds)
        if name:
            self._fill_form(SavedSettings.read(Path(name)))

    def _load_layer(self) -> None:
        layer = self._iface.activeLayer()
        if not layer or not layer.customProperty(SETTINGS_PROPERTY):
            raise InputError(
                "The selected layer holds no settings.", cure="Select a result in the Layers panel."
            )
        text = layer.customProperty(SETTINGS_PROPERTY)
        self._fill_form(SavedSettings.from_json(text, layer.name()))

    def _use_papers(self) -> None:
        settings = self._form.saved_settings().settings
        self._fill_form(SavedSettings(with_preset(settings, "paper")))

    def _reset(self) -> None:
        """Go back to a new project's settings. The corrections are the user's work, and stay."""
        settings = first_settings().settings.changed({CORRECTIONS: self._form.corrections.text()})
        self._fill_form(SavedSettings(settings))

    def _fill_form(self, saved: SavedSettings) -> None:
        problems = self._form.fill_in(saved, layer_ids={})
        self._show_message(filling_message(saved, problems))
