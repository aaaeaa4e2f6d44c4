"""A widget for each kind of setting."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

from qgis.gui import QgsFieldComboBox, QgsFieldExpressionWidget, QgsFileWidget, QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt, pyqtBoundSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...mcm.base.messages import InputError
from ...mcm.declarations import options
from ...mcm.declarations.road_classes import CLASSES
from ...mcm.declarations.settings import CAPACITY, GAP, JUNCTION_MODEL, TRIP_RATE
from ..sources import source_text
from ..text import tr
from .correction_list import CorrectionList
from .layer_lookup import find_layer
from .widgets import NumberBox, layer_box, narrow, set_help

_LARGEST_NUMBER = 1e9
_STEPS = {CAPACITY: 100, GAP: 0.1, TRIP_RATE: 0.1}  # Of a box's arrows. Any other steps by 1.
_CHOICE_TEXTS = {
    (JUNCTION_MODEL, "paper"): "One queue each (paper)",
    (JUNCTION_MODEL, "turns"): "Signals, give-way and bans (turns)",
}


@dataclass(frozen=True)
class Editor:
    """A widget, how to read and set its value, and the signal of a change."""

    widget: QWidget
    get: Callable[[], Any]
    set: Callable[[Any], object]
    changed: pyqtBoundSignal


def make_editor(setting: options.Setting) -> Editor:
    """Make the editor for a setting, at its default."""
    make = next(make for kind, make in _MAKERS if isinstance(setting, kind))
    editor = make(setting)
    editor.widget.setObjectName(setting.key)
    set_help(editor.widget, tr(setting.help))
    editor.widget.setAccessibleName(tr(setting.label))
    editor.set(setting.default)
    return editor


def _number(setting: options.Number) -> Editor:
    box = NumberBox(setting.key)
    zero_means_not_set = setting.default is None
    largest = min(setting.below, _LARGEST_NUMBER)
    if setting.unit:
        box.setSuffix(" " + tr(setting.unit))
    box.setSingleStep(_STEPS.get(setting, 1))
    if zero_means_not_set:
        box.setRange(0, largest)
        box.setClearValue(0, tr("Not set"))
    else:
        box.setRange(setting.least or setting.above or 0, largest)
        box.setClearValue(setting.default, "")

    def get() -> float | None:
        value: float = box.value()
        return None if zero_means_not_set and value == 0 else value

    return Editor(box, get, lambda value: box.setValue(value or 0), box.valueChanged)


def _choice(setting: options.Choice) -> Editor:
    box = narrow(QComboBox())
    for word in setting.choices:
        box.addItem(tr(_CHOICE_TEXTS.get((setting, word), word)), word)

    def choose(word: str | None) -> None:
        box.setCurrentIndex(box.findData(word))

    return Editor(box, box.currentData, choose, box.currentIndexChanged)


def _switch(setting: options.Switch) -> Editor:
    box = QCheckBox()
    return Editor(box, box.isChecked, box.setChecked, box.toggled)


def _layer(setting: options.LayerInput) -> Editor:
    kinds = (*setting.geometry, "None") if setting.geometry else ()  # A table may list places.
    box = layer_box(kinds, setting.key)
    box.setAllowEmptyLayer(True)

    def get() -> str | None:
        layer = box.currentLayer()
        return source_text(layer) if layer else None

    def choose(source: str | None) -> None:
        box.setLayer(find_layer(source, setting.geometry) if source else None)

    return Editor(box, get, choose, box.layerChanged)


def _layer_field(setting: options.LayerField) -> Editor:
    box = narrow(QgsFieldComboBox())
    box.setAllowEmptyFieldName(True)

    def choose(name: str | None) -> None:
        if not name:
            box.setField("")
            return
        spellings = {field.casefold(): field for field in box.fields().names()}
        if name.casefold() not in spellings:
            raise InputError(
                "There is no field “{name}” for {x}.", cure="Choose one.", name=name, x=setting
            )
        box.setField(spellings[name.casefold()])

    return Editor(box, box.currentField, choose, box.fieldChanged)


def _road_field(setting: options.FieldName) -> Editor:
    box = QgsFieldExpressionWidget()
    box.setAllowEmptyFieldName(True)
    narrow(box.findChild(QComboBox))
    changed = box.fieldChanged[str]
    return Editor(box, box.currentText, lambda text: box.setField(text or ""), changed)


def _file(setting: options.DemandFile) -> Editor:
    box = QgsFileWidget()
    box.setFilter(tr("JSON or GeoPackage (*.json *.gpkg)"))
    return Editor(box, box.filePath, lambda path: box.setFilePath(path or ""), box.fileChanged)


def _corrections(setting: options.ScenarioText) -> Editor:
    corrections = CorrectionList()
    return Editor(corrections, corrections.text, corrections.set_text, corrections.changed)


def _text(setting: options.Text) -> Editor:
    box = QgsFilterLineEdit()
    box.setMinimumWidth(8 * box.fontMetrics().height())
    return Editor(box, box.text, lambda text: box.setText(text or ""), box.textChanged)


def _class_table(setting: options.ClassTable) -> Editor:
    table = QTableWidget(len(CLASSES), 1)
    table.setHorizontalHeaderLabels([tr("veh/h")])
    table.setVerticalHeaderLabels([road_class.name for road_class in CLASSES])
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    table.setTabKeyNavigation(False)
    table.setFixedHeight(6 * table.verticalHeader().defaultSectionSize())

    def get() -> str:
        changes = []
        for row, road_class in enumerate(CLASSES):
            capacity = table.item(row, 0).data(Qt.ItemDataRole.EditRole)
            if capacity != road_class.lane_capacity:
                changes.append(f"{road_class.name}={capacity:g}")
        return ",".join(changes)

    def fill(text: str | None) -> None:
        for row, capacity in enumerate(_lane_capacities(text)):
            item = QTableWidgetItem()
            is_whole = capacity == int(capacity)
            item.setData(Qt.ItemDataRole.EditRole, int(capacity) if is_whole else capacity)
            table.setItem(row, 0, item)

    return Editor(table, get, fill, table.cellChanged)


def _lane_capacities(text: str | None) -> list[float]:
    if not text:
        return [road_class.lane_capacity for road_class in CLASSES]
    from ...mcm.capacity.lanes import lane_capacities  # Needs numpy.

    return [float(capacity) for capacity in lane_capacities(text, [])]


# The first kind that fits is taken, so `Text` comes after those that derive from it.
_MAKERS: tuple[tuple[type[options.Setting], Callable[[Any], Editor]], ...] = (
    (options.Number, _number),
    (options.Choice, _choice),
    (options.Switch, _switch),
    (options.LayerInput, _layer),
    (options.LayerField, _layer_field),
    (options.FieldName, _road_field),
    (options.DemandFile, _file),
    (options.ClassTable, _class_table),
    (options.ScenarioText, _corrections),
    (options.Text, _text),
)
