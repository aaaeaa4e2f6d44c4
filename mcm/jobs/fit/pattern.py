"""Two layers of trips, local and long, as a function of a hundred or so parameters.

Every parameter is a logarithm, and 0 is the family's start. The first two scale the layers.
A *tide* multiplies the weight with which trips start at a place, and divides that with which
they end there.
"""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ...base.arrays import FloatArray, IntArray, sum_by
from ...demand.fitted import TripLayer
from ...network.link_geometry import MOTORWAY_RANK, TERTIARY_RANK
from ...network.tables import Gates
from .families import DemandFamily
from .streets import Streets

LAYERS = 2
_SCALE_FREEDOM = 2.0
_TIDE_FREEDOM = 0.5  # As a share of the freedom of the same place's weight.
_MOST_AREAS = 70
_NARROWEST_AREA_M = 500.0
_AREA_WIDENING = 1.1
_ONE_GATE_M = 150.0
_LEAST_FRONTAGE_M = 10.0
_MOST_FRONTAGE_M = 600.0


@dataclass(frozen=True)
class _Parameters:
    """The vector of parameters, cut into its groups."""

    scale: FloatArray  # Of each layer.
    decay_time: FloatArray
    edge: FloatArray  # One weight, and one tide, for all the gates together.
    edge_tide: FloatArray
    trait: FloatArray  # Of each trait that a junction may have.
    area: FloatArray
    area_tide: FloatArray
    gate: FloatArray
    gate_tide: FloatArray


class TripPattern:
    """Weights that vary smoothly over the map, with the kind of junction, and by gate.

    With `tidal`, trips may start in other areas than they end in.

    Attributes
    ----------
    freedom
        The standard deviation of each parameter before any count is seen. At 0 it is held.
    """

    def __init__(self, streets: Streets, family: DemandFamily, *, tidal: bool) -> None:
        network = streets.network
        self._family = family
        log_frontage = _log_frontage(streets)
        frontage_weight = np.exp(family.frontage * log_frontage)
        self._base_weight = np.where(network.junctions.centroid, 0.0, frontage_weight)
        self._traits = _traits(streets, log_frontage)
        self._areas = _areas(streets.junctions)

        # A column for each junction that a gate is at.
        self._gate_junctions, capacity = _capacity_in_and_out(network.gates)
        gates_weight = 2 * family.gates * self._base_weight.sum()  # In and out together.
        self._gate_base_weight = capacity * (gates_weight / (capacity.sum() or 1.0))
        self._gate = _join_carriageways(streets.junctions[self._gate_junctions])

        groups = astuple(self._freedom(tidal))
        self.freedom: FloatArray = np.concatenate(groups)
        self._group_ends = np.cumsum([len(group) for group in groups])

    def layers(self, values: FloatArray) -> list[TripLayer]:
        """Give the trips for some values of the parameters."""
        return self._layers(self._in_groups(values))

    def inner_layers(self, values: FloatArray) -> list[TripLayer]:
        """Give the trips that neither start nor end beyond the edge."""
        with_gates_closed = replace(self._in_groups(values), edge=np.array([-np.inf]))
        return self._layers(with_gates_closed)

    def _in_groups(self, values: FloatArray) -> _Parameters:
        return _Parameters(*np.split(values, self._group_ends[:-1]))

    def _freedom(self, tidal: bool) -> _Parameters:
        family = self._family
        area_count = self._areas.shape[1]
        gate_count = len(np.unique(self._gate))
        edge_freedom = family.gate_freedom if gate_count else 0.0
        tide_share = _TIDE_FREEDOM if tidal else 0.0
        return _Parameters(
            scale=np.full(LAYERS, _SCALE_FREEDOM),
            decay_time=np.full(LAYERS, family.decay_freedom),
            edge=np.array([edge_freedom]),
            edge_tide=np.array([edge_freedom * tide_share]),
            trait=np.full(self._traits.shape[1], family.junction_freedom),
            area=np.full(area_count, family.area_freedom),
            area_tide=np.full(area_count, family.area_freedom * tide_share),
            gate=np.full(gate_count, family.gate_freedom),
            gate_tide=np.full(gate_count, family.gate_freedom * tide_share),
        )

    def _layers(self, parameters: _Parameters) -> list[TripLayer]:
        log_weight = self._traits @ parameters.trait + self._areas @ parameters.area
        weight = self._base_weight * np.exp(log_weight)
        tide = np.exp(self._areas @ parameters.area_tide)
        local_ends = np.array([weight * tide, weight / tide])  # Generation, then attraction.

        # Only long trips pass through the gates.
        gate_level = parameters.edge + parameters.gate[self._gate]
        gate_tide = parameters.edge_tide + parameters.gate_tide[self._gate]
        gate_factor = np.exp([gate_level + gate_tide, gate_level - gate_tide])
        long_ends = local_ends.copy()
        long_ends[:, self._gate_junctions] += self._gate_base_weight * gate_factor

        start_seconds = np.array([self._family.local_seconds, self._family.long_seconds])
        decay_seconds = start_seconds * np.exp(parameters.decay_time)
        layers = []
        for layer, (generation, attraction) in enumerate((local_ends, long_ends)):
            scale = math.exp(parameters.scale[layer])
            decay = 1 / float(decay_seconds[layer])
            layers.append(TripLayer(generation * scale, attraction, decay))
        return layers


