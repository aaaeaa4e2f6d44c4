"""Keep the form's settings in the QGIS project."""

from __future__ import annotations

from typing import Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.base.messages import ExplainedError
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ..project_entries import layer_ids_in_project, settings_in_project, write_entries
from ..text import spell_in_panel, tr
from .form import SettingsForm, filling_message, first_settings


class ProjectSettings(QObject):
    """Reads and writes the project's entries, and marks it as changed when the form is."""

    restored = pyqtSignal()  # The project had settings, and the form shows them.

    def __init__(self, form: SettingsForm, show_message: Callable[[str], None]) -> None:
        super().__init__(form)
        self._form = form
        self._show_message = show_message
        self._may_overwrite = True  # Not while the project has settings that could not be shown.
        self._stored_state: str | None = None  # The form's, when it was last read or written.
        form.edited.connect(self._mark_project_dirty)

    def read(self) -> None:
        """Show the project's settings, or the defaults."""
        self._may_overwrite = False
        self._stored_state = None  # Filling in the form is no edit.
        try:
            saved = settings_in_project() or first_settings()
            problems = self._form.fill_in(saved, layer_ids_in_project())
        except ExplainedError as error:
            self._show_message(spell_in_panel(error))
        else:
            self._show_message(filling_message(saved, problems))
            self._may_overwrite = not problems
            if saved.roads:
                self.restored.emit()
        self._stored_state = self._form_state()

    def write(self) -> None:
        """Put the form's settings into the project, if they are valid."""
        try:
            text = self._form.saved_settings().to_json(HOTSPOTS_JOB.options)
        except ExplainedError as error:
            heading = tr("The settings were not saved in the project.")
            self._show_message(f"{heading}\n{spell_in_panel(error)}")
            return
        self._stored_state = self._form_state()
        if self._may_overwrite:
            write_entries(text, self._form.layer_ids())

    def write_after_run(self) -> None:
        """Write them even over settings that could not be shown: the user has chosen these."""
        self._may_overwrite = True
        self.write()

    def _form_state(self) -> str:
        try:
            return repr(self._form.saved_settings().settings)
        except ExplainedError as error:
            return str(error)

    def _mark_project_dirty(self) -> None:
        if self._stored_state is not None and self._form_state() != self._stored_state:
            QgsProject.instance().setDirty(True)
