"""The page from which a study is handed on: as a report, or as a print layout."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLineEdit, QPushButton, QVBoxLayout, QWidget

from ...mcm.base.messages import Note
from ...mcm.base.progress import Progress
from ...mcm.files.writing import write_text
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ..print_layout import make_print_layout
from ..project_entries import keep_report_title, report_title_in_project
from ..text import RESULT_MARK, spell_in_panel, tr
from .asking import Asker
from .groups import ResultGroup
from .scenarios.tab import ScenarioTab
from .widgets import ask_for_file, form_layout, say, text_label

if TYPE_CHECKING:
    from ...mcm.model.solved import Solved

_SCENARIOS_SHARE = 0.8  # Of the progress bar. Those that have been run take no time.


class ReportTab(QWidget):
    """A title, which the project keeps, and two buttons."""

    layers_kept = pyqtSignal()

    def __init__(self, asker: Asker, scenarios: ScenarioTab, iface: QgisInterface) -> None:
        super().__init__(objectName="reportPage")
        self._asker = asker
        self._scenarios = scenarios
        self._iface = iface
        self._title_box = QLineEdit(objectName="reportTitle")
        self._report_button = QPushButton(tr("Save the report…"), objectName="saveReport")
        self._layout_button = QPushButton(tr("Make a print layout"), objectName="printLayout")
        self._answer = text_label("reportAnswer")
        self._lay_out()
        self._title_box.textEdited.connect(keep_report_title)
        self._report_button.clicked.connect(self._save_report)
        self._layout_button.clicked.connect(self._make_layout)
        asker.run_changed.connect(self._follow_run)
        asker.runner.changed.connect(self._follow_runner)

    def _lay_out(self) -> None:
        title_row = form_layout()
        title_row.addRow(tr("Title"), self._title_box)
        about_report = text_label("aboutReport")
        say(
            about_report,
            tr(
                "A summary, a page for each of the ten worst sites, your scenarios and all "
                "assumptions. It opens in your browser, to be printed."
            ),
        )
        about_layout = text_label("aboutLayout")
        say(about_layout, tr("The map as you see it, with its legend, scale and credit."))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addLayout(title_row)
        for widget in (self._report_button, about_report, self._layout_button, about_layout):
            layout.addWidget(widget)
        layout.addWidget(self._answer)
        layout.addStretch()

    def _follow_run(self) -> None:
        say(self._answer, "")
        self._title_box.setText(report_title_in_project())
        if run := self._asker.run:
            usual_title = tr("Congestion hotspots: {roads}").format(roads=run.request.roads.name)
            self._title_box.setPlaceholderText(usual_title)

    def _follow_runner(self) -> None:
        self._report_button.setEnabled(not self._asker.runner.busy)

    def _title(self) -> str:
        return str(self._title_box.text().strip() or self._title_box.placeholderText())

    def _save_report(self) -> None:
        run = self._asker.run
        path = ask_for_file(self, tr("Save the report"), "congestion.html", "HTML")
        if path is None or run is None or self._asker.run is not run:  # It can end meanwhile.
            return
        settings = run.settings_for(HOTSPOTS_JOB, {}).settings
        title = self._title()
        compare = self._scenarios.comparison_for_report()
        outlook = None if run.slider_moved else run.outlook
        measures = None if run.slider_moved else run.measures

        def write(today: Solved, progress: Progress) -> list[Note]:
            from ...mcm.jobs.compare.comparison import Comparison  # Needs numpy, as the run did.
            from ...mcm.report.page import report_page

            compared = compare(today, progress.part(0.0, _SCENARIOS_SHARE))
            outcomes = [outcome for _, outcome in compared.solved]
            page = report_page(
                today,
                settings,
                run.request.roads.name,
                progress.part(_SCENARIOS_SHARE, 1.0),
                outlook,
                title=title,
                comparison=Comparison(today, outcomes) if outcomes else None,
                measures=measures,
                more_warnings=compared.left_out,
            )
            write_text(path, page)
            return compared.left_out

        def open_report(left_out: list[Note]) -> None:
            saved = tr("Saved the report as {path}.").format(path=path)
            self._say("\n".join([saved, *map(spell_in_panel, left_out)]))
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

        self._say("")
        self._asker.ask(tr("Writing the report"), write, open_report, self._say)

    def _make_layout(self) -> None:
        run = self._asker.run
        if run is None:
            return
        tree = QgsProject.instance().layerTreeRoot()
        shown = [layer for layer in tree.checkedLayers() if layer.customProperty(RESULT_MARK)]
        subtitle = shown[0].metadata().abstract() if shown else ""
        layout = make_print_layout(self._iface, self._title(), shown, subtitle, run.digest.credit)
        # The layout would be empty once a later run had replaced its layers.
        for group in ResultGroup.shown():
            group.kept = True
            group.keep_preview()
        self.layers_kept.emit()
        self._iface.openLayoutDesigner(layout)

    def _say(self, text: str) -> None:
        say(self._answer, text)
