"""Read a road layer from a file, outside QGIS."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..base.memory import out_of_memory
from ..base.progress import Callback, Progress
from ..declarations.options import LayerInput, RoadFilter
from ..declarations.plan_settings import SCENARIO_ROADS
from ..declarations.settings import AREA, ZONES, Settings
from ..files.layer_choice import choose_layer
from ..files.layer_files import file_of, filter_of, layer_named, read_layer, read_only_layer
from ..geometry.features import Features
from ..network.network import Network
from ..run.pipeline import Given, build_roads
from .build import Built


def read_roads(
    source: str | os.PathLike[str],
    *,
    layer: str | None = None,
    settings: Settings | None = None,
    area: str | os.PathLike[str] | None = None,
    centroids: str | os.PathLike[str] | None = None,
    progress: Callback = None,
) -> Network:
    """Read road lines, and build the network of their junctions.

    Parameters
    ----------
    source
        A file that GDAL reads, such as a GeoPackage, a shapefile or an .osm.pbf.
    layer
        The layer with the roads. Needed only if the file has several line layers.
    settings
        How to read the roads: fields, the lowest class, snapping and so on. Its demand level
        and capacity play no part here; give those to `Model` and `solve`.
    area
        A file of polygons. All the roads are modelled, and results hold only what is inside.
    centroids
        A file of zones' points, if the lines include connectors to them. No trip passes through
        a centroid, and none is reported.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The largest part in which every junction reaches every other. Its `notes` say what was
    assumed and dropped.
    """
    bar = Progress(progress)
    settings = settings or Settings()
    centroids = centroids or (settings.zones if settings.connectors else None)
    given = read_given({AREA: area or settings.area, ZONES: centroids})
    settings = replace(settings, connectors=centroids is not None)
    return build_from_file(source, layer, settings, given, bar).network


def read_given(sources: Mapping[LayerInput, str | os.PathLike[str] | None]) -> Given:
    """Read the layers other than the roads. Tables are left for their own reader."""
    given: dict[LayerInput, Features | Path] = {}
    for setting, source in sources.items():
        if source is None or isinstance(setting, RoadFilter):
            continue
        if setting is SCENARIO_ROADS or not setting.geometry:
            given[setting] = Path(source)
        else:
            given[setting] = read_only_layer(source, setting.geometry)
    return given


def read_lines(
    source: str | os.PathLike[str], layer: str | None, where: str | None = None
) -> Features:
    """Read the road lines of a file, or those that meet a condition."""
    choose = partial(choose_layer, wanted=layer or layer_named(source))
    return read_layer(
        file_of(source),
        choose,
        " AND ".join(f"({x})" for x in (filter_of(source), where) if x) or None,
    )


def build_from_file(
    source: str | os.PathLike[str],
    layer: str | None,
    settings: Settings,
    given: Given,
    progress: Progress,
) -> Built:
    """Read the roads, and build the network."""
    progress(0.0, "Reading roads")
    try:
        return build_roads(read_lines(source, layer), settings, given, progress.part(0.3, 1.0))
    except MemoryError:
        raise out_of_memory() from None
