"""How a front end opens layers. That is all in which the command and QGIS differ."""

from __future__ import annotations

from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.progress import Progress
from ..declarations.options import LayerInput
from ..declarations.values import SettingValues

if TYPE_CHECKING:
    from ..geometry.features import Features
    from ..network.network import Network


class Inputs(ABC):
    """The roads of a run, and the other layers and tables that its settings name."""

    roads_name: str  # For a heading.
    roads_source: str | None  # For the saved settings.
    junctions_source: str | None = None  # A table of junctions, which only the command takes.

    @abstractmethod
    def open_roads(self, settings: SettingValues, progress: Progress) -> Features | Network:
        """Give the road lines, or the network of a file that lists its links."""

    @abstractmethod
    def open_matching_roads(self, condition: str, progress: Progress) -> Features:
        """Give the road lines that meet a condition."""

    @abstractmethod
    def open_layer(self, setting: LayerInput, source: str, progress: Progress) -> Features | Path:
        """Give a setting's layer. A table may be left as a file, for its own reader."""
