"""The list of a scenario's changes, and the table of all scenarios."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QRect, Qt
from qgis.PyQt.QtGui import QIcon, QKeyEvent, QKeySequence, QResizeEvent
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QTableWidget,
    QTableWidgetItem,
)

from ....mcm.scenarios.workbook import Draft, Listed, Score
from ...text import tr

_MOST_LINES = 10  # Of text, in the list or the table. Beyond that they scroll.
_NARROW = 20  # In heights of a line of text.
_NAME, _HOURS, _VERDICT = range(3)


class Row(NamedTuple):
    """A scenario in the table."""

    draft: Draft
    score: Score | None
    why_out_of_date: str


class ChangeList(QListWidget):
    """As high as its changes need."""

    def __init__(self) -> None:
        super().__init__(objectName="changes", wordWrap=True)
        self.setAccessibleName(tr("Changes"))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self._listed: Sequence[Listed] = ()
        self._fitted_width = 0

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.width() != self._fitted_width:  # A new height or a scroll bar comes here too.
            self._fit_height()

    def show_changes(self, listed: Sequence[Listed]) -> None:
        """List these, with none selected."""
        self.setVisible(bool(listed))
        if listed == self._listed:
            return
        self._listed = listed
        self.clear()
        for number, change in enumerate(listed, start=1):
            text = f"{number}. {change.words[:1].upper()}{change.words[1:]}"
            item = QListWidgetItem(_warning_icon(change.warns), text, self)
            item.setToolTip(tr("Double-click to go there."))
        self._fit_height()

    def selected_change(self) -> Listed | None:
        """Give the change that is selected, if any."""
        return self._listed[self.currentRow()] if self.selectedItems() else None

    def _fit_height(self) -> None:
        self._fitted_width = self.width()
        metrics = self.fontMetrics()
        text_box = QRect(0, 0, self.width() - 3 * metrics.height(), 0)  # Less any icon and bar.
        texts = [self.item(row).text() for row in range(self.count())]
        wrap = Qt.TextFlag.TextWordWrap
        rows = sum(metrics.boundingRect(text_box, wrap, text).height() + 2 for text in texts)
        most = _MOST_LINES * metrics.height()
        self.setFixedHeight(min(rows, most) + 2 * self.frameWidth() + 2)


class ComparisonTable(QTableWidget):
    """A row for each scenario. Ctrl+C copies them all, with all their figures."""

    def __init__(self) -> None:
        super().__init__(0, 3, objectName="comparison")
        self.setAccessibleName(tr("Scenarios compared"))
        self.setHorizontalHeaderLabels([tr("Scenario"), tr("Veh·h"), tr("Verdict")])
        self.horizontalHeaderItem(_HOURS).setToolTip(
            tr("The change in vehicle-hours against today, with its margin.")
        )
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(self.fontMetrics().height() + 4)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(_HOURS, QHeaderView.ResizeMode.ResizeToContents)
        self._rows: Sequence[Row] = ()
        self._fitted_width = 0

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.width() != self._fitted_width:  # A new height or a scroll bar comes here too.
            self._fit_height()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def show_rows(self, rows: Sequence[Row], current_id: str) -> None:
        """List these, and select the open one. That sends no signal."""
        self.blockSignals(True)
        if rows != self._rows:
            self._rows = rows
            self.setRowCount(len(rows))
            for number, row in enumerate(rows):
                for column, cell in enumerate(self._cells(row)):
                    self.setItem(number, column, cell)
            self._fit_height()
        for number, row in enumerate(rows):
            if row.draft.id == current_id and not self.item(number, _NAME).isSelected():
                self.setCurrentCell(number, _NAME)
        self.blockSignals(False)

    def copy(self) -> None:
        """Put the scenarios that have been run on the clipboard, for a spreadsheet."""
        from ....mcm.jobs.compare.scores import spreadsheet_text  # Needs numpy, as the run did.

        scored = [(draft.name, score, remark) for draft, score, remark in self._rows if score]
        if scored:
            QApplication.clipboard().setText(spreadsheet_text(scored))

    def _cells(self, row: Row) -> list[QTableWidgetItem]:
        draft, score, why_out_of_date = row
        verdict = tr("not run") if draft.listed else tr("no changes")
        if score:
            verdict = tr("out of date") if why_out_of_date else tr(score.verdict)
        texts = (draft.name, score.hours.replace(" ", "\u00a0") if score else "", verdict)
        cells = [QTableWidgetItem(text) for text in texts]
        cells[_NAME].setIcon(_warning_icon(bool(score and score.warnings)))
        cells[_HOURS].setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        cells[_VERDICT].setTextAlignment(Qt.AlignmentFlag.AlignCenter)
        if why_out_of_date:
            struck_out = self.font()
            struck_out.setStrikeOut(True)
            cells[_HOURS].setFont(struck_out)
        tips = [*(change.words for change in draft.listed), tr("Double-click to rename.")]
        for cell in cells:
            cell.setToolTip("".join(f"<p>{escape(tip)}</p>" for tip in tips))
        return cells

    def _fit_height(self) -> None:
        self._fitted_width = self.width()
        # In a narrow dock the longest verdict takes three lines, to leave room for the names.
        is_narrow = self.width() < _NARROW * self.fontMetrics().height()
        widest_line = "measurable 0" if is_narrow else "no measurable 00"
        self.setColumnWidth(_VERDICT, self.fontMetrics().horizontalAdvance(widest_line))
        self.resizeRowsToContents()
        rows = min(self.verticalHeader().length(), _MOST_LINES * self.fontMetrics().height())
        heading = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(heading + rows + 2 * self.frameWidth())


def _warning_icon(warns: bool) -> QIcon:
    return QgsApplication.getThemeIcon("/mIconWarning.svg") if warns else QIcon()
