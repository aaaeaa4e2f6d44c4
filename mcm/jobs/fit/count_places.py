"""Where counts were made, in degrees of WGS 84."""

from __future__ import annotations

import numpy as np

from ...base.arrays import FloatArray
from ...base.messages import InputError, Note, note
from ...files.text_table import TextTable
from ...geometry.features import Features
from ...geometry.plane import Plane
from ...network.shapes import Shapes

_MOST_DEGREES = (360, 90)  # Of longitude and latitude.
_FARTHEST_WIDTHS = 100  # Of the network. A quadratic runs wild beyond.


def degrees_of_points(layer: Features) -> FloatArray:
    """Give each feature's place, or NaN if it has no point."""
    points = layer.points()
    drawn = np.isfinite(points.xy).all(axis=1)
    if not drawn.any():
        raise InputError(
            "The layer of counts “{layer}” holds no points.",
            cure="Give a point for each count, for example with “Point on surface” in QGIS.",
            layer=layer.name,
        )
    degrees = np.full((len(layer.wkb), 2), np.nan)
    degrees[points.feature[drawn]] = layer.degrees(points.xy[drawn])
    return degrees


def degrees_of_columns(
    table: TextTable, axes: tuple[str, str], xy: FloatArray, roads: Shapes, notes: list[Note]
) -> FloatArray:
    """Take a table's coordinates as degrees, or else as in the roads' own CRS."""
    too_large = np.abs(xy) > _MOST_DEGREES
    most_are_too_large = too_large.any(axis=1).sum() > len(xy) / 2
    roads_are_projected = not np.allclose(roads.xy, roads.degrees, atol=0.1)
    in_roads_crs = roads_are_projected and most_are_too_large

    template = "The sites' places are taken from “{x}” and “{y}”, in {crs}."
    crs = note("the roads' CRS" if in_roads_crs else "WGS 84")
    notes.append(note(template, x=axes[0], y=axes[1], crs=crs))
    if in_roads_crs:
        return _degrees_from_roads_crs(xy, roads)
    for axis, bad_rows in zip(axes, too_large.T):
        table.refuse(axis, bad_rows, "Give degrees of WGS 84, or a layer of points with its CRS.")
    return xy


def _degrees_from_roads_crs(xy: FloatArray, roads: Shapes) -> FloatArray:
    """Turn coordinates into degrees by the quadratic that does so for the roads' vertices."""
    middle = roads.xy.mean(axis=0)
    width = np.ptp(roads.vertices, axis=0).max()

    def quadratic_terms(points: FloatArray) -> FloatArray:
        x, y = np.clip((points - middle) / width, -_FARTHEST_WIDTHS, _FARTHEST_WIDTHS).T
        return np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])

    plane = Plane(roads.degrees)
    vertex_metres = plane.metres(roads.vertex_degrees)
    coefficients, *_ = np.linalg.lstsq(quadratic_terms(roads.vertices), vertex_metres, rcond=None)
    return plane.degrees(quadratic_terms(xy) @ coefficients)
