"""How a capacity was reached, with numbers that multiply out to it."""

from __future__ import annotations

import math
from typing import NamedTuple, cast

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import Note, note
from ..capacity.service import FixedCapacity
from ..declarations.road_classes import UNKNOWN
from ..declarations.settings import PAPER_CAPACITY
from ..junctions.approaches import Approaches
from ..junctions.changes import CapacityChanges
from ..junctions.usual_lanes import lanes_of_pieces
from ..model.solved import Solved
from ..model.turn_tables import TurnTables
from ..network.network import Network, shapes_of
from ..network.rules import ALL_WAY_STOP

_CLOSE = 2e-3  # Capacities that differ by a smaller share are the same.
_LEAST_FLOW = 0.5


class Reason(NamedTuple):
    """Two accounts of one capacity."""

    how: Note  # The whole sum.
    limit: Note  # What holds it down most, as a clause.


def approach_reason(solved: Solved, link: int) -> Reason:
    """Explain the capacity of an approach in the junction model."""
    queue = len(solved.network.ids) + link
    performance = cast(TurnTables, solved.turn_tables).performance
    by_control = float(performance.by_control[link])
    return _with_changes(solved, queue, by_control, _by_control(solved, link, by_control))


def lane_drop_reason(solved: Solved, drop: int, link: int) -> Reason:
    """Explain the capacity where a link narrows."""
    shapes = shapes_of(solved.network)
    narrow_piece = int(shapes.narrowings()[link]) + 1
    lanes = lanes_beyond_drop(solved, link)
    by_lanes = float(shapes.capacity[narrow_piece])
    if solved.assignment.approaches:
        by_lanes = float(solved.assignment.approaches.layout.roads.narrowest_flow[link])
    lane_words = _lane_words(lanes, shapes.lanes_given[narrow_piece])
    how = note(
        "{lanes} beyond the narrowing × {each:,.0f} veh/h = {capacity:,.0f} veh/h",
        lanes=lane_words,
        each=by_lanes / lanes,
        capacity=by_lanes,
    )
    reason = Reason(how, note("the road narrows to {lanes}", lanes=lane_words))
    if not solved.assignment.approaches:
        return _unless_replaced(solved, drop, by_lanes, reason)
    if not solved.assignment.approaches.is_queue[drop]:
        return reason
    return _with_changes(solved, drop, by_lanes, reason)


def lanes_beyond_drop(solved: Solved, link: int) -> float:
    """Give the lanes that the model takes a link to have where it has narrowed."""
    shapes = shapes_of(solved.network)
    lanes = lanes_of_pieces(shapes, shapes.likely_lanes) if solved.case.has_turns else shapes.lanes
    return float(lanes[shapes.narrowings()[link] + 1])


def junction_reason(solved: Solved, junction: int) -> Reason:
    """Explain a junction's one capacity in the paper's model. docs/roads.md has the rule."""
    network = solved.network
    by_roads = float(network.junctions.capacity[junction])
    shared = note("all the roads into a junction share its capacity")
    reason = Reason(_by_roads(network, junction, by_roads), shared)
    gates = network.gates
    of_gates = float(gates.capacity[gates.junction == junction].sum())
    if of_gates and solved.case.assumptions.trips_use_gates:
        by_roads += of_gates
        template = "{how}, + {more:,.0f} for roads that leave the data = {capacity:,.0f} veh/h"
        reason = Reason(note(template, how=reason.how, more=of_gates, capacity=by_roads), shared)
    return _unless_replaced(solved, junction, by_roads, reason)


