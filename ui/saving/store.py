"""Follow the project as it is saved, opened and closed."""

from __future__ import annotations

import json
import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from ...mcm.base.messages import ExplainedError
from ...mcm.files.geopackage.project_file import adding_to, drop_unused, read_contents
from ...mcm.files.output_checks import same_file
from ..project_entries import SCOPE
from ..saved_work import SavedWork
from ..text import RESULT_MARK, spell_in_panel, tr
from .layers import Move, file_and_table, needs_moving, result_layers, write_layer
from .place import own_file, owner_name

_FILE_ENTRY = "file"
_STUDY_ENTRY = "study"
_TEXTS_ENTRY = "texts"  # Only while the file does not have them.
_NO_SCRATCH_WARNING = "skipMemoryLayersCheck"  # QGIS's own custom property.


class ProjectStore(QObject):
    """Moves temporary results and the `SavedWork` into a GeoPackage when the project is saved."""

    warned = pyqtSignal(str, str)  # A short heading, and the cause with its cure.

    def __init__(self, work: SavedWork) -> None:
        super().__init__()
        self._work = work
        self._file: Path | None = None  # The one that the project names.
        self._unread_file: Path | None = None  # That, if its texts could not be read.
        self._study_id = ""
        self._saved_to: Path | None = None  # In the saving that is under way.
        self._has_failed = False
        self._moves_of_edited: dict[str, Move] = {}  # By the layer's id.

        project = QgsProject.instance()
        project.cleared.connect(self.read)
        project.readProject.connect(self._open)
        project.layersAdded.connect(self._spare_scratch_warning)
        project.writeProject.connect(self._save)  # It comes before the layers are written.
        project.writeMapLayer.connect(self._save_edited_layer)
        project.projectSaved.connect(self._finish_saving)

    def read(self) -> None:
        """Take up the project that is open."""
        project = QgsProject.instance()
        named_file = _entry(_FILE_ENTRY)
        self._file = Path(project.readPath(named_file)) if named_file else None
        self._unread_file = None
        self._study_id = _entry(_STUDY_ENTRY) or uuid.uuid4().hex
        self._has_failed = False
        texts_in_file = {}
        try:
            if self._file is not None:
                texts_in_file = read_contents(self._file).texts
        except ExplainedError as error:
            self._unread_file = self._file
            self._warn(tr("This project's saved results cannot be read."), error)
        self._spare_scratch_warning(result_layers(project))
        texts_in_project = _texts_in_project()
        texts = texts_in_file if texts_in_project is None else texts_in_project
        self._work.replace(texts, self._file, texts_in_file)

    def shut_down(self) -> None:
        """Leave what is not saved yet to the project, for the plugin's next start."""
        _restore_scratch_warning()
        if not self._work.is_stored:
            self._keep_texts_in_project()

    def _open(self) -> None:
        self.read()
        if any(layer.providerType() == "memory" for layer in result_layers(QgsProject.instance())):
            heading = tr("Some result layers are empty. Run again to get them back.")
            self.warned.emit(heading, tr("They were still temporary when the project was saved."))

    def _spare_scratch_warning(self, layers: Iterable[QgsMapLayer]) -> None:
        """QGIS would say that they will be lost, just before it offers to save the project."""
        for layer in layers:
            is_scratch = layer.providerType() == "memory"
            if is_scratch and layer.customProperty(RESULT_MARK) and not self._has_failed:
                layer.setCustomProperty(_NO_SCRATCH_WARNING, 1)

    def _save(self) -> None:
        project = QgsProject.instance()
        self._saved_to = None
        self._moves_of_edited = {}
        self._has_failed = False
        _restore_scratch_warning()  # Or the saved layers and their styles would carry the property.
        try:
            self._write_file()
        except ExplainedError as error:
            self._has_failed = True
            self._keep_texts_in_project()
            heading = tr("The results were not saved. They are still on the map.")
            self._warn(heading, error)
        else:
            project.removeEntry(SCOPE, _TEXTS_ENTRY)
        if self._file is not None:
            project.writeEntry(SCOPE, _FILE_ENTRY, project.writePath(self._file.as_posix()))
            project.writeEntry(SCOPE, _STUDY_ENTRY, self._study_id)

    def _write_file(self) -> None:
        project = QgsProject.instance()
        results = result_layers(project)
        has_work = self._work.texts() or any(needs_moving(layer, None) for layer in results)
        if not has_work and self._file in (None, self._unread_file):
            return
        owner = owner_name(project, self._study_id)
        file = own_file(project, owner, last=self._file, avoided=self._unread_file)
        layers = [layer for layer in results if needs_moving(layer, file)]
        is_new = not os.path.exists(file)
        if is_new and not has_work:
            self._file = None
            project.removeEntry(SCOPE, _FILE_ENTRY)
            return

        moves = []
        if is_new or layers or read_contents(file).texts != self._work.texts():
            with adding_to(file, owner, self._work.texts()) as draft:
                moves = [write_layer(layer, draft, file) for layer in layers]
        for move in moves:
            move.check()
        self._file = self._saved_to = file
        self._switch(moves)
        self._work.note_stored(file)

    def _switch(self, moves: list[Move]) -> None:
        for move in moves:
            if move.layer.isEditable():
                self._moves_of_edited[move.layer.id()] = move
            elif not move.switch_layer():
                heading = tr("“{layer}” has lost its filter.").format(layer=move.layer.name())
                self.warned.emit(heading, tr("It does not work in a GeoPackage. Set it anew."))

    def _save_edited_layer(
        self, layer: QgsMapLayer, element: QDomElement, document: QDomDocument
    ) -> None:
        if layer.id() in self._moves_of_edited:
            self._moves_of_edited[layer.id()].switch_saved_layer(element, document)

    def _finish_saving(self) -> None:
        """Only now may tables go: had the saving failed, the earlier project would need them."""
        file = self._saved_to
        used_tables = [move.table for move in self._moves_of_edited.values()]
        self._saved_to = None
        self._moves_of_edited = {}
        if self._has_failed:
            QgsProject.instance().setDirty(True)
        if file is None:
            return
        used_tables += _tables_on_the_map(file)
        try:
            if "" not in used_tables:  # A source that names no table may mean any.
                drop_unused(file, used_tables)
        except ExplainedError as error:
            self._warn(tr("The project is saved, but earlier results still take up room."), error)

    def _keep_texts_in_project(self) -> None:
        if self._work.texts() or not self._work.is_stored:
            QgsProject.instance().writeEntry(SCOPE, _TEXTS_ENTRY, json.dumps(self._work.texts()))

    def _warn(self, heading: str, error: ExplainedError) -> None:
        self.warned.emit(heading, spell_in_panel(error))


def _entry(name: str) -> str:
    text, _ = QgsProject.instance().readEntry(SCOPE, name, "")
    return str(text)


def _texts_in_project() -> dict[str, str] | None:
    try:
        return {str(key): str(text) for key, text in dict(json.loads(_entry(_TEXTS_ENTRY))).items()}
    except (ValueError, TypeError):
        return None


def _restore_scratch_warning() -> None:
    for layer in result_layers(QgsProject.instance()):
        layer.removeCustomProperty(_NO_SCRATCH_WARNING)


def _tables_on_the_map(file: Path) -> list[str]:
    sources = map(file_and_table, QgsProject.instance().mapLayers().values())
    return [table for path, table in sources if path is not None and same_file(path, file)]
