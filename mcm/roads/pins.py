"""Places that stay junctions even where the road only bends."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import FloatArray, IntArray, run_starts
from .segments import Segments
from .sorting import rank_in_run, rows_in_order


@dataclass(frozen=True)
class Pins:
    """Zones' centroids, or today's junctions among the roads of a scenario."""

    degrees: FloatArray
    reach_m: float
    are_centroids: bool = False

    def points(self, segments: Segments) -> IntArray:
        """Give each pin the nearest point of a road, or -1. A point takes only its nearest pin."""
        point_of_pin = np.full(len(self.degrees), -1)
        if not len(segments.ends) or not len(self.degrees):
            return point_of_pin
        points = self._road_points(segments)
        first_at_spot = np.flatnonzero(run_starts(segments.spot[points]))
        point_count = np.diff(first_at_spot, append=len(points))
        tree = cKDTree(segments.metres[points[first_at_spot]])
        distance_m, spot = tree.query(segments.plane.metres(self.degrees))

        pins = rows_in_order(spot, distance_m)
        nearer_pins = rank_in_run(spot[pins])
        found = (nearer_pins < point_count[spot[pins]]) & (distance_m[pins] <= self.reach_m)
        pins = pins[found]
        point_of_pin[pins] = points[first_at_spot[spot[pins]] + nearer_pins[found]]
        return point_of_pin

    def _road_points(self, segments: Segments) -> IntArray:
        """List the points by spot. Of several at one, the likeliest to be meant is first."""
        points = np.unique(segments.ends)
        neighbours = segments.neighbours[points]
        # A centroid has fewer roads than a junction beneath it, and a junction is seldom a bend.
        doubt = neighbours if self.are_centroids else neighbours == 2
        longitude, latitude = segments.degrees[points].T
        return points[rows_in_order(longitude, latitude, doubt, segments.tier[points])]


NO_PINS = Pins(np.zeros((0, 2)), 0.0)
