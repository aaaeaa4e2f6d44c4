"""Read a road layer from a file, outside QGIS."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..messages import InputError
from ..network import Network
from ..packages import require
from ..progress import Callback, Progress
from ..roads.build import build_network
from ..roads.lines import LineLayer
from ..roads.sources import choose_layer
from ..settings import Settings


def read_roads(
    source: str | os.PathLike[str],
    *,
    layer: str | None = None,
    settings: Settings | None = None,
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
        The settings of the run.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The largest part in which every junction reaches every other. Its `notes` say what was
    assumed and dropped.
    """
    bar = Progress(progress)
    bar(0.0, "Reading roads")
    return build_network(_read_lines(Path(source), layer), bar.part(0.4, 1.0))


def _read_lines(path: Path, layer: str | None) -> LineLayer:
    pyogrio = require("pyogrio")
    if not path.exists():
        raise InputError("There is no file {path}.", cure="Check its name and folder.", path=path)
    try:
        name = choose_layer(path.name, dict(pyogrio.list_layers(path).tolist()), layer)
        meta, _, wkb, columns = pyogrio.raw.read(path, layer=name, datetime_as_string=True)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(
            "{path} cannot be read as a map layer ({reason})",
            cure="Use a whole, undamaged GeoPackage, shapefile, GeoJSON or OpenStreetMap file.",
            path=path,
            reason=str(error),
        ) from None
    crs = meta["crs"] or ""
    attributes: dict[str, Sequence[object]] = {
        field: column.tolist() for field, column in zip(meta["fields"], columns)
    }

    def to_degrees(xy: FloatArray) -> FloatArray:
        pyproj = require("pyproj")
        try:
            transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            return np.full_like(xy, np.nan)
        return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))

    return LineLayer(name, wkb, attributes, "" if "Undefined" in crs else crs, to_degrees)
