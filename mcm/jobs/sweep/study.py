"""Congestion against demand, and the growth in demand at which each junction saturates."""

from __future__ import annotations

import numpy as np

from ...base.arrays import FloatArray
from ...base.messages import Note, note
from ...base.progress import Callback, Progress
from ...base.tables import Table, select
from ...declarations.job import CHART
from ...drawing.charts import Chart, draw
from ...files.map_layers import MapLayer
from ...model.gaps import gap_notes
from ...model.narrative import describe
from ...model.result import Findings, on_junctions
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from ...solver.coupled import CoupledSolver
from ...solver.service import mean_queue
from .job import CEILING, CURVE, ONSETS
from .outlook import Outlook
from .saturations import SATURATED, SaturationAt, WithRerouting, find_onsets, on_fixed_routes
from .with_turns import WithTurns

_CURVE_POINTS = 40
_REROUTED_POINTS = 10  # Each is a whole equilibrium.
# A rough sweep of a city that re-routes with turns goes only so far, in so many steps.
_CITY_CEILING = 50.0
_CITY_POINTS = 6
# How closely each onset is bracketed, as a share of today's demand.
_FINE = 0.001
_COARSE = 0.0125
# The most junctions that get the fine one: on fixed routes, and with re-routing or turns.
_SMALL_NETWORK = 500
_TINY_NETWORK = 20


def sweep(
    solution: Solution, *, ceiling: float = CEILING.default, progress: Callback = None
) -> Findings:
    """Solve from no demand up to a ceiling, with the queues upstream taken into account.

    Parameters
    ----------
    solution
        Today's traffic.
    ceiling
        The most growth in demand to try, in percent.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `curve`, and `junctions` with the field `onset_pct`; and a chart.

    Examples
    --------
    >>> from mcm import Demand, Model, Network
    >>> road = Network.from_links("AB", "BC", [60, 60])
    >>> model = Model(road, demand=Demand.table("A", "C", [1000]), capacity=[1500, 800, 900])
    >>> sweep(model.solve()).tables["junctions"]["onset_pct"].round().tolist()
    [50.0, -20.0, nan]
    """
    return study(solved_of(solution), ceiling=CEILING.check(ceiling), progress=Progress(progress))


def study(today: Solved, *, ceiling: float, progress: Progress) -> Findings:
    """Sweep up to a ceiling, and bracket every onset closely."""
    return _sweep(today, ceiling, progress, closely=True).findings


def rough_sweep(today: Solved, progress: Progress) -> Outlook:
    """Sweep up to twice the trips where that is quick. Bracket only the next few onsets closely."""
    ceiling = _CITY_CEILING if _is_slow(today) else 100.0
    return _sweep(today, ceiling, progress, closely=False)


def _is_slow(today: Solved) -> bool:
    """Tell whether each heavy level would take as long as the whole run did."""
    is_city = len(today.network.ids) > _SMALL_NETWORK
    return is_city and today.case.has_turns and today.case.drivers.reroute


def _sweep(today: Solved, ceiling: float, progress: Progress, *, closely: bool) -> Outlook:
    highest = 1 + ceiling / 100
    point_count, width = _resolution(today, highest, closely)
    even_multiples = np.append(np.linspace(0, highest, point_count + 1), 1).round(12)
    solver = today.assignment.solver
    first_onset = min(solver.onset / today.scale, highest)
    multiples = np.union1d(even_multiples, np.round([first_onset], 12)).tolist()

    saturation_at: SaturationAt
    if isinstance(solver, CoupledSolver):
        saturation_at = WithTurns(today, solver, closely=closely)
    elif today.equilibrium:
        saturation_at = WithRerouting(today)
    else:
        saturation_at = on_fixed_routes(today, solver, highest, progress.part(0.0, 0.1))
    curve_done = 0.5 if closely else 0.7
    saturations = _solve_each(multiples, saturation_at, progress.part(0.1, curve_done))
    onsets = find_onsets(saturations, saturation_at, width, closely, progress.part(curve_done, 1))

    notes = describe(today)
    if today.equilibrium:
        template = "With re-routing, each onset is known to within {width:g}% of today's trips."
        notes.append(note(template, width=100 * width))
    kept_sites = {}
    if isinstance(saturation_at, WithTurns):
        curve = saturation_at.curve(list(saturations))
        notes += saturation_at.notes()
        kept_sites = saturation_at.sites
    else:
        curve = _curve(today, saturations)
    if isinstance(saturation_at, WithRerouting):
        curve["extra_time"] = np.array([saturation_at.extra_time[one] for one in multiples])
        notes += gap_notes(today.case.drivers, saturation_at.gaps)

    if multiples[-1] not in saturations:
        ceiling = float(curve["growth_pct"][-1])
    findings = _findings(today, ceiling, curve, 100 * (onsets - 1), notes)
    # A slider goes along these, so they are evenly spaced.
    evenly_spaced = np.unique(even_multiples[even_multiples > 0]).tolist()
    shown = {one: saturations[one] for one in evenly_spaced if one in saturations}
    return Outlook(today, findings, shown, kept_sites)


