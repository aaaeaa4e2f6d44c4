"""A job's dialog: QGIS's own, which starts from the panel's settings and shows a preset's."""

from __future__ import annotations

from typing import Any

from processing.gui.ParametersPanel import ParametersPanel
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QLineEdit

from ...mcm.base.messages import ExplainedError
from ...mcm.declarations.job import Job
from ...mcm.declarations.options import ClassTable, LayerInput, Setting
from ...mcm.declarations.settings import JUNCTION_MODEL, SAVED
from ...mcm.run.form_values import FormValues, values_to_take
from ..compat import algorithm_dialog_class, plain_value
from ..project_entries import ROADS_KEY
from .folding import fold_away
from .input_layers import INPUT
from .panel_line import PanelLine
from .panel_settings import FROM_PANEL, AskPanel
from .parameters import capacity_cells, names_all

_LONGEST_TEXT = 2**30  # Qt would silently cut a setting's JSON at 32,767 characters.


class JobDialog(algorithm_dialog_class()):  # type: ignore[misc]
    """The window, with `JobInputs` in it."""

    def __init__(self, algorithm: Any, job: Job, ask_panel: AskPanel, parent: Any) -> None:
        self._job = job
        self._ask_panel = ask_panel
        super().__init__(algorithm, parent=parent)

    def getParametersPanel(self, algorithm: Any, parent: Any) -> JobInputs:
        return JobInputs(parent, algorithm, self._job, self._ask_panel)


class JobInputs(ParametersPanel):
    """Keeps the boxes in step with `FormValues`, and hands a run only what is really given."""

    def __init__(self, parent: Any, algorithm: Any, job: Job, ask_panel: AskPanel) -> None:
        self._job = job
        self._ask_panel = ask_panel
        self._values = FormValues(job)
        # Layers first, as the boxes of their fields empty themselves when a layer is chosen.
        self._settings = sorted(
            (*job.options, SAVED), key=lambda setting: not isinstance(setting, LayerInput)
        )
        self._shown = {setting: setting.default for setting in self._settings}
        self._is_filling = True
        super().__init__(parent, algorithm)

        fold_away(self, job)
        self._line = PanelLine(self._take_from_panel, self._take_nothing)
        self.layout().insertWidget(0, self._line)
        self._in_boxes = self._read_boxes()
        for setting in self._settings:
            if isinstance(setting, LayerInput) and setting.required:  # QGIS has chosen one.
                self._values.enter(setting, self._in_boxes[setting])
            wrapper = self._wrapper(setting)
            wrapper.widgetValueHasChanged.connect(self._follow_user)
            if isinstance(wrapper.wrappedWidget(), QLineEdit):
                wrapper.wrappedWidget().setMaxLength(_LONGEST_TEXT)
        self._take_from_panel()
        self._is_filling = False

    def createProcessingParameters(self, *arguments: Any, **keywords: Any) -> dict[str, Any]:
        self._follow_user()
        parameters: dict[str, Any] = super().createProcessingParameters(*arguments, **keywords)
        values = self._values
        for setting in self._settings:
            name = setting.key.upper()
            if setting in values.given:  # Not from its box, which rounds.
                parameters[name] = values.given[setting]
            elif name in parameters:
                parameters[name] = None
        parameters[FROM_PANEL] = ",".join(setting.key for setting in values.taken) or None
        return parameters

    def setParameters(self, parameters: dict[str, Any]) -> None:
        """Take the values of a caller, or of the history, as if the user had entered them."""
        by_name = {setting.key.upper(): setting for setting in self._settings}
        others = {name: value for name, value in parameters.items() if name not in by_name}
        self._set_boxes(others)
        ignores_defaults = names_all(self._job, parameters)
        for name, setting in by_name.items():
            if name in parameters:
                value = _value_or_none(parameters[name])
                is_unset = ignores_defaults and value == setting.default
                self._values.enter(setting, None if is_unset else value)
        self._show_values()

    def _take_from_panel(self) -> None:
        try:
            saved, layer_ids = self._ask_panel()
        except ExplainedError as error:
            self._line.refuse(error)
            return
        offered = values_to_take(self._job, saved.settings)
        self._values.take({one: layer_ids.get(one.key, value) for one, value in offered.items()})
        if ROADS_KEY in layer_ids:
            self._set_boxes({INPUT: layer_ids[ROADS_KEY]})
        lacks_turns = bool(self._job.paper_only) and saved.settings.is_set(JUNCTION_MODEL)
        self._line.offer(has_settings=bool(offered), lacks_turns=lacks_turns)
        self._show_values()

    def _take_nothing(self) -> None:
        self._values.taken.clear()
        self._show_values()

    def _follow_user(self) -> None:
        """Find what the user has changed. A box also signals when it only gets other entries."""
        if self._is_filling:
            return
        edited = []
        for setting, value in self._read_boxes().items():
            if value != self._in_boxes[setting]:
                self._values.enter(setting, value)
                self._shown[setting] = value
                edited.append(setting)
        if edited:
            self._show_values(but=edited)

    def _show_values(self, but: list[Setting] | None = None) -> None:
        """Fill in the boxes whose values have changed, but none in which the user is typing."""
        for setting in self._settings:
            value = self._values.shown(setting)
            if value != self._shown[setting] and setting not in (but or []):
                self._shown[setting] = value
                in_box = capacity_cells(value) if isinstance(setting, ClassTable) else value
                self._set_boxes({setting.key.upper(): in_box})
        self._in_boxes = self._read_boxes()
        taken = self._values.taken
        self._line.show_taken({setting: _layer_name(value) for setting, value in taken.items()})

    def _set_boxes(self, parameters: dict[str, Any]) -> None:
        was_filling = self._is_filling
        self._is_filling = True
        try:
            super().setParameters(parameters)
        finally:
            self._is_filling = was_filling

    def _read_boxes(self) -> dict[Setting, Any]:
        return {
            setting: _value_or_none(self._wrapper(setting).parameterValue())
            for setting in self._settings
        }

    def _wrapper(self, setting: Setting) -> Any:
        return self.wrappers[setting.key.upper()]


def _value_or_none(value: Any) -> Any:
    return None if isinstance(value, (str, list)) and not value else plain_value(value)


def _layer_name(value: Any) -> Any:
    """Give the name of the layer with this id, or else the value itself."""
    layer = QgsProject.instance().mapLayer(value) if isinstance(value, str) else None
    return layer.name() if layer else value
