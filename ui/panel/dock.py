"""The dock panel: it joins its parts, starts a run, and follows the project."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import pyqtBoundSignal

from ...mcm.base.messages import ExplainedError
from ...mcm.base.progress import Progress
from ...mcm.declarations.job import Job
from ...mcm.declarations.options import Setting
from ...mcm.jobs.check.job import JOB as CHECK_JOB
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ...mcm.run.saved_settings import SavedSettings
from ..job import Request, run_request
from ..saved_work import SavedWork
from ..sources import is_result
from ..text import TITLE, spell_in_panel, tr
from .fits import FitChooser
from .form import SettingsForm
from .groups import ResultGroup
from .health import HealthLine
from .layer_watcher import LayerWatcher
from .outcomes import MapOutcome
from .project_settings import ProjectSettings
from .road_files import ask_for_road_file, open_road_file, open_sample_town
from .runner import Runner, Work
from .street_points import StreetPoints
from .study import Study
from .view import PanelView


class HotspotsDock(QgsDockWidget):
    """At first only the roads, the model, the demand level and Run."""

    def __init__(self, iface: QgisInterface, saved_work: SavedWork) -> None:
        super().__init__(TITLE, iface.mainWindow())
        self.setObjectName("congestionHotspotsDock")
        self._iface = iface
        self._runner = Runner(self)
        self._form = SettingsForm(self)
        self._health = HealthLine(self._form, self._runner)
        fits = FitChooser(self._form, saved_work)
        self._view = PanelView(self, self._form, self._health, fits, iface)
        self._study = Study(self._view, self._form.corrections, self._runner, saved_work, iface)
        self._street_points = StreetPoints(self._form, self._view.show_message)
        self._project_settings = ProjectSettings(self._form, self._view.show_message)
        self._layer_watcher = LayerWatcher(self._form)
        self._check_group: ResultGroup | None = None
        self._connect_parts()

        self._layer_watcher.watch(QgsProject.instance().mapLayers().values())
        self._project_settings.read()
        self._study.restore()
        self._street_points.look_soon()
        self._show_state()
        self._health.look_soon()

    def preselect_roads(self) -> None:
        """Choose the active layer if it is a line layer, and never one of our own results."""
        box = self._form.roads
        active_layer = self._iface.activeLayer()
        is_offered = any(box.layer(row) is active_layer for row in range(box.count()))
        if is_offered and not is_result(active_layer) and not self._runner.busy:
            box.setLayer(active_layer)
        if box.currentLayer():
            self._view.run_button.setFocus()
        else:
            self._view.sample_button.setFocus()

    def road_layer(self) -> QgsMapLayer | None:
        """Give the layer that is chosen as the roads."""
        return self._form.roads.currentLayer()

    def shown_settings(self) -> tuple[SavedSettings, dict[str, str]]:
        """Give the form's settings and its layers' ids, or raise the error of a bad setting."""
        return self._form.saved_settings(), self._form.layer_ids()

    def shut_down(self) -> None:
        """End any work before the plugin's code is unloaded. The results stay in the project."""
        self._health.shut_down()
        for signal, slot in self._project_connections():
            signal.disconnect(slot)
        self._runner.shut_down()
        self._study.shut_down()

    def _connect_parts(self) -> None:
        view = self._view
        view.run_button.clicked.connect(self._start_run)
        view.cancel_button.clicked.connect(self._runner.cancel)
        view.sample_button.clicked.connect(self._open_sample)
        view.open_button.clicked.connect(self._open_file)
        self.closed.connect(self._study.card.hide)
        view.results.warnings.cure_chosen.connect(self._apply_cure)
        view.results.warnings.option_wanted.connect(view.show_option)
        view.results.warnings.check_wanted.connect(self._start_check)
        self._study.corrector.finished.connect(self._show_run)
        self._project_settings.restored.connect(self._street_points.leave_as_saved)
        self._runner.changed.connect(self._show_state)
        self._runner.advanced.connect(view.show_progress)
        self._form.network_changed.connect(self._health.look_soon)
        self._form.roads.layerChanged.connect(self._show_state)
        self._form.lost_layer.connect(view.announce)
        self._health.linkActivated.connect(self._start_check)
        self._health.settings_refused.connect(view.announce)
        self._layer_watcher.roads_edited.connect(self._health.look_again)
        self.opened.connect(self._health.look_soon)
        for signal, slot in self._project_connections():
            signal.connect(slot)

    def _project_connections(self) -> list[tuple[pyqtBoundSignal, Callable[..., None]]]:
        project = QgsProject.instance()
        return [
            (project.cleared, self._forget_project),
            (project.readProject, self._project_settings.read),
            (project.readProject, self._study.restore),  # After the settings, and their message.
            (project.writeProject, self._project_settings.write),
            (project.layersAdded, self._layer_watcher.watch),
            (project.layersAdded, self._street_points.look_soon),
        ]

    def _start_run(self) -> None:
        if self._form.roads.currentLayer():
            self._street_points.look()
            self._start(HOTSPOTS_JOB, partial(self._show_run, self._form.layer_ids()))

    def _apply_cure(self, values: dict[Setting, object]) -> None:
        for setting, value in values.items():
            self._form.options.editors[setting].set(value)
        self._start_run()

    def _start_check(self) -> None:
        if self._form.roads.currentLayer():
            self._start(CHECK_JOB, self._show_check)

    def _start(self, job: Job, show: Callable[[Request, MapOutcome], None]) -> None:
        if self._runner.busy:
            return
        try:
            request = self._form.request(job)
        except ExplainedError as error:
            self._view.announce(spell_in_panel(error))
            return

        def run(progress: Progress) -> MapOutcome:
            return MapOutcome(run_request(request, progress))

        self._view.announce("")
        self._view.progress_bar.setValue(0)
        self._health.wait_for(request)
        self._runner.start(Work(tr(job.title), run, partial(show, request), self._show_failure))

    def _show_run(self, layer_ids: dict[str, str], request: Request, outcome: MapOutcome) -> None:
        self._study.latest_run.begin(request, layer_ids, outcome)
        self._project_settings.write_after_run()
        self._health.describe(outcome.result.network)
        self._view.show_results()

    def _show_check(self, request: Request, outcome: MapOutcome) -> None:
        if self._check_group is not None:
            self._check_group.retire()
        title = tr("Network check: {roads}").format(roads=request.roads.name)
        self._check_group = outcome.add_to_map(title)

        *notes, sentence = outcome.result.notes
        warnings = [note for note in notes if note.warning]
        self._view.announce("\n\n".join(map(spell_in_panel, [sentence, *warnings])))
        self._health.describe(outcome.result.network)

    def _show_failure(self, message: str) -> None:
        self._view.announce(message)
        self._health.look_again()

    def _show_state(self) -> None:
        has_roads = self._form.roads.currentLayer() is not None
        self._view.show_state(busy=self._runner.busy, has_roads=has_roads)

    def _open_sample(self) -> None:
        self._open_roads(partial(open_sample_town, self._iface))

    def _open_file(self) -> None:
        if path := ask_for_road_file(self):
            self._open_roads(partial(open_road_file, path, self._iface))

    def _open_roads(self, open_layer: Callable[[], QgsMapLayer]) -> None:
        try:
            self._form.roads.setLayer(open_layer())
        except ExplainedError as error:
            self._view.announce(spell_in_panel(error))
        self._view.run_button.setFocus()

    def _forget_project(self) -> None:
        self._runner.drop_all()
        self._health.forget_network()
        self._study.latest_run.end()
        self._check_group = None
        self._project_settings.read()
