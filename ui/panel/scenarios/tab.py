"""The tab: it joins its parts, and follows the run and the project."""

from __future__ import annotations

from typing import TYPE_CHECKING, Callable

from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtGui import QHideEvent, QKeyEvent, QKeySequence, QShowEvent
from qgis.PyQt.QtWidgets import QWidget

from ....mcm.base.progress import Progress
from ....mcm.scenarios.workbook import Draft
from ...compat import QAction
from ...saved_work import SavedWork
from ...text import tr
from ..asking import Asker
from ..widgets import say
from .adding import Adding
from .book import Book
from .checking import checked_change
from .lists import Row
from .managing import Managing
from .overlay import OF_CHANGES, OF_PICKS, Overlay
from .solving import Solving
from .view import ScenarioView

if TYPE_CHECKING:
    from ....mcm.jobs.compare.kept import Compared
    from ....mcm.model.solved import Solved
    from ....mcm.scenarios.change import Change

_STREET_SCALE = 4000


class ScenarioTab(QWidget):
    """Name scenarios, add their changes on the map, run them and compare them."""

    answered = pyqtSignal(object)  # The widget to look at, which may have to be scrolled to.

    def __init__(self, asker: Asker, saved_work: SavedWork, iface: QgisInterface) -> None:
        super().__init__(objectName="scenarios")
        self._asker = asker
        self._saved_work = saved_work
        self._view = ScenarioView(self)
        self._book = Book(saved_work, self)
        self._solving = Solving(asker, self._book, self)
        self._adding = Adding(self._view.form, asker, iface)
        self._managing = Managing(self._view.menu_button.menu(), self._book, asker)
        self._all_changes = Overlay(iface.mapCanvas(), OF_CHANGES, self)
        self._selected_change = Overlay(iface.mapCanvas(), OF_PICKS, self)
        self._basis = ""
        self._connect_parts()
        self._read_project()

    def comparison_for_report(self) -> Callable[[Solved, Progress], Compared]:
        """Give what compares the scenarios in a task. It solves only those that need it."""
        return self._solving.comparison()

    def try_change(self, name: str, change: Change) -> None:
        """Make a scenario of one change, and run it."""
        draft = Draft(self._book.workbook.unused_name(name))

        def run(listed: Draft) -> None:
            self._book.put(listed)
            self._solving.run()

        self._asker.ask(name, checked_change(draft, change), run, self._say)

    def shut_down(self) -> None:
        """Leave the map as it was, before the plugin's code is unloaded. The results stay."""
        self._saved_work.replaced.disconnect(self._read_project)
        self._asker.run_changed.disconnect(self._follow_run)
        self._asker.runner.changed.disconnect(self._show_state)
        self.hide()
        self._adding.shut_down()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_state()
        if not event.spontaneous():
            self._solving.show_on_map(or_today=False)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._adding.leave_map()
            self._show_state()

    def event(self, event: QEvent) -> bool:
        # QGIS has these keys as shortcuts of its own, for the layer that is being edited.
        if event.type() == QEvent.Type.ShortcutOverride and self._command_of(event):
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if command := self._command_of(event):
            command()
        else:
            super().keyPressEvent(event)

    def _command_of(self, event: QKeyEvent) -> Callable[[], None] | None:
        keys = QKeySequence.StandardKey
        if self._adding.kind is not None:
            return self._adding.take_back if event.matches(keys.Undo) else None
        if event.matches(keys.Undo):
            return self._book.undo
        if event.matches(keys.Redo):
            return self._book.redo
        if event.key() == Qt.Key.Key_Delete and self.focusWidget() is self._view.changes:
            return self._remove_change
        return None

    def _connect_parts(self) -> None:
        view = self._view
        view.table.currentCellChanged.connect(self._follow_table)
        view.table.cellClicked.connect(self._open_scenario)
        view.table.cellDoubleClicked.connect(self._managing.rename_entry.trigger)
        view.new_button.clicked.connect(self._managing.start_new)
        view.add_button.menu().triggered.connect(self._begin_change)
        view.remove_button.clicked.connect(self._remove_change)
        view.undo_button.clicked.connect(self._book.undo)
        view.run_button.clicked.connect(self._run)
        view.copy_button.clicked.connect(view.table.copy)
        view.changes.itemSelectionChanged.connect(self._show_selected_change)
        view.changes.itemActivated.connect(self._zoom_to_change)
        self._adding.added.connect(self._take_change)
        self._adding.ended.connect(self._end_change)
        self._managing.said.connect(self._say)
        self._solving.said.connect(self._say)
        self._book.changed.connect(self._follow_book)
        self._saved_work.replaced.connect(self._read_project)
        self._asker.run_changed.connect(self._follow_run)
        self._asker.runner.changed.connect(self._show_state)

    def _read_project(self) -> None:
        self._adding.end()
        self._say(self._book.read())
        self._show_state()

    def _follow_run(self) -> None:
        if self._basis != self._solving.basis:
            if self._basis and self._solving.basis:
                self._say("")  # It was about the earlier run.
            self._basis = self._solving.basis
            self._adding.end()
        self._show_state()

    def _follow_book(self) -> None:
        self._say("")
        self._show_state()
        self._solving.show_on_map()

    def _follow_table(self, row: int, _column: int, earlier_row: int) -> None:
        if row >= 0 and row != earlier_row:
            self._open_scenario(row)

    def _open_scenario(self, row: int) -> None:
        self._book.open(self._book.workbook.drafts[row].id)
        self._all_changes.bring_into_view()

    def _begin_change(self, entry: QAction) -> None:
        kind = entry.data()
        run = self._asker.run
        if run is None or self._asker.runner.busy:
            return
        if kind.needs_turns and not run.request.has_turns:
            text = tr(
                "The paper's model has one queue at each junction, and no turns or controls, so "
                "it cannot feel that change.\nRun with the city preset, or change a capacity."
            )
            self._say(text)
            return
        self._say("")
        self._view.changes.clearSelection()
        self._adding.begin(kind, self._book.workbook.current or self._book.new_draft())
        self._show_state()
        self.answered.emit(self._view.form)

    def _end_change(self) -> None:
        self._show_state()
        if self.isVisible():
            self.setFocus()
            self._view.add_button.setFocus()

    def _take_change(self, draft: Draft) -> None:
        earlier = self._book.workbook.current
        has_new_roads = draft.edited_roads != (earlier.edited_roads if earlier else "")
        self._book.put(draft)
        self._view.changes.setCurrentRow(0 if has_new_roads else len(draft.listed) - 1)
        self._view.changes.setFocus()

    def _remove_change(self) -> None:
        draft = self._book.workbook.current
        if draft is not None and self._view.changes.selected_change():
            row = self._view.changes.currentRow()
            if len(draft.listed) == 1:
                self.setFocus()  # The list goes, and Ctrl+Z must still come here.
            self._book.put(draft.without(row))

    def _run(self) -> None:
        self.setFocus()  # The button is disabled meanwhile.
        self._view.changes.clearSelection()
        self._solving.run()

    def _zoom_to_change(self) -> None:
        self._selected_change.zoom_to_all(_STREET_SCALE)

    def _say(self, text: str) -> None:
        say(self._view.message, text)
        if text:
            self.answered.emit(self._view.message)

    def _show_state(self) -> None:
        view = self._view
        run = self._asker.run
        workbook = self._book.workbook
        self._solving.follow_changes()
        rows = [
            Row(draft, workbook.scores.get(draft.id), self._solving.why_out_of_date(draft))
            for draft in workbook.drafts
        ]
        view.show_workbook(workbook, rows)
        view.show_adding(self._adding.kind is not None)
        view.show_kinds(has_turns=run is None or run.request.has_turns)

        can_ask = run is not None and not self._asker.runner.busy
        view.add_button.setEnabled(can_ask)
        view.run_button.setEnabled(can_ask and any(draft.listed for draft in workbook.drafts))
        view.undo_button.setEnabled(self._book.can_undo)
        self._managing.show_state(can_ask=can_ask)
        self._adding.show_state()

        listed = workbook.current.listed if workbook.current and self.isVisible() else ()
        self._all_changes.show([change.sketch for change in listed])
        self._show_selected_change()

    def _show_selected_change(self) -> None:
        change = self._view.changes.selected_change()
        self._view.remove_button.setEnabled(change is not None)
        say(self._view.remarks, change.remarks if change else "")
        self._selected_change.show([change.sketch] if change and self.isVisible() else [])
