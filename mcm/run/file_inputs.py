"""A run's inputs as files, outside QGIS."""

from __future__ import annotations

import os
from pathlib import Path

from ..base.progress import Progress
from ..declarations.job import Job
from ..declarations.options import LayerInput, OtherRoads
from ..declarations.settings import CLASS_CAPACITY, FITTED_DEMAND
from ..declarations.values import SettingValues
from ..files.layer_files import file_of, read_only_layer
from ..formats.readers import network_reader
from ..geometry.features import Features
from ..network.network import Network
from ..roads.reading import read_lines
from .inputs import Inputs
from .saved_settings import SavedSettings


class FileInputs(Inputs):
    """Unless `takes_networks` is set, even a CSV file is read as a layer of road lines."""

    def __init__(
        self, roads: str, junctions: str | None = None, *, takes_networks: bool = False
    ) -> None:
        self._roads = roads
        self._read_network = network_reader(file_of(roads)) if takes_networks else None
        self.roads_name = file_of(roads).name
        self.roads_source = roads
        self.junctions_source = junctions

    @property
    def has_road_lines(self) -> bool:
        """Whether the roads are a layer, and not a list of links."""
        return self._read_network is None

    def open_roads(self, settings: SettingValues, progress: Progress) -> Features | Network:
        """Read the file of the roads."""
        progress(0.0, "Reading roads")
        if self._read_network:
            return self._read_network(Path(self._roads))
        return read_lines(self._roads)

    def open_matching_roads(self, condition: str, progress: Progress) -> Features:
        """Read the roads that meet a condition in GDAL's SQL."""
        return read_lines(self._roads, where=condition)

    def open_layer(self, setting: LayerInput, source: str, progress: Progress) -> Features | Path:
        """Read a file's only layer of the right kind."""
        if isinstance(setting, OtherRoads) or not setting.geometry:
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
    ]
    files = [file_of(source) for source in sources if source]
    return [file for file in files if os.path.exists(file)]  # Its reader refuses any other.
