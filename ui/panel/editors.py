"""A widget for each kind of setting."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorLayer
from qgis.gui import (
    QgsDoubleSpinBox,
    QgsFieldComboBox,
    QgsFieldExpressionWidget,
    QgsFileWidget,
    QgsFilterLineEdit,
    QgsMapLayerComboBox,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHeaderView,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
)

from ...mcm.base.messages import InputError
from ...mcm.declarations import options
from ...mcm.declarations.road_classes import CLASSES
from ..compat import layer_filter
from ..sources import source_text
from ..text import tr

_DECIMALS = 6  # Enough to hold a saved value. Zeros at the end are not shown.


@dataclass(frozen=True)
class Editor:
    """A widget, how to read and set its value, and the signal of a change."""

    widget: Any
    get: Callable[[], Any]
    set: Callable[[Any], Any]
    changed: Any


class NumberBox(QgsDoubleSpinBox):
    """Shows no more decimals than its value has, and may be narrower than its largest value."""

    def __init__(self, name: str) -> None:
        super().__init__(objectName=name)
        self.setDecimals(_DECIMALS)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(
            9 * self.fontMetrics().averageCharWidth() + 2 * self.fontMetrics().height()
        )

    def textFromValue(self, value: float) -> str:
        return (
            f"{value:.{_DECIMALS}f}".rstrip("0")
            .rstrip(".")
            .replace(".", self.locale().decimalPoint())
        )


def narrow(box: Any) -> Any:
    """Let a combo box be narrower than its longest entry."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    return box


def layer_box(geometry: tuple[str, ...], name: str) -> Any:
    """Make a box of the project's layers."""
    box = narrow(QgsMapLayerComboBox(objectName=name))
    box.setFilters(layer_filter(geometry))
    return box


def find_layer(source: str) -> Any:
    """Give the project's layer with a source, or else open it and add it to the project."""
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if source in (
            layer.id(),
            source_text(layer) if isinstance(layer, QgsVectorLayer) else None,
        ):
            return layer
    name = source.partition("|")[0].replace("\\", "/").rpartition("/")[2].partition(".")[0]
    if source.lower().endswith((".osm", ".pbf")):
        source += "|layername=lines"
    provider, _, uri = source.partition("://")
    known = provider in QgsProviderRegistry.instance().providerList()
    layer = QgsVectorLayer(uri, name, provider) if known else QgsVectorLayer(source, name)
    if not layer.isValid():
        raise InputError(
            "The layer “{source}” is not in the project, and cannot be opened.",
            cure="Add it, and choose it.",
            source=source[:200],
        )
    return project.addMapLayer(layer)


def make_editor(setting: options.Setting) -> Editor:
    """Make the editor for a setting, at its default."""
    make = next(make for kind, make in _MAKERS if isinstance(setting, kind))
    editor = make(setting)
    editor.widget.setObjectName(setting.key)
    editor.widget.setToolTip(f"<p>{tr(setting.help)}</p>")  # As rich text, so that it wraps.
    editor.widget.setAccessibleName(tr(setting.label))
    editor.set(setting.default)
    return editor


def _number(setting: Any) -> Editor:
    box, unset = NumberBox(setting.key), setting.default is None
    least = 0 if unset else (setting.least or setting.above or 0)
    box.setRange(least, min(setting.below, 1e9))
    box.setSuffix(" " + tr(setting.unit) if setting.unit else "")
    box.setSingleStep(
        100 if setting.key == "capacity" else 0.1 if setting.key in ("gap", "trip_rate") else 1
    )
    box.setClearValue(0 if unset else setting.default, tr("Not set") if unset else "")
    return Editor(
        box,
        lambda: (box.value() or None) if unset else box.value(),
        lambda value: box.setValue(value or 0),
        box.valueChanged,
    )


def _choice(setting: Any) -> Editor:
    box = narrow(QComboBox())
    for word in setting.choices:
        box.addItem(tr(word), word)
    return Editor(
        box,
        box.currentData,
        lambda x: box.setCurrentIndex(box.findData(x)),
        box.currentIndexChanged,
    )


def _switch(setting: Any) -> Editor:
    box = QCheckBox()
    return Editor(box, box.isChecked, box.setChecked, box.toggled)


def _layer(setting: Any) -> Editor:
    box = layer_box(setting.geometry, setting.key)
    box.setAllowEmptyLayer(True)
    return Editor(
        box,
        lambda: box.currentLayer() and source_text(box.currentLayer()),
        lambda source: box.setLayer(find_layer(source) if source else None),
        box.layerChanged,
    )


def _layer_field(setting: Any) -> Editor:
    box = narrow(QgsFieldComboBox())
    box.setAllowEmptyFieldName(True)

    def choose(name: str | None) -> None:
        names = {x.casefold(): x for x in box.fields().names()}
        if name and name.casefold() not in names:
            raise InputError(
                "There is no field “{name}” for {x}.", cure="Choose one.", name=name, x=setting
            )
        box.setField(names[name.casefold()] if name else "")

    return Editor(box, box.currentField, choose, box.fieldChanged)


def _road_field(setting: Any) -> Editor:
    box = QgsFieldExpressionWidget()
    box.setAllowEmptyFieldName(True)
    narrow(box.findChild(QComboBox))
    return Editor(
        box, box.currentText, lambda text: box.setField(text or ""), box.fieldChanged[str]
    )


def _file(setting: Any) -> Editor:
    box = QgsFileWidget()
    box.setFilter(tr("JSON or GeoPackage (*.json *.gpkg)"))
    return Editor(box, box.filePath, lambda path: box.setFilePath(path or ""), box.fileChanged)


def _text(setting: Any) -> Editor:
    box = QgsFilterLineEdit()
    box.setMinimumWidth(8 * box.fontMetrics().height())
    return Editor(box, box.text, lambda text: box.setText(text or ""), box.textChanged)


def _classes(setting: Any) -> Editor:
    table = QTableWidget(len(CLASSES), 1)
    table.setHorizontalHeaderLabels([tr("veh/h")])
    table.setVerticalHeaderLabels([x.name for x in CLASSES])
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    table.setTabKeyNavigation(False)
    table.setFixedHeight(6 * table.verticalHeader().defaultSectionSize())

    def get() -> str:
        cells = (
            (x, table.item(row, 0).data(Qt.ItemDataRole.EditRole)) for row, x in enumerate(CLASSES)
        )
        return ",".join(f"{x.name}={value:g}" for x, value in cells if value != x.lane_capacity)

    def fill(text: str | None) -> None:
        values = [x.lane_capacity for x in CLASSES]
        if text:
            from ...mcm.capacity.lanes import lane_capacities  # Needs numpy.

            values = lane_capacities(text, []).tolist()
        for row, value in enumerate(values):
            item = QTableWidgetItem()
            item.setData(Qt.ItemDataRole.EditRole, int(value) if value == int(value) else value)
            table.setItem(row, 0, item)

    return Editor(table, get, fill, table.cellChanged)


_MAKERS: tuple[tuple[type, Callable[[Any], Editor]], ...] = (
    (options.Number, _number),
    (options.Choice, _choice),
    (options.Switch, _switch),
    (options.LayerInput, _layer),
    (options.LayerField, _layer_field),
    (options.FieldName, _road_field),
    (options.DemandFile, _file),
    (options.ClassTable, _classes),
    (options.Text, _text),
)
