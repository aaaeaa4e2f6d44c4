"""The panel's inputs, as settings and as a request for a job."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.base.messages import ExplainedError
from ...mcm.declarations.job import Job
from ...mcm.declarations.options import LayerInput
from ...mcm.declarations.settings import (
    CORRECTIONS,
    FITTED_DEMAND,
    JUNCTION_MODEL,
    ROAD_SETTINGS,
    TRIP_RATE,
    TRIP_TABLE,
    TURN_OPTIONS,
)
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ...mcm.run.saved_settings import SavedSettings
from ...mcm.run.settings import Settings
from ..job import Request
from ..project_entries import ROADS_KEY
from ..sources import LayerSnapshot, snapshot, source_text, text_table
from ..text import spell_in_panel, tr
from .demand_level import DemandLevel
from .layer_lookup import find_layer
from .model_choice import ModelChoice
from .options import Options
from .widgets import layer_box

_ROAD_GEOMETRY = ("LineString",)
_TRIP_DATA = (TRIP_TABLE, TRIP_RATE, FITTED_DEMAND)  # Each says how many trips there are.


class SettingsForm(QObject):
    """The main job's settings. `PanelView` places the widgets of its public parts."""

    network_changed = pyqtSignal()
    edited = pyqtSignal()
    lost_layer = pyqtSignal(str)  # A message that says so.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        # Before any box is made, or it would first move on to another layer, unseen.
        QgsProject.instance().layersWillBeRemoved["QStringList"].connect(self._empty_boxes)
        self.roads = layer_box(_ROAD_GEOMETRY, "roads")
        self.options = Options(self.roads)
        self.model = ModelChoice(self, self.options.editors)
        self.corrections = self.options.editors[CORRECTIONS].widget
        self.level = DemandLevel(self, self._has_trip_data)
        self.options.editors[JUNCTION_MODEL].changed.connect(self._follow_model)
        self._follow_model()

        for setting, editor in self.options.editors.items():
            editor.changed.connect(self.edited)
            if setting in ROAD_SETTINGS:
                editor.changed.connect(self.network_changed)
            if setting in _TRIP_DATA:
                editor.changed.connect(self.level.follow_data)
        self.roads.layerChanged.connect(self.network_changed)
        self.level.value_box.valueChanged.connect(self.edited)

    def saved_settings(self) -> SavedSettings:
        """Give the settings shown, or raise the error of one that is not valid."""
        settings = Settings(**self.model.values_by_key(), **self.level.values_by_key())
        roads = self.roads.currentLayer()
        return SavedSettings(settings, HOTSPOTS_JOB.key, source_text(roads) if roads else None)

    def request(self, job: Job) -> Request:
        """Take the inputs as they are now. Any job but the main one gets no layer but the roads."""
        saved = self.saved_settings()
        roads = snapshot(self.roads.currentLayer())
        if job is not HOTSPOTS_JOB:
            return Request(job, roads, saved, job.layers, {})
        layers = {setting: as_input(setting, layer) for setting, layer in self._layers().items()}
        return Request(job, roads, saved, self.options.wanted_layers(saved.settings), layers)

    def layer_ids(self) -> dict[str, str]:
        """Give the ids of the chosen layers, by the keys of their settings."""
        ids = {}
        if self.roads.currentLayer():
            ids[ROADS_KEY] = self.roads.currentLayer().id()
        for setting, layer in self._layers().items():
            ids[setting.key] = layer.id()
        return ids

    def fill_in(self, saved: SavedSettings, layer_ids: Mapping[str, str]) -> list[str]:
        """Show settings, and say what could not be shown. A layer's id goes before its source."""
        problems = _fill(self._show_roads, layer_ids.get(ROADS_KEY, saved.roads))
        for setting, editor in self.options.editors.items():
            problems += _fill(editor.set, layer_ids.get(setting.key, saved.settings[setting]))
        self.model.complete()
        self.level.show(saved.settings)
        return problems

    def leave_out(self, layers: list[QgsMapLayer]) -> None:
        """Offer these layers in no box."""
        for box in (self.roads, *self.options.layer_boxes().values()):
            box.setExceptedLayerList(layers)

    def _layers(self) -> dict[LayerInput, QgsVectorLayer]:
        """Give the chosen layers other than the roads."""
        boxes = self.options.layer_boxes()
        return {
            setting: box.currentLayer()
            for setting, box in boxes.items()
            if box.currentLayer() and (self.model.has_turns or setting not in TURN_OPTIONS)
        }

    def _follow_model(self) -> None:
        self.level.follow_model(has_turns=self.model.has_turns)
        self.options.offer_turns(self.model.has_turns)

    def _has_trip_data(self) -> bool:
        return any(self.options.editors[setting].get() for setting in _TRIP_DATA)

    def _show_roads(self, source: str | None) -> None:
        if source:
            self.roads.setLayer(find_layer(source, _ROAD_GEOMETRY))

    def _empty_boxes(self, removed_ids: list[str]) -> None:
        for setting, box in self.options.layer_boxes().items():
            if box.currentLayer() and box.currentLayer().id() in removed_ids:
                box.setLayer(None)
                text = tr("“{setting}” is empty now, as its layer was removed.")
                self.lost_layer.emit(text.format(setting=tr(setting.label)))


def first_settings() -> SavedSettings:
    """Give the settings of a new project."""
    return SavedSettings(Settings(preset="city"))


def filling_message(saved: SavedSettings, problems: list[str]) -> str:
    """Give what the user should know once the form is filled in. It may be empty."""
    if saved.job == HOTSPOTS_JOB.key:
        return "\n".join(problems)
    remark = tr("These are the settings of another job. The panel took those of its base run.")
    return "\n".join([remark, *problems])


def _fill(set_value: Callable[[Any], object], value: object) -> list[str]:
    """Set a widget's value. If it is refused, empty the widget and give the reason."""
    try:
        set_value(value)
    except ExplainedError as error:
        set_value(None)
        return [spell_in_panel(error)]
    return []


def as_input(setting: LayerInput, layer: QgsVectorLayer) -> LayerSnapshot | Path:
    """Give a text table's file if that has all its edits, or else the layer as it is now."""
    wants_table = not setting.geometry or not layer.crs().isValid()
    if wants_table and not layer.isModified():
        return text_table(source_text(layer)) or snapshot(layer)
    return snapshot(layer)
