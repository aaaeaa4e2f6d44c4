"""Where counts were made, in degrees of WGS 84."""

from __future__ import annotations

from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray
from ...base.messages import InputError, Note, note
from ...files.place_columns import Places, find_places, named_places, taken_note, vertices_of
from ...files.text_table import TextTable
from ...geometry.features import Features
from ...geometry.plane import Plane
from ...geometry.wkb import LINE, POINT, Vertices
from ...network.shapes import Shapes
from .job import PLACE_FIELDS

_FARTHEST_WIDTHS = 100  # Of the network. A quadratic runs wild beyond.
_MARGIN = 0.1  # Around the roads, as a share of their width.


class Located(NamedTuple):
    """The place of each row."""

    degrees: FloatArray  # Its point, or one on its line. NaN if it has neither.
    lines: Vertices  # In degrees. A vertex's feature is its row, from 0.


def among(xy: FloatArray, vertices: FloatArray) -> BoolArray:
    """Mark the places that lie in the box around the roads' vertices."""
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    margin = _MARGIN * (high - low).max()
    inside: BoolArray = ((xy >= low - margin) & (xy <= high + margin)).all(axis=1)
    return inside


def place_columns(table: TextTable, named: str | None, roads: Shapes) -> Places:
    """Read the columns that say where the counts were made."""
    corners = [
        np.array([vertices.min(axis=0), vertices.max(axis=0)])
        for vertices in (roads.vertex_degrees, roads.vertices)
    ]

    def among_roads(xy: FloatArray) -> BoolArray:
        return among(xy, corners[0]) | among(xy, corners[1])

    if named:
        return named_places(table, named, PLACE_FIELDS, among_roads)
    places = find_places(table, among_roads)
    if places is None:
        raise InputError(
            "{file} does not say where its counts were made.",
            cure="Add columns named longitude and latitude, or set {setting} to some of: "
            "{columns}.",
            file=table.file,
            setting=PLACE_FIELDS,
            columns=list(table.columns)[:50],
        )
    return places


def locate_features(layer: Features, features: IntArray) -> Located:
    """Give the places of some features of a layer."""
    return _locate([layer.wkb[feature] for feature in features.tolist()], layer.degrees, layer.name)


def locate_rows(table: TextTable, places: Places, roads: Shapes, notes: list[Note]) -> Located:
    """Take a table's coordinates as degrees, or else as in the roads' own CRS."""
    placed_count = np.isfinite(places.xy).all(axis=1).sum()
    most_are_too_large = places.beyond_degrees().any(axis=1).sum() > placed_count / 2
    roads_are_projected = not np.allclose(roads.xy, roads.degrees, atol=0.1)
    to_degrees: Callable[[FloatArray], FloatArray]
    if roads_are_projected and most_are_too_large:
        notes.append(taken_note(table, places, note("the roads' CRS")))
        to_degrees = partial(_degrees_from_roads_crs, roads=roads)
    else:
        notes.append(taken_note(table, places, note("WGS 84")))
        places.refuse_all_but_degrees(table, "Give degrees of WGS 84, or a layer with its CRS.")
        to_degrees = np.asarray
    if places.shapes is None:
        return Located(to_degrees(places.xy), vertices_of([], LINE))
    return _locate(places.shapes, to_degrees, table.file)


def _locate(
    wkb: list[bytes | None], to_degrees: Callable[[FloatArray], FloatArray], name: str
) -> Located:
    def in_degrees(kind: int) -> Vertices:
        vertices = vertices_of(wkb, kind)
        drawn = vertices[np.isfinite(vertices.xy.sum(axis=1))]
        return Vertices(to_degrees(drawn.xy), drawn.line, drawn.feature) if len(drawn.xy) else drawn

    points, lines = in_degrees(POINT), in_degrees(LINE)
    if not len(points.xy) and not len(lines.xy):
        raise InputError(
            "The layer of counts “{layer}” holds no points or lines.",
            cure="Give a point for each count, for example with “Point on surface” in QGIS.",
            layer=name,
        )
    degrees = np.full((len(wkb), 2), np.nan)
    # A line is known by a point on its middle piece, which is seldom at a junction. That point is
    # off centre, so that the same line drawn the other way is another site.
    starts = lines.segment_starts()
    rows, first, counts = np.unique(lines.feature[starts], return_index=True, return_counts=True)
    middle = starts[first + counts // 2]
    degrees[lines.feature] = lines.xy
    degrees[rows] = 0.6 * lines.xy[middle] + 0.4 * lines.xy[middle + 1]
    degrees[points.feature] = points.xy
    return Located(degrees, lines)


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
