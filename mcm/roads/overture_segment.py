"""Find the way along one of Overture's segments, from its connectors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..base.arrays import FloatArray
from ..base.packages import require
from ..network.rules import FORWARD
from .ban_reasons import MALFORMED, UnusableBanError

_AT_A_VERTEX_M = 0.5  # A connector is usually on a vertex, but its share of the length is rounded.


@dataclass(frozen=True, eq=False)
class Segment:
    """A line, and the places at which others join it."""

    degrees: FloatArray
    connectors: list[tuple[str, float]]  # Each id and share of the length. A loop repeats an id.

    def steps_from(self, connector: str, heading: int) -> list[FloatArray]:
        """Give a connector's place and the next vertex, for each time that the line leaves it."""
        steps = []
        for start_m in self._metres_to(connector):
            stop_m = self._vertex_m[-1] if heading == FORWARD else 0.0
            if start_m != stop_m:
                steps.append(self._part(start_m, stop_m)[:2])
        return steps

    def between(self, start: str, stop: str) -> FloatArray:
        """Give the places on the shortest way from one connector to another, both included."""
        pairs = product(self._metres_to(start), self._metres_to(stop))
        parts = [(start_m, stop_m) for start_m, stop_m in pairs if start_m != stop_m]
        if not parts:
            raise UnusableBanError(MALFORMED)
        start_m, stop_m = min(parts, key=lambda part: abs(part[1] - part[0]))
        return self._part(start_m, stop_m)

    @cached_property
    def _vertex_m(self) -> FloatArray:
        """How far along the line each vertex is. Overture measures on the ellipsoid."""
        ellipsoid = require("pyproj").Geod(ellps="WGS84")
        longitude, latitude = self.degrees.T.tolist()
        length_m = ellipsoid.line_lengths(longitude, latitude)
        vertex_m: FloatArray = np.concatenate([[0.0], np.cumsum(length_m)])
        if not np.isfinite(vertex_m[-1]):
            raise UnusableBanError(MALFORMED)
        return vertex_m

    def _metres_to(self, connector: str) -> list[float]:
        found = []
        for name, share in self.connectors:
            if name == connector and 0 <= share <= 1:
                metres = share * self._vertex_m[-1]
                nearest_m = self._vertex_m[np.abs(self._vertex_m - metres).argmin()]
                found.append(nearest_m if abs(nearest_m - metres) <= _AT_A_VERTEX_M else metres)
        return found

    def _part(self, start_m: float, stop_m: float) -> FloatArray:
        low_m, high_m = sorted([start_m, stop_m])
        is_inside = (self._vertex_m > low_m) & (self._vertex_m < high_m)
        part = np.vstack([self._place(low_m), self.degrees[is_inside], self._place(high_m)])
        return part if start_m < stop_m else part[::-1]

    def _place(self, metres: float) -> list[float]:
        return [float(np.interp(metres, self._vertex_m, axis)) for axis in self.degrees.T]