def _by_roads(network: Network, junction: int, capacity: float) -> Note:
    shapes = network.shapes
    if shapes:
        last_pieces = shapes.vertex_start[1:][network.heads == junction] - 1
        first_pieces = shapes.vertex_start[:-1][network.tails == junction]
        can_arrive = float(shapes.capacity[last_pieces].sum())
        can_leave = float(shapes.capacity[first_pieces].sum())
        values = {"arrive": can_arrive, "leave": can_leave, "capacity": capacity}
        if _same(capacity, min(can_arrive, can_leave)):
            template = (
                "By their classes and lanes, its roads can bring {arrive:,.0f} veh/h and take "
                "{leave:,.0f} away: the less is {capacity:,.0f} veh/h"
            )
            return note(template, **values)
        if capacity < min(can_arrive, can_leave):
            template = (
                "By their classes and lanes, its roads can bring {arrive:,.0f} veh/h × {share:.3g} "
                "as crossing streams take turns = {capacity:,.0f} veh/h"
            )
            if capacity != PAPER_CAPACITY or (shapes.road_class[last_pieces] != UNKNOWN).any():
                return note(template, share=capacity / can_arrive, **values)
    if capacity == PAPER_CAPACITY:
        return note("The default of {capacity:,.0f} veh/h", capacity=capacity)
    return note("{capacity:,.0f} veh/h, from the network's data", capacity=capacity)


def _unless_replaced(solved: Solved, junction: int, by_roads: float, usual: Reason) -> Reason:
    """In the paper's model, a count or the user may have set another capacity."""
    capacity = float(solved.capacity[junction])
    assumptions = solved.case.assumptions
    is_set = junction in cast(FixedCapacity, solved.case.service).set_at
    if capacity == assumptions.capacity_everywhere and not is_set:
        template = "{capacity:,.0f} veh/h, the one capacity that every junction is given"
        return Reason(note(template, capacity=capacity), usual.limit)
    if _same(capacity, by_roads) and not is_set:
        return usual
    if junction in assumptions.raised_to_counts and not is_set:
        return _raised(usual, capacity)
    return _given(note("{capacity:,.0f} veh/h, as given", capacity=capacity))


def _by_control(solved: Solved, link: int, capacity: float) -> Reason:
    """Multiply out the lanes, the saturation flow, the green time, and what else it loses."""
    shapes = shapes_of(solved.network)
    roads = cast(Approaches, solved.assignment.approaches).layout.roads
    timings = cast(TurnTables, solved.turn_tables).performance.timings
    lanes = float(roads.approach.lanes[link])
    lane_flow = float(roads.approach.lane_flow[link])
    lane_words = _lane_words(lanes, shapes.lanes_given[shapes.vertex_start[link + 1] - 1])

    narrowest = roads.narrowest_flow[link]
    if capacity == narrowest and narrowest < lanes * lane_flow:
        template = "{capacity:,.0f} veh/h, the most that the road carries before the junction"
        return Reason(note(template, capacity=capacity), note("the road itself carries no more"))

    how = note("{lanes} × {each:,.0f} veh/h", lanes=lane_words, each=lane_flow)
    limit = note("it has only {lanes}", lanes=lane_words)
    green_share = 1.0
    if not math.isnan(timings.cycle[link]):
        seconds = {"green": float(timings.green[link]), "cycle": float(timings.cycle[link])}
        green_share = seconds["green"] / seconds["cycle"]
        how = note("{how} × {green:.1f} s of green ÷ {cycle:.1f} s of cycle", how=how, **seconds)
        template = "it has {lanes}, and green for {green:.0f} s in every {cycle:.0f}"
        limit = note(template, lanes=lane_words, **seconds)

    share_left = capacity / (lanes * lane_flow * green_share)
    if not _same(share_left, 1.0):
        loss = _loss(solved, link)
        how = note("{how} × {share:.3g} as {loss}", how=how, share=share_left, loss=loss)
        if share_left < green_share:
            limit = loss
    return Reason(note("{how} = {capacity:,.0f} veh/h", how=how, capacity=capacity), limit)


