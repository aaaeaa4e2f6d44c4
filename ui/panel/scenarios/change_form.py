"""The widgets of the change that is being added: a prompt, its values, and the buttons."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ....mcm.declarations.options import Setting
from ....mcm.scenarios import kinds
from ...sources import is_result
from ...text import tr
from ..editors import Editor, make_editor
from ..widgets import form_layout, layer_box, say, text_label

_CHOICE_TEXTS: dict[tuple[Setting, str], str] = {
    (kinds.TRAVEL, "both"): "In both directions",
    (kinds.TRAVEL, "north"): "Northbound only",
    (kinds.TRAVEL, "east"): "Eastbound only",
    (kinds.TRAVEL, "south"): "Southbound only",
    (kinds.TRAVEL, "west"): "Westbound only",
    (kinds.DIRECTION, "north"): "One-way, northbound",
    (kinds.DIRECTION, "east"): "One-way, eastbound",
    (kinds.DIRECTION, "south"): "One-way, southbound",
    (kinds.DIRECTION, "west"): "One-way, westbound",
    (kinds.DIRECTION, "both"): "Both ways",
    (kinds.CONTROL, "signals"): "Signals",
    (kinds.CONTROL, "give_way"): "Give-way signs",
    (kinds.CONTROL, "all_way_stop"): "All-way stop",
    (kinds.CONTROL, "roundabout"): "Roundabout",
}
_STEPS: dict[Setting, float] = {
    kinds.SPEED: 10,
    kinds.ROAD_SPEED: 10,
    kinds.CAPACITY: 100,
    kinds.EXTRA: 100,
    kinds.HOMES: 100,
    kinds.JOBS: 100,
    kinds.ELASTICITY: 0.1,
}


class ChangeForm(QFrame):
    """Only widgets. `Adding` acts on them."""

    taken_back = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(objectName="changeForm", frameShape=QFrame.Shape.StyledPanel)
        self.prompt = text_label("changePrompt")
        self.problem = text_label("changeProblem")
        self.add_button = QPushButton(tr("Add"), objectName="confirmChange")
        self.add_button.setToolTip(tr("Or press Enter, or right-click the map."))
        self.cancel_button = QPushButton(tr("Cancel"), objectName="cancelChange")
        self.cancel_button.setToolTip(tr("Or press Esc."))
        self.selection_button = QToolButton(objectName="useSelection", text=tr("Use selection"))
        self.selection_button.setToolTip(tr("Takes the selected features in place of clicks."))
        self.map_button = QToolButton(objectName="pickOnMap", text=tr("Pick on the map"))
        self.map_button.setToolTip(tr("Pick on the map. Backspace takes a click back."))
        self.map_button.setIcon(QgsApplication.getThemeIcon("/cursors/mCapturePoint.svg"))
        self.map_button.setCheckable(True)
        self.layer_box: QgsMapLayerComboBox | None = None
        self._title = text_label("changeTitle")
        self._fields = QWidget()
        self._editors: dict[Setting, Editor] = {}
        self._lay_out()
        self.hide()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        focused = self.focusWidget()
        is_on_button = isinstance(focused, (QPushButton, QToolButton))
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            (focused if is_on_button else self.add_button).click()
        elif event.key() == Qt.Key.Key_Escape:
            self.cancel_button.click()
        elif event.key() == Qt.Key.Key_Backspace:
            self.taken_back.emit()
        else:
            super().keyPressEvent(event)

    def show_kind(self, kind: kinds.Kind, roads_id: str) -> None:
        """Show the values of a kind of change, at their defaults."""
        fields = QWidget()
        rows = form_layout(fields)
        rows.setContentsMargins(0, 0, 0, 0)
        self._editors = {setting: _editor(setting) for setting in kind.values}
        for setting, editor in self._editors.items():
            rows.addRow(tr(setting.label), editor.widget)
        widgets = [editor.widget for editor in self._editors.values()]
        self.layer_box = _other_roads_box(roads_id) if kind.pick == kinds.LAYER else None
        if self.layer_box is not None:
            rows.addRow(self.layer_box)
            widgets.append(self.layer_box)
        self.layout().replaceWidget(self._fields, fields)
        sip.delete(self._fields)
        self._fields = fields

        say(self._title, tr(kind.label))
        say(self.problem, "")
        for button in (self.selection_button, self.map_button):
            button.setVisible(self.layer_box is None)
        self.show()
        order = [
            *widgets,
            self.map_button,
            self.selection_button,
            self.add_button,
            self.cancel_button,
        ]
        for widget, next_widget in zip(order, order[1:]):
            QWidget.setTabOrder(widget, next_widget)
        (widgets[0] if widgets else self).setFocus()

    def values(self) -> dict[Setting, Any]:
        """Give what is entered."""
        return {setting: editor.get() for setting, editor in self._editors.items()}

    def _lay_out(self) -> None:
        bold = self._title.font()
        bold.setBold(True)
        self._title.setFont(bold)
        picking_row = QHBoxLayout()
        picking_row.addWidget(self._title, stretch=1)
        picking_row.addWidget(self.map_button)
        picking_row.addWidget(self.selection_button)
        button_row = QHBoxLayout()
        button_row.addWidget(self.add_button, stretch=1)
        button_row.addWidget(self.cancel_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addLayout(picking_row)
        layout.addWidget(self.prompt)
        layout.addWidget(self.problem)
        layout.addWidget(self._fields)
        layout.addLayout(button_row)


def _editor(setting: Setting) -> Editor:
    editor = make_editor(setting)
    widget = editor.widget
    widget.setObjectName(f"change_{setting.key}")  # The options may have one of that key.
    if setting in _STEPS:
        widget.setSingleStep(_STEPS[setting])
    if isinstance(widget, QComboBox):
        for row in range(widget.count()):
            word: str = widget.itemData(row)
            widget.setItemText(row, tr(_CHOICE_TEXTS.get((setting, word), word)))
    return editor


def _other_roads_box(roads_id: str) -> QgsMapLayerComboBox:
    box = layer_box(("LineString",), "change_layer")
    box.setAccessibleName(tr("Edited roads"))
    layers = [box.layer(row) for row in range(box.count())]
    box.setExceptedLayerList([one for one in layers if one.id() == roads_id or is_result(one)])
    return box
