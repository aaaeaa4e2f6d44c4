"""Each junction's capacity: from its roads, from the user, or measured at points."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import BoolArray, FloatArray, sum_by
from ..base.messages import Note, note, some, warning
from ..declarations.settings import CAPACITY, PAPER_CAPACITY
from ..network.network import Network
from ..network.values import per_junction
from .counted import Counted
from .measured import Measured

UNLIMITED = 1e12


@dataclass(frozen=True)
class Capacities:
    """Each junction's vehicles an hour, and where they came from."""

    vehicles_per_hour: FloatArray
    words: Note
    everywhere: float | None = None  # If one number was given for all that were not measured.
    notes: tuple[Note, ...] = ()
    raised: tuple[int, ...] = ()  # The junctions that have their counted traffic as capacity.


def road_capacities(network: Network, open_gates: bool) -> FloatArray:
    """Give the roads' capacities. If trips use the gates, the roads that are cut add theirs."""
    capacity = network.junctions.capacity
    if not open_gates:
        return capacity
    gates = network.gates
    return capacity + sum_by(gates.junction, gates.capacity, len(capacity))


def follows_roads(network: Network, given: Any) -> bool:
    """Tell whether the `capacity` of a `Model` leaves any junction's to its roads."""
    if isinstance(given, Measured):
        return follows_roads(network, given.elsewhere)
    if hasattr(given, "keys"):
        return not set(network.ids) <= set(given.keys())
    return given is None


def junction_capacities(
    network: Network, given: Any, open_gates: bool, counted: Counted | None = None
) -> Capacities:
    """Give the capacities for the `capacity` of a `Model`. The others are at least the counts."""
    if counted:
        usual = junction_capacities(network, given, open_gates)
        return _raised_to_counts(network, usual, _is_given(network, given), counted)
    if isinstance(given, Measured):
        usual = junction_capacities(network, given.elsewhere, open_gates)
        return _with_measured(network, given, usual)
    by_roads = road_capacities(network, open_gates)
    if given is None:
        capacity = _checked(network, by_roads, by_roads)
        return Capacities(_free_centroids(network, capacity), _default_words(network, capacity))
    capacity = _checked(network, given, by_roads)
    everywhere = CAPACITY.check(given) if isinstance(given, numbers.Real) else None
    return Capacities(_free_centroids(network, capacity), _given_words(capacity), everywhere)


def given_capacities(network: Network, given: Any, counted: Counted | None = None) -> Capacities:
    """Give only those that the `capacity` of a `Model` sets, and NaN for the other junctions."""
    words = note("capacities from the lanes and controls of the approaches")
    not_given = np.full(len(network.ids), UNLIMITED)
    if isinstance(given, Measured):
        capacities = _with_measured(network, given, Capacities(not_given, words))
    elif given is None:
        capacities = Capacities(not_given, words)
    else:
        capacity = _checked(network, given, not_given)
        count = int((capacity < UNLIMITED).sum())
        words = note("{usual} ({count:,} given instead)", usual=words, count=count)
        capacities = Capacities(capacity, words)
    capacity = capacities.vehicles_per_hour
    is_given = capacity < UNLIMITED
    notes = capacities.notes
    if counted:
        template = (
            "At {count:# junction|# junctions}, the approaches can serve at least the traffic "
            "that was counted, whatever their lanes and controls."
        )
        notes += (note(template, count=np.count_nonzero(counted.junctions[~is_given])),)
        notes += counted.notes_on_given(network, capacity, is_given)
    return replace(capacities, vehicles_per_hour=np.where(is_given, capacity, np.nan), notes=notes)


def _is_given(network: Network, given: Any) -> BoolArray:
    """Mark the junctions whose capacity the `capacity` of a `Model` sets."""
    if not hasattr(given, "keys"):
        return np.full(len(network.ids), given is not None)
    ids = set(given.keys())
    is_named: BoolArray = np.array([name in ids for name in network.ids])
    if isinstance(given, Measured):
        return is_named | _is_given(network, given.elsewhere)
    return is_named


def _raised_to_counts(
    network: Network, usual: Capacities, is_given: BoolArray, counted: Counted
) -> Capacities:
    capacity = usual.vehicles_per_hour.copy()
    notes = usual.notes + counted.notes_on_given(network, capacity, is_given)
    shortfall = np.where(is_given, 0.0, counted.junctions - capacity)
    raised = np.argsort(-shortfall, kind="stable")[: np.count_nonzero(shortfall > 0)]
    capacity[raised] = counted.junctions[raised]
    if len(raised):
        template = (
            "Raised the capacity of {count:# junction|# junctions} to the traffic that was "
            "counted there, most of all at {places}."
        )
        places = some(network.place_name(junction) for junction in raised.tolist())
        notes += (note(template, count=len(raised), places=places),)
    return replace(usual, vehicles_per_hour=capacity, notes=notes, raised=tuple(raised.tolist()))


def _with_measured(network: Network, measured: Measured, usual: Capacities) -> Capacities:
    left_out = measured.lane_drops - set(network.ids)
    used = {name: value for name, value in measured.items() if name not in left_out}
    notes = measured.notes
    if left_out:
        template = "Left out {count:# measured lane drop|# measured lane drops}: this run has none."
        notes += (warning(template, count=len(left_out)),)
    capacity = _checked(network, used, usual.vehicles_per_hour)
    words = note("{usual} ({count:,} measured instead)", usual=usual.words, count=len(used))
    return Capacities(_free_centroids(network, capacity), words, usual.everywhere, notes)


def _checked(network: Network, values: Any, usual: FloatArray) -> FloatArray:
    return per_junction(network.ids, values, "capacity", missing=usual, positive=True)


def _free_centroids(network: Network, capacity: FloatArray) -> FloatArray:
    return np.where(network.junctions.centroid, UNLIMITED, capacity)


def _default_words(network: Network, capacity: FloatArray) -> Note:
    if (capacity == PAPER_CAPACITY).all():
        return note("a default capacity of {value:,.6g} veh/h", value=PAPER_CAPACITY)
    if network.shapes is None:
        return note("junctions that serve the less of what their links bring and take")
    if network.shapes.capacity_given.mean() > 0.5:
        return note("capacities from those of the links")
    return note("capacities from road class and lanes")


def _given_words(capacity: FloatArray) -> Note:
    if capacity.min() == capacity.max():
        return note("a capacity of {value:,.6g} veh/h everywhere", value=capacity[0])
    return note("the given capacities")
