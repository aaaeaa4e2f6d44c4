"""The widgets that the panel shows after a run."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from qgis.core import QgsApplication
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsMapCanvas
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QResizeEvent
from qgis.PyQt.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...mcm.jobs.upgrades.job import USUAL_ADD
from ..text import tr
from .curve import DemandCurve
from .digest import Digest, Remark
from .headline import Headline
from .table import SiteTable
from .warning_list import WarningList
from .widgets import reach_by_tab_after, say, set_help, text_label

_ROOM_FOR_A_ROW = 19  # In heights of a line. In a narrower dock, the buttons lie above each other.


class ResultsView(QWidget):
    """Only widgets. `LatestRun` and its helpers fill them and act on them."""

    answered = pyqtSignal(object)  # The widget to look at.

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(objectName="results")
        self.warnings = WarningList()
        self.headline = Headline()
        self.line = text_label("line")
        self.tabs = QTabWidget(objectName="tabs", documentMode=True)
        self.table = SiteTable(canvas)
        self.copy_button = _icon_button("copy", "/mActionEditCopy.svg", "Copy the table")
        self.export_button = _icon_button("export", "/mActionFileSave.svg", "Export it as CSV…")
        self.catchment_button = _button(
            "catchment",
            "Catchment",
            "Maps where the selected site's traffic comes from and goes to.",
        )
        self.ranking_button = _button(
            "ranking",
            "Rank upgrades",
            "Tries real measures at the ten worst sites, which takes minutes in a city. In the "
            "paper's model, it ranks all hotspots by the hours that {add:g} veh/h more would save.",
        )
        self.answer = text_label("answer")
        self.curve = DemandCurve()
        self.keep_box = QCheckBox(tr("Keep these layers"), objectName="keep")
        set_help(
            self.keep_box,
            tr("The next run replaces these layers, unless you keep, rename or restyle them."),
        )
        self._other_demand = text_label("otherDemand")
        self._sentence = text_label("sentence")
        self._log = text_label("log")
        self._log.setTextFormat(Qt.TextFormat.RichText)
        self._log_fold = QgsCollapsibleGroupBoxBasic()
        self._questions = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._lay_out()
        self.tabs.currentChanged.connect(self._fit_to_tab)
        self.table.layer_lost.connect(self.show_sites_are_gone)
        self.hide()

    def resizeEvent(self, event: QResizeEvent) -> None:
        has_room = self.width() >= _ROOM_FOR_A_ROW * self.fontMetrics().height()
        directions = QBoxLayout.Direction
        self._questions.setDirection(directions.LeftToRight if has_room else directions.TopToBottom)
        super().resizeEvent(event)

    def add_tab(self, page: QWidget, title: str) -> None:
        """Add a further page beside that of the sites."""
        self.tabs.addTab(page, title)
        reach_by_tab_after(self.tabs.tabBar(), page)
        self._fit_to_tab()

    def show_digest(self, digest: Digest) -> None:
        """Show a run's figures and texts."""
        self.warnings.show_remarks(digest.remarks)
        self.headline.show_figures(digest.figures)
        say(self.line, digest.line)
        say(self._sentence, digest.sentence)
        self.show_remarks(digest.remarks)
        self.show()

    def show_remarks(self, remarks: Sequence[Remark]) -> None:
        """Fill the folded log, with the warnings first."""
        warnings = [escape(remark.text) for remark in remarks if remark.is_warning]
        others = [escape(remark.text) for remark in remarks if not remark.is_warning]
        paragraphs = [f"<p><b>⚠ {text}</b></p>" for text in warnings]
        paragraphs += [f"<p>{text}</p>" for text in others]
        self._log.setText("".join(paragraphs))
        for label in (self._sentence, self._log):
            label.setVisible(not self._log_fold.isCollapsed())
        title = tr("Assumptions and warnings ({count})") if warnings else tr("Assumptions")
        self._log_fold.setTitle(title.format(count=len(warnings)))

    def show_answer(self, text: str) -> None:
        """Put a text below the buttons, and ask for it to be brought into view."""
        say(self.answer, text)
        self.answered.emit(self.answer)

    def show_sites_are_gone(self) -> None:
        """Say why the table is empty."""
        say(self.answer, tr("The layer of sites is gone. Press Run."))

    def show_multiple(self, multiple: float) -> None:
        """While the slider shows another demand, grey out the figures and say so on every tab."""
        for label in (self.headline, self.line):
            label.setEnabled(multiple == 1)
        template = tr("⚠ By the slider, all that follows is for {growth:+.0%} trips.")
        say(self._other_demand, "" if multiple == 1 else template.format(growth=multiple - 1))

    def allow_questions(self, allowed: bool) -> None:
        """Switch the buttons that start work, and the slider, on or off."""
        for widget in (self.warnings, self.catchment_button, self.ranking_button, self.curve):
            widget.setEnabled(allowed)

    def reset(self) -> None:
        """Be ready for another run."""
        self.keep_box.setChecked(False)
        self.show_multiple(1.0)
        say(self.answer, "")

    def _lay_out(self) -> None:
        self._log_fold.setScrollOnExpand(False)
        log_layout = QVBoxLayout(self._log_fold)
        log_layout.addWidget(self._sentence)
        log_layout.addWidget(self._log)
        self._log_fold.setCollapsed(True)
        self.line.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.tabs.addTab(self._make_sites_page(), tr("Sites"))

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.warnings)
        layout.addWidget(self.headline)
        layout.addWidget(self.line)
        layout.addWidget(self._other_demand)
        layout.addWidget(self.tabs, stretch=1)
        layout.addWidget(self._log_fold)

    def _make_sites_page(self) -> QWidget:
        buttons = QHBoxLayout()
        self._questions.addWidget(self.catchment_button)
        self._questions.addWidget(self.ranking_button)
        buttons.addLayout(self._questions, stretch=1)
        buttons.addWidget(self.copy_button)
        buttons.addWidget(self.export_button)
        page = QWidget(objectName="sitesPage")
        layout = QVBoxLayout(page)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addWidget(self.table, stretch=1)
        layout.addLayout(buttons)
        layout.addWidget(self.answer)
        layout.addWidget(self.curve)
        layout.addWidget(self.keep_box)
        return page

    def _fit_to_tab(self) -> None:
        """Let only the page in front ask for room."""
        policies = QSizePolicy.Policy
        for index in range(self.tabs.count()):
            policy = policies.Preferred if index == self.tabs.currentIndex() else policies.Ignored
            self.tabs.widget(index).setSizePolicy(policy, policy)


def _button(name: str, text: str, tool_tip: str) -> QPushButton:
    button = QPushButton(tr(text), objectName=name)
    button.setMinimumWidth(4 * button.fontMetrics().height())  # Or the row would widen the dock.
    set_help(button, tr(tool_tip).format(add=USUAL_ADD))
    return button


def _icon_button(name: str, icon: str, text: str) -> QToolButton:
    button = QToolButton(objectName=name, toolTip=tr(text), accessibleName=tr(text))
    button.setIcon(QgsApplication.getThemeIcon(icon))
    return button
