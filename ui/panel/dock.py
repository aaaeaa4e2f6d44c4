"""The dock panel: it starts a run, follows it, and puts its results on the map."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ...mcm.messages import ExplainedError
from ..text import RESULT_MARK, TITLE, spell, tr
from .form import SettingsForm
from .task import HotspotsTask


class HotspotsDock(QgsDockWidget):
    """One run at a time."""

    def __init__(self, iface: Any) -> None:
        super().__init__(TITLE, iface.mainWindow())
        self.setObjectName("congestionHotspotsDock")
        self._iface = iface
        self._task: HotspotsTask | None = None
        self._form = SettingsForm()
        self._run = QPushButton(tr("Run"), objectName="run")
        self._cancel = QPushButton(tr("Cancel"), objectName="cancel")
        self._bar = QProgressBar(objectName="progress")
        self._report = QTextBrowser(objectName="report")
        self._report.setFrameShape(QFrame.Shape.NoFrame)
        self._report.setPlaceholderText(
            tr("Add a line layer of roads (of an .osm.pbf, the layer “lines”), and press Run.")
        )

        buttons = QHBoxLayout()
        buttons.addWidget(self._run)
        buttons.addWidget(self._cancel)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.addWidget(self._form)
        layout.addLayout(buttons)
        layout.addWidget(self._bar)
        layout.addWidget(self._report, stretch=1)
        self.setWidget(body)

        self._run.clicked.connect(self._start)
        self._cancel.clicked.connect(self._stop)
        self._form.roads.layerChanged.connect(self._show_state)
        QgsProject.instance().cleared.connect(self._forget_project)
        self._show_state()

    def preselect_roads(self) -> None:
        """Choose the active layer if it is a line layer, and never one of our own results."""
        box = self._form.roads
        layers = QgsProject.instance().mapLayers().values()
        box.setExceptedLayerList([x for x in layers if x.customProperty(RESULT_MARK)])
        active = self._iface.activeLayer()
        if self._task is None and any(box.layer(row) is active for row in range(box.count())):
            box.setLayer(active)

    def shut_down(self) -> None:
        """End any run before the plugin's code is unloaded."""
        QgsProject.instance().cleared.disconnect(self._forget_project)
        task, self._task = self._task, None
        if task is not None:
            task.cancel()
            task.waitForFinished()

    def _start(self) -> None:
        try:
            settings = self._form.settings()
        except ExplainedError as error:
            self._report.setPlainText(spell(error))
            return
        task = HotspotsTask(self._form.roads.currentLayer(), settings, self._form.wanted_layers())
        task.progressChanged.connect(self._show_progress)
        task.taskCompleted.connect(self._finish)
        task.taskTerminated.connect(self._finish)
        self._task = task
        self._bar.setValue(0)
        self._report.setPlainText(" ")
        self._show_state()
        QgsApplication.taskManager().addTask(task)

    def _stop(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def _forget_project(self) -> None:
        self._stop()
        self._report.clear()

    def _show_progress(self, percent: float) -> None:
        if self._task is not None:
            self._bar.setValue(int(percent))
            self._bar.setFormat(tr(self._task.step))

    def _show_state(self) -> None:
        running = self._task is not None
        self._form.setEnabled(not running)
        self._run.setEnabled(not running and self._form.roads.currentLayer() is not None)
        self._cancel.setVisible(running)
        self._bar.setVisible(running)

    def _finish(self) -> None:
        task, self._task = self._task, None
        if task is None:
            return
        self._show_state()
        if task.error or task.isCanceled():
            self._report.setPlainText(task.error or tr("Cancelled."))
            return
        *details, sentence = task.notes
        self._add_layers(task, spell(sentence))
        page = [f"<p>{escape(spell(sentence))}</p>"]
        for note in sorted(details, key=lambda note: not note.warning):
            text = escape(spell(note))
            page.append(
                f"<p><b>⚠ {text}</b></p>" if note.warning else f"<p><small>{text}</small></p>"
            )
        self._report.setHtml("".join(page))

    def _add_layers(self, task: HotspotsTask, sentence: str) -> None:
        from ..result_layers import apply_style  # Needs numpy, as the run did.

        project = QgsProject.instance()
        for node in project.layerTreeRoot().findLayers():
            # Earlier results stay, but two runs drawn together would mislead.
            if node.layer() and node.layer().customProperty(RESULT_MARK):
                node.setItemVisibilityChecked(False)
                node.setExpanded(False)
        for layer, style in reversed(task.layers):
            apply_style(layer, style, sentence)
            layer.setName(f"{layer.name()}: {task.roads.name}")
            box = self._form.roads
            box.setExceptedLayerList([*box.exceptedLayerList(), layer])
            project.addMapLayer(layer, False)
            project.layerTreeRoot().insertLayer(0, layer)
