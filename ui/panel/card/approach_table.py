"""A site's approaches, with boxes in which to correct their lanes and capacities."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QLocale, Qt, pyqtSignal
from qgis.PyQt.QtGui import QResizeEvent, QWheelEvent
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
)

from ...text import tr

if TYPE_CHECKING:
    from ....mcm.report.card_parts import Approach

# Each column's heading, and a text that must fit in it.
_COLUMNS = (
    ("Arm", ""),
    ("Lanes", "00"),
    ("Flow\nveh/h", "0,000"),
    ("Capacity\nveh/h", "00000"),
    ("V/C", "0.00"),
    ("Delay\ns", "000 F"),
    ("Queue\nm", "0,000"),
)
_NAME, _LANES, _FLOW, _CAPACITY, _SATURATION, _DELAY, _QUEUE = range(len(_COLUMNS))
_MOST_LANES = 20
_MOST_CAPACITY = 99_999
_CAPACITY_STEP = 50
_NARROWEST_NAME = 2  # In heights of a line: enough for the arm's letter.


class _CorrectionBox(QSpinBox):
    """Starts at the model's value, and turns bold once it has another."""

    def __init__(self, name: str, value: float, largest: int) -> None:
        super().__init__(objectName=name)
        self._first_value = 1 if math.isnan(value) else min(max(round(value), 1), largest)
        self.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)  # They would crowd the table.
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setRange(1, largest)
        self.setValue(self._first_value)
        self.valueChanged.connect(self._mark)

    @property
    def is_corrected(self) -> bool:
        return bool(self.value() != self._first_value)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the card must correct nothing.

    def _mark(self) -> None:
        font = self.font()
        font.setBold(self.is_corrected)
        self.setFont(font)


class ApproachTable(QTableWidget):
    """A row for each approach."""

    edited = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(0, len(_COLUMNS), objectName="approachTable")
        self._approaches: Sequence[Approach] = ()
        self.setAccessibleName(tr("Approaches"))
        self.setHorizontalHeaderLabels([tr(heading) for heading, _ in _COLUMNS])
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)  # Dots would hide the letter.
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._set_up_sizes()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def show_approaches(self, approaches: Sequence[Approach]) -> None:
        """List some approaches, and go to the fullest."""
        self._approaches = approaches
        self.setRowCount(0)
        self.setRowCount(len(approaches))
        for row, approach in enumerate(approaches):
            self._fill_row(row, approach)
        self._fit()
        if approaches:
            saturations = [approach.vc for approach in approaches]
            self.setCurrentCell(saturations.index(max(saturations)), _NAME)

    def current_approach(self) -> Approach | None:
        """Give that of the selected row."""
        row: int = self.currentRow()
        return self._approaches[row] if 0 <= row < len(self._approaches) else None

    def new_lanes(self) -> Iterator[tuple[Approach, int]]:
        """Give the approaches whose lanes the user has changed."""
        return self._corrected(_LANES)

    def new_capacities(self) -> Iterator[tuple[Approach, int]]:
        """Give the approaches whose capacity the user has changed."""
        return self._corrected(_CAPACITY)

    def _corrected(self, column: int) -> Iterator[tuple[Approach, int]]:
        for row, approach in enumerate(self._approaches):
            box = self.cellWidget(row, column)
            if box is not None and box.is_corrected:
                yield approach, box.value()

    def _set_up_sizes(self) -> None:
        metrics = self.fontMetrics()
        self.verticalHeader().setDefaultSectionSize(metrics.height() + 5)
        self.horizontalHeader().setMinimumSectionSize(metrics.height())
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for column, (heading, widest) in enumerate(_COLUMNS):
            texts = (widest, *tr(heading).split("\n"))
            text_width = max(map(metrics.horizontalAdvance, texts))
            self.setColumnWidth(column, text_width + metrics.height() // 2)

    def _fit(self) -> None:
        """Give the names what room is left. In a narrow dock the table scrolls sideways."""
        others = sum(self.columnWidth(column) for column in range(_LANES, len(_COLUMNS)))
        narrowest = _NARROWEST_NAME * self.fontMetrics().height()
        room = self.viewport().width() - others
        self.setColumnWidth(_NAME, max(room, narrowest))
        height = self.horizontalHeader().sizeHint().height() + self.verticalHeader().length()
        if room < narrowest:
            height += self.horizontalScrollBar().sizeHint().height()
        self.setFixedHeight(height + 2 * self.frameWidth())

    def _fill_row(self, row: int, approach: Approach) -> None:
        name = f"{approach.arm or '·'}  {approach.street or tr(approach.side)}"
        name_item = QTableWidgetItem(name)
        name_item.setToolTip(f"<p>{escape(name)}</p>")
        self.setItem(row, _NAME, name_item)
        figures = {
            _FLOW: _spelt(approach.flow),
            _SATURATION: _spelt(approach.vc, decimals=2),
            _DELAY: f"{_spelt(approach.delay_s)} {approach.los}",
            _QUEUE: _spelt(approach.queue_m),
        }
        for column, text in figures.items():
            item = QTableWidgetItem(text)
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.setItem(row, column, item)

        lanes_box = _CorrectionBox(f"lanes{row}", approach.lanes, _MOST_LANES)
        lanes_box.setAccessibleName(tr("Lanes of {approach}").format(approach=name))
        capacity_box = _CorrectionBox(f"capacity{row}", approach.capacity, _MOST_CAPACITY)
        capacity_box.setAccessibleName(tr("Capacity of {approach}").format(approach=name))
        capacity_box.setSingleStep(_CAPACITY_STEP)
        for column, box in ((_LANES, lanes_box), (_CAPACITY, capacity_box)):
            box.valueChanged.connect(self.edited)
            self.setCellWidget(row, column, box)

    def boxes(self) -> list[QSpinBox]:
        """Give the boxes, in the order in which the Tab key should reach them."""
        rows = range(self.rowCount())
        return [self.cellWidget(row, column) for row in rows for column in (_LANES, _CAPACITY)]


def _spelt(number: float, decimals: int = 0) -> str:
    return "" if math.isnan(number) else str(QLocale().toString(float(number), "f", decimals))
