"""The dock panel: it lays out its parts, starts a run, and follows the project."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...mcm.base.messages import ExplainedError, Note
from ...mcm.declarations.job import Job
from ...mcm.drawing.looks import STYLE_NAME
from ...mcm.jobs.check.job import JOB as CHECK_JOB
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ..compat import save_default_style
from ..job import Outcome, Request, look_at_roads, run_request
from ..sources import snapshot
from ..text import RESULT_MARK, TITLE, spell_in_panel, tr
from .form import SettingsForm, form_layout
from .groups import ResultGroup
from .latest_run import LatestRun, add_group, with_layers
from .results import ResultsView, say, text_label
from .runner import Runner, Work
from .sample import open_sample_town
from .storage import SettingsButton

_HEALTH = "health"
_TYPING_MS = 400


def _network_of(request: Request) -> object:
    """Give what decides the network, to tell whether it has changed."""
    recipe = request.saved
    return recipe.roads, [getattr(recipe.settings, x.key) for x in CHECK_JOB.options]


class HotspotsDock(QgsDockWidget):
    """At first only the roads, the demand level and Run."""

    def __init__(self, iface: Any) -> None:
        super().__init__(TITLE, iface.mainWindow())
        self.setObjectName("congestionHotspotsDock")
        self._iface = iface
        self._runner = Runner(self)
        self._form = SettingsForm(self)
        self._health = QLabel(objectName="health", wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self._health.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self._health.setMinimumWidth(1)
        self._sample = QPushButton(tr("Open the sample town"), objectName="sample")
        self._run = QPushButton(tr("R&un"), objectName="run")
        self._run.setIcon(QgsApplication.getThemeIcon("/mActionStart.svg"))
        self._cancel = QPushButton(tr("Cancel"), objectName="cancel")
        self._bar = QProgressBar(objectName="progress")
        self._message = text_label("message")
        self._settings = SettingsButton(self._form, iface, partial(say, self._message))
        self._results = ResultsView(iface.mapCanvas())
        self._latest = LatestRun(self._results, self._runner, iface)
        self._check: ResultGroup | None = None
        self._target = self._message
        self._looked_at: object = None
        self._soon = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._lay_out()

        self._run.clicked.connect(self._start)
        self._cancel.clicked.connect(self._runner.cancel)
        self._sample.clicked.connect(self._open_sample)
        self._health.linkActivated.connect(self._start_check)
        self._runner.changed.connect(self._show_state)
        self._runner.advanced.connect(self._show_progress)
        self._latest.answered.connect(self._scroll_to)
        self._form.network_changed.connect(self._soon.start)
        self._form.roads.layerChanged.connect(self._show_state)
        self._form.lost_layer.connect(self._tell)
        self._soon.timeout.connect(self._look_at_roads)
        self.opened.connect(self._soon.start)
        for signal, slot in self._project_signals():
            signal.connect(slot)
        self._notice_layers(QgsProject.instance().mapLayers().values())
        self._settings.read_project()
        self._show_state()
        self._soon.start()

    def preselect_roads(self) -> None:
        """Choose the active layer if it is a line layer, and never one of our own results."""
        box, active = self._form.roads, self._iface.activeLayer()
        if not self._runner.busy and any(box.layer(row) is active for row in range(box.count())):
            box.setLayer(active)
        (self._run if box.currentLayer() else self._sample).setFocus()

    def shut_down(self) -> None:
        """End any work before the plugin's code is unloaded. The results stay in the project."""
        self._soon.timeout.disconnect()
        for signal, slot in self._project_signals():
            signal.disconnect(slot)
        self._runner.shut_down()
        self._latest.end(keep=True)

    def _project_signals(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.cleared, self._forget_project),
            (project.readProject, self._read_project),
            (project.writeProject, self._write_project),
            (project.layersAdded, self._notice_layers),
        ]

    def _lay_out(self) -> None:
        form, top = self._form, form_layout()
        top.addRow(tr("Ro&ads"), form.roads)
        top.addRow(self._health)
        top.addRow(self._sample)
        level = QHBoxLayout()
        level.addWidget(form.level, stretch=3)
        level.addWidget(form.value, stretch=2)
        label = QLabel(tr("Dema&nd"))
        label.setBuddy(form.level)
        top.addRow(label, level)
        self._options = QPushButton(tr("Op&tions"), objectName="showOptions", checkable=True)
        self._options.toggled.connect(form.options.setVisible)
        self._options.toggled.connect(self._settings.setVisible)
        buttons, running = QHBoxLayout(), QHBoxLayout()
        buttons.addWidget(self._run, stretch=1)
        buttons.addWidget(self._options)
        buttons.addWidget(self._settings)
        running.addWidget(self._bar, stretch=1)
        running.addWidget(self._cancel)
        inner, body = QWidget(), QWidget()
        below = QVBoxLayout(inner)
        below.setContentsMargins(0, 0, 0, 0)
        below.addWidget(self._message)
        below.addWidget(form.options)
        below.addWidget(self._results, stretch=1)
        below.addStretch()
        self._scroll = QgsScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setWidget(inner)
        layout = QVBoxLayout(body)
        layout.addLayout(top)
        layout.addLayout(buttons)
        layout.addWidget(self._scroll, stretch=1)
        layout.addLayout(running)
        self.setWidget(body)
        form.options.hide()
        self._settings.hide()
        order = (
            form.roads,
            self._health,
            self._sample,
            form.level,
            form.value,
            self._run,
            self._options,
            self._settings,
        )
        for one, other in zip(order, order[1:]):
            self.setTabOrder(one, other)

    def _request(self, job: Job) -> Request | None:
        form, main = self._form, job is HOTSPOTS_JOB
        try:
            recipe = form.recipe()
        except ExplainedError as error:
            self._tell(spell_in_panel(error))
            return None
        layers = form.wanted_layers() if main else job.layers
        return Request(
            job, snapshot(form.roads.currentLayer()), recipe, layers, form.inputs() if main else {}
        )

    def _start_job(self, job: Job, done: Any) -> None:
        if self._runner.busy or not self._form.roads.currentLayer():
            return
        if request := self._request(job):
            self._tell("")
            self._bar.setValue(0)
            self._soon.stop()
            self._runner.drop(_HEALTH)
            self._looked_at = _network_of(request)
            finish = partial(done, request, self._form.roads.currentLayer().id())
            self._runner.start(
                Work(
                    tr(job.title),
                    lambda bar: with_layers(run_request(request, bar)),
                    lambda x: finish(*x),
                    self._fail,
                )
            )

    def _start(self) -> None:
        self._start_job(HOTSPOTS_JOB, self._show_run)

    def _start_check(self) -> None:
        self._start_job(CHECK_JOB, self._show_check)

    def _show_run(
        self, request: Request, roads_id: str, outcome: Outcome, layers: list[Any]
    ) -> None:
        self._latest.begin(request, roads_id, outcome, layers)
        self._settings.write_project(after_run=True)
        self._show_health_of(outcome)
        self._options.setChecked(False)
        self._scroll_to(self._results.sentence)

    def _show_check(self, request: Request, _: str, outcome: Outcome, layers: list[Any]) -> None:
        if self._check is not None:
            self._check.retire()
        self._check = add_group(
            tr("Network check: {roads}").format(roads=request.roads.name), outcome, layers
        )
        *notes, sentence = outcome.result.notes
        self._tell("\n\n".join(map(spell_in_panel, (sentence, *(x for x in notes if x.warning)))))
        self._show_health_of(outcome)

    def _fail(self, error: str) -> None:
        self._tell(error)
        self._looked_at = None
        self._soon.start()

    def _tell(self, text: str) -> None:
        say(self._message, text)
        self._scroll_to(self._message)

    def _scroll_to(self, widget: Any) -> None:
        self._target = widget
        QTimer.singleShot(50, self._scroll_now)  # Once the layout has settled.

    def _scroll_now(self) -> None:
        if self._target.isVisible():
            self._scroll.ensureWidgetVisible(self._target, 0, 0)

    def _look_at_roads(self) -> None:
        """Build the network aside, for the line that says how the layer is understood."""
        if not self._form.roads.currentLayer():
            self._runner.drop(_HEALTH)
            self._looked_at = None
            self._health.setText(
                escape(tr("Add a layer of road lines to the project, or try a sample."))
            )
        elif self.isVisible() and (request := self._request(CHECK_JOB)):
            if self._looked_at == _network_of(request):
                return
            self._looked_at = _network_of(request)
            self._health.setText(escape(tr("Reading the roads…")))
            work = Work(
                tr("Reading the roads"),
                partial(look_at_roads, request),
                self._show_health,
                lambda error: self._health.setText("⚠ " + escape(error)),
                _HEALTH,
            )
            self._runner.start(work)

    def _show_health_of(self, outcome: Outcome) -> None:
        from ...mcm.roads.build import road_health  # Needs numpy, as the run did.

        self._show_health(road_health(outcome.result.network))

    def _show_health(self, health: Note | None) -> None:
        if health is not None:
            colour = (
                "#7fb2d8"
                if self._health.palette().windowText().color().lightness() > 128
                else "#1a5c9e"
            )
            link = f'<a href="check" style="color: {colour}">{escape(tr("Check"))}</a>'
            self._health.setText(f"{'⚠ ' * health.warning}{escape(spell_in_panel(health))} {link}")

    def _open_sample(self) -> None:
        try:
            self._form.roads.setLayer(open_sample_town(self._iface))
        except ExplainedError as error:
            self._tell(spell_in_panel(error))
        self._run.setFocus()

    def _notice_layers(self, added: Any) -> None:
        for layer in (x for x in added if isinstance(x, QgsVectorLayer)):
            if layer.customProperty(RESULT_MARK):
                layer.dataSourceChanged.connect(self._store_style)
            else:
                layer.subsetStringChanged.connect(self._layer_changed)
                layer.afterCommitChanges.connect(self._layer_changed)
        layers = QgsProject.instance().mapLayers().values()
        self._form.leave_out([x for x in layers if x.customProperty(RESULT_MARK)])

    def _layer_changed(self) -> None:
        if self.sender() is self._form.roads.currentLayer():
            self._looked_at = None
            self._soon.start()

    def _store_style(self) -> None:
        """Give a result that is made permanent its style and its settings in its own file."""
        layer = self.sender()
        if layer.isValid() and layer.storageType() == "GPKG":
            save_default_style(layer, STYLE_NAME, layer.metadata().abstract())

    def _forget_project(self) -> None:
        self._runner.drop()
        self._looked_at = None
        self._latest.end(keep=True)
        self._check = None
        self._settings.read_project()

    def _read_project(self) -> None:
        self._settings.read_project()

    def _write_project(self) -> None:
        self._settings.write_project()

    def _show_progress(self, percent: int, step: str) -> None:
        self._bar.setValue(percent)
        self._bar.setFormat(tr(step))

    def _show_state(self) -> None:
        busy, has_roads = self._runner.busy, self._form.roads.currentLayer() is not None
        had_focus = self._cancel.hasFocus()
        for widget in (self._cancel, self._bar):
            widget.setVisible(busy)
        if busy and self._run.hasFocus():
            self._cancel.setFocus()
        self._run.setEnabled(has_roads and not busy)
        if had_focus and not busy:
            self._run.setFocus()
        self._sample.setVisible(not has_roads)
        for widget in (*self._results.buttons.values(), self._results.curve):
            widget.setEnabled(not busy)
        if not busy:
            self._bar.reset()
