"""The two boxes that set how much traffic there is."""

from __future__ import annotations

from typing import Callable, NamedTuple

from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QComboBox

from ...mcm.declarations.options import Number
from ...mcm.declarations.settings import (
    ASSUMED_EXTRA_TIME,
    ASSUMED_STUCK,
    EXTRA_TIME,
    LEVELS,
    ONSET_MULTIPLE,
    STUCK,
    TRIPS,
)
from ...mcm.declarations.values import SettingValues
from ..text import tr
from .widgets import NumberBox, narrow, set_help


class _Scale(NamedTuple):
    first_value: float
    largest: float
    step: float


_SCALES = {
    STUCK: _Scale(first_value=ASSUMED_STUCK, largest=99.999, step=1),
    EXTRA_TIME: _Scale(first_value=30, largest=1e5, step=5),
    TRIPS: _Scale(first_value=20_000, largest=1e9, step=1000),
    ONSET_MULTIPLE: _Scale(first_value=1.5, largest=1e4, step=0.1),
}
_JUST_ABOVE_ZERO = 0.001
_AS_GIVEN_ROW = len(LEVELS)
_EXTRA_TIME_HELP_WITH_TURNS = (
    "Sets demand so that trips take this much longer than on empty roads, where they wait at "
    "signals too. If drivers re-route, it is met at their equilibrium."
)


class DemandLevel(QObject):
    """One of the ways to set the demand with its value, or else the trips that the data give."""

    def __init__(self, parent: QObject, has_trip_data: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._has_trip_data = has_trip_data
        self._had_trip_data = False
        self._has_turns = False
        self.kind_box = narrow(QComboBox(objectName="level"))
        self.kind_box.addItems([tr(level.label) for level in LEVELS])
        self.kind_box.addItem(tr("As given by the data"))
        self.value_box = NumberBox("value")
        self.value_box.setShowClearButton(False)
        self.kind_box.currentIndexChanged.connect(self._fit_value_box)
        self._fit_value_box()

    def values_by_key(self) -> dict[str, float]:
        """Give the level that is set, if any. The untouched default stays an assumption."""
        level = self._level()
        if level is None or (self._is_untouched() and not self._had_trip_data):
            return {}
        return {level.key: self.value_box.value()}

    def show(self, settings: SettingValues) -> None:
        """Show the level of some settings."""
        level = settings.demand_level()
        if level is None:
            self._choose_default()
        else:
            self.kind_box.setCurrentIndex(LEVELS.index(level))
            self.value_box.setValue(settings[level])

    def follow_data(self) -> None:
        """Use trips from data as they are, once there are any."""
        has_trip_data = self._has_trip_data()
        if has_trip_data != self._had_trip_data:
            self._had_trip_data = has_trip_data
            if self._level() is None or self._is_untouched():
                self._choose_default()
        self.kind_box.model().item(_AS_GIVEN_ROW).setEnabled(has_trip_data)

    def follow_model(self, *, has_turns: bool) -> None:
        """Go over to the level that a junction model assumes, unless the user has set one."""
        was_assumed = self._is_untouched() and not self._had_trip_data
        self._has_turns = has_turns
        if was_assumed:
            self._choose_default()
        self._show_help()

    def _assumed(self) -> tuple[Number, float]:
        return (EXTRA_TIME, ASSUMED_EXTRA_TIME) if self._has_turns else (STUCK, ASSUMED_STUCK)

    def _level(self) -> Number | None:
        row: int = self.kind_box.currentIndex()
        return None if row == _AS_GIVEN_ROW else LEVELS[row]

    def _is_untouched(self) -> bool:
        return (self._level(), self.value_box.value()) == self._assumed()

    def _choose_default(self) -> None:
        level, value = self._assumed()
        self.kind_box.setCurrentIndex(_AS_GIVEN_ROW if self._had_trip_data else LEVELS.index(level))
        self.value_box.setValue(value)

    def _fit_value_box(self) -> None:
        self.follow_data()
        level = self._level()
        self.value_box.setHidden(level is None)
        if level is None:
            return
        scale = _SCALES[level]
        smallest = 0 if level.above is None else _JUST_ABOVE_ZERO
        self.value_box.setRange(smallest, scale.largest)
        self.value_box.setSingleStep(scale.step)
        self.value_box.setSuffix(" " + tr(level.unit))
        assumed_level, assumed_value = self._assumed()
        self.value_box.setValue(assumed_value if level is assumed_level else scale.first_value)
        self.value_box.setAccessibleName(tr(level.label))
        self._show_help()

    def _show_help(self) -> None:
        level = self._level()
        if level is None:
            return
        text = level.help
        if level is EXTRA_TIME and self._has_turns:
            text = _EXTRA_TIME_HELP_WITH_TURNS
        set_help(self.kind_box, tr(text))
        set_help(self.value_box, tr(text))
