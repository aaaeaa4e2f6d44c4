"""How much of something lies around each junction."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import BoolArray, FloatArray, ranges, sum_by
from ..declarations.road_classes import CLASS_NUMBER
from ..geometry.plane import Plane
from .network import Network, shapes_of
from .shapes import Shapes

RADIUS_M = 500.0
_LARGEST_MAIN = CLASS_NUMBER["trunk"]
_SMALLEST_MAIN = CLASS_NUMBER["tertiary_link"]
_STEPS_IN_RADIUS = 20  # Roads are cut into bits of this share of the radius.
_PLACES_AT_ONCE = 2000  # Bounds the memory for the pairs.


def main_road_density(network: Network, radius_m: float = RADIUS_M) -> FloatArray:
    """Give the lane-metres of tertiary to trunk roads and their slip roads near each junction."""
    shapes = shapes_of(network)
    plane = Plane(shapes.degrees)
    lanes = shapes.lanes * is_main_road(shapes)
    spots, lane_m = bits_of_road(shapes, plane, lanes, radius_m / _STEPS_IN_RADIUS)
    return sum_within(plane.metres(shapes.degrees), spots, lane_m, radius_m)


def is_main_road(shapes: Shapes) -> BoolArray:
    """Mark the pieces of tertiary to trunk roads, and of their slip roads."""
    return (shapes.road_class >= _LARGEST_MAIN) & (shapes.road_class <= _SMALLEST_MAIN)


def bits_of_road(
    shapes: Shapes, plane: Plane, weight: FloatArray, longest_m: float
) -> tuple[FloatArray, FloatArray]:
    """Cut the pieces that have a weight into short bits. Give their middles and weighted metres."""
    end_vertex = np.flatnonzero((weight > 0) & (shapes.piece_m > 0))
    start = plane.metres(shapes.vertex_degrees[end_vertex - 1])
    span = plane.metres(shapes.vertex_degrees[end_vertex]) - start
    length_m = shapes.piece_m[end_vertex]

    bit_counts = np.ceil(length_m / longest_m).astype(np.intp)
    piece = np.repeat(np.arange(len(end_vertex)), bit_counts)
    along = (ranges(np.zeros_like(bit_counts), bit_counts) + 0.5) / bit_counts[piece]
    middles = start[piece] + along[:, None] * span[piece]
    return middles, (weight[end_vertex] * length_m / bit_counts)[piece]


def sum_within(
    places: FloatArray, sources: FloatArray, amounts: FloatArray, radius_m: float
) -> FloatArray:
    """Add up, for each place, the amounts of the sources within a radius. All are in metres."""
    totals = np.zeros(len(places))
    if not len(sources):
        return totals
    source_tree = cKDTree(sources)
    for first in range(0, len(places), _PLACES_AT_ONCE):
        batch = slice(first, first + _PLACES_AT_ONCE)
        tree = cKDTree(places[batch])
        pairs = tree.sparse_distance_matrix(source_tree, radius_m, output_type="ndarray")
        totals[batch] = sum_by(pairs["i"], amounts[pairs["j"]], tree.n)
    return totals
