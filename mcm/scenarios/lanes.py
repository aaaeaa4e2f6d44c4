"""Another number of car lanes on some roads: a road diet, a bus lane or a widening."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import BoolArray, FloatArray, sum_by
from ..base.messages import InputError, Note, note, warning
from ..capacity.from_network import capacity_by_links
from ..capacity.service import FixedCapacity
from ..declarations.options import Count
from ..declarations.settings import CAPACITY, JUNCTION_MODEL
from ..junctions.changes import CapacityChanges
from ..junctions.usual_lanes import lanes_of_pieces
from ..model.case import Case
from ..model.solved import Solved
from ..network.choosing import choose_roads
from ..network.lane_drops import with_lane_drops_anew
from ..network.network import Network, shapes_of
from ..roads.values import MOST_LANES
from .change import Change
from .with_turns import approach_places, given_capacity_notes

_LANES = Count("lanes", "Car lanes in each direction", least=1, below=MOST_LANES + 1)


@dataclass(frozen=True)
class NewLanes(Change):
    """Roads get so many car lanes in each chosen direction, as if their layer said so."""

    kind = "lanes"
    roads: Any
    lanes: int

    def __post_init__(self) -> None:
        if str(self.lanes) in ("0", "0.0"):
            raise InputError("A road with 0 lanes carries no cars.", cure="Close it instead.")
        vars(self).update(lanes=_LANES.check_given(self.lanes))

    def apply(self, case: Case, today: Solved) -> Case:
        """Give the case with those lanes, and the lane drops and capacities that follow."""
        self._check_can_be_felt(case)
        notes: list[Note] = []
        chosen = choose_roads(case.network, self.roads, notes)
        network = with_lanes(case.network, chosen.pieces, self.lanes)
        is_changed = _lanes(network, case.has_turns) != _lanes(case.network, case.has_turns)
        if not is_changed.any():
            template = "The model has {lanes} already, so that changes nothing."
            return case.noting(*notes, note(template, lanes=self.words(case.network)))
        if shapes_of(network).capacity_given[is_changed].any():
            notes.append(note("The capacities that the layer gives change as the lanes do."))

        if case.assumptions.lane_drops:
            network = with_lane_drops_anew(network, chosen.links)
        changed = _with_capacities(case, network, today, notes)
        if isinstance(changed.service, CapacityChanges):
            notes += _approach_notes(changed.service, case.network, network)
            factors = lane_factors(case.network, network)
            changed = replace(
                changed, service=changed.service.times_on_approaches(factors, network)
            )
        if not case.has_turns and _has_same_queues(case, changed):
            raise InputError(
                "The paper's junction model cannot feel {change}: it has capacities only at "
                "junctions and lane drops, and none of those changes.",
                cure="Set {model} to “turns”, or give the junctions a new capacity.",
                change=self.words(case.network),
                model=JUNCTION_MODEL,
            )
        return changed.noting(*notes)

    def words(self, network: Network) -> Note:
        """Say how many lanes, and where."""
        roads = choose_roads(network, self.roads, notes=[]).words(network)
        return note("{count:# lane|# lanes} on {roads}", count=self.lanes, roads=roads)

    def _check_can_be_felt(self, case: Case) -> None:
        if case.network.shapes is None:
            raise InputError(
                "A table of links has no lanes to change.",
                cure="Make the network from a road layer, or give the junctions a new capacity.",
            )
        if case.assumptions.capacity_everywhere is not None:
            raise InputError(
                "With one capacity for all junctions, the model cannot feel {change}.",
                cure="Leave out {capacity} and any preset that sets it, or set {model} to “turns”.",
                change=self.words(case.network),
                capacity=CAPACITY,
                model=JUNCTION_MODEL,
            )


def _lanes(network: Network, has_turns: bool) -> FloatArray:
    """Give each piece the lanes that the model takes it to have."""
    shapes = shapes_of(network)
    return lanes_of_pieces(shapes, shapes.likely_lanes) if has_turns else shapes.lanes


def with_lanes(network: Network, pieces: BoolArray, count: int) -> Network:
    """Give some pieces of road so many lanes."""
    shapes = shapes_of(network)
    first = shapes.vertex_start[:-1]
    pieces = pieces.copy()
    pieces[first] = pieces[first + 1]  # A link's first piece stands twice.
    lanes = np.where(pieces, float(count), shapes.lanes)
    shapes = replace(
        shapes,
        lanes=lanes,
        lanes_given=shapes.lanes_given | pieces,
        likely_lanes=np.where(pieces, lanes, shapes.likely_lanes),
        capacity=np.where(pieces, shapes.capacity / shapes.lanes * lanes, shapes.capacity),
    )
    links = replace(network.links, lanes=np.minimum.reduceat(lanes, first))
    return replace(network, shapes=shapes, links=links)


def lane_factors(before: Network, after: Network) -> FloatArray:
    """Give each link's lanes at its stop line, as a multiple of those that it had."""
    last_pieces = shapes_of(before).vertex_start[1:] - 1
    return _lanes(after, has_turns=True)[last_pieces] / _lanes(before, has_turns=True)[last_pieces]


