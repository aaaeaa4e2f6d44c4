"""The widgets that the panel shows after a run."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsMapCanvas
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QPushButton, QVBoxLayout, QWidget

from ...mcm.base.messages import Note
from ...mcm.jobs.upgrades.job import USUAL_ADD
from ..text import spell_in_panel, tr
from .curve import DemandCurve
from .table import HotspotTable
from .widgets import say, text_label

# Each button's object name, text and tool tip.
_QUESTIONS = (
    ("catchment", "Catchment", "Maps where the selected hotspot's traffic comes from and goes to."),
    (
        "upgrade",
        "Try upgrade",
        "Adds {add:g} veh/h at the selected hotspot (with turns, on each of its approaches), and "
        "maps what changes.",
    ),
    (
        "closure",
        "Close roads",
        "Closes the roads that are selected on the map, and maps what changes.",
    ),
    (
        "ranking",
        "Rank upgrades",
        "Ranks all hotspots by the hours that {add:g} veh/h more would save. With turns, it ranks "
        "real measures at the worst sites.",
    ),
    ("saveReport", "Report…", "Saves a page with the map, the tables and all assumptions."),
)
_BUTTONS_IN_A_ROW = 2


class ResultsView(QWidget):
    """Only widgets. `LatestRun`, `DemandPreview` and `Questions` fill them and act on them."""

    answered = pyqtSignal(object)  # The widget to look at.

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(objectName="results")
        self.sentence = text_label("sentence")
        self.answer = text_label("answer")
        self.table = HotspotTable(canvas)
        self.curve = DemandCurve()
        self.question_buttons = [_question_button(*question) for question in _QUESTIONS]
        self.keep_box = QCheckBox(tr("Keep layers"), objectName="keep")
        self.keep_box.setToolTip(
            tr("The next run replaces these layers, unless you keep, rename, restyle or save them.")
        )
        self._log = text_label("log")
        self._log.setTextFormat(Qt.TextFormat.RichText)
        self._log_fold = QgsCollapsibleGroupBoxBasic()
        self._log_fold.setScrollOnExpand(False)
        QVBoxLayout(self._log_fold).addWidget(self._log)
        self._log_fold.setCollapsed(True)
        self._lay_out()
        self.hide()

    def show_notes(self, notes: Sequence[Note]) -> None:
        """Fill the folded log, with the warnings first."""
        warnings = [escape(spell_in_panel(note)) for note in notes if note.warning]
        others = [escape(spell_in_panel(note)) for note in notes if not note.warning]
        paragraphs = [f"<p><b>⚠ {text}</b></p>" for text in warnings]
        paragraphs += [f"<p>{text}</p>" for text in others]
        self._log.setText("".join(paragraphs))
        self._log.setVisible(not self._log_fold.isCollapsed())
        title = tr("Assumptions and warnings ({count})") if warnings else tr("Assumptions")
        self._log_fold.setTitle(title.format(count=len(warnings)))

    def show_answer(self, text: str) -> None:
        """Put a text below the buttons, and ask for it to be brought into view."""
        say(self.answer, text)
        self.answered.emit(self.answer)

    def allow_questions(self, allowed: bool) -> None:
        """Switch the buttons and the slider on or off."""
        for widget in (*self.question_buttons, self.curve):
            widget.setEnabled(allowed)

    def reset(self) -> None:
        """Hide, and be ready for another run."""
        self.keep_box.setChecked(False)
        self.sentence.setEnabled(True)
        say(self.answer, "")
        self.hide()

    def _lay_out(self) -> None:
        grid = QGridLayout()
        for place, widget in enumerate([*self.question_buttons, self.keep_box]):
            row, column = divmod(place, _BUTTONS_IN_A_ROW)
            grid.addWidget(widget, row, column)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.sentence)
        layout.addWidget(self.table, stretch=1)
        layout.addWidget(self.curve)
        layout.addLayout(grid)
        layout.addWidget(self.answer)
        layout.addWidget(self._log_fold)


def _question_button(name: str, text: str, tool_tip: str) -> QPushButton:
    button = QPushButton(tr(text), objectName=name)
    button.setToolTip(tr(tool_tip).format(add=USUAL_ADD))
    return button