def _loss(solved: Solved, link: int) -> Note:
    """Say why an approach serves less than its lanes could while they may move."""
    layout = cast(Approaches, solved.assignment.approaches).layout
    performance = cast(TurnTables, solved.turn_tables).performance
    if layout.controls.kind[solved.network.heads[link]] == ALL_WAY_STOP:
        return note("every vehicle stops and waits its turn")

    movements = layout.movements
    priority = layout.priority
    rows = np.arange(*np.searchsorted(movements.approach, [link, link + 1]))
    if performance.arriving[rows].any():
        rows = rows[performance.arriving[rows] > 0]
    load = performance.arriving[rows] / performance.movement_capacity[rows]
    fullest = rows[load.argmax()]

    def flow_of(others: IntArray) -> float:
        return float(solved.flows.movements[np.unique(others)].sum())

    losses = []
    priority_flow = flow_of(priority.yields_to[rows].indices)
    if priority_flow >= _LEAST_FLOW:
        template = "its turning traffic gives way to {flow:,.0f} veh/h"
        if priority.is_minor[link]:
            template = "it gives way to {flow:,.0f} veh/h"
        losses.append(note(template, flow=priority_flow))
    elif priority.is_minor[link]:
        losses.append(note("drivers slow down to give way"))
    merging_flow = flow_of(priority.merges_with[rows].indices)
    if merging_flow >= _LEAST_FLOW:
        losses.append(note("it merges with {flow:,.0f} veh/h", flow=merging_flow))
    queue = len(solved.network.ids) + link
    saturation = solved.flows.inflow[queue] / performance.delays.vehicles_per_hour[queue]
    has_fewer_lanes = movements.lanes[fullest] < layout.roads.approach.lanes[link]
    if has_fewer_lanes and load.max() >= (1 - _CLOSE) * saturation:
        template = "its fullest stream leaves by only {count:# lane|# lanes}"
        losses.append(note(template, count=_plain(movements.lanes[fullest])))
    if len(losses) > 1:
        return note("{first} and {last}", first=losses[:-1], last=losses[-1])
    if losses:
        return losses[0]
    if movements.exit_flow[fullest] < movements.lanes[fullest] * movements.lane_flow[fullest]:
        return note("the road beyond carries less")
    return note("turning traffic is slower")


def _with_changes(solved: Solved, queue: int, by_control: float, usual: Reason) -> Reason:
    """With turns, counts may have raised a capacity, or the user may have changed it."""
    network = solved.network
    approaches = cast(Approaches, solved.assignment.approaches)
    changes = cast(CapacityChanges, solved.case.service)
    delays = cast(TurnTables, solved.turn_tables).performance.delays
    capacity = float(delays.vehicles_per_hour[queue])
    junction = approaches.junction[queue]

    link = queue - len(network.ids)
    if link >= 0 and (junction, network.links.original[link]) in changes.of_approaches:
        return _given(note("{capacity:,.0f} veh/h, as given", capacity=capacity))
    crossing = approaches.layout.controls.crossing
    given = float(np.nan_to_num(changes.vehicles_per_hour[crossing == crossing[junction]]).max())
    if given:
        template = "{given:,.0f} veh/h as given × its share of {share:.3g} = {capacity:,.0f} veh/h"
        return _given(note(template, given=given, share=capacity / given, capacity=capacity))

    extra = float(changes.extra[junction])
    before_extra = capacity - extra
    reason = usual if _same(before_extra, by_control) else _raised(usual, before_extra)
    if extra:
        template = "{how}, + {extra:,.0f} added = {capacity:,.0f} veh/h"
        return Reason(note(template, how=reason.how, extra=extra, capacity=capacity), reason.limit)
    return reason


def _given(how: Note) -> Reason:
    return Reason(how, note("that capacity was given"))


def _raised(usual: Reason, capacity: float) -> Reason:
    template = "{how}, raised to the traffic that was counted: {capacity:,.0f} veh/h"
    how = note(template, how=usual.how, capacity=capacity)
    return Reason(how, note("it is taken to serve no more than was counted there"))


def _lane_words(lanes: float, are_given: bool) -> Note:
    if are_given:
        return note("{count:# lane|# lanes}", count=_plain(lanes))
    return note("{count:# lane|# lanes} (assumed)", count=_plain(lanes))


def _plain(lanes: float) -> float:
    """Give a whole number as one, so that it is spelt with no decimals."""
    return int(lanes) if lanes == int(lanes) else round(float(lanes), 2)


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_CLOSE)