def _log_frontage(streets: Streets) -> FloatArray:
    """Give each junction half of each street that meets there, as a logarithm with a mean of 0."""
    network = streets.network
    junction_count = len(streets.junctions)
    fronted_m = np.where(streets.rank > MOTORWAY_RANK, network.links.length_m, 0.0)
    metres_per_end = fronted_m / (2 * streets.directions)
    at_tails = sum_by(network.tails, metres_per_end, junction_count)
    at_heads = sum_by(network.heads, metres_per_end, junction_count)
    log_frontage = np.log(np.clip(at_tails + at_heads, _LEAST_FRONTAGE_M, _MOST_FRONTAGE_M))
    centred: FloatArray = log_frontage - log_frontage.mean()
    return centred


def _traits(streets: Streets, log_frontage: FloatArray) -> FloatArray:
    """Give a row for each junction, and a column for each thing that may sway its weight."""
    network = streets.network
    links = np.column_stack([network.tails, network.heads])
    neighbours = np.unique(np.vstack([links, np.fliplr(links)]), axis=0)
    arm_count = np.bincount(neighbours[:, 0], minlength=len(log_frontage))
    has_top_rank = [streets.top_rank == rank for rank in range(TERTIARY_RANK + 1)]
    is_dead_end = arm_count == 1
    is_crossroads = arm_count > 3
    return np.column_stack(
        [log_frontage, *has_top_rank, is_dead_end, is_crossroads, network.junctions.at_edge]
    )


def _areas(spots: FloatArray) -> FloatArray:
    """Give overlapping bells on a square grid, with a column for each."""
    spots = spots - spots.mean(axis=0)

    def occupied_squares(width_m: float) -> FloatArray:
        return np.unique(np.rint(spots / width_m), axis=0)

    width_m = _NARROWEST_AREA_M
    while len(occupied_squares(width_m)) > _MOST_AREAS:
        width_m *= _AREA_WIDENING
    squared_distance = cdist(spots / width_m, occupied_squares(width_m), "sqeuclidean")
    bells: FloatArray = np.exp(-squared_distance)
    bells /= np.linalg.norm(bells, axis=1, keepdims=True)
    return bells


def _capacity_in_and_out(gates: Gates) -> tuple[IntArray, FloatArray]:
    """Give the junctions that have gates, and a row each of their capacity inward and outward."""
    junctions, column = np.unique(gates.junction, return_inverse=True)
    inward = sum_by(column, np.where(gates.inbound, gates.capacity, 0.0), len(junctions))
    outward = sum_by(column, np.where(gates.inbound, 0.0, gates.capacity), len(junctions))
    return junctions, np.array([inward, outward])


def _join_carriageways(spots: FloatArray) -> IntArray:
    """Give a number to the gate at each spot. The carriageways of one road are one gate."""
    if not len(spots):
        return np.zeros(0, dtype=np.intp)
    gate: IntArray
    _, gate = connected_components(cdist(spots, spots) < _ONE_GATE_M)
    return gate
