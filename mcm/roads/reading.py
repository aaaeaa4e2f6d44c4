"""Read a road layer from a file, outside QGIS."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path

from ..base.arguments import check_kind, check_optional_paths, check_path
from ..base.memory import out_of_memory
from ..base.messages import InputError
from ..base.progress import Callback, Progress
from ..declarations.presets import PRESET, preset_values
from ..declarations.settings import AREA, CONNECTORS, ROAD_SETTINGS, ZONES
from ..declarations.table_settings import ENCODING
from ..declarations.values import SettingValues
from ..files.layer_choice import choose_layer
from ..files.layer_files import (
    file_of,
    filter_of,
    layer_named,
    projector,
    read_layer,
)
from ..files.place_tables import read_places
from ..files.text_files import with_encoding
from ..formats.model_lines import model_lines
from ..formats.readers import read_model
from ..geometry.features import Features
from ..network.network import Network
from .build import build_network


def read_roads(
    source: str | os.PathLike[str],
    *,
    layer: str | None = None,
    settings: SettingValues | None = None,
    area: str | os.PathLike[str] | None = None,
    centroids: str | os.PathLike[str] | None = None,
    progress: Callback = None,
    preset: str | None = None,
) -> Network:
    """Read road lines, and build the network of their junctions.

    Parameters
    ----------
    source
        A file that GDAL reads, such as a GeoPackage, a shapefile or an .osm.pbf. Or a travel
        model's network: GMNS's link.csv, or TNTP's _net.tntp.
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
    preset
        "city" or "paper", for those of the `settings` about roads that are at their defaults.

    Returns
    -------
    The largest part in which every junction reaches every other. Its `notes` say what was
    assumed and dropped.
    """
    check_path("source", source)
    check_optional_paths(area=area, centroids=centroids)
    if layer is not None:
        check_kind("layer", layer, str, "the name of a layer")
    if settings is not None:
        check_kind("settings", settings, SettingValues, "a `Settings`")
    settings = settings or SettingValues()
    of_preset = preset_values(PRESET.check(preset), {})
    settings = settings.changed(
        {
            one: of_preset[one]
            for one in ROAD_SETTINGS
            if one in of_preset and not settings.is_set(one)
        }
    )
    area = area or settings[AREA]
    if not centroids and settings[CONNECTORS]:
        centroids = settings[ZONES]
    settings = settings.changed({AREA: area, CONNECTORS: bool(centroids), ZONES: centroids})
    encoding = settings[ENCODING]
    area_layer = read_places(area, AREA.geometry, encoding) if area else None
    centroid_layer = read_places(centroids, ZONES.geometry, encoding) if centroids else None

    bar = Progress(progress)
    bar(0.0, "Reading roads")
    try:
        lines = read_lines(source, layer, encoding=settings[ENCODING])
        built = build_network(lines, settings, bar.part(0.3, 1.0), area_layer, centroid_layer)
    except MemoryError:
        raise out_of_memory() from None
    return built.network


def read_lines(
    source: str | os.PathLike[str],
    layer: str | None = None,
    where: str | None = None,
    encoding: str | None = None,
) -> Features:
    """Read the road lines of a file, or those that meet a condition."""
    if model := read_model(with_encoding(Path(source), encoding)):
        _refuse_condition(source, filter_of(source) or where)
        return model_lines(model, projector)
    choose = partial(choose_layer, wanted=layer or layer_named(source))
    conditions = [f"({condition})" for condition in (filter_of(source), where) if condition]
    return read_layer(file_of(source), choose, " AND ".join(conditions) or None)


def _refuse_condition(source: str | os.PathLike[str], condition: str | None) -> None:
    if condition:
        raise InputError(
            "“{condition}” cannot choose among the links of {file}, which is no map layer.",
            cure="Choose them by name or by a layer of lines, or open the network in QGIS.",
            condition=condition,
            file=file_of(source).name,
        )
