"""The paper's cordon study: traffic counted at the gates of an area, period by period."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.arguments import check_optional_paths, check_path
from ...base.arrays import BoolArray, FloatArray, IntArray
from ...base.messages import InputError, Note, note, warning
from ...base.progress import Callback, Progress
from ...capacity.junctions import road_capacities
from ...demand.link_costs import travel_times
from ...files.place_tables import read_places
from ...geometry.features import Features
from ...geometry.plane import Plane
from ...geometry.polygons import inside_area
from ...model.case import Case
from ...model.narrative import describe, junction_notes, routing_words
from ...model.periods import solve_periods
from ...model.result import Findings
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from ...network.network import Network, shapes_of
from ...routing.trip_blocks import TripBlock
from ...routing.trips import Trips
from .counts import CordonCounts
from .gates import Gate, crossing_gates, point_gates
from .job import BACKGROUND, CORDON, GATES


def cordon(
    solution: Solution,
    outline: str | os.PathLike[str],
    counts: str | os.PathLike[str],
    *,
    gates: str | os.PathLike[str] | None = None,
    background: bool = False,
    progress: Callback = None,
) -> Findings:
    """Solve each period of the traffic counted into and out of an area.

    What comes in at a gate is shared equally among the junctions inside, and so is what goes out.

    Parameters
    ----------
    solution
        It gives the roads, capacities and routing. Its demand matters only with `background`.
    outline
        A file of polygons.
    counts
        A table with `gate`, `time`, `in` and `out`: the vehicles in each period. With no column
        `gate`, they are shared equally among all gates.
    gates
        A file of points. By default, each street that crosses the outline is a gate of its name.
    background
        Whether the solution's own trips run too, in every period.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `hotspots` (of each period), `means`, `profile` and `distribution`; and a chart.
    """
    check_path("outline", outline)
    check_path("counts", counts)
    check_optional_paths(gates=gates)
    return study(
        solved_of(solution),
        cordon=read_places(outline, CORDON.geometry),
        counts=Path(counts),
        gates=read_places(gates, GATES.geometry) if gates else None,
        background=BACKGROUND.check(background),
        progress=Progress(progress),
    )


def study(
    today: Solved,
    *,
    cordon: Features,
    counts: Features | Path,
    gates: Features | None,
    background: bool,
    progress: Progress,
) -> Findings:
    """Solve each period's counted trips, alone or on top of today's."""
    network = today.network
    size = len(network.ids)
    degrees = shapes_of(network).degrees
    counted = CordonCounts(counts)
    if background:
        notes = describe(today)
    else:
        notes = [*network.notes, *today.case.notes, *junction_notes(today), *today.notes]

    plane = Plane(degrees)
    inside = inside_area(cordon, plane, plane.metres(degrees), CORDON)
    gates_by_id = _find_gates(network, inside, gates, counted, notes)
    notes += counted.ignored_notes()
    notes += _demand_notes(today.case, background)
    entering, leaving = counted.rates(gates_by_id, size, notes)
    inner = _inner_junctions(inside & ~network.junctions.lane_drop, gates_by_id.values())
    notes.append(
        note(
            "Trips run between {gates:# gate|# gates} and {count:,} junctions inside the cordon, "
            "{background}, with {capacity} and {routing}.",
            gates=len(gates_by_id),
            count=len(inner),
            background=note("on top of that traffic" if background else "with no other traffic"),
            capacity=today.case.assumptions.capacity,
            routing=routing_words(today.case),
        )
    )
    empty_roads = _without_demand(today.case)

    def solve_period(number: int, period_progress: Progress) -> Solved | None:
        trips = _cordon_trips(entering[number], leaving[number], inner)
        minutes = counted.periods.minutes[number]
        if background:
            case = replace(today.case, fixed_trips=today.case.fixed_trips.plus(trips))
            return today.again(case, period_progress, period=minutes)
        if trips.is_empty:
            return None
        case = replace(empty_roads, trips=trips)
        return today.again(case, period_progress, scale=1.0, period=minutes)

    return solve_periods(today, counted.periods, solve_period, notes, progress)


def _without_demand(case: Case) -> Case:
    """Take out the trips, and what came with them: their drivers' costs and the gates' capacity."""
    network = case.network
    service = case.service
    follows_roads = case.assumptions.capacity_everywhere is None and not case.has_turns
    if case.assumptions.trips_use_gates and follows_roads:
        capacity = service.vehicles_per_hour
        from_roads = capacity == road_capacities(network, open_gates=True)
        capacity = np.where(from_roads, road_capacities(network, open_gates=False), capacity)
        service = replace(service, vehicles_per_hour=capacity)
    no_trips = Trips.none(len(network.ids))
    drivers = replace(case.drivers, link_costs=travel_times, todays_waits=None)
    return replace(case, trips=no_trips, fixed_trips=no_trips, service=service, drivers=drivers)


def _demand_notes(case: Case, background: bool) -> list[Note]:
    """Say what part today's demand plays."""
    if not background:
        make_note = warning if case.assumptions.trips_from_data else note
        template = (
            "All trips come from the counts. Without {setting}, no use is made of {demand}, or of "
            "a demand level or growth."
        )
        return [make_note(template, setting=BACKGROUND, demand=case.assumptions.demand)]
    if case.drivers.link_costs is not travel_times:
        return [note("The counted trips choose their routes as the fitted demand's drivers do.")]
    return []


def _find_gates(
    network: Network,
    inside: BoolArray,
    points: Features | None,
    counted: CordonCounts,
    notes: list[Note],
) -> dict[str, Gate]:
    if points is None:
        gates = crossing_gates(network, inside)
    else:
        gates = point_gates(network, points, set(counted.gate_ids), notes)
    if not gates:
        raise InputError(
            "The cordon has no gates.",
            cure="Draw it so that roads cross its outline, or give {setting} some points.",
            setting=GATES,
        )
    return gates


def _inner_junctions(inside: BoolArray, gates: Iterable[Gate]) -> IntArray:
    is_inner = inside.copy()
    for gate in gates:
        is_inner[gate.entries] = False
        is_inner[gate.exits] = False
    if not is_inner.any():
        raise InputError("The cordon holds no junction but its gates.", cure="Draw it wider.")
    return np.flatnonzero(is_inner)


def _cordon_trips(entering: FloatArray, leaving: FloatArray, inner: IntArray) -> Trips:
    """Share what comes in equally among the inner junctions, and so too what goes out."""
    equal_share = np.full(len(inner), 1 / len(inner))
    entries = np.flatnonzero(entering)
    exits = np.flatnonzero(leaving)
    blocks = []
    if len(entries):
        blocks.append(TripBlock(entries, entering[entries], inner, equal_share))
    if len(exits):
        blocks.append(TripBlock(inner, equal_share, exits, leaving[exits]))
    wanted = entering.copy()
    wanted[inner] += equal_share * leaving.sum()
    return Trips(tuple(blocks), wanted)
