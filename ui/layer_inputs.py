"""A run's inputs as layers of QGIS."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ..mcm.base.progress import Progress
from ..mcm.declarations.options import LayerInput
from ..mcm.declarations.values import SettingValues
from ..mcm.geometry.features import Features
from ..mcm.run.inputs import Inputs
from .road_layers import read_features, read_lines, read_matching
from .sources import LayerSnapshot


class LayerInputs(Inputs):
    """Reads snapshots, so it is safe in a background task."""

    def __init__(
        self,
        roads: LayerSnapshot,
        roads_source: str | None,
        layers: Mapping[LayerInput, LayerSnapshot | Path],
    ) -> None:
        self._roads = roads
        self._layers = layers
        self.roads_name = roads.name
        self.roads_source = roads_source

    def open_roads(self, settings: SettingValues, progress: Progress) -> Features:
        return read_lines(self._roads, settings, progress)

    def open_matching_roads(self, condition: str, progress: Progress) -> Features:
        return read_matching(self._roads, condition, progress)

    def open_layer(self, setting: LayerInput, source: str, progress: Progress) -> Features | Path:
        layer = self._layers[setting]
        return layer if isinstance(layer, Path) else read_features(layer, {}, progress)
