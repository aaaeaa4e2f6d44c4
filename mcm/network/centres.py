"""A city's centres, as its roads reveal them: main roads and one-way streets are dense there."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from ..base.arrays import FloatArray
from ..declarations.road_classes import CLASS_NUMBER
from ..geometry.plane import Plane
from .density import bits_of_road, is_main_road
from .shapes import Shapes

_SPREAD_M = 500.0  # The standard deviation of the bell by which roads count around them.
_CELL_M = 100.0
_MOST_CELLS_ACROSS = 2000
_ONE_WAY_WEIGHT = 2.0  # As so many lanes of a main road.
_LARGEST_STREET = CLASS_NUMBER["trunk"]


class Centres:
    """Kilometres in a square kilometre: of the lanes of main roads, and of one-way streets."""

    def __init__(self, shapes: Shapes) -> None:
        self._plane = Plane(shapes.degrees)
        is_one_way = ~shapes.two_way & ~shapes.roundabout & (shapes.road_class >= _LARGEST_STREET)
        weight = shapes.lanes * is_main_road(shapes) + _ONE_WAY_WEIGHT * is_one_way
        vertices = self._plane.metres(shapes.vertex_degrees)
        self._corner = vertices.min(axis=0)
        extent_m = vertices.max(axis=0) - self._corner
        self._cell_m = max(_CELL_M, extent_m.max() / _MOST_CELLS_ACROSS)

        spots, metres = bits_of_road(shapes, self._plane, weight, self._cell_m / 2)
        grid = np.zeros(np.ceil(extent_m / self._cell_m).astype(int) + 2)
        cell, within = np.divmod((spots - self._corner) / self._cell_m, 1)
        # Each bit is shared among the four nodes around it, so that the grid leaves no trace.
        for step in ((0, 0), (0, 1), (1, 0), (1, 1)):
            share = np.where(step, within, 1 - within).prod(axis=1)
            np.add.at(grid, tuple((cell.astype(np.intp) + step).T), metres * share)
        km_per_km2 = 1000 * grid / self._cell_m**2
        self._density = gaussian_filter(km_per_km2, _SPREAD_M / self._cell_m, mode="constant")

    def density_at(self, degrees: FloatArray) -> FloatArray:
        """Give the density at some places."""
        cells = (self._plane.metres(degrees) - self._corner) / self._cell_m
        density: FloatArray = map_coordinates(self._density, cells.T, order=1, mode="nearest")
        return density
