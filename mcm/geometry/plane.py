"""A flat map in metres around some places, good anywhere on Earth and across the antimeridian."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray

EARTH_RADIUS_M = 6_371_000.0
_MOST_SAMPLES = 5000  # Places enough to find the middle of the map.
_LOWEST_UP = 0.5  # The cosine of 60°. Further from the middle, the map stretches no more.
_FAR_SIDE_SHIFT = 9  # In Earth radii: clear of everything on the near side.


def on_globe(degrees: FloatArray) -> FloatArray:
    """Give places as points on the unit sphere."""
    longitude, latitude = np.radians(degrees).T
    from_axis = np.cos(latitude)
    x = from_axis * np.cos(longitude)
    y = from_axis * np.sin(longitude)
    z = np.sin(latitude)
    return np.column_stack([x, y, z])


def boxes(vertices: FloatArray, bounds: IntArray) -> tuple[FloatArray, FloatArray]:
    """Give the south-west and north-east corners of each `vertices[bounds[i] : bounds[i + 1]]`."""
    south_west = np.minimum.reduceat(vertices, bounds[:-1])
    north_east = np.maximum.reduceat(vertices, bounds[:-1])
    return south_west, north_east


class Plane:
    """The gnomonic projection, in which the shortest way between two places is straight."""

    def __init__(self, degrees: FloatArray) -> None:
        up = _up_at_middle(degrees)
        east = _east_at(up)
        north = np.cross(up, east)
        self._axes = np.array([east, north, up])

    def metres(self, degrees: FloatArray) -> FloatArray:
        """Project places. Those on the far side of the Earth are kept apart, but distorted."""
        east_north_up = np.einsum("ij,kj->ik", on_globe(degrees), self._axes)
        up = east_north_up[:, 2:]
        radii: FloatArray = east_north_up[:, :2] / np.maximum(up, _LOWEST_UP)
        radii += np.where(up < 0, _FAR_SIDE_SHIFT, 0)
        return EARTH_RADIUS_M * radii

    def degrees(self, metres: FloatArray) -> FloatArray:
        """Give the places at some points of the map."""
        east_north_up = np.column_stack([metres / EARTH_RADIUS_M, np.ones(len(metres))])
        x, y, z = np.einsum("ij,jk->ki", east_north_up, self._axes)
        longitude = np.arctan2(y, x)
        latitude = np.arctan2(z, np.hypot(x, y))
        degrees: FloatArray = np.degrees(np.column_stack([longitude, latitude]))
        return degrees


def _up_at_middle(degrees: FloatArray) -> FloatArray:
    """Give the direction from the Earth's centre to the middle of some places."""
    stride = 1 + len(degrees) // _MOST_SAMPLES
    # Rounded, so that small edits to a layer do not move the map.
    middle: FloatArray = np.median(on_globe(degrees[::stride]), axis=0).round(2)
    if not middle.any():
        return np.array([1.0, 0.0, 0.0])
    return middle / np.linalg.norm(middle)


def _east_at(up: FloatArray) -> FloatArray:
    at_pole = not up[:2].any()
    if at_pole:
        return np.array([0.0, 1.0, 0.0])
    east: FloatArray = np.cross([0.0, 0.0, 1.0], up)
    return east / np.linalg.norm(east)