def _approach_notes(service: CapacityChanges, before: Network, after: Network) -> list[Note]:
    """Say what becomes of the capacities that were given to single approaches."""
    given = service.links_with_own_capacity(after)
    is_scaled = lane_factors(before, after)[given] != 1
    first_pieces = shapes_of(before).vertex_start[:-1]
    has_new_start = (_lanes(after, has_turns=True) != _lanes(before, has_turns=True))[first_pieces]
    site = after.junctions.site
    has_new_exit = np.isin(site[after.heads[given]], site[after.tails[has_new_start]])

    notes = []
    if is_scaled.any():
        template = "An approach's given capacity changes in step with its lanes, at {places}."
        notes.append(note(template, places=approach_places(after, given[is_scaled])))
    if (is_stuck := has_new_exit & ~is_scaled).any():
        template = "An approach keeps its given capacity, whatever its exit's lanes, at {places}."
        notes.append(warning(template, places=approach_places(after, given[is_stuck])))
    return notes


def _with_capacities(case: Case, network: Network, today: Solved, notes: list[Note]) -> Case:
    """Move to the changed roads. Capacities follow them, but for those that were given."""
    size = len(case.network.ids)
    by_roads = capacity_by_links(network)
    is_changed = ~np.isclose(by_roads[:size], capacity_by_links(case.network))
    is_given = _given(case, today)
    is_real = ~case.network.junctions.centroid
    notes += given_capacity_notes(network, np.flatnonzero(is_changed & is_given & is_real))

    follows = np.flatnonzero(is_changed & ~is_given)
    capacity = np.concatenate([case.service.vehicles_per_hour, by_roads[size:]])
    added = capacity[:size] - case.network.junctions.capacity  # By gates, or an earlier change.
    capacity[follows] = by_roads[follows] + np.maximum(added, _of_gates(case))[follows]
    own_capacity = network.junctions.capacity.copy()
    own_capacity[follows] = by_roads[follows]
    network = replace(network, junctions=replace(network.junctions, capacity=own_capacity))
    return case.on_network(network, capacity)


def _given(case: Case, today: Solved) -> BoolArray:
    """Mark the junctions whose capacity the user, the data or an earlier change has set."""
    if not isinstance(case.service, FixedCapacity):
        return ~np.isnan(case.service.vehicles_per_hour)
    by_roads = capacity_by_links(today.network) + _of_gates(today.case)
    given_today = np.flatnonzero(~np.isclose(today.case.service.vehicles_per_hour, by_roads))
    return np.isin(np.arange(len(case.network.ids)), [*given_today, *case.service.set_at])


def _of_gates(case: Case) -> FloatArray:
    gates = case.network.gates
    capacity = sum_by(gates.junction, gates.capacity, len(case.network.ids))
    return capacity * case.assumptions.trips_use_gates


def _has_same_queues(case: Case, changed: Case) -> bool:
    same_drops = np.array_equal(case.network.links.drop, changed.network.links.drop)
    capacities = case.service.vehicles_per_hour, changed.service.vehicles_per_hour
    return same_drops and np.array_equal(*capacities)
