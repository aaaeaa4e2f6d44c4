"""Check a solution by simulating its vehicles one by one."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.arrays import FloatArray
from ...base.messages import InputError, note, warning
from ...base.progress import Callback, Progress
from ...base.tables import select
from ...declarations import settings as declared
from ...declarations.fields import JUNCTIONS
from ...declarations.study_fields import SIMULATED_HOTSPOTS, SIMULATED_JUNCTIONS
from ...model.findings import Findings
from ...model.solution import Solution
from ...routing.decay import pair_by_pair
from ...run.pipeline import Given
from .departures import Departures
from .queues import MOST_STEPS, Simulation
from .steering import LocalSteering, MixedSteering, Steering

_BATCHES = 20
_STUDENT_95 = 2.093  # For that many batches.
_WARM_UP_TRIPS = 30  # Trip lengths.
_MOST_MOVES_A_STEP = 200_000


def simulate(
    solution: Solution,
    *,
    steps: int = declared.STEPS.default,
    seed: int = declared.SEED.default,
    step_minutes: float = declared.STEP_MINUTES.default,
    progress: Callback = None,
) -> Findings:
    """Simulate a solution's trips by Monte Carlo, as the paper does.

    Parameters
    ----------
    solution
        It gives the network, trips, capacities and routing. Its flows only set the warm-up.
    steps
        The steps that are measured. A warm-up of half as many, or of 30 trip lengths, comes first.
    seed
        The same seed gives the same result.
    step_minutes
        The length of a step, in which a vehicle moves one junction.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `junctions` and `hotspots`, with simulated and modelled values side by side.

    Examples
    --------
    >>> from mcm import Demand, Model, Network
    >>> road = Network.from_links("AB", "BC", [60, 60])
    >>> solution = Model(road, demand=Demand.table("A", "C", [1200])).solve()
    >>> round(simulate(solution, steps=5000).summary["stuck"])
    25
    """
    steps, seed = declared.STEPS.check(steps), declared.SEED.check(seed)
    hours = declared.STEP_MINUTES.check(step_minutes) / 60
    bar, model = Progress(progress), solution._model
    size, free = len(solution.network.ids), solution._solver.scaled.free_flow
    warm_up = max(steps // 2, int(_WARM_UP_TRIPS * free.inflow.sum() / free.starting.sum()))
    warm_up = min(warm_up, MOST_STEPS - steps)
    if (moves := solution._everywhere["inflow"].sum() * hours) > _MOST_MOVES_A_STEP:
        raise InputError(
            "A step would move {moves:,.0f} vehicles, and the limit is {most:,}.",
            cure="Shorten {setting}, or lower the demand.",
            moves=moves,
            most=_MOST_MOVES_A_STEP,
            setting=declared.STEP_MINUTES,
        )
    router, found = model._router, solution._equilibrium
    scaled = pair_by_pair(model._trips, router.basis, bar.part(0, 0))
    parts = ((scaled, solution._scale), (model._fixed_trips, 1.0))
    departures = Departures(size, [(x, k * hours) for trips, k in parts for x in trips.blocks])
    drivers: Steering
    if model._routing == "local":
        drivers = LocalSteering(model._router.graphs[0])
    else:
        report = partial(bar.part(0, 0.2), step="Listing the routes")
        sets = (
            [(k, router.graphs_with(x.waits)) for k, x in found.sets]
            if found
            else [(1.0, router.graphs)]
        )
        kinds = [(share / len(graphs), graph) for share, graphs in sets for graph in graphs]
        drivers = MixedSteering(kinds, np.unique(departures.goals), report)
    traffic = Simulation(model._capacity * hours, departures, drivers, seed, warm_up + steps)

    counts = []
    for stop in (warm_up + np.arange(_BATCHES + 1) * steps // _BATCHES).tolist():
        while traffic.step < stop:
            bar(0.2 + 0.8 * traffic.step / (warm_up + steps), "Simulating")
            traffic.advance(stop)
        counts.append([traffic.started.copy(), traffic.arrived.copy(), traffic.queued])
    bar(1.0, "Simulating")
    rates = np.diff(counts, axis=0) / (hours * steps / _BATCHES)
    return _compare(solution, *rates.transpose(1, 0, 2), steps=steps, warm_up=warm_up)


def run(
    solution: Solution, settings: declared.Settings, given: Given, progress: Progress
) -> Findings:
    """Do the study for a front end."""
    options = {x.key: getattr(settings, x.key) for x in declared.SIMULATION_SETTINGS}
    return simulate(solution, **options, progress=progress)


def _margin(batches: FloatArray) -> FloatArray:
    """Give half the width of the mean's 95% confidence interval."""
    return _STUDENT_95 * batches.std(axis=0, ddof=1) / np.sqrt(_BATCHES)


def _compare(
    solution: Solution,
    started: FloatArray,
    arrived: FloatArray,
    growth: FloatArray,
    *,
    steps: int,
    warm_up: int,
) -> Findings:
    """Sum up the rates of each batch of steps, beside the model's."""
    if not started.any():
        raise InputError(
            "No trip started in {steps:,} steps.",
            cure="Raise {settings}.",
            steps=steps,
            settings=(declared.STEPS, declared.STEP_MINUTES),
        )
    modelled, shown = solution._everywhere, solution._rows[JUNCTIONS]
    inflow, dq, margin = arrived.mean(axis=0), growth.mean(axis=0), _margin(growth)
    served, dq = inflow - dq, np.maximum(dq, 0)
    table = {
        **modelled,
        "rank": np.argsort(np.lexsort((-inflow, -dq))) + 1,
        "dq": dq,
        "generated": started.mean(axis=0),
        "inflow": inflow,
        "served": served,
        "vc": inflow / modelled["capacity"],
        "delay_min": dq / modelled["capacity"] * solution._period / 2,
        "dq_ci": margin,
        "model_dq": modelled["dq"],
        "model_serv": modelled["served"],
    }
    hot = shown[((dq > margin) | (modelled["dq"] > 0))[shown]]
    hot = hot[np.argsort(table["rank"][hot])]
    stuck = 100 * growth.sum(axis=1) / started.sum(axis=1).mean()
    summary = {
        "stuck": float(stuck.mean()),
        "stuck_ci": float(_margin(stuck)),
        "model_stuck": solution.summary["stuck"],
        "served_error": 100
        * float((np.abs(served - modelled["served"]) / table["capacity"]).max()),
        "trips": solution.summary["trips"],
        "hotspot_count": int((dq > margin)[shown].sum()),
        "junction_count": len(dq),
        "link_count": solution.summary["link_count"],
        "steps": steps,
        "warm_up_steps": warm_up,
    }
    notes = [*solution.notes]
    early, late = np.split(stuck, 2)
    if abs(early.mean() - late.mean()) > max(3 * summary["stuck_ci"], 1.0):
        template = (
            "The simulation had not settled: {early:.1f}% stuck, then {late:.1f}%. Raise {steps}."
        )
        notes.append(warning(template, early=early.mean(), late=late.mean(), steps=declared.STEPS))
    sentence = note(
        "In {steps:,} simulated steps, after a warm-up of {warm_up_steps:,}, {stuck:.1f}% ± "
        "{stuck_ci:.1f} of trips got stuck, against the model's {model_stuck:.1f}%; no junction's "
        "throughput differs by more than {served_error:.1f}% of its capacity.",
        **summary,
    )
    layers = {SIMULATED_JUNCTIONS: shown, SIMULATED_HOTSPOTS: hot}
    tables = {layer: (select(table, rows), rows) for layer, rows in layers.items()}
    return Findings(solution.network, tables, summary, (*notes, sentence))
