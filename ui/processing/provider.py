"""The plugin's group in the Processing toolbox."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingProvider

from ...mcm.run.catalogue import JOBS
from ..text import TITLE, icon
from .algorithm import RoadAlgorithm
from .open_model import OpenModelAlgorithm
from .panel_settings import AskPanel
from .preselection import ChosenLayers


class Provider(QgsProcessingProvider):
    """The provider `mcm`."""

    def __init__(self, chosen_layers: ChosenLayers, ask_panel: AskPanel) -> None:
        super().__init__()
        self._chosen_layers = chosen_layers
        self._ask_panel = ask_panel

    def id(self) -> str:
        return "mcm"

    def name(self) -> str:
        return TITLE

    def icon(self) -> Any:
        return icon()

    def loadAlgorithms(self) -> None:
        for job in JOBS:
            self.addAlgorithm(RoadAlgorithm(job, self._chosen_layers, self._ask_panel))
        self.addAlgorithm(OpenModelAlgorithm())
