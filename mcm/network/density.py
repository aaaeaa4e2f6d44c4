"""How much of something lies around each junction. Dense main roads mark a city's centres."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import FloatArray, ranges, sum_by
from ..declarations.road_classes import CLASS_NUMBER
from ..geometry.plane import Plane
from .network import Network, shapes_of

RADIUS_M = 500.0
_LARGEST_MAIN = CLASS_NUMBER["trunk"]
_SMALLEST_MAIN = CLASS_NUMBER["tertiary_link"]
_STEPS_IN_RADIUS = 20  # Roads are cut into bits of this share of the radius.
_PLACES_AT_ONCE = 2000  # Bounds the memory for the pairs.


def main_road_density(network: Network, radius_m: float = RADIUS_M) -> FloatArray:
    """Give the lane-metres of tertiary to trunk roads and their slip roads near each junction."""
    shapes = shapes_of(network)
    plane = Plane(shapes.degrees)
    is_main = (shapes.road_class >= _LARGEST_MAIN) & (shapes.road_class <= _SMALLEST_MAIN)
    end_vertex = np.flatnonzero(is_main & (shapes.piece_m > 0))
    start = plane.metres(shapes.vertex_degrees[end_vertex - 1])
    span = plane.metres(shapes.vertex_degrees[end_vertex]) - start
    length_m = shapes.piece_m[end_vertex]

    bit_counts = np.ceil(length_m * _STEPS_IN_RADIUS / radius_m).astype(np.intp)
    piece = np.repeat(np.arange(len(end_vertex)), bit_counts)
    along = (ranges(np.zeros_like(bit_counts), bit_counts) + 0.5) / bit_counts[piece]
    bit_middles = start[piece] + along[:, None] * span[piece]
    bit_lane_m = (shapes.lanes[end_vertex] * length_m / bit_counts)[piece]
    return sum_within(plane.metres(shapes.degrees), bit_middles, bit_lane_m, radius_m)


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
