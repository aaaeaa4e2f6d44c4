"""A fitted demand as versioned JSON, in its own file or in the GeoPackage of a fit or a project."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import FloatArray
from ..base.memory import memory_for_reading
from ..base.messages import InputError
from ..capacity.counted import Counted
from ..declarations.settings import FITTED_DEMAND
from ..files.geopackage.project_file import read_contents
from ..files.layer_files import file_of
from ..files.read_only_database import SQLITE_START, query_rows
from ..files.reading import read_bytes
from .fitted import FittedDemand, TripLayer
from .fitted_source import is_in_project_file, name_in

FORMAT_NAME = "mcm fitted demand"
VERSION = 2  # It added the counted traffic, and its drivers' costs hold today's waits.
_FIRST_VERSION = 1
_GIVE_THE_FILE = "Give the .json or the .gpkg that a fit to counts wrote, unchanged."


def fitted_to_json(demand: FittedDemand, about: dict[str, Any]) -> str:
    """Spell a fitted demand. `about` is kept for the reader, and plays no part in the trips."""
    layers = [
        {
            "decay": layer.decay,
            "generation": _seven_digits(layer.generation),
            "attraction": _seven_digits(layer.attraction),
        }
        for layer in demand.layers
    ]
    content = {
        "format": FORMAT_NAME,
        "version": VERSION if demand.counted else _FIRST_VERSION,
        "about": about,
        "junction_seconds": demand.junction_seconds,
        "give_way_seconds": demand.give_way_seconds,
        "places": demand.degrees.round(7).tolist(),
        "layers": layers,
        "links": {
            "ends": demand.ends.tolist(),
            "bearings": demand.bearings.round(2).tolist(),
            "factors": demand.factors.tolist(),
        },
    }
    if demand.counted:
        content["counted"] = {
            "places": _seven_digits(demand.counted.junctions),
            "links": _seven_digits(demand.counted.links),
        }
    return json.dumps(content, separators=(",", ":"), allow_nan=False) + "\n"


def read_fitted(path: Path) -> FittedDemand:
    """Read a fitted demand from its .json file, or from the GeoPackage of a fit or a project."""
    source = str(path)
    path = file_of(source)
    with memory_for_reading(path.name):
        if is_in_project_file(source):
            return _named_by_counts(_text_in_project_file(path, name_in(source)), path.name)
        if name_in(source):
            return _named_by_counts(read_bytes(path), path.name)
        if read_bytes(path, len(SQLITE_START)) == SQLITE_START:
            return fitted_from_json(_text_in_geopackage(path), path.name)
        return fitted_from_json(read_bytes(path), path.name)


def fitted_from_json(text: str | bytes, name: str) -> FittedDemand:
    """Make the demand that a text holds. `name` says where it came from."""
    try:
        content = json.loads(text)
        if content["format"] != FORMAT_NAME:
            raise ValueError
        version = content["version"]
        if version in (_FIRST_VERSION, VERSION):
            return _checked_demand(content, name)
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        template = "{file} is not a fitted demand, or it is damaged."
        raise InputError(template, cure=_GIVE_THE_FILE, file=name) from None
    raise InputError(
        "{file} is a fitted demand of version {version}, and this release reads up to {known}.",
        cure="Upgrade Congestion Hotspots, or fit the demand again.",
        file=name,
        version=str(version)[:20],
        known=VERSION,
    )


def _seven_digits(values: FloatArray) -> list[float]:
    return [float(f"{value:.7g}") for value in values.tolist()]


def _named_by_counts(text: str | bytes, file_name: str) -> FittedDemand:
    """Make a fit that a project keeps. Its file changes, and its name would tell nobody much."""
    demand = fitted_from_json(text, file_name)
    about = json.loads(text).get("about")
    counts = about.get("counts") if isinstance(about, dict) else None
    return replace(demand, name=str(counts or file_name))


def _text_in_project_file(path: Path, name: str) -> str:
    texts = read_contents(path).texts
    if name not in texts:
        raise InputError(
            "{file} no longer holds this fit.",
            cure="Open its project, and choose a fit in the panel.",
            file=path.name,
        )
    return texts[name]


def _text_in_geopackage(path: Path) -> str:
    rows = query_rows(path, "SELECT json FROM fitted_demand")
    if len(rows) != 1:
        raise InputError(
            "{file} has no table “{table}” with one fitted demand.",
            cure=_GIVE_THE_FILE,
            file=path.name,
            table=FITTED_DEMAND.key,
        )
    ((text,),) = rows
    return str(text)


def _checked_demand(content: dict[str, Any], name: str) -> FittedDemand:
    """Raise ValueError, or an error of lookup or type, for anything that is out of place."""
    links = content["links"]
    place_count = len(content["places"])
    _, link_count = np.shape(links["ends"])
    ends = _numbers(links["ends"], (2, link_count))
    layers = [_checked_layer(layer, place_count) for layer in content["layers"]]
    if ends.max() >= place_count or not layers:
        raise ValueError
    counted = None
    if content["version"] != _FIRST_VERSION:
        counted = Counted(
            junctions=_numbers(content["counted"]["places"], (place_count,)),
            links=_numbers(content["counted"]["links"], (link_count,)),
        )
    return FittedDemand(
        name=name,
        degrees=_numbers(content["places"], (place_count, 2), least=-360),
        layers=layers,
        junction_seconds=float(_numbers(content["junction_seconds"], ())),
        give_way_seconds=float(_numbers(content["give_way_seconds"], ())),
        ends=ends.astype(np.intp),
        bearings=_numbers(links["bearings"], (2, link_count), least=-180),
        factors=_numbers(links["factors"], (len(links["factors"]), link_count), least=1e-3),
        counted=counted,
    )


def _checked_layer(layer: dict[str, Any], place_count: int) -> TripLayer:
    generation = _numbers(layer["generation"], (place_count,))
    attraction = _numbers(layer["attraction"], (place_count,))
    if not (generation.any() and attraction.any()):
        raise ValueError
    return TripLayer(generation, attraction, float(_numbers(layer["decay"], ())))


def _numbers(values: Any, shape: tuple[int, ...], least: float = 0.0) -> FloatArray:
    array = np.array(values, dtype=float)
    in_range = np.isfinite(array) & (array >= least)
    if array.shape != shape or not array.size or not in_range.all():
        raise ValueError
    return array
