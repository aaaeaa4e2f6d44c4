"""The one choice between the city preset and the paper's model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QComboBox

from ...mcm.declarations.options import Setting
from ...mcm.declarations.presets import PRESET, values_for_form
from ...mcm.declarations.settings import (
    DEMAND,
    DESTINATIONS,
    FITTED_DEMAND,
    JUNCTION_MODEL,
    ORIGINS,
    TRIP_TABLE,
    TURN_OPTIONS,
)
from ..text import tr
from .editors import Editor
from .widgets import narrow, set_help

_CITY = "city"
_PAPER = "paper"
_NAMES = {_CITY: "City preset", _PAPER: "The paper's model"}
_HELP = (
    "City preset: signals, give-way and turn bans, drivers who avoid queues, and trips that favour "
    "the centres. The paper's model: one queue at each junction, fixed routes and equal trips. "
    "Options has the settings of both."
)


class ModelChoice(QObject):
    """Fills in the options that a choice stands for, and says when they have been adjusted."""

    def __init__(self, parent: QObject, editors: Mapping[Setting, Editor]) -> None:
        super().__init__(parent)
        self._editors = editors
        self.box = narrow(QComboBox(objectName="model"))
        for name, text in _NAMES.items():
            self.box.addItem(tr(text), name)
        set_help(self.box, tr(_HELP))
        self.box.currentIndexChanged.connect(self._fill_in)
        self.box.activated.connect(self._fill_in)  # Choosing it again undoes any adjustment.
        for setting in values_for_form(is_city=True):
            editors[setting].changed.connect(self._follow_options)
        self._fill_in()

    @property
    def has_turns(self) -> bool:
        """Whether the options ask for the junction model."""
        return bool(self._editors[JUNCTION_MODEL].get() == "turns")

    def values_by_key(self) -> dict[str, Any]:
        """Give the options' values, without those that the model has no use for."""
        values = {setting: editor.get() for setting, editor in self._editors.items()}
        if not self.has_turns:
            values = {one: value for one, value in values.items() if one not in TURN_OPTIONS}
        elif values[DEMAND] == values_for_form(is_city=True)[DEMAND] and self._has_own_trips():
            del values[DEMAND]
        if self.has_turns and not self._is_adjusted():
            values[PRESET] = _CITY
        return {setting.key: value for setting, value in values.items()}

    def complete(self) -> None:
        """Show the preset's guess of the trips again, which saved settings drop beside data."""
        editor = self._editors[DEMAND]
        if self.has_turns and self._has_own_trips() and editor.get() == DEMAND.default:
            editor.set(values_for_form(is_city=True)[DEMAND])

    def _has_own_trips(self) -> bool:
        def is_set(setting: Setting) -> bool:
            return bool(self._editors[setting].get())

        has_both_ends = is_set(ORIGINS) and is_set(DESTINATIONS)
        return has_both_ends or is_set(TRIP_TABLE) or is_set(FITTED_DEMAND)

    def _is_adjusted(self) -> bool:
        usual = values_for_form(is_city=self.has_turns)
        return any(self._editors[setting].get() != value for setting, value in usual.items())

    def _fill_in(self) -> None:
        for setting, value in values_for_form(is_city=self.box.currentData() == _CITY).items():
            self._editors[setting].set(value)

    def _follow_options(self) -> None:
        chosen = _CITY if self.has_turns else _PAPER
        self.box.blockSignals(True)
        self.box.setCurrentIndex(self.box.findData(chosen))
        self.box.blockSignals(False)
        for row, (name, text) in enumerate(_NAMES.items()):
            is_adjusted = name == chosen and self._is_adjusted()
            template = tr("{model}, adjusted") if is_adjusted else "{model}"
            self.box.setItemText(row, template.format(model=tr(text)))
