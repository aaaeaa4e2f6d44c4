"""The corrections that the project holds, in words."""

from __future__ import annotations

from pathlib import Path

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QListWidget, QPushButton, QVBoxLayout

from ...mcm.declarations.settings import CORRECTIONS
from ...mcm.files.reading import read_bytes
from ...mcm.scenarios.correction_list import without, words_in
from ..text import tr

_LARGEST_BYTES = 10_000_000
_SHOWN_LINES = 6


class CorrectionList(QgsCollapsibleGroupBoxBasic):
    """Holds the setting's JSON. It is hidden while there is none."""

    changed = pyqtSignal()
    removal_asked = pyqtSignal(object)  # The JSON that would be left, or None.

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("corrections")
        self.setScrollOnExpand(False)
        self._text: str | None = None
        self._list = QListWidget(objectName="correctionList", wordWrap=True)
        self._list.setAccessibleName(tr("Corrections"))
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.setFixedHeight(_SHOWN_LINES * self.fontMetrics().height())
        remove_button = QPushButton(tr("Take back"), objectName="removeCorrection")
        remove_button.setToolTip(tr("Removes the selected correction, and runs again."))
        remove_button.clicked.connect(self._ask_for_removal)
        layout = QVBoxLayout(self)
        layout.addWidget(self._list)
        layout.addWidget(remove_button)
        self.setCollapsed(True)
        self.hide()

    def text(self) -> str | None:
        """Give the setting's value."""
        return self._text

    def set_text(self, value: str | None) -> None:
        """Show the setting's value. A file's corrections become the project's own."""
        if file := CORRECTIONS.file_in(value):
            value = read_bytes(Path(file), _LARGEST_BYTES).decode("utf-8-sig", errors="replace")
        words = words_in(value)
        self._text = value
        self._list.clear()
        self._list.addItems(words)
        self._list.setCurrentRow(len(words) - 1)
        self.setTitle(tr("Corrections ({count})").format(count=len(words)))
        self.setVisible(bool(words))
        self.changed.emit()

    def _ask_for_removal(self) -> None:
        if self._text and self._list.currentRow() >= 0:
            self.removal_asked.emit(without(self._text, self._list.currentRow()))
