"""A layer's points, lines and polygons, as places."""

from __future__ import annotations

import numpy as np

from ..geometry.features import Features
from ..geometry.shapely_calls import merged_rings
from ..geometry.wkb import Vertices
from ..network.anchoring import places_of
from .workbook import Places


def drawn_points(layer: Features) -> Places:
    """Give all its points."""
    xy = layer.points().xy
    return places_of(layer.degrees(xy)) if len(xy) else ()


def drawn_lines(layer: Features) -> list[Places]:
    """Give all its lines."""
    return [line for _, line in _parts(layer, layer.lines())]


def drawn_rings(layer: Features) -> tuple[Places, ...]:
    """Give the rings around all its polygons, taken as one area."""
    return tuple(map(places_of, merged_rings(rings_of_features(layer))))


def rings_of_features(layer: Features) -> list[list[Places]]:
    """Give the rings of each feature that has some."""
    rings_of: dict[int, list[Places]] = {}
    for feature, ring in _parts(layer, layer.rings()):
        rings_of.setdefault(feature, []).append(ring)
    return list(rings_of.values())


def _parts(layer: Features, vertices: Vertices) -> list[tuple[int, Places]]:
    """Give each line or ring in degrees, with its feature."""
    if not len(vertices.xy):
        return []
    bounds = vertices.line_bounds()
    parts = np.split(layer.degrees(vertices.xy), bounds[1:-1])
    return list(zip(vertices.feature[bounds[:-1]].tolist(), map(places_of, parts)))
