"""Two layers of trips, local and long, as a function of a hundred or so parameters.

Every parameter is a logarithm, and 0 is the family's start. The first two scale the layers.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ...base.arrays import FloatArray, IntArray, sum_by
from ...demand.fitted import TripLayer
from ...network.link_geometry import MOTORWAY_RANK, TERTIARY_RANK
from .families import DemandFamily
from .streets import Streets

LAYERS = 2
_MOST_AREAS = 70
_NARROWEST_AREA_M = 500.0
_ONE_GATE_M = 150.0
_FRONTAGE_M = (10.0, 600.0)


class Pattern:
    """Weights that vary smoothly over the map, with the kind of junction, and by gate.

    With `tidal`, trips may start in other areas than they end in.
    """

    def __init__(self, streets: Streets, family: DemandFamily, *, tidal: bool) -> None:
        self._family = family
        size = len(streets.junctions)
        frontage = _log_frontage(streets)
        self._base = np.exp(family.frontage * frontage) * ~streets.network.junctions.centroid
        self._traits, self._areas = _traits(streets, frontage), _areas(streets.junctions)
        gates = streets.network.gates
        self._gates, number = np.unique(gates.junction, return_inverse=True)
        ways = np.array(
            [
                sum_by(number, gates.capacity * (gates.inbound == x), len(self._gates))
                for x in (1, 0)
            ]
        )
        self._ways = ways * (2 * family.gates * self._base.sum() / (ways.sum() or 1.0))
        # The carriageways of one road are one gate.
        close = cdist(*[streets.junctions[self._gates]] * 2) < _ONE_GATE_M
        self._gate: IntArray
        count, self._gate = connected_components(close) if len(close) else (0, self._gates)
        self._size, areas, tide = size, self._areas.shape[1], 0.5 * tidal
        freedom = [
            [2.0] * LAYERS,
            [family.decay_freedom] * LAYERS,
            [family.gate_freedom * bool(count), family.gate_freedom * tide * bool(count)],
            [family.junction_freedom] * self._traits.shape[1],
            *([family.area_freedom * share] * areas for share in (1, tide)),
            *([family.gate_freedom * share] * count for share in (1, tide)),
        ]
        self.freedom = np.concatenate(freedom)
        self._cuts = np.cumsum([len(part) for part in freedom])[:-1]

    def layers(self, values: FloatArray) -> list[TripLayer]:
        """Give the trips for some values of the parameters."""
        scale, decay, edge, trait, area, area_tide, gate, gate_tide = np.split(values, self._cuts)
        weight = self._base * np.exp(self._traits @ trait + self._areas @ area)
        tide = np.exp(self._areas @ area_tide)
        local = np.array([weight * tide, weight / tide])
        gate_tide = np.outer([1, -1], edge[1] + gate_tide[self._gate])
        long = local.copy()
        long[:, self._gates] += self._ways * np.exp(edge[0] + gate[self._gate] + gate_tide)
        seconds = np.array([self._family.local_seconds, self._family.long_seconds]) * np.exp(decay)
        return [
            TripLayer(ends[0] * math.exp(own), ends[1], 1 / float(time))
            for ends, own, time in zip((local, long), scale, seconds)
        ]

    def inner_trips(self, values: FloatArray) -> list[TripLayer]:
        """Give the trips that neither start nor end beyond the edge."""
        closed = values.copy()
        closed[2 * LAYERS] = -np.inf
        return self.layers(closed)


def _log_frontage(streets: Streets) -> FloatArray:
    """Give each junction half of each street that meets there, as a logarithm with a mean of 0."""
    network, size = streets.network, len(streets.junctions)
    metres = (
        streets.network.links.length_m
        * (streets.rank > MOTORWAY_RANK)
        / np.where(streets.twin < 0, 2, 4)
    )
    frontage = sum_by(network.tails, metres, size) + sum_by(network.heads, metres, size)
    logarithm = np.log(np.clip(frontage, *_FRONTAGE_M))
    return logarithm - logarithm.mean()


def _traits(streets: Streets, frontage: FloatArray) -> FloatArray:
    tails, heads, size = streets.network.tails, streets.network.heads, len(frontage)
    pairs = np.unique(np.r_[tails, heads].astype(np.int64) * size + np.r_[heads, tails])
    arms = np.bincount(pairs // size, minlength=size)
    ranks = [streets.top_rank == rank for rank in range(TERTIARY_RANK + 1)]
    return np.column_stack(
        [frontage, *ranks, arms == 1, arms > 3, streets.network.junctions.at_edge]
    )


def _areas(spots: FloatArray) -> FloatArray:
    """Give overlapping bells on a square grid, with a column for each."""
    width, spots = _NARROWEST_AREA_M, spots - spots.mean(axis=0)
    while len(centres := np.unique(np.rint(spots / width), axis=0)) > _MOST_AREAS:
        width *= 1.1
    bells = np.exp(-cdist(spots / width, centres, "sqeuclidean"))
    return bells / np.linalg.norm(bells, axis=1)[:, None]
