"""The form's settings in the project, in a file, and in a result layer."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtWidgets import QFileDialog, QMenu, QToolButton

from ...mcm.base.messages import ExplainedError, InputError
from ...mcm.files.result_files import SETTINGS_PROPERTY
from ...mcm.files.writing import write_text
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ...mcm.run.saved_settings import SavedSettings
from ...mcm.run.settings import Settings, as_in_the_paper
from ..compat import QAction
from ..text import spell_in_panel, tr
from .form import SettingsForm

_SCOPE = "congestion_hotspots"


class SettingsButton(QToolButton):
    """A menu to save and load the settings. It also keeps them in the project."""

    def __init__(self, form: SettingsForm, iface: Any, tell: Callable[[str], None]) -> None:
        super().__init__(
            objectName="settingsMenu", text=tr("Settings"), toolTip=tr("Save or load the settings")
        )
        self._form, self._iface, self._tell = form, iface, tell
        self._unread = (
            False  # The project's settings could not be shown, and must stay as they are.
        )
        self.setIcon(QgsApplication.getThemeIcon("/mActionOptions.svg"))
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        menu = QMenu(self)
        for name, text, step in (
            ("saveSettings", tr("Save settings…"), self._save),
            ("loadSettings", tr("Load settings…"), self._load),
            ("layerSettings", tr("Load the settings of the selected result layer"), self._of_layer),
            ("paper", tr("Use the paper's settings"), self._as_in_the_paper),
            ("reset", tr("Reset to the defaults"), lambda: self._show(SavedSettings(Settings()))),
        ):
            action = QAction(text, menu, objectName=name)
            action.triggered.connect(lambda _=False, step=step: self._try(step))
            menu.addAction(action)
        self.setMenu(menu)
        self._shown = ""  # The settings that the project has, as far as it is not dirty.
        form.edited.connect(self._mark_project)

    def read_project(self) -> None:
        """Show the project's settings, or the defaults."""
        project = QgsProject.instance()
        text, layers = (project.readEntry(_SCOPE, key, "")[0] for key in ("settings", "layers"))

        def show() -> None:
            recipe = (
                SavedSettings.from_json(text, tr("The project"))
                if text
                else SavedSettings(Settings())
            )
            ids = {key: x for key, x in json.loads(layers or "{}").items() if project.mapLayer(x)}
            self._unread = not self._show(recipe, ids)

        self._unread, self._shown = True, ""
        self._try(show)
        self._shown = self._values()

    def write_project(self, *, after_run: bool = False) -> None:
        """Put the form's settings into the project, if they are valid."""
        self._unread &= not after_run
        try:
            text = self._form.recipe().to_json(HOTSPOTS_JOB.options)
        except ExplainedError as error:
            self._tell(
                tr("The settings were not saved in the project.") + "\n" + spell_in_panel(error)
            )
            return
        self._shown = self._values()
        ids = json.dumps({key: layer.id() for key, layer in self._form.layers().items()})
        for key, value in () if self._unread else (("settings", text), ("layers", ids)):
            QgsProject.instance().writeEntry(_SCOPE, key, value)

    def _values(self) -> str:
        try:
            return repr(self._form.recipe().settings)
        except ExplainedError as error:
            return str(error)

    def _mark_project(self) -> None:
        if self._shown and self._values() != self._shown:
            QgsProject.instance().setDirty(True)

    def _as_in_the_paper(self) -> None:
        self._show(SavedSettings(as_in_the_paper(self._form.recipe().settings)))

    def _try(self, step: Callable[[], Any]) -> None:
        try:
            step()
        except ExplainedError as error:
            self._tell(spell_in_panel(error))

    def _show(self, recipe: SavedSettings, layer_ids: dict[str, str] | None = None) -> bool:
        problems = self._form.show_recipe(recipe, layer_ids)
        other = tr("These are the settings of another job. The panel took those of its base run.")
        self._tell("\n".join([*[other] * (recipe.job != HOTSPOTS_JOB.key), *problems]))
        return not problems

    def _save(self) -> None:
        text, folder = (
            self._form.recipe().to_json(HOTSPOTS_JOB.options),
            QgsProject.instance().homePath(),
        )
        if name := QFileDialog.getSaveFileName(self, tr("Save settings"), folder, "JSON (*.json)")[
            0
        ]:
            write_text(Path(name if name.lower().endswith(".json") else f"{name}.json"), text)

    def _load(self) -> None:
        kinds, folder = tr("JSON or GeoPackage (*.json *.gpkg)"), QgsProject.instance().homePath()
        if name := QFileDialog.getOpenFileName(self, tr("Load settings"), folder, kinds)[0]:
            self._show(SavedSettings.read(Path(name)))

    def _of_layer(self) -> None:
        layer = self._iface.activeLayer()
        if not layer or not layer.customProperty(SETTINGS_PROPERTY):
            raise InputError(
                "The selected layer holds no settings.", cure="Select a result in the Layers panel."
            )
        self._show(SavedSettings.from_json(layer.customProperty(SETTINGS_PROPERTY), layer.name()))
