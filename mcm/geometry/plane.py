"""A flat map in metres around some places, good anywhere on Earth and across the antimeridian."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray

EARTH_RADIUS_M = 6_371_000.0


def on_globe(degrees: FloatArray) -> FloatArray:
    """Give places as points on the unit sphere."""
    longitude, latitude = np.radians(degrees).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


class Plane:
    """The gnomonic projection, in which the shortest way between two places is straight."""

    def __init__(self, degrees: FloatArray) -> None:
        # Rounded, so that small edits to a layer do not move the map.
        middle = np.median(on_globe(degrees[:: 1 + len(degrees) // 5000]), axis=0).round(2)
        up = middle / np.linalg.norm(middle) if middle.any() else np.array([1.0, 0.0, 0.0])
        east = np.cross([0.0, 0.0, 1.0], up) if up[:2].any() else np.array([0.0, 1.0, 0.0])
        east /= np.linalg.norm(east)
        self._axes = np.array([east, np.cross(up, east), up])

    def metres(self, degrees: FloatArray) -> FloatArray:
        """Project places. Those on the far side of the Earth are kept apart, but distorted."""
        turned = np.einsum("ij,kj->ik", on_globe(degrees), self._axes)
        up = turned[:, 2:]
        return EARTH_RADIUS_M * (turned[:, :2] / np.maximum(up, 0.5) + 9 * (up < 0))

    def degrees(self, metres: FloatArray) -> FloatArray:
        """Give the places at some points of the map."""
        turned = np.column_stack([metres / EARTH_RADIUS_M, np.ones(len(metres))])
        x, y, z = np.einsum("ij,jk->ki", turned, self._axes)
        return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
