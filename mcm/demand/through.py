"""Traffic that comes in on one main road at the edge of the data, and leaves on another."""

from __future__ import annotations

import numpy as np

from ..base.arrays import sum_by
from ..base.messages import InputError, note
from ..declarations.settings import THROUGH
from ..geometry.plane import Plane
from ..network.network import Network, shapes_of
from ..routing.trips import TripBlock, Trips

_LEAST_APART = 1 / 3  # Of the widest distance between gates. Nearer ones have a way round outside.


def with_through_traffic(network: Network, trips: Trips, percent: float) -> Trips:
    """Add trips between gates, by the product of their capacities, to be this share of all."""
    roads, size = shapes_of(network), len(network.ids)
    if trips.blocks and not trips.wanted.any():
        raise InputError("A fitted demand has its own through traffic.", cure="Add none to it.")
    gates = network.gates
    inward, outward = (
        sum_by(gates.junction, gates.capacity * (gates.inbound == way), size)
        for way in (True, False)
    )
    entries, exits = np.flatnonzero(inward), np.flatnonzero(outward)
    metres = Plane(roads.degrees).metres(roads.degrees)
    apart = np.linalg.norm(metres[entries, None] - metres[exits], axis=2)
    pairs = np.outer(inward[entries], outward[exits]) * (
        apart > _LEAST_APART * apart.max(initial=0)
    )
    if not pairs.any():
        raise InputError(
            "There are no two gates for through traffic: places where a secondary or larger road "
            "is cut by the edge of the data.",
            cure="Leave {setting} empty, or give the trips in a table. The network check shows "
            "the gates.",
            setting=THROUGH,
        )
    pairs *= trips.wanted.sum() * percent / (100 - percent) / pairs.sum()
    blocks = tuple(
        TripBlock(entries[own > 0], own[own > 0], exits[[goal]], np.ones(1))
        for goal, own in enumerate(pairs.T)
        if own.any()
    )
    said = note(
        "Through traffic comes in at {entries:# gate|# gates} and leaves at {exits:,}, in "
        "proportion to their capacities.",
        entries=len(entries),
        exits=len(exits),
    )
    return trips.plus(Trips(blocks, sum_by(entries, pairs.sum(axis=1), size), (said,)))
