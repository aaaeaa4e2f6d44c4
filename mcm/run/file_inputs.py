"""A run's inputs as files, outside QGIS."""

from __future__ import annotations

import os
from pathlib import Path

from ..base.progress import Progress
from ..declarations.job import Job
from ..declarations.options import LayerInput, OtherRoads
from ..declarations.settings import CLASS_CAPACITY, CORRECTIONS, FITTED_DEMAND
from ..declarations.table_settings import ENCODING
from ..declarations.values import SettingValues
from ..files.layer_files import file_of, filter_of, projector, read_only_layer
from ..files.place_tables import is_plain_table
from ..files.text_files import with_encoding
from ..formats.link_tables import read_links
from ..formats.model_lines import model_lines
from ..formats.model_network import ModelNetwork
from ..formats.model_table import model_table
from ..formats.readers import companion_files, lists_links, read_model
from ..geometry.features import Features
from ..network.network import Network
from ..roads.reading import read_lines
from ..scenarios.saved import files_read
from ..scenarios.settings import SCENARIO_FILE, SCENARIOS
from .inputs import Inputs
from .saved_settings import SavedSettings


class FileInputs(Inputs):
    """Unless `takes_networks` is set, even a CSV file is read as a layer of road lines.

    A travel model's network is read as lines if it can be drawn, unless `prefers_table` is set.
    """

    def __init__(
        self,
        roads: str,
        junctions: str | None = None,
        *,
        takes_networks: bool = False,
        prefers_table: bool = False,
    ) -> None:
        self._roads = roads
        self._takes_networks = takes_networks
        self._prefers_table = prefers_table
        self._read_model: ModelNetwork | None = None
        self.roads_name = file_of(roads).name
        self.roads_source = roads
        self.junctions_source = junctions

    def has_road_lines(self, settings: SettingValues) -> bool:
        """Tell whether the roads will be lines, and not a list of links."""
        if not (self._takes_networks and lists_links(Path(self._roads))):
            return True
        model = self._model(settings)
        return model is not None and model.has_places and not self._prefers_table

    def _model(self, settings: SettingValues) -> ModelNetwork | None:
        """Read the roads, once, if they are a travel model's."""
        if self._read_model is None and not filter_of(self._roads):
            self._read_model = read_model(with_encoding(Path(self._roads), settings[ENCODING]))
        return self._read_model

    def open_roads(self, settings: SettingValues, progress: Progress) -> Features | Network:
        """Read the file of the roads."""
        progress(0.0, "Reading roads")
        model = self._model(settings)
        if self.has_road_lines(settings):
            return model_lines(model, projector) if model else read_lines(self._roads)
        if model:
            return model_table(model, projector)
        return read_links(with_encoding(Path(self._roads), settings[ENCODING]))

    def open_matching_roads(self, condition: str, progress: Progress) -> Features:
        """Read the roads that meet a condition in GDAL's SQL."""
        return read_lines(self._roads, where=condition)

    def open_layer(self, setting: LayerInput, source: str, progress: Progress) -> Features | Path:
        """Read a file's only layer of the right kind. A table stays a file."""
        if isinstance(setting, OtherRoads) or not setting.geometry or is_plain_table(source):
            return Path(source)
        return read_only_layer(source, setting.geometry)


def input_files(job: Job, saved: SavedSettings) -> list[Path]:
    """Give all the files that a run reads, which no output may replace."""
    settings = saved.settings
    sources = [
        saved.roads,
        saved.junctions,
        *job.layer_sources(settings).values(),
        settings[FITTED_DEMAND],
        CLASS_CAPACITY.file_in(settings[CLASS_CAPACITY]),
        CORRECTIONS.file_in(settings[CORRECTIONS]),
    ]
    if SCENARIOS in job.settings or SCENARIO_FILE in job.settings:
        sources += files_read(settings[SCENARIOS], settings[SCENARIO_FILE])
    files = [file_of(source) for source in sources if source]
    if saved.roads:
        files += companion_files(Path(saved.roads))
    return [file for file in files if os.path.exists(file)]  # Its reader refuses any other.
