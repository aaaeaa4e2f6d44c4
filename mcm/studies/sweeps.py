"""Congestion against demand, and the growth in demand at which each junction saturates."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import FloatArray
from ..fields import JUNCTIONS
from ..messages import note
from ..progress import Callback, Progress
from ..report.charts import Chart, draw
from ..settings import CEILING
from ..solution import HOTSPOT_SHARE, Solution, Table, select
from ..study_fields import CURVE, ONSETS
from .findings import Findings

_CURVE_POINTS = 40
_FINE, _COARSE = 0.001, 0.0125  # Of today's demand: how closely each onset is bracketed,
_SMALL_NETWORK = 500  # for networks of up to so many junctions, and larger ones.
_STEP = "Raising the demand"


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
    ceiling = CEILING.check(ceiling)
    bar, solver, today = Progress(progress), solution._solver, solution._scale
    top = 1 + ceiling / 100
    load_at = solver.loads_up_to(top * today, bar.part(0.0, 0.1))
    onset = solver.onset / today
    steps = np.unique(np.r_[np.linspace(0, top, _CURVE_POINTS + 1), 1, min(onset, top)].round(12))
    loads = {}
    for done, step in enumerate(steps.tolist()):
        loads[step] = load_at(step * today, bar.part(*[0.1 + 0.4 * done / len(steps)] * 2))
    curve = _curve(solution, steps, np.array(list(loads.values())))

    width = _FINE if len(solver.capacity) <= _SMALL_NETWORK else _COARSE
    onsets = _onsets(loads, width, lambda x, part: load_at(x * today, part), bar.part(0.5, 1.0))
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
    return Findings(solution.network, tables, summary, (*solution.notes, sentence), chart)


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
        if new.any() and high - low > 1.001 * width:
            middle = (low + high) / 2
            ahead.append((middle, load_at(middle, progress.part(low / top, low / top))))
            continue
        share = np.clip((1 - before[new]) / (after[new] - before[new]), 0, 1)
        onsets[new] = low + share * (high - low)
        low, before = ahead.pop()
    progress(1.0, _STEP)
    return onsets
