"""The buttons below the results. Each asks about the run, at the demand that the slider shows."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Callable, TypeVar

from qgis.core import QgsFeature, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from ...mcm.base.progress import Progress
from ...mcm.declarations.job import Job
from ...mcm.declarations.options import LayerInput, Setting
from ...mcm.declarations.selection import JUNCTION, SELECTED_ROADS
from ...mcm.files.writing import write_text
from ...mcm.jobs.catchment.job import JOB as CATCHMENT_JOB
from ...mcm.jobs.compare.job import JOB as COMPARE_JOB
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ...mcm.jobs.upgrades.job import JOB as UPGRADES_JOB
from ...mcm.jobs.upgrades.job import USUAL_ADD
from ...mcm.scenarios.settings import EXTRA_CAPACITY
from ..job import Request, run_request_on
from ..sources import LayerSnapshot, snapshot, source_text
from ..text import spell_in_panel, tr
from .outcomes import MapOutcome
from .results import ResultsView
from .runner import Runner, Work
from .shown_run import ShownRun

if TYPE_CHECKING:
    from ...mcm.model.solved import Solved

_Answer = TypeVar("_Answer")
_SOLVING_SHARE = 0.1  # Of the progress bar, for solving at the slider's demand.


class Questions(QObject):
    """Starts the study of the button that was clicked, and shows its answer."""

    def __init__(self, view: ResultsView, runner: Runner, iface: QgisInterface) -> None:
        super().__init__(view)
        self._view = view
        self._runner = runner
        self._iface = iface
        self._run: ShownRun | None = None
        for button in view.question_buttons:
            button.clicked.connect(self._ask)

    def begin(self, run: ShownRun) -> None:
        """Take questions about a run."""
        self._run = run

    def end(self) -> None:
        """Forget the run."""
        self._run = None

    def _ask(self) -> None:
        questions_by_button = {
            "catchment": self._map_catchment,
            "upgrade": self._try_upgrade,
            "closure": self._close_roads,
            "ranking": self._rank_upgrades,
            "saveReport": self._save_report,
        }
        question = questions_by_button[self.sender().objectName()]
        if self._run is not None:
            question(self._run)

    def _map_catchment(self, run: ShownRun) -> None:
        hotspot = self._chosen_hotspot()
        if hotspot is not None:
            title = tr("Catchment: {place}").format(place=hotspot["name"] or hotspot["jid"])
            self._start_study(run, CATCHMENT_JOB, title, {JUNCTION: hotspot["jid"]})

    def _try_upgrade(self, run: ShownRun) -> None:
        hotspot = self._chosen_hotspot()
        if hotspot is not None:
            title = tr("Upgrade: {place}").format(place=hotspot["name"] or hotspot["jid"])
            changes = {JUNCTION: hotspot["jid"], EXTRA_CAPACITY: USUAL_ADD}
            self._start_study(run, COMPARE_JOB, title, changes)

    def _close_roads(self, run: ShownRun) -> None:
        roads = QgsProject.instance().mapLayer(run.roads_id)
        if roads is None:
            self._view.show_answer(tr("The road layer is gone. Add it, and run again."))
            return
        if not roads.selectedFeatureCount():
            self._iface.setActiveLayer(roads)
            self._iface.actionSelect().trigger()
            self._view.show_answer(
                tr("Click a road on the map to select it, and press “Close roads” again.")
            )
            return
        self._start_study(
            run,
            COMPARE_JOB,
            tr("Closure"),
            changes={SELECTED_ROADS: source_text(roads, selected=True)},
            layers={SELECTED_ROADS: snapshot(roads, selected=True)},
        )

    def _rank_upgrades(self, run: ShownRun) -> None:
        self._start_study(run, UPGRADES_JOB, tr("Upgrades"), {})

    def _save_report(self, run: ShownRun) -> None:
        path = self._choose_report_file()
        if path is None or self._run is not run:  # It can end while the dialog is open.
            return
        settings = run.settings_for(HOTSPOTS_JOB, {}).settings
        roads_name = run.request.roads.name
        outlook = None if run.slider_moved else run.outlook

        def write(today: Solved, progress: Progress) -> None:
            from ...mcm.report.page import report_page  # Needs numpy, as the run did.

            write_text(path, report_page(today, settings, roads_name, progress, outlook))

        def open_report(_: None) -> None:
            self._view.show_answer(tr("Saved the report as {path}.").format(path=path))
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

        self._start(run, tr("Writing the report"), write, open_report)

    def _choose_report_file(self) -> Path | None:
        folder = QgsProject.instance().homePath() or Path.home()
        suggestion = str(Path(folder, "congestion.html"))
        name, _ = QFileDialog.getSaveFileName(
            self._view, tr("Save the report"), suggestion, "HTML (*.html)"
        )
        if not name:
            return None
        return Path(name if name.lower().endswith(".html") else f"{name}.html")

    def _chosen_hotspot(self) -> QgsFeature | None:
        """Give the worst selected hotspot of one site. With none, select the table's first."""
        table = self._view.table
        if not table.selected_hotspots():
            table.selectRow(0)
        hotspots = table.selected_hotspots()
        sites = {hotspot["site"] for hotspot in hotspots}
        if len(sites) == 1:
            return min(hotspots, key=lambda hotspot: hotspot["rank"])

        if table.model().rowCount():
            self._view.show_answer(tr("Select one hotspot in the table or on the map."))
        else:
            self._view.show_answer(tr("The table has no hotspot."))
        return None

    def _start_study(
        self,
        run: ShownRun,
        job: Job,
        title: str,
        changes: Mapping[Setting, object],
        layers: Mapping[LayerInput, LayerSnapshot] | None = None,
    ) -> None:
        saved = run.settings_for(job, changes)
        request = Request(job, run.request.roads, saved, job.layers, layers or {})
        prefix = ""
        if run.slider_moved:
            prefix = tr("At {growth:+.0%} trips: ").format(growth=run.multiple - 1)

        def study(today: Solved, progress: Progress) -> MapOutcome:
            return MapOutcome(run_request_on(today, request, progress))

        self._start(run, title, study, partial(self._show_study, run, prefix, title))

    def _show_study(self, run: ShownRun, prefix: str, title: str, outcome: MapOutcome) -> None:
        if run.answer_group is not None:
            run.answer_group.retire()
        run.answer_group = outcome.add_to_map(prefix + title)
        run.answer_group.kept = self._view.keep_box.isChecked()

        *notes, sentence = outcome.result.notes
        new_warnings = [note for note in notes if note.warning and note not in run.solution.notes]
        self._view.show_notes(notes)
        self._view.show_answer(prefix + "\n".join(map(spell_in_panel, [sentence, *new_warnings])))

    def _start(
        self,
        run: ShownRun,
        title: str,
        action: Callable[[Solved, Progress], _Answer],
        done: Callable[[_Answer], None],
    ) -> None:
        """Do something in the background, with the traffic at the slider's demand."""
        today = run.solution.solved
        multiple = run.multiple

        def act_at_multiple(progress: Progress) -> _Answer:
            if multiple == 1:
                return action(today, progress)
            grown = today.grown(multiple, progress.part(0.0, _SOLVING_SHARE))
            return action(grown, progress.part(_SOLVING_SHARE, 1.0))

        self._view.show_answer("")
        self._runner.start(Work(title, act_at_multiple, done, failed=self._view.show_answer))
