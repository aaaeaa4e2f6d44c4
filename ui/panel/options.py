"""The options that fold away: an editor for each further setting, in groups."""

from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QLabel, QTableWidget, QVBoxLayout, QWidget

from ...mcm.declarations import settings as declared
from ...mcm.declarations.groups import SETTING_GROUPS, Group
from ...mcm.declarations.layers import Layer
from ...mcm.declarations.options import FieldName, LayerField, LayerInput, Setting
from ...mcm.declarations.values import SettingValues
from ...mcm.model.layers import (
    APPROACHES,
    FIXED_HOTSPOTS,
    HOTSPOTS,
    JUNCTIONS,
    LINKS,
    QUEUES,
    SITES,
    TURN_FLOWS,
)
from ..text import tr
from .editors import Editor, make_editor
from .widgets import form_layout, set_help

_TURN_LAYERS = (TURN_FLOWS, APPROACHES)
_SHOWN_ELSEWHERE = (*declared.LEVELS, declared.CORRECTIONS, declared.SAVED)


class Options:
    """The `widget` that holds all the groups, and the `editors`: theirs, and the corrections'."""

    def __init__(self, roads_box: QgsMapLayerComboBox) -> None:
        self.editors: dict[Setting, Editor] = {
            declared.CORRECTIONS: make_editor(declared.CORRECTIONS)
        }
        self._extra_layer_boxes = {
            layer: QCheckBox(objectName=layer.key, checked=layer in (QUEUES, *_TURN_LAYERS))
            for layer in (JUNCTIONS, QUEUES, *_TURN_LAYERS, LINKS)
        }
        self.widget = QWidget(objectName="options")
        layout = QVBoxLayout(self.widget)
        layout.setContentsMargins(0, 0, 0, 0)
        for group in SETTING_GROUPS:
            layout.addWidget(self._make_group(group))
        layout.addWidget(self._make_group_of_layers())
        self._offer_fields(roads_box)

    def layer_boxes(self) -> dict[LayerInput, QgsMapLayerComboBox]:
        """Give the box of each setting that takes a layer."""
        return {
            setting: editor.widget
            for setting, editor in self.editors.items()
            if isinstance(setting, LayerInput)
        }

    def wanted_layers(self, settings: SettingValues) -> list[Layer]:
        """Give the layers to make, the uppermost first."""
        ticked = [layer for layer, box in self._extra_layer_boxes.items() if box.isChecked()]
        layers = [SITES, HOTSPOTS, FIXED_HOTSPOTS, *ticked]
        layers = [layer for layer in layers if layer.is_made_with(settings)]
        has_lines = LINKS in layers or APPROACHES in layers  # The two would cover each other.
        if settings[declared.ROUTING] == "reroute" and not has_lines:
            layers.append(LINKS)
        return layers

    def unfold_to(self, setting: Setting) -> QWidget:
        """Open the group of a setting, and give its widget."""
        widget = self.editors[setting].widget
        widget.parentWidget().setCollapsed(False)
        return widget

    def offer_turns(self, offered: bool) -> None:
        """Switch on or off the settings and layers that only the junction model has."""
        for setting in declared.TURN_OPTIONS:
            self.editors[setting].widget.setEnabled(offered)
        for layer in _TURN_LAYERS:
            self._extra_layer_boxes[layer].setEnabled(offered)

    def _make_group(self, group: Group) -> QgsCollapsibleGroupBoxBasic:
        rows = []
        for setting in group.settings:
            if setting not in _SHOWN_ELSEWHERE:
                self.editors[setting] = make_editor(setting)
                rows.append((setting.label, self.editors[setting].widget))
        return _folded(group.key, group.label, rows)

    def _make_group_of_layers(self) -> QgsCollapsibleGroupBoxBasic:
        for layer, box in self._extra_layer_boxes.items():
            set_help(box, tr(layer.help))
        rows = [(layer.label, box) for layer, box in self._extra_layer_boxes.items()]
        return _folded("layers", "Result layers", rows)

    def _offer_fields(self, roads_box: QgsMapLayerComboBox) -> None:
        boxes_by_key = {setting.key: box for setting, box in self.layer_boxes().items()}
        for setting, editor in self.editors.items():
            if isinstance(setting, LayerField):
                _FieldOffer(editor, boxes_by_key[setting.parent])
            elif isinstance(setting, FieldName):
                _FieldOffer(editor, roads_box)


class _FieldOffer(QObject):
    """Gives an editor the fields of a layer, and remembers the one chosen for each layer."""

    def __init__(self, editor: Editor, layer_box: QgsMapLayerComboBox) -> None:
        super().__init__(editor.widget)  # Which keeps it alive.
        self._editor = editor
        self._layer_id = ""
        self._field_by_layer_id: dict[str, str] = {}
        layer_box.layerChanged.connect(self._offer)
        self._offer(layer_box.currentLayer())

    def _offer(self, layer: QgsVectorLayer | None) -> None:
        layer_id = layer.id() if layer else ""
        if layer_id == self._layer_id:
            return  # A layer box repeats its signal when other layers come.
        self._field_by_layer_id[self._layer_id] = self._editor.get()
        self._layer_id = layer_id
        field = self._field_by_layer_id.get(layer_id, "") if layer else ""
        self._editor.widget.setLayer(layer)
        self._editor.widget.setField(field)


def _folded(key: str, title: str, rows: list[tuple[str, QWidget]]) -> QgsCollapsibleGroupBoxBasic:
    group = QgsCollapsibleGroupBoxBasic(tr(title))
    group.setObjectName(f"{key}Group")
    group.setScrollOnExpand(False)
    layout = form_layout(group)
    for text, widget in rows:
        _add_row(layout, text, widget)
    group.setCollapsed(True)
    return group


def _add_row(rows: QFormLayout, text: str, widget: QWidget) -> None:
    label = QLabel(tr(text), toolTip=widget.toolTip(), wordWrap=True)
    label.setBuddy(widget)
    if isinstance(widget, QTableWidget):  # It needs the whole width.
        rows.addRow(label)
        rows.addRow(widget)
    else:
        rows.addRow(label, widget)
