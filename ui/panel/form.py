"""The panel's inputs."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsDoubleSpinBox, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QPushButton, QWidget

from ...mcm import settings as declared
from ...mcm.fields import HOTSPOTS, JUNCTIONS, LINKS, Layer
from ...mcm.settings import LEVELS, Settings
from ..compat import LINE_LAYERS
from ..text import tr

# For each way of setting demand: a first value, the largest, the step and the decimals.
_LEVEL_BOXES = {
    declared.STUCK: (declared.ASSUMED_STUCK, 99.9, 1, 1),
    declared.EXTRA_TIME: (30, 1e5, 5, 1),
    declared.TRIPS: (20_000, 1e9, 1000, 0),
    declared.ONSET_MULTIPLE: (1.5, 1e4, 0.1, 2),
}


class SettingsForm(QWidget):
    """The road layer, the demand level, the capacity and the layers to make."""

    def __init__(self) -> None:
        super().__init__()
        self.roads = QgsMapLayerComboBox(objectName="roads")
        self.roads.setFilters(LINE_LAYERS)
        self._level = QComboBox(objectName="level")
        self._level.addItems([tr(level.label) for level in LEVELS])
        self._value = QgsDoubleSpinBox(objectName="value")
        self._value.setShowClearButton(False)
        self._capacity = QgsDoubleSpinBox(objectName="capacity")
        self._capacity.setRange(0, 1e6)
        self._capacity.setDecimals(0)
        self._capacity.setSingleStep(100)
        self._capacity.setSuffix(" " + tr(declared.CAPACITY.unit))
        self._capacity.setClearValue(0, tr("From the roads"))
        self._capacity.setToolTip(tr(declared.CAPACITY.help))
        self._sites = QCheckBox(tr("Group junctions into sites"), objectName="sites", checked=True)
        self._sites.setToolTip(
            tr("Lists the junctions of one crossing or roundabout as one place.")
        )
        paper = QPushButton(tr("Use the paper's settings"), objectName="paper")
        paper.setToolTip(tr("900 veh/h at every junction, 36.2% stuck, and no sites."))
        self._extras = {x: QCheckBox(tr(x.label), objectName=x.key) for x in (JUNCTIONS, LINKS)}

        layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addRow(tr("&Roads"), self.roads)
        layout.addRow(tr("&Demand"), self._level)
        layout.addRow("", self._value)
        layout.addRow(tr("&Capacity"), self._capacity)
        layout.addRow("", self._sites)
        layout.addRow("", paper)
        for label, box in zip((tr("Also map"), ""), self._extras.values()):
            layout.addRow(label, box)

        self._level.currentIndexChanged.connect(self._show_level)
        paper.clicked.connect(lambda: self.show_settings(declared.PAPER_SETTINGS))
        self._show_level()

    def settings(self) -> Settings:
        """Give the settings shown. The untouched first level stays an assumption."""
        level, value = LEVELS[self._level.currentIndex()], self._value.value()
        values: dict[str, Any] = {"capacity": self._capacity.value() or None}
        if (level, value) != (declared.STUCK, declared.ASSUMED_STUCK):
            values[level.key] = value
        if not self._sites.isChecked():
            values["site_distance"] = 0
        return Settings(**values)

    def show_settings(self, settings: Settings) -> None:
        """Fill in the form."""
        level, value = declared.demand_level(settings) or (declared.STUCK, declared.ASSUMED_STUCK)
        self._level.setCurrentIndex(LEVELS.index(level))
        self._value.setValue(value)
        self._capacity.setValue(settings.capacity or 0)
        self._sites.setChecked(settings.site_distance > 0)

    def wanted_layers(self) -> list[Layer]:
        """Give the layers to make, the uppermost first."""
        return [HOTSPOTS, *(layer for layer, box in self._extras.items() if box.isChecked())]

    def _show_level(self) -> None:
        level = LEVELS[self._level.currentIndex()]
        first, largest, step, decimals = _LEVEL_BOXES[level]
        self._value.setDecimals(decimals)
        self._value.setRange(0, largest)
        self._value.setSingleStep(step)
        self._value.setSuffix(" " + tr(level.unit))
        self._value.setValue(first)
        for widget in (self._level, self._value):
            widget.setToolTip(tr(level.help))
