"""Read a road layer from a file, outside QGIS."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..memory import available_bytes, out_of_memory
from ..messages import InputError
from ..network import Network
from ..packages import require
from ..progress import Callback, Progress
from ..roads.build import Built, build_network
from ..roads.lines import LineLayer
from ..roads.sources import choose_layer, choose_only_layer
from ..settings import AREA, Settings
from .damage import check_whole

_LEAST_MEMORY = 100e6


def read_roads(
    source: str | os.PathLike[str],
    *,
    layer: str | None = None,
    settings: Settings | None = None,
    area: str | os.PathLike[str] | None = None,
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
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The largest part in which every junction reaches every other. Its `notes` say what was
    assumed and dropped.
    """
    outline = None if area is None else Path(area)
    bar = Progress(progress)
    return build_from_file(Path(source), layer, settings or Settings(), outline, bar).network


def build_from_file(
    path: Path, layer: str | None, settings: Settings, area: Path | None, progress: Progress
) -> Built:
    """Read the files, and build the network."""
    progress(0.0, "Reading roads")
    outline = None if area is None else read_layer(area, partial(choose_only_layer, setting=AREA))
    try:
        lines = read_layer(path, partial(choose_layer, wanted=layer))
        return build_network(lines, settings, progress.part(0.3, 1.0), outline)
    except MemoryError:
        raise out_of_memory() from None


def read_layer(path: Path, choose: Any) -> LineLayer:
    """Read the layer that `choose` picks, from the file's name and its layers' geometry types."""
    pyogrio = require("pyogrio")
    if not path.exists():
        raise InputError("There is no file {path}.", cure="Check its name and folder.", path=path)
    check_whole(path)
    try:
        name = choose(path.name, dict(pyogrio.list_layers(path).tolist()))
        meta, ids, wkb, columns = _read_whole(pyogrio, path, name)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        if available_bytes() < _LEAST_MEMORY:  # GDAL then blames the file.
            raise out_of_memory() from None
        cure = "Use a whole, undamaged GeoPackage, shapefile, GeoJSON or OpenStreetMap file."
        if "parquet" in path.suffix.lower():
            cure = "This GDAL may not read Parquet. Get the data as GeoJSON or a GeoPackage."
        template = "{path} cannot be read as a map layer ({reason})"
        raise InputError(template, cure=cure, path=path, reason=str(error)) from None
    crs = "" if "Undefined" in (meta["crs"] or "Undefined") else meta["crs"]
    attributes = {field: _plain(column) for field, column in zip(meta["fields"], columns)}
    return LineLayer(name, ids, wkb, attributes, crs, partial(_to_degrees, crs))


def _plain(column: Any) -> list[Any]:
    values = column.tolist()
    if column.dtype == object and np.ndarray in set(map(type, values)):  # A field of lists.
        return [value if value is None else value.tolist() for value in values]
    return values


def _read_whole(pyogrio: Any, path: Path, layer: str) -> Any:
    read = partial(pyogrio.raw.read, path, layer=layer, return_fids=True, datetime_as_string=True)
    try:
        return read()
    except pyogrio.errors.DataLayerError as error:
        if "Non increasing node id" not in str(error):
            raise
    option = "OSM_USE_CUSTOM_INDEXING"  # Slower, but it takes nodes in any order.
    before = pyogrio.get_gdal_config_option(option)
    pyogrio.set_gdal_config_options({option: "NO"})
    try:
        return read()
    finally:
        pyogrio.set_gdal_config_options({option: before})


def _to_degrees(crs: str, xy: FloatArray) -> FloatArray:
    if crs == "EPSG:4326":
        return xy
    pyproj = require("pyproj")
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        return np.full_like(xy, np.nan)
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
