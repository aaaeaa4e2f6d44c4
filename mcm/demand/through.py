"""Traffic that comes in on one main road at the edge of the data, and leaves on another."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from ..base.messages import InputError, note
from ..declarations.settings import THROUGH
from ..geometry.plane import Plane
from ..network.network import Network, shapes_of
from ..routing.trip_blocks import TripBlock
from ..routing.trips import Trips

_LEAST_APART = 1 / 3  # Of the widest distance between gates. Nearer ones have a way round outside.


def with_through_traffic(
    network: Network, trips: Trips, percent: float, *, is_assumed: bool = False
) -> Trips:
    """Add trips between gates, by the product of their capacities, to be this share of all.

    If the user did not ask for them, a network with no gates gets none, and is not refused.
    """
    if not percent:
        return trips
    degrees = shapes_of(network).degrees
    if trips.blocks and not trips.wanted.any():
        raise InputError("A fitted demand has its own through traffic.", cure="Add none to it.")
    entries, entry_capacity = _gate_junctions(network, network.gates.inbound)
    exits, exit_capacity = _gate_junctions(network, ~network.gates.inbound)

    # These have a row for each entry and a column for each exit.
    metres = Plane(degrees).metres(degrees)
    apart_m = np.linalg.norm(metres[entries, None] - metres[exits], axis=2)
    far_enough = apart_m > _LEAST_APART * apart_m.max(initial=0)
    weight = np.where(far_enough, np.outer(entry_capacity, exit_capacity), 0.0)
    if not weight.any() and is_assumed:
        return trips
    if not weight.any():
        raise InputError(
            "There are no two gates for through traffic: places where a secondary or larger road "
            "is cut by the edge of the data.",
            cure="Leave {setting} empty, or give the trips in a table. The network check shows "
            "the gates.",
            setting=THROUGH,
        )
    through_trips = trips.wanted.sum() * percent / (100 - percent)
    od_matrix = weight * (through_trips / weight.sum())

    wanted = sum_by(entries, od_matrix.sum(axis=1), len(network.ids))
    gate_note = note(
        "Through traffic comes in at {entries:# gate|# gates} and leaves at {exits:,}, in "
        "proportion to their capacities. It is {percent:g}% of all trips ({setting}).",
        percent=percent,
        setting=THROUGH,
        entries=len(entries),
        exits=len(exits),
    )
    return trips.plus(Trips(_block_per_exit(entries, exits, od_matrix), wanted, (gate_note,)))


def _gate_junctions(network: Network, chosen: BoolArray) -> tuple[IntArray, FloatArray]:
    """Give the junctions of some gates, and the capacity of those gates at each."""
    gates = network.gates
    capacity = sum_by(gates.junction[chosen], gates.capacity[chosen], len(network.ids))
    junctions = np.flatnonzero(capacity)
    return junctions, capacity[junctions]


def _block_per_exit(
    entries: IntArray, exits: IntArray, od_matrix: FloatArray
) -> tuple[TripBlock, ...]:
    blocks = []
    for column, trips in enumerate(od_matrix.T):
        used = trips > 0
        if used.any():
            blocks.append(TripBlock(entries[used], trips[used], exits[[column]], np.ones(1)))
    return tuple(blocks)
