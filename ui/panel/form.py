"""The panel's inputs: the roads and the demand level, and the options that fold away."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QTableWidget,
    QVBoxLayout,
    QWidget,
)

from ...mcm.base.messages import ExplainedError
from ...mcm.declarations import settings as declared
from ...mcm.declarations.layers import Layer
from ...mcm.declarations.options import FieldName, LayerField, LayerInput, Setting
from ...mcm.declarations.settings import LEVELS
from ...mcm.jobs.hotspots.job import JOB
from ...mcm.model.layers import FIXED_HOTSPOTS, HOTSPOTS, JUNCTIONS, LINKS
from ...mcm.run.saved_settings import SavedSettings
from ...mcm.run.settings import Settings
from ..sources import LayerSnapshot, snapshot, source_text, text_table
from ..text import spell_in_panel, tr
from .editors import Editor, NumberBox, find_layer, layer_box, make_editor, narrow

# For each way of setting demand: a first value, the largest and the step.
_LEVEL_BOXES = {
    declared.STUCK: (declared.ASSUMED_STUCK, 99.999, 1),
    declared.EXTRA_TIME: (30, 1e5, 5),
    declared.TRIPS: (20_000, 1e9, 1000),
    declared.ONSET_MULTIPLE: (1.5, 1e4, 0.1),
}
_AS_GIVEN = len(LEVELS)
_FROM_DATA = (declared.TRIP_TABLE, declared.TRIP_RATE, declared.FITTED_DEMAND)
_GROUPS = {
    "Trips": (*declared.DEMAND_OPTIONS, declared.GROWTH),
    "Capacity": (*declared.CAPACITY_OPTIONS, declared.CLASS_CAPACITY),
    "Routing": declared.ROUTING_OPTIONS,
    "Network": (
        declared.AREA,
        *(x for x in declared.ROAD_SETTINGS if x is not declared.CLASS_CAPACITY),
    ),
    "Results": declared.UNCERTAINTY_SETTINGS,
}


def form_layout(owner: Any = None) -> Any:
    """Make a form whose labels go above their fields in a narrow dock."""
    layout = QFormLayout(owner)
    layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


class _Fields(QObject):
    """Gives its box the fields of a layer, and remembers the one chosen for each layer."""

    def __init__(self, editor: Editor, layers: Any) -> None:
        super().__init__(editor.widget)
        self._editor, self._layer_id = editor, ""
        self._chosen: dict[str, str] = {}
        layers.layerChanged.connect(self._offer)
        self._offer(layers.currentLayer())

    def _offer(self, layer: Any) -> None:
        # A layer box repeats its signal when other layers come, and that must change nothing.
        if (new := layer.id() if layer else "") != self._layer_id:
            self._chosen[self._layer_id], self._layer_id = self._editor.get(), new
            self._editor.widget.setLayer(layer)
            self._editor.widget.setField(self._chosen.get(new, "") if layer else "")


class SettingsForm(QObject):
    """Every setting of the main job. The dock places `roads`, `level`, `value` and `options`."""

    network_changed = pyqtSignal()
    edited = pyqtSignal()
    lost_layer = pyqtSignal(str)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        # Before any box is made, or it would first move on to another layer, unseen.
        QgsProject.instance().layersWillBeRemoved["QStringList"].connect(self._empty_boxes)
        self.roads = layer_box(("LineString",), "roads")
        self.level = narrow(QComboBox(objectName="level"))
        self.level.addItems([*(tr(level.label) for level in LEVELS), tr("As given by the data")])
        self.value = NumberBox("value")
        self.value.setShowClearButton(False)
        self.options = QWidget(objectName="options")
        self._editors: dict[Setting, Editor] = {}
        self._extras = {x: QCheckBox(objectName=x.key) for x in (JUNCTIONS, LINKS)}
        self._had_data = False
        self._lay_out_options()
        for setting, editor in self._editors.items():
            if isinstance(setting, LayerField):
                parent = next(x for x in self._editors if x.key == setting.parent)
                _Fields(editor, self._editors[parent].widget)
            if isinstance(setting, FieldName):
                _Fields(editor, self.roads)
            editor.changed.connect(self.edited)
            if setting in declared.ROAD_SETTINGS:
                editor.changed.connect(self.network_changed)
            if setting in _FROM_DATA:
                editor.changed.connect(self._follow_data)
        self.roads.layerChanged.connect(self.network_changed)
        self.level.currentIndexChanged.connect(self._show_level)
        self.value.valueChanged.connect(self.edited)
        self._show_level()

    def recipe(self) -> SavedSettings:
        """Give the settings shown. The untouched first level stays an assumption."""
        values = {setting.key: editor.get() for setting, editor in self._editors.items()}
        if self.level.currentIndex() != _AS_GIVEN:
            level, value = LEVELS[self.level.currentIndex()], self.value.value()
            if self._had_data or (level, value) != (declared.STUCK, declared.ASSUMED_STUCK):
                values[level.key] = value
        roads = self.roads.currentLayer()
        return SavedSettings(Settings(**values), JOB.key, roads and source_text(roads))

    def layers(self) -> dict[str, Any]:
        """Give the chosen layers, by the keys of their settings."""
        boxes = {"roads": self.roads, **{x.key: box for x, box in self._layer_boxes().items()}}
        return {key: box.currentLayer() for key, box in boxes.items() if box.currentLayer()}

    def leave_out(self, layers: list[Any]) -> None:
        """Offer these layers in no box."""
        for box in (self.roads, *self._layer_boxes().values()):
            box.setExceptedLayerList(layers)

    def inputs(self) -> dict[LayerInput, LayerSnapshot | Path]:
        """Take each chosen layer other than the roads as it is now."""
        chosen = self.layers()
        return {
            x: (not x.geometry and not layer.isModified() and text_table(source_text(layer)))
            or snapshot(layer)
            for x in self._editors
            if isinstance(x, LayerInput) and (layer := chosen.get(x.key))
        }

    def show_recipe(
        self, recipe: SavedSettings, layer_ids: Mapping[str, str] | None = None
    ) -> list[str]:
        """Fill in the form, and give what could not be. A layer's id goes before its source."""
        ids, problems = layer_ids or {}, []
        steps: list[tuple[Any, Any]] = [(self._show_roads, ids.get("roads", recipe.roads))]
        for setting, editor in self._editors.items():
            steps.append((editor.set, ids.get(setting.key, getattr(recipe.settings, setting.key))))
        for fill, value in steps:
            try:
                fill(value)
            except ExplainedError as error:
                fill(None)
                problems.append(spell_in_panel(error))
        level = recipe.settings.demand_level()
        self.level.setCurrentIndex(LEVELS.index(level) if level else _AS_GIVEN * self._had_data)
        self.value.setValue(recipe.settings[level] if level else declared.ASSUMED_STUCK)
        return problems

    def wanted_layers(self) -> list[Layer]:
        """Give the layers to make, the uppermost first."""
        rerouted = self._editors[declared.ROUTING].get() == "reroute"
        extras = (
            x for x, box in self._extras.items() if box.isChecked() or (rerouted and x is LINKS)
        )
        return [HOTSPOTS, FIXED_HOTSPOTS, *extras]

    def _layer_boxes(self) -> dict[Setting, Any]:
        return {
            x: editor.widget for x, editor in self._editors.items() if isinstance(x, LayerInput)
        }

    def _empty_boxes(self, removed: list[str]) -> None:
        for setting, box in self._layer_boxes().items():
            if box.currentLayer() and box.currentLayer().id() in removed:
                box.setLayer(None)
                text = tr("“{setting}” is empty now, as its layer was removed.")
                self.lost_layer.emit(text.format(setting=tr(setting.label)))

    def _show_roads(self, source: str | None) -> None:
        if source:
            self.roads.setLayer(find_layer(source))

    def _lay_out_options(self) -> None:
        layout = QVBoxLayout(self.options)
        layout.setContentsMargins(0, 0, 0, 0)
        for title, settings in _GROUPS.items():
            group = QgsCollapsibleGroupBoxBasic(tr(title))
            group.setObjectName(title.lower() + "Group")
            group.setScrollOnExpand(False)
            self._editors.update({setting: make_editor(setting) for setting in settings})
            rows = [(x.label, self._editors[x].widget) for x in settings]
            rows += [(x.label, box) for x, box in self._extras.items() if title == "Results"]
            form = form_layout(group)
            for text, widget in rows:
                label = QLabel(tr(text), toolTip=widget.toolTip(), wordWrap=True)
                label.setBuddy(widget)
                if isinstance(widget, QTableWidget):
                    form.addRow(label)
                    form.addRow(widget)
                else:
                    form.addRow(label, widget)
            group.setCollapsed(True)
            layout.addWidget(group)

    def _follow_data(self) -> None:
        """Use trips from data as they are, once there are any."""
        has_data = any(self._editors[setting].get() for setting in _FROM_DATA)
        if has_data != self._had_data:
            self._had_data, shown = has_data, self.level.currentIndex()
            if shown == _AS_GIVEN or (shown, self.value.value()) == (0, declared.ASSUMED_STUCK):
                self.level.setCurrentIndex(_AS_GIVEN * has_data)
        self.level.model().item(_AS_GIVEN).setEnabled(has_data)

    def _show_level(self) -> None:
        self._follow_data()
        self.value.setHidden(self.level.currentIndex() == _AS_GIVEN)
        if self.level.currentIndex() != _AS_GIVEN:
            level = LEVELS[self.level.currentIndex()]
            first, largest, step = _LEVEL_BOXES[level]
            self.value.setRange(0 if level.above is None else 0.001, largest)
            self.value.setSingleStep(step)
            self.value.setSuffix(" " + tr(level.unit))
            self.value.setValue(first)
            self.value.setAccessibleName(tr(level.label))
            for widget in (self.level, self.value):
                widget.setToolTip(f"<p>{tr(level.help)}</p>")
