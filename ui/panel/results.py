"""What the panel shows after a run, and the questions that can be asked of it with one click."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from ...mcm.base.messages import Note
from ...mcm.jobs.upgrades.job import ADD
from ..text import spell_in_panel, tr
from .curve import DemandCurve
from .table import HotspotTable

_BUTTONS = {
    "catchment": ("Catchment", "Maps where the selected hotspot's traffic comes from and goes to."),
    "upgrade": (
        "Try upgrade",
        "Adds {add:g} veh/h at the selected hotspot, and maps what changes.",
    ),
    "closure": (
        "Close roads",
        "Closes the roads that are selected on the map, and maps what changes.",
    ),
    "ranking": (
        "Rank upgrades",
        "Ranks all hotspots by the hours that {add:g} veh/h more would save.",
    ),
    "saveReport": ("Report…", "Saves a page with the map, the tables and all assumptions."),
}


def text_label(name: str) -> Any:
    """Make a label that wraps, can be copied from, and never takes a street's name for HTML."""
    label = QLabel(objectName=name, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setMinimumWidth(1)  # Or a long file name would widen the dock.
    label.hide()
    return label


def say(label: Any, text: str) -> None:
    """Show a label's text, or hide the label if there is none."""
    label.setText(text)
    label.setVisible(bool(text))


class ResultsView(QWidget):
    """Only widgets. `LatestRun` fills them and acts on them."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(objectName="results")
        self.sentence, self.answer = text_label("sentence"), text_label("answer")
        self.table, self.curve = HotspotTable(canvas), DemandCurve()
        self.keep = QCheckBox(tr("Keep layers"), objectName="keep")
        self.keep.setToolTip(
            tr("The next run replaces these layers, unless you keep, rename, restyle or save them.")
        )
        self.buttons = {}
        grid = QGridLayout()
        for place, (name, (text, tip)) in enumerate(_BUTTONS.items()):
            button = self.buttons[name] = QPushButton(tr(text), objectName=name)
            button.setToolTip(tr(tip).format(add=ADD.default))
            grid.addWidget(button, *divmod(place, 2))
        grid.addWidget(self.keep, *divmod(len(_BUTTONS), 2))
        self._log = text_label("log")
        self._log.setTextFormat(Qt.TextFormat.RichText)
        self._details = QgsCollapsibleGroupBoxBasic()
        self._details.setScrollOnExpand(False)
        QVBoxLayout(self._details).addWidget(self._log)
        self._details.setCollapsed(True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.sentence)
        layout.addWidget(self.table, stretch=1)
        layout.addWidget(self.curve)
        layout.addLayout(grid)
        layout.addWidget(self.answer)
        layout.addWidget(self._details)

    def show_notes(self, notes: Sequence[Note]) -> None:
        """Fill the folded log, with the warnings first."""
        page = [
            ("<p><b>⚠ {}</b></p>" if note.warning else "<p>{}</p>").format(
                escape(spell_in_panel(note))
            )
            for note in sorted(notes, key=lambda note: not note.warning)
        ]
        self._log.setText("".join(page))
        self._log.setVisible(not self._details.isCollapsed())
        count = sum(note.warning for note in notes)
        title = tr("Assumptions and warnings ({count})") if count else tr("Assumptions")
        self._details.setTitle(title.format(count=count))
