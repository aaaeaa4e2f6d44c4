"""The widgets of the tab, and where they lie."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QMenu,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ....mcm.scenarios.kinds import KIND_GROUPS
from ....mcm.scenarios.workbook import Workbook
from ...text import tr
from ..widgets import say, text_label
from .change_form import ChangeForm
from .lists import ChangeList, ComparisonTable, Row


class ScenarioView:
    """Fills the tab: the table of scenarios, and below it the changes of the open one."""

    def __init__(self, tab: QWidget) -> None:
        self.new_button = QPushButton(tr("New…"), objectName="newScenario")
        self.new_button.setToolTip(tr("Starts another scenario."))
        self.menu_button = _tool_button(
            "scenarioMenu", tr("Rename, duplicate, delete, import or export"), "/mActionOptions.svg"
        )
        self.menu_button.setMenu(QMenu(tab))
        self.menu_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.add_button = QPushButton(tr("Add change"), objectName="addChange")
        self.add_button.setMenu(_kind_menu(tab))
        self.remove_button = _tool_button(
            "removeChange", tr("Remove the selected change (Del)"), "/mActionDeleteSelected.svg"
        )
        self.undo_button = _tool_button("undoChange", tr("Undo (Ctrl+Z)"), "/mActionUndo.svg")
        self.run_button = QPushButton(tr("Compare"), objectName="runScenarios")
        self.run_button.setIcon(QgsApplication.getThemeIcon("/mActionStart.svg"))
        self.run_button.setToolTip(tr("Runs each scenario that is new or out of date."))
        self.copy_button = _tool_button(
            "copyComparison",
            tr("Copy the table, with all figures and warnings (Ctrl+C)"),
            "/mActionEditCopy.svg",
        )
        self.form = ChangeForm()
        self.changes = ChangeList()
        self.table = ComparisonTable()
        self.message = text_label("scenarioMessage")
        self.remarks = text_label("changeRemarks")
        self._hint = text_label("scenarioHint")
        self._warnings = text_label("scenarioWarnings")
        self._account = text_label("scenarioAccount")
        self._body = QWidget()
        self._lay_out(tab)

    def show_workbook(self, workbook: Workbook, rows: Sequence[Row]) -> None:
        """Show the open scenario, and the rows of all."""
        current = next((row for row in rows if row.draft.id == workbook.current_id), None)
        listed = current.draft.listed if current else ()
        self.changes.show_changes(listed)
        hint = tr("Press “Add change” to close a road, put up signals, and more.")
        say(self._hint, "" if listed else hint)

        self.table.show_rows(rows, workbook.current_id)
        self.table.setVisible(bool(rows))
        self.copy_button.setEnabled(any(row.score for row in rows))
        self._show_result(current)

    def show_adding(self, is_adding: bool) -> None:
        """Make room for the form, or take it back."""
        self._body.setVisible(not is_adding)

    def show_kinds(self, *, has_turns: bool) -> None:
        """Mark the kinds of change that the run's model cannot feel."""
        for entry in self.add_button.menu().actions():
            if kind := entry.data():
                is_felt = has_turns or not kind.needs_turns
                text = "{kind}" if is_felt else tr("{kind} (not in the paper's model)")
                entry.setText(text.format(kind=tr(kind.label)))

    def _show_result(self, row: Row | None) -> None:
        warnings: Sequence[str] = ()
        account = ""
        if row and row.why_out_of_date:
            warnings = [row.why_out_of_date + " " + tr("Press “Compare”.")]
        elif row and row.score:
            warnings = row.score.warnings
            account = row.score.account
        say(self._warnings, "\n".join(f"⚠ {text}" for text in warnings))
        say(self._account, account)

    def _lay_out(self, tab: QWidget) -> None:
        of_scenarios = QHBoxLayout()
        of_scenarios.addWidget(self.new_button)
        of_scenarios.addWidget(self.menu_button)
        of_scenarios.addWidget(self.copy_button)
        of_scenarios.addWidget(self.run_button, stretch=1)
        of_changes = QHBoxLayout()
        of_changes.addWidget(self.add_button, stretch=1)
        of_changes.addWidget(self.remove_button)
        of_changes.addWidget(self.undo_button)

        # What differs between scenarios lies below the table, which must not move under a click.
        body = QVBoxLayout(self._body)
        body.setContentsMargins(0, 0, 0, 0)
        body.addLayout(of_scenarios)
        body.addWidget(self.table)
        body.addWidget(self._warnings)
        body.addLayout(of_changes)
        for widget in (self.message, self._hint, self.changes, self.remarks, self._account):
            body.addWidget(widget)

        layout = QVBoxLayout(tab)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addWidget(self.form)
        layout.addWidget(self._body)
        layout.addStretch()
        order = [self.new_button, self.menu_button, self.copy_button, self.run_button, self.table]
        order += [self.add_button, self.remove_button, self.undo_button, self.changes]
        for widget, next_widget in zip(order, order[1:]):
            QWidget.setTabOrder(widget, next_widget)


def _tool_button(name: str, text: str, icon: str) -> QToolButton:
    button = QToolButton(objectName=name, text=text, toolTip=text)
    button.setIcon(QgsApplication.getThemeIcon(icon))
    return button


def _kind_menu(parent: QWidget) -> QMenu:
    menu = QMenu(parent)
    for group in KIND_GROUPS:
        menu.addSeparator()
        for kind in group:
            entry = menu.addAction(tr(kind.label))
            entry.setObjectName(f"add_{kind.key}")
            entry.setData(kind)
    return menu