def _solve_each(
    multiples: list[float], saturation_at: SaturationAt, progress: Progress
) -> dict[float, FloatArray]:
    saturations = {}
    for number, multiple in enumerate(multiples):
        done = number / len(multiples)
        saturation = saturation_at(multiple, progress.part(done, done))
        if saturation is not None:
            saturations[multiple] = saturation
    return saturations


def _resolution(today: Solved, highest: float, closely: bool) -> tuple[int, float]:
    """Give the number of points on the curve, and the width to which onsets are bracketed."""
    size = len(today.network.ids)
    if _is_slow(today) and not closely:
        return _CITY_POINTS, highest / _CITY_POINTS
    if today.equilibrium:
        width = _FINE if size <= _TINY_NETWORK else highest / _REROUTED_POINTS
        return _REROUTED_POINTS, width
    if size <= (_TINY_NETWORK if today.case.has_turns else _SMALL_NETWORK):
        return _CURVE_POINTS, _FINE
    point_count = _CURVE_POINTS if closely else _CURVE_POINTS // 2
    return point_count, _COARSE


def _curve(today: Solved, saturations: dict[float, FloatArray]) -> Table:
    multiples = np.array(list(saturations))
    saturation = np.array(list(saturations.values()))  # A row for each multiple.
    is_hotspot = saturation > SATURATED
    excess = np.where(is_hotspot, saturation - 1, 0.0)
    growth = (excess * today.capacity).sum(axis=1)
    totals = [today.assignment.totals_at(multiple * today.scale) for multiple in saturations]
    routed = np.array([total.routed for total in totals])
    running_hours = np.array([total.hours for total in totals])
    return {
        "growth_pct": (100 * (multiples - 1)).round(9),
        "trips": np.array([total.wanted for total in totals]),
        "stuck": 100 * growth / np.maximum(routed, 1e-300),
        "extra_time": 100 * mean_queue(growth, today.period) / np.maximum(running_hours, 1e-300),
        "completed": routed - growth,
        "hotspots": is_hotspot[:, today.network.junctions.reported].sum(axis=1),
    }


def _findings(
    today: Solved, ceiling: float, curve: Table, onset_pct: FloatArray, notes: list[Note]
) -> Findings:
    network = today.network
    coming = np.flatnonzero(network.junctions.reported & (onset_pct >= 0))
    outlook = note("no further junction saturates")
    if len(coming):
        first = coming[onset_pct[coming].argmin()]
        outlook = note(
            "{count:# further junction saturates|# further junctions saturate}, first {place} at "
            "+{growth:.1f}%",
            count=len(coming),
            place=network.place_name(first),
            growth=onset_pct[first],
        )
    sentence = note(
        "With up to {ceiling:g}% more trips, {found}, and the share stuck goes from {now:.1f}% to "
        "{then:.1f}%.",
        ceiling=ceiling,
        found=outlook,
        now=today.summary["stuck"],
        then=curve["stuck"][-1],
    )
    saturating = np.flatnonzero(network.junctions.reported & ~np.isnan(onset_pct))
    reported = np.union1d(network.reported_junctions, saturating)  # With such lane drops.
    junctions = select({**today.junctions, "onset_pct": onset_pct}, reported)
    layers = [MapLayer(CURVE, curve), on_junctions(ONSETS, network, junctions, reported)]
    summary = {**today.summary, "next_count": len(coming)}
    return Findings(network, layers, summary, [*notes, sentence], {CHART: _chart(today, curve)})


def _chart(today: Solved, curve: Table) -> str:
    marks = [(today.summary["trips"], "today"), (today.summary["onset_trips"], "onset")]
    charts = [
        Chart(field.alias, "Trips an hour", curve["trips"], curve[field.key], None, marks)
        for field in CURVE.fields
        if field.key not in ("growth_pct", "trips")
    ]
    return draw(charts)
