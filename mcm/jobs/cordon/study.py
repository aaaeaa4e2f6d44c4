"""The paper's cordon study: traffic counted at the gates of an area, period by period."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray
from ...base.messages import InputError, Note, note
from ...base.progress import Callback, Progress
from ...files.layer_files import read_only_layer
from ...geometry.features import Features
from ...geometry.plane import Plane
from ...geometry.polygons import inside_area
from ...model.narrative import describe
from ...model.periods import solve_periods
from ...model.result import Findings
from ...model.solution import Solution
from ...model.solved import Solved
from ...network.network import Network, shapes_of
from ...routing.trips import TripBlock, Trips
from .counts import CordonCounts
from .gates import Gate, crossing_gates, point_gates
from .job import CORDON, GATES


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
        It gives the roads, capacities and routing.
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
    return study(
        solution.solved,
        cordon=read_only_layer(outline, CORDON.geometry),
        counts=Path(counts),
        gates=read_only_layer(gates, GATES.geometry) if gates else None,
        background=background,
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
    notes = describe(today) if background else list(network.notes)

    plane = Plane(degrees)
    inside = inside_area(cordon, plane, plane.metres(degrees), CORDON)
    gates_by_id = _find_gates(network, inside, gates, counted, notes)
    notes += counted.ignored_notes()
    if not background:
        notes.append(note("All trips come from the counts: no demand level or growth applies."))
    entering, leaving = counted.rates(gates_by_id, size, notes)
    inner = _inner_junctions(inside, gates_by_id.values())
    notes.append(
        note(
            "Trips run between {gates:# gate|# gates} and {count:,} junctions inside the cordon, "
            "{background}, with {capacity}.",
            gates=len(gates_by_id),
            count=len(inner),
            background=note("on top of that traffic" if background else "with no other traffic"),
            capacity=today.case.assumptions.capacity,
        )
    )

    def solve_period(number: int, period_progress: Progress) -> Solved | None:
        trips = _cordon_trips(entering[number], leaving[number], inner)
        minutes = counted.periods.minutes[number]
        if background:
            case = replace(today.case, fixed_trips=today.case.fixed_trips.plus(trips))
            return today.again(case, period_progress, period=minutes)
        if not trips.blocks:
            return None
        case = replace(today.case, trips=trips, fixed_trips=Trips.none(size))
        return today.again(case, period_progress, scale=1.0, period=minutes)

    return solve_periods(today, counted.periods, solve_period, notes, progress)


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
