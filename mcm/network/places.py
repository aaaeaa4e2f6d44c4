"""Where the points and polygons of a layer lie among a network's junctions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from ..base.messages import InputError, Note, note
from ..declarations import road_classes
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..geometry.polygons import inner_points
from .network import Network, shapes_of

CENTROID_REACH_M = 1.0


@dataclass(frozen=True)
class Spots:
    """Where a layer's features are, on the flat map of a network."""

    plane: Plane
    junctions: FloatArray
    feature: IntArray  # Of each spot: each point, or one inside each polygon.
    metres: FloatArray

    @classmethod
    def of(cls, layer: Features, network: Network, notes: list[Note]) -> Spots:
        """Read a layer's places, in any CRS."""
        roads = shapes_of(network)
        plane = Plane(roads.degrees)
        points = layer.points()
        polygon_features, polygon_xy = inner_points(layer)
        feature = np.concatenate([points.feature, polygon_features])
        xy = np.concatenate([points.xy, polygon_xy])
        known = np.isfinite(xy).all(axis=1)
        if not known.any():
            raise InputError(
                "The layer “{layer}” has no points or polygons.",
                cure="Choose another layer, and check its filter and selection.",
                layer=layer.name,
            )
        metres = plane.metres(layer.degrees(xy[known]))
        if layer.crs != roads.crs:
            notes.append(
                note("“{layer}” is in another CRS, and was reprojected.", layer=layer.name)
            )
        return cls(plane, plane.metres(roads.degrees), feature[known], metres)

    def nearest(self, allowed: BoolArray) -> tuple[IntArray, FloatArray]:
        """Give each spot's nearest allowed junction, and the metres to it."""
        metres, found = cKDTree(self.junctions[allowed]).query(self.metres)
        return np.flatnonzero(allowed)[found], metres


def trip_ends(network: Network) -> BoolArray:
    """Mark the junctions at which a place's trips may start: not on a motorway, nor a centroid."""
    roads = shapes_of(network)
    fast = roads.road_class <= road_classes.CLASS_NUMBER["motorway_link"]
    size, start = len(network.ids), roads.vertex_start
    street = sum_by(network.tails, ~fast[start[:-1]], size)
    street += sum_by(network.heads, ~fast[start[1:] - 1], size)
    return ((street > 0) | ~street.any()) & ~network.junctions.centroid
