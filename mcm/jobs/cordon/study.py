"""The paper's cordon study: traffic counted at the gates of an area, period by period."""

from __future__ import annotations

import os
from pathlib import Path
from typing import cast

import numpy as np

from ...base.arrays import FloatArray, IntArray
from ...base.messages import InputError, Note, note, warning
from ...base.progress import Callback, Progress
from ...declarations.settings import CORDON, COUNTS, GATES, Settings
from ...files.layer_files import read_only_layer
from ...files.map_layers import shapes_of
from ...files.tables import TextTable, id_key, read_table
from ...files.times import Periods, read_periods
from ...geometry.features import Features
from ...geometry.plane import Plane
from ...geometry.polygons import inside_area
from ...model.findings import Findings
from ...model.periods import TIME_HEADINGS, solve_periods
from ...model.solution import Solution
from ...routing.trips import TripBlock, Trips
from ...run.pipeline import Given, layer_of
from .gates import Gate, crossing_gates, point_gates

_HEADINGS = {
    **TIME_HEADINGS,
    **dict.fromkeys(("gate_id", "id"), "gate"),
    **dict.fromkeys(("inbound", "entries"), "in"),
    **dict.fromkeys(("outbound", "exits"), "out"),
}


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
    area = read_only_layer(outline, CORDON.geometry)
    points = read_only_layer(gates, GATES.geometry) if gates else None
    return _study(solution, area, points, Path(counts), background, Progress(progress))


def run(solution: Solution, settings: Settings, given: Given, progress: Progress) -> Findings:
    """Do the study for a front end."""
    outline, points = cast(Features, given[CORDON]), layer_of(given, GATES)
    return _study(solution, outline, points, given[COUNTS], settings.background, progress)


def _study(
    solution: Solution,
    outline: Features,
    points: Features | None,
    counts: Path | Features,
    background: bool,
    progress: Progress,
) -> Findings:
    network, roads = solution.network, shapes_of(solution.network)
    table = read_table(counts, ["time", "in", "out"], ["gate"], synonyms=_HEADINGS)
    periods = read_periods(table, "time")
    keys = [id_key(name) for name in table.names("gate")] if "gate" in table.columns else []
    notes = list(solution.notes if background else network.notes)
    plane = Plane(roads.degrees)
    inside = inside_area(outline, plane, plane.metres(roads.degrees), CORDON)
    gates = (
        point_gates(network, points, set(keys), notes)
        if points
        else crossing_gates(network, inside)
    )
    if not gates:
        raise InputError(
            "The cordon has no gates.",
            cure="Draw it so that roads cross its outline, or give {setting} some points.",
            setting=GATES,
        )
    if table.ignored and not keys:
        template = "{file} has no column “gate”, and these were ignored: {ignored}."
        notes.append(warning(template, file=table.file, ignored=table.ignored))
    if not background:
        notes.append(note("All trips come from the counts: no demand level or growth applies."))
    entering, leaving = _rates(table, periods, keys, gates, len(inside), notes)
    for gate in gates.values():
        inside[gate.entries] = inside[gate.exits] = False
    within = np.flatnonzero(inside)
    if not len(within):
        raise InputError("The cordon holds no junction but its gates.", cure="Draw it wider.")
    notes.append(
        note(
            "Trips run between {gates:# gate|# gates} and {count:,} junctions inside the cordon, "
            "{background}, with {capacity}.",
            gates=len(gates),
            count=len(within),
            background=note("on top of that traffic" if background else "with no other traffic"),
            capacity=solution._model._capacity_note,
        )
    )

    def solve(number: int, part: Progress) -> Solution | None:
        trips = _trips(entering[number], leaving[number], within)
        model = solution._model
        if background:
            model, scale = model._with(fixed=model._fixed_trips.plus(trips)), solution._scale
        elif trips.blocks:
            model, scale = model._with(trips=trips, fixed=Trips.none(len(inside))), 1.0
        else:
            return None
        return model._solve_at(scale, periods.minutes[number], part)

    return solve_periods(solution, periods, solve, notes, progress)


def _rates(
    table: TextTable,
    periods: Periods,
    keys: list[str],
    gates: dict[str, Gate],
    size: int,
    notes: list[Note],
) -> FloatArray:
    """Give the vehicles an hour that come in, and that go out, by period and junction."""
    if unknown := sorted(set(keys) - set(gates)):
        raise InputError(
            "These gates of {file} are not on the map: {unknown}.",
            cure="Correct them. The gates are: {known}.",
            file=table.file,
            unknown=unknown[:20],
            known=list(gates)[:100],
        )
    if keys and (uncounted := sorted(set(gates) - set(keys))):
        notes.append(
            warning("These gates have no counts, and carry nothing: {gates}.", gates=uncounted)
        )
    if not keys:
        notes.append(note("The table names no gates, so all share each count equally."))
        ways = ([getattr(x, way) for x in gates.values()] for way in ("entries", "exits"))
        gates = {"": Gate(*(np.concatenate([np.zeros(0, int), *own]) for own in ways))}
        keys = [""] * len(table.rows)
    table.refuse_repeats("time", list(zip(keys, periods.of_row.tolist())))
    if missing := len(set(keys)) * len(periods.begins) - len(keys):
        template = "{count:# pair|# pairs} of a gate and a period have no row, and count as 0."
        notes.append(warning(template, count=missing))
    rates = np.zeros((2, len(periods.begins), size))
    for way, (column, counts) in enumerate(zip(("in", "out"), table.numbers("in", "out"))):
        table.refuse(column, ~(counts >= 0), "Enter a count of 0 or more.")
        for row in np.flatnonzero(counts).tolist():
            gate, period = gates[keys[row]], periods.of_row[row]
            junctions = gate.exits if way else gate.entries
            if not len(junctions):
                raise table.bad_cell(column, row, "No road crosses that way at its gate. Enter 0.")
            np.add.at(
                rates[way, period],
                junctions,
                counts[row] * 60 / periods.minutes[period] / len(junctions),
            )
    return rates


def _trips(entering: FloatArray, leaving: FloatArray, within: IntArray) -> Trips:
    each = np.full(len(within), 1 / len(within))
    entries, exits = np.flatnonzero(entering), np.flatnonzero(leaving)
    blocks = (
        TripBlock(entries, entering[entries], within, each),
        TripBlock(within, each, exits, leaving[exits]),
    )
    wanted = entering.copy()
    wanted[within] += each * leaving.sum()
    return Trips(tuple(x for x in blocks if len(x.origins) and len(x.destinations)), wanted)
