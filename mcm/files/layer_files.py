"""Read a layer or a spreadsheet from a file, outside QGIS."""

from __future__ import annotations

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import FloatArray
from ..base.memory import available_bytes, out_of_memory
from ..base.messages import InputError
from ..base.packages import require
from ..geometry.features import Features
from .damage import check_whole
from .layer_choice import choose_only_layer

_LEAST_MEMORY = 100e6


def file_of(source: str | os.PathLike[str]) -> Path:
    """Give the file of a source that may name its layer, as QGIS does."""
    return Path(re.split(r"\|(?=\w+=)", os.fspath(source))[0])


def layer_named(source: str | os.PathLike[str]) -> str | None:
    """Give the layer that such a source names."""
    found = re.search(r"\|layername=(.*?)(\|\w+=|$)", os.fspath(source))
    return found[1] if found else None


def filter_of(source: str | os.PathLike[str]) -> str | None:
    """Give the filter that such a source ends with."""
    return os.fspath(source).partition("|subset=")[2] or None


def read_only_layer(source: str | os.PathLike[str], geometry: tuple[str, ...] = ()) -> Features:
    """Read the layer that is named after the file, or else its one layer of these kinds."""
    wanted = layer_named(source) or ""
    choose = partial(choose_only_layer, kinds=geometry, wanted=wanted)
    return read_layer(file_of(source), choose, filter_of(source))


def read_layer(path: Path, choose: Any, where: str | None = None) -> Features:
    """Read the layer that `choose` picks, from the file's name and its layers' geometry types."""
    pyogrio = require("pyogrio")
    if not path.exists():
        raise InputError("There is no file {path}.", cure="Check its name and folder.", path=path)
    check_whole(path)
    try:
        name = choose(path.name, dict(pyogrio.list_layers(path).tolist()))
        meta, ids, wkb, columns = _read_whole(pyogrio, path, name, where)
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
    return Features(name, ids, wkb, attributes, crs, partial(_to_degrees, crs))


def _plain(column: Any) -> list[Any]:
    values = column.tolist()
    if column.dtype == object and np.ndarray in set(map(type, values)):  # A field of lists.
        return [value if value is None else value.tolist() for value in values]
    return values


def _read_whole(pyogrio: Any, path: Path, layer: str, where: str | None) -> Any:
    read = partial(pyogrio.raw.read, path, layer=layer, return_fids=True, datetime_as_string=True)
    try:
        return read(where=where)
    except ValueError as error:
        if where is None or isinstance(error, UnicodeError):
            raise
        raise InputError(
            "“{where}” is not a valid condition for {file}.",
            cure="Write it as in name = 'High Street', with these fields: {fields}.",
            where=where,
            file=path.name,
            fields=pyogrio.read_info(path, layer=layer)["fields"].tolist(),
        ) from None
    except pyogrio.errors.DataLayerError as error:
        if "Non increasing node id" not in str(error):
            raise
    option = "OSM_USE_CUSTOM_INDEXING"  # Slower, but it takes nodes in any order.
    before = pyogrio.get_gdal_config_option(option)
    pyogrio.set_gdal_config_options({option: "NO"})
    try:
        return read(where=where)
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
