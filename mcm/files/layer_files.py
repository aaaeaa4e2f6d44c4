"""Read a layer or a spreadsheet from a file, outside QGIS."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np

from ..base.arrays import AnyArray, FloatArray
from ..base.memory import available_bytes, memory_for_reading
from ..base.messages import InputError
from ..base.packages import require
from ..geometry.features import Features
from .archives import datasets_in_zip
from .damage import check_whole
from .layer_choice import choose_only_layer
from .output_checks import check_gdal_path

_LEAST_FREE_BYTES = 100e6
_WGS84 = "EPSG:4326"
_OSM_INDEX_OPTION = "OSM_USE_CUSTOM_INDEXING"


def file_of(source: str | os.PathLike[str]) -> Path:
    """Give the file of a source that may name its layer, as QGIS does."""
    file, *_options = re.split(r"\|(?=\w+=)", os.fspath(source))
    return Path(file)


def layer_named(source: str | os.PathLike[str]) -> str | None:
    """Give the layer that such a source names."""
    match = re.search(r"\|layername=(.*?)(\|\w+=|$)", os.fspath(source))
    return match[1] if match else None


def filter_of(source: str | os.PathLike[str]) -> str | None:
    """Give the filter that such a source ends with."""
    _, _, condition = os.fspath(source).partition("|subset=")
    return condition or None


def read_only_layer(source: str | os.PathLike[str], geometry: tuple[str, ...] = ()) -> Features:
    """Read the layer that is named after the file, or else its one layer of these kinds."""
    wanted = layer_named(source) or ""
    choose = partial(choose_only_layer, kinds=geometry, wanted=wanted)
    return read_layer(file_of(source), choose, filter_of(source))


def read_layer(
    path: Path, choose: Callable[[str, Mapping[str, str | None]], str], where: str | None = None
) -> Features:
    """Read the layer that `choose` picks, from the file's name and its layers' geometry types."""
    with memory_for_reading(path.name):
        return _read_layer(path, choose, where)


def _read_layer(
    path: Path, choose: Callable[[str, Mapping[str, str | None]], str], where: str | None
) -> Features:
    pyogrio = require("pyogrio")
    if not os.path.exists(path):  # `Path.exists` raises for a name that is too long.
        raise InputError("There is no file {path}.", cure="Check its name and folder.", path=path)
    check_gdal_path(path)
    check_whole(path)
    try:
        layers = _list_layers(pyogrio, path)
        name = choose(path.name, {name: layer.geometry_type for name, layer in layers.items()})
        metadata, ids, wkb, columns = _read_features(pyogrio, path, layers[name], where)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        if available_bytes() < _LEAST_FREE_BYTES:  # GDAL then blames the file.
            raise MemoryError from None
        raise _unreadable(path, str(error)) from None
    crs = metadata["crs"]
    if not crs or "Undefined" in crs:
        crs = ""
    attributes = {field: _as_list(column) for field, column in zip(metadata["fields"], columns)}
    return Features(name, ids, wkb, attributes, crs, partial(_to_degrees, crs), path.absolute())


class _Layer(NamedTuple):
    dataset: str | Path  # As GDAL opens it.
    name: str
    geometry_type: str | None


def _list_layers(pyogrio: Any, path: Path) -> dict[str, _Layer]:
    """Name a file's layers. In a zip, those of the same name are told apart by their files."""
    datasets: Mapping[str, str | Path] = datasets_in_zip(path) or {path.name: path}
    found = [
        (member, _Layer(dataset, name, geometry_type))
        for member, dataset in datasets.items()
        for name, geometry_type in pyogrio.list_layers(dataset).tolist()
    ]
    uses = Counter(layer.name for _, layer in found)
    return {
        layer.name if uses[layer.name] == 1 else f"{member}/{layer.name}": layer
        for member, layer in found
    }


def _unreadable(path: Path, reason: str) -> InputError:
    if "parquet" in path.suffix.lower():
        cure = "This GDAL may not read Parquet. Get the data as GeoJSON or a GeoPackage."
    else:
        cure = "Use a whole, undamaged GeoPackage, shapefile, GeoJSON or OpenStreetMap file."
    template = "{path} cannot be read as a map layer ({reason})"
    return InputError(template, cure=cure, path=path, reason=reason)


def _as_list(column: AnyArray) -> list[Any]:
    """Give a field's values as Python's own. In a field of lists, each arrives as an array."""
    values: list[Any] = column.tolist()
    holds_arrays = column.dtype == object and np.ndarray in set(map(type, values))
    if holds_arrays:
        return [None if value is None else value.tolist() for value in values]
    return values


def _read_features(pyogrio: Any, path: Path, layer: _Layer, where: str | None) -> Any:
    """Give a layer's metadata, feature ids, geometries and columns."""
    read = partial(
        pyogrio.raw.read, layer.dataset, layer=layer.name, return_fids=True, datetime_as_string=True
    )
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
            fields=pyogrio.read_info(layer.dataset, layer=layer.name)["fields"].tolist(),
        ) from None
    except pyogrio.errors.DataLayerError as error:
        if _OSM_INDEX_OPTION not in str(error):
            raise
    with _osm_nodes_in_any_order(pyogrio):
        return read(where=where)


@contextmanager
def _osm_nodes_in_any_order(pyogrio: Any) -> Iterator[None]:
    """Let GDAL read an OpenStreetMap file whose node ids are unsorted or negative. It is slower."""
    old_value = pyogrio.get_gdal_config_option(_OSM_INDEX_OPTION)
    pyogrio.set_gdal_config_options({_OSM_INDEX_OPTION: "NO"})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({_OSM_INDEX_OPTION: old_value})


def projector(crs: str) -> Callable[[FloatArray], FloatArray]:
    """Give what turns coordinates in a CRS into degrees."""
    return partial(_to_degrees, crs)


def _to_degrees(crs: str, xy: FloatArray) -> FloatArray:
    if crs == _WGS84:
        return xy
    pyproj = require("pyproj")
    try:
        transformer = pyproj.Transformer.from_crs(crs, _WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        return np.full_like(xy, np.nan)  # `Features.degrees` explains it.
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
