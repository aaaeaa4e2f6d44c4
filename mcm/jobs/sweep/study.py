"""Congestion against demand, and the growth in demand at which each junction saturates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ...base.arrays import FloatArray
from ...base.messages import note
from ...base.progress import Callback, Progress
from ...base.tables import Table, select
from ...declarations.fields import HOTSPOTS, JUNCTIONS
from ...declarations.settings import CEILING, Settings
from ...declarations.study_fields import CURVE, ONSETS
from ...drawing.charts import Chart, draw
from ...files.map_layers import MapLayer, junction_layer, shapes_of
from ...model.avoidance import gap_notes
from ...model.findings import Findings
from ...model.solution import Solution
from ...model.tables import HOTSPOT_SHARE, hotspot_rows, junction_table
from ...run.pipeline import Given

_CURVE_POINTS = 40
_REROUTED_POINTS, _TINY_NETWORK = 10, 20  # Each point is a whole equilibrium.
_FINE, _COARSE = 0.001, 0.0125  # Of today's demand: how closely each onset is bracketed,
_SMALL_NETWORK = 500  # for networks of up to so many junctions, and larger ones.
NEXT_FEW = 10
_STEP = "Raising the demand"


@dataclass(frozen=True)
class Outlook:
    """A sweep's findings, and each junction's inflow ÷ capacity at its multiples of the trips."""

    today: Solution
    findings: Findings
    loads: dict[float, FloatArray]

    @cached_property
    def style(self) -> str:
        """One style for every multiple, so that a circle grows with its queue."""
        return self.hotspots(1.0 if self.today.summary["hotspot_count"] else max(self.loads)).style

    def figures(self, multiple: float) -> dict[str, float]:
        """Give the curve's row at one of those multiples."""
        curve = self.findings.tables["curve"]
        row = int(abs(curve["growth_pct"] - 100 * (multiple - 1)).argmin())
        return {key: values[row].item() for key, values in curve.items()}

    def hotspots(self, multiple: float) -> MapLayer:
        """Give the hotspots at one of those multiples, with no solving."""
        today = self.today
        network, capacity, solver = today.network, today._solver.capacity, today._solver
        flows = solver.fixed.free_flow.plus(solver.scaled.free_flow, multiple * today._scale)
        flows = replace(flows, inflow=self.loads[multiple] * capacity + 1e-300)
        reported = shapes_of(network).reported
        table = junction_table(network, flows, capacity, today._period, reported)
        rows = hotspot_rows(table, reported)
        return junction_layer(network, HOTSPOTS, select(table, rows), rows)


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
    return _sweep(solution, CEILING.check(ceiling), Progress(progress), closely=True).findings


def rough_sweep(solution: Solution, progress: Progress) -> Outlook:
    """Sweep up to twice the trips, and bracket only the next few onsets closely."""
    return _sweep(solution, 100.0, progress, closely=False)


