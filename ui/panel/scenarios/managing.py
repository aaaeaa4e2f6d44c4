"""The menu that makes, names, copies, deletes, imports and exports scenarios."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QMenu

from ....mcm.base.messages import ExplainedError
from ....mcm.files.writing import write_text
from ....mcm.scenarios.workbook import Draft
from ...compat import QAction
from ...text import spell_in_panel, tr
from ..asking import Asker
from ..widgets import ask_for_file
from .book import Book
from .checking import checked_draft

_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|;]')


class Managing(QObject):
    """Fills a menu, and carries out its entries. Undo takes back any but an export."""

    said = pyqtSignal(str)

    def __init__(self, menu: QMenu, book: Book, asker: Asker) -> None:
        super().__init__(menu)
        self._menu = menu
        self._book = book
        self._asker = asker
        self.rename_entry = self._add_entry("renameScenario", tr("Rename…"), self._rename)
        self._on_current = [
            self.rename_entry,
            self._add_entry("duplicateScenario", tr("Duplicate"), self._duplicate),
            self._add_entry("deleteScenario", tr("Delete"), book.remove),
        ]
        menu.addSeparator()
        self._import_entry = menu.addAction(tr("Import…"))
        self._import_entry.setObjectName("importScenario")
        self._import_entry.triggered.connect(self._import)
        self._export_entry = self._add_entry("exportScenario", tr("Export…"), self._export)

    def show_state(self, *, can_ask: bool) -> None:
        """Offer what can be done now."""
        draft = self._book.workbook.current
        for entry in self._on_current:
            entry.setEnabled(draft is not None)
        self._export_entry.setEnabled(bool(draft and draft.listed))
        self._import_entry.setEnabled(can_ask)

    def start_new(self) -> None:
        """Ask for a name, and open an empty scenario."""
        draft = self._book.new_draft()
        if name := self._ask_for_name(tr("New scenario"), draft.name):
            self._book.put(replace(draft, name=self._book.workbook.unused_name(name)))

    def _add_entry(self, name: str, text: str, command: Callable[[Draft], None]) -> QAction:
        def carry_out() -> None:
            if draft := self._book.workbook.current:
                command(draft)

        entry = QAction(text, self._menu, objectName=name)
        entry.triggered.connect(carry_out)
        self._menu.addAction(entry)
        return entry

    def _ask_for_name(self, title: str, suggestion: str) -> str:
        name, accepted = QInputDialog.getText(
            self._menu.parent(), title, tr("Name"), text=suggestion
        )
        return " ".join(name.split()) if accepted else ""

    def _rename(self, draft: Draft) -> None:
        name = self._ask_for_name(tr("Rename the scenario"), draft.name)
        if name and name != draft.name:
            self._book.put(replace(draft, name=self._book.workbook.unused_name(name)))

    def _duplicate(self, draft: Draft) -> None:
        name = self._book.workbook.unused_name(draft.name)
        self._book.put(Draft(name, draft.saved, draft.listed))

    def _import(self) -> None:
        from ....mcm.scenarios.drafting import read_draft  # Needs numpy, as the run did.

        folder = QgsProject.instance().homePath()
        name, _ = QFileDialog.getOpenFileName(
            self._menu.parent(), tr("Import a scenario"), folder, "JSON (*.json)"
        )
        if not name:
            return
        try:
            action = checked_draft(read_draft(Path(name)))
        except ExplainedError as error:
            self.said.emit(spell_in_panel(error))
        else:
            self._asker.ask(tr("Importing a scenario"), action, self._take, self.said.emit)

    def _take(self, draft: Draft) -> None:
        self._book.put(replace(draft, name=self._book.workbook.unused_name(draft.name)))

    def _export(self, draft: Draft) -> None:
        from ....mcm.scenarios.drafting import file_text  # Needs numpy, as the run did.

        name = _NOT_IN_FILE_NAMES.sub("_", draft.name) + ".json"
        path = ask_for_file(self._menu.parent(), tr("Export the scenario"), name, "JSON")
        if path is None:
            return
        try:
            write_text(path, file_text(draft))
        except ExplainedError as error:
            self.said.emit(spell_in_panel(error))
        else:
            self.said.emit(tr("Saved the scenario as {path}.").format(path=path))
