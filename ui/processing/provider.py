"""The plugin's group in the Processing toolbox."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingProvider

from ..text import TITLE, icon
from .check_network import CheckNetwork
from .hotspots import FindHotspots
from .studies import Cordon, Periods, Simulate, Sweep


class Provider(QgsProcessingProvider):
    """The provider `mcm`."""

    def id(self) -> str:
        return "mcm"

    def name(self) -> str:
        return TITLE

    def icon(self) -> Any:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in (FindHotspots, CheckNetwork, Simulate, Sweep, Periods, Cordon):
            self.addAlgorithm(algorithm())