def _sweep(solution: Solution, ceiling: float, bar: Progress, *, closely: bool) -> Outlook:
    solver, today = solution._solver, solution._scale
    top = 1 + ceiling / 100
    rerouted = _Rerouted(solution) if solution._equilibrium else None
    load_at = rerouted or solver.loads_up_to(top * today, bar.part(0.0, 0.1))
    halved = not closely and len(solver.capacity) > _SMALL_NETWORK
    points = _REROUTED_POINTS if rerouted else _CURVE_POINTS // (1 + halved)
    onset = solver.onset / today
    steps = np.unique(np.r_[np.linspace(0, top, points + 1), 1, min(onset, top)].round(12))
    loads, stepping = {}, 0.4 if closely else 0.6  # Of the bar.
    for done, step in enumerate(steps.tolist()):
        loads[step] = load_at(step * today, bar.part(*[0.1 + stepping * done / len(steps)] * 2))
    curve = _curve(solution, steps, np.array(list(loads.values())))

    width = _FINE if len(solver.capacity) <= _SMALL_NETWORK else _COARSE
    notes = list(solution.notes)
    if rerouted:
        curve["extra_time"] = np.array([rerouted.extra_time[step * today] for step in loads])
        width = _FINE if len(solver.capacity) <= _TINY_NETWORK else top / points
        template = "With re-routing, each onset is known to within {width:g}% of today's trips."
        notes.append(note(template, width=100 * width))
    onsets = _onsets(
        loads,
        width,
        closely,
        lambda x, part: load_at(x * today, part),
        bar.part(0.1 + stepping, 1.0),
    )
    notes += gap_notes(solution, rerouted.gaps) if rerouted else []
    rows = solution._rows[JUNCTIONS]
    junctions = select({**solution._everywhere, "onset_pct": 100 * (onsets - 1)}, rows)
    coming = np.flatnonzero(junctions["onset_pct"] >= 0)
    summary = {**solution.summary, "next_count": len(coming)}
    found = note("no further junction saturates")
    if len(coming):
        first = coming[junctions["onset_pct"][coming].argmin()]
        found = note(
            "{count:# further junction saturates|# further junctions saturate}, first {place} at "
            "+{growth:.1f}%",
            count=len(coming),
            place=solution._place(rows[first]),
            growth=junctions["onset_pct"][first],
        )
    sentence = note(
        "With up to {ceiling:g}% more trips, {found}, and the share stuck goes from {now:.1f}% to "
        "{then:.1f}%.",
        ceiling=ceiling,
        found=found,
        now=solution.summary["stuck"],
        then=curve["stuck"][-1],
    )
    marks = [(solution.summary["trips"], "today"), (solution.summary["onset_trips"], "onset")]
    shown = [x for x in CURVE.fields if x.key not in ("growth_pct", "trips")]
    chart = draw(
        [Chart(x.alias, "Trips an hour", curve["trips"], curve[x.key], None, marks) for x in shown]
    )
    tables = {CURVE: (curve, None), ONSETS: (junctions, rows)}
    findings = Findings(solution.network, tables, summary, (*notes, sentence), chart)
    even = [x for x in loads if x and (x != round(min(onset, top), 12) or x in (1, top))]
    return Outlook(solution, findings, {x: loads[x] for x in even})


def run(solution: Solution, settings: Settings, given: Given, progress: Progress) -> Findings:
    """Do the study for a front end."""
    return sweep(solution, ceiling=settings.ceiling, progress=progress)


class _Rerouted:
    """Gives the loads at any scale, each from the equilibrium of the one before."""

    def __init__(self, solution: Solution) -> None:
        self._today = self._last = solution
        self.extra_time = {0.0: 0.0}
        self.gaps: list[float] = []

    def __call__(self, scale: float, progress: Progress) -> FloatArray:
        found = self._today
        if not scale:
            return np.zeros(len(found.network.ids))
        if scale != found._scale:
            found = found._model._solve_at(scale, found._period, progress, self._last._equilibrium)
        self._last, self.extra_time[scale] = found, found.summary["extra_time"]
        self.gaps.append(found.summary["gap"])
        return found._everywhere["vc"]


def _curve(solution: Solution, steps: FloatArray, loads: FloatArray) -> Table:
    hot = loads > 1 + HOTSPOT_SHARE
    queued = ((loads - 1) * hot * solution._solver.capacity).sum(axis=1)
    totals = [solution._model._totals_at(step * solution._scale) for step in steps]
    wanted, routed, hours = np.array([list(vars(total).values()) for total in totals]).T
    return {
        "growth_pct": (100 * (steps - 1)).round(9),
        "trips": wanted,
        "stuck": 100 * queued / np.maximum(routed, 1e-300),
        "extra_time": 100 * queued * solution._period / 120 / np.maximum(hours, 1e-300),
        "completed": routed - queued,
        "hotspots": hot[:, solution._rows[JUNCTIONS]].sum(axis=1),
    }


def _onsets(
    loads: dict[float, FloatArray],
    width: float,
    everywhere: bool,
    load_at: Callable[[float, Progress], FloatArray],
    progress: Progress,
) -> FloatArray:
    """Halve each step in which some junction first saturates, and then interpolate."""
    top = max(loads)
    (low, before), *ahead = loads.items()
    ahead.reverse()
    onsets = np.where(before > 1 + HOTSPOT_SHARE, 0.0, np.nan)
    while ahead:
        high, after = ahead[-1]
        new = np.isnan(onsets) & (after > 1 + HOTSPOT_SHARE)
        wanted = everywhere or (low >= 1 and (onsets >= 1).sum() < NEXT_FEW)
        if wanted and new.any() and high - low > 1.001 * width:
            middle = (low + high) / 2
            ahead.append((middle, load_at(middle, progress.part(low / top, low / top))))
            continue
        share = np.clip((1 - before[new]) / (after[new] - before[new]), 0, 1)
        onsets[new] = low + share * (high - low)
        low, before = ahead.pop()
    progress(1.0, _STEP)
    return onsets
