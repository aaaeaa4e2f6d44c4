"""Where the points and polygons of a layer lie among a network's junctions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..base.messages import InputError, Note, note
from ..declarations import road_classes
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..geometry.polygons import inner_points
from .network import Network, shapes_of

CENTROID_REACH_M = 1.0
ON_LANE_DROP_M = 1.0


@dataclass(frozen=True)
class Spots:
    """Where a layer's features are, on the flat map of a network."""

    plane: Plane
    junctions: FloatArray  # Where the network's junctions are, in metres.
    feature: IntArray  # Of each spot: each point, or one inside each polygon.
    metres: FloatArray  # Where each spot is.

    @classmethod
    def of(cls, layer: Features, network: Network, notes: list[Note]) -> Spots:
        """Read a layer's places, in any CRS."""
        notes += [message for message in layer.notes if message not in notes]
        shapes = shapes_of(network)
        plane = Plane(shapes.degrees)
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
        if layer.crs != shapes.crs:
            notes.append(
                note("“{layer}” is in another CRS, and was reprojected.", layer=layer.name)
            )
        return cls(plane, plane.metres(shapes.degrees), feature[known], metres)

    def nearest(self, allowed: BoolArray) -> tuple[IntArray, FloatArray]:
        """Give each spot's nearest allowed junction, and the metres to it."""
        candidates = np.flatnonzero(allowed)
        gap_m, nearest = cKDTree(self.junctions[candidates]).query(self.metres)
        return candidates[nearest], gap_m

    def nearest_queues(self, network: Network) -> tuple[IntArray, FloatArray]:
        """Give each spot's nearest junction, or the lane drop that it lies on, and the metres."""
        lane_drop = network.junctions.lane_drop
        junctions, gap_m = self.nearest(~network.junctions.centroid & ~lane_drop)
        if lane_drop.any():  # Only a point that lies on one means it, as a hotspot's point does.
            drops, drop_gap_m = self.nearest(lane_drop)
            on_drop = drop_gap_m < np.minimum(gap_m, ON_LANE_DROP_M)
            junctions[on_drop] = drops[on_drop]
            gap_m[on_drop] = drop_gap_m[on_drop]
        return junctions, gap_m


def trip_ends(network: Network) -> BoolArray:
    """Mark the junctions at which a place's trips may start: not on a motorway, nor a centroid."""
    shapes = shapes_of(network)
    off_motorway = shapes.road_class > road_classes.CLASS_NUMBER["motorway_link"]
    first_piece = shapes.vertex_start[:-1]
    last_piece = shapes.vertex_start[1:] - 1
    has_street = np.zeros(len(network.ids), dtype=bool)
    has_street[network.tails[off_motorway[first_piece]]] = True
    has_street[network.heads[off_motorway[last_piece]]] = True
    is_real = ~network.junctions.centroid
    if not has_street.any():  # With only motorways, trips must start on them.
        return is_real
    return has_street & is_real
