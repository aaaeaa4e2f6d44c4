"""A run's inputs as layers of QGIS."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from ..mcm.base.progress import Progress
from ..mcm.declarations.options import LayerInput
from ..mcm.declarations.table_settings import ENCODING
from ..mcm.declarations.values import SettingValues
from ..mcm.files.layer_files import filter_of
from ..mcm.files.text_files import with_encoding
from ..mcm.formats.model_lines import model_lines
from ..mcm.formats.readers import read_model
from ..mcm.geometry.features import Features
from ..mcm.run.inputs import Inputs
from .compat import WKB_TYPE
from .road_layers import projector, read_features, read_lines, read_matching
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
        roads = self._roads
        if roads.uri and roads.wkb_type == WKB_TYPE.NoGeometry:  # As QGIS opens GMNS's link.csv.
            model = read_model(with_encoding(Path(roads.uri), settings[ENCODING]))
            if model and not filter_of(roads.uri):
                return model_lines(model, partial(projector, roads.transform_context, progress))
        return read_lines(roads, settings, progress)

    def open_matching_roads(self, condition: str, progress: Progress) -> Features:
        return read_matching(self._roads, condition, progress)

    def open_layer(self, setting: LayerInput, source: str, progress: Progress) -> Features | Path:
        layer = self._layers[setting]
        return layer if isinstance(layer, Path) else read_features(layer, {}, progress)
