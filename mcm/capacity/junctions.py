"""Each junction's capacity: from its roads, from the user, or measured at points."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import FloatArray, sum_by
from ..base.messages import Note, note
from ..declarations.settings import PAPER_CAPACITY
from ..network.network import Network, Shapes, per_junction
from .measured import Measured

UNLIMITED = 1e12


def road_capacities(roads: Shapes, open_gates: bool) -> FloatArray:
    """Give the roads' capacities. If trips use the gates, the roads that are cut add theirs."""
    gates = roads.gates
    return roads.capacity + open_gates * sum_by(gates.junction, gates.capacity, len(roads.capacity))


def junction_capacities(network: Network, given: Any, open_gates: bool) -> tuple[FloatArray, Note]:
    """Give the capacities for a model's argument, and say in words what they are."""
    roads = network._map
    usual: Any = PAPER_CAPACITY if roads is None else road_capacities(roads, open_gates)
    if isinstance(given, Measured):
        usual, words = junction_capacities(network, given.elsewhere, open_gates)
    values = usual if given is None else given
    capacity = per_junction(network, values, "capacity", missing=usual, positive=True)
    if isinstance(given, Measured):
        words = note("{usual} ({count:,} measured instead)", usual=words, count=len(given))
    elif given is None and (capacity != PAPER_CAPACITY).any():
        words = note("capacities from road class and lanes")
    elif given is None:
        words = note("a default capacity of {value:,.6g} veh/h", value=capacity[0])
    elif capacity.min() == capacity.max():
        words = note("a capacity of {value:,.6g} veh/h everywhere", value=capacity[0])
    else:
        words = note("the given capacities")
    return capacity if roads is None else np.where(roads.centroid, UNLIMITED, capacity), words
