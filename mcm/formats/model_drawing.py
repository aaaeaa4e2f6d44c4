"""Where a travel model's links lie."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray, offsets
from ..base.messages import Note, note, warning
from ..base.packages import require
from ..geometry.features import Features
from ..geometry.wkb import polyline_shapes
from .model_network import METRES_PER_UNIT, ModelNetwork

ToDegrees = Callable[[FloatArray], FloatArray]
Projector = Callable[[str], ToDegrees]  # From a CRS to what turns its coordinates into degrees.

WGS84 = "EPSG:4326"
# For drawings that lie nowhere. It is true to scale about its origin, at 0°, 0°.
_NOWHERE = "EPSG:4087"
_USUAL_KMH = 50.0
_WIDEST_DEGREES = 20.0  # A wider network is in some other unit.


@dataclass(frozen=True)
class Drawing:
    """The lines of a model's links, each from its tail to its head."""

    lines: Features  # With no attributes.
    length_m: FloatArray


def draw(model: ModelNetwork, projector: Projector, notes: list[Note]) -> Drawing:
    """Draw a model whose nodes have places."""
    xy, starts = _vertices(model)
    crs = model.crs
    if not crs and (np.abs(xy) <= (180, 90)).all() and np.ptp(xy, axis=0).max() < _WIDEST_DEGREES:
        crs = WGS84
        notes.append(note("No CRS is named, and the coordinates are taken as degrees of WGS 84."))
    elif not crs:
        crs = _NOWHERE
        xy = _to_scale(model, xy)
        template = (
            "{file} names no CRS, so its network is drawn at 0°, 0°, and no other layer will lie "
            "on it. To place it, give its nodes in degrees, or name the crs in GMNS's config.csv."
        )
        notes.append(warning(template, file=model.file.name))

    wkb = polyline_shapes(xy, starts[:-1], starts[1:])
    ids = np.arange(1, len(wkb) + 1)
    lines = Features(model.file.name, ids.tolist(), wkb, {}, crs, projector(crs))
    longitude, latitude = lines.degrees(xy).T
    ellipsoid = require("pyproj").Geod(ellps="WGS84")
    step_m = np.append(ellipsoid.line_lengths(longitude, latitude), 0.0)
    step_m[starts[1:] - 1] = 0.0  # From one link to the next.
    return Drawing(lines, np.add.reduceat(step_m, starts[:-1]))


def _vertices(model: ModelNetwork) -> tuple[FloatArray, IntArray]:
    """Give all the vertices, and where each link's start."""
    links = model.links
    lines = []
    for start, end, shape in zip(
        model.nodes.xy[links.tail], model.nodes.xy[links.head], links.shape
    ):
        inner = np.zeros((0, 2))
        if shape is not None:
            # The nodes tell which way it is drawn more surely than any flag does.
            as_drawn = np.hypot(*(shape[0] - start)) + np.hypot(*(shape[-1] - end))
            turned = np.hypot(*(shape[-1] - start)) + np.hypot(*(shape[0] - end))
            inner = shape[-2:0:-1] if turned < as_drawn else shape[1:-1]
        lines.append(np.vstack([start, inner, end]))
    return np.concatenate(lines), offsets(np.array([len(line) for line in lines]))


def _to_scale(model: ModelNetwork, xy: FloatArray) -> FloatArray:
    """Turn coordinates of no known unit into metres, by the links' lengths or times."""
    links = model.links
    drawn = np.hypot(*(model.nodes.xy[links.head] - model.nodes.xy[links.tail]).T)
    stated_m = links.length * METRES_PER_UNIT[model.length_unit]
    length_m = np.where(stated_m > 0, stated_m, links.seconds * _USUAL_KMH / 3.6)
    telling = (drawn > 0) & (length_m > 0)
    metres_per_unit = np.median(length_m[telling] / drawn[telling]) if telling.any() else 1.0
    metres: FloatArray = (xy - xy.mean(axis=0)) * metres_per_unit
    return metres
