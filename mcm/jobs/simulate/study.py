"""Check a solution by simulating its vehicles one by one."""

from __future__ import annotations

import numpy as np

from ...base.arrays import FloatArray
from ...base.messages import InputError, Note, note, warning
from ...base.progress import Callback, Progress
from ...base.tables import Table, select
from ...capacity.service import FixedCapacity
from ...declarations.settings import SEED
from ...model.case import not_with_turns
from ...model.narrative import describe
from ...model.result import Findings, on_junctions
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from .batches import Batches, margin, run_batches
from .job import SIMULATED_HOTSPOTS, SIMULATED_JUNCTIONS, SIMULATION, STEP_MINUTES, STEPS


def simulate(
    solution: Solution,
    *,
    steps: int = STEPS.default,
    seed: int = SEED.default,
    step_minutes: float = STEP_MINUTES.default,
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
    return study(
        solved_of(solution),
        steps=STEPS.check(steps),
        seed=SEED.check(seed),
        step_minutes=STEP_MINUTES.check(step_minutes),
        progress=Progress(progress),
    )


def study(
    today: Solved, *, steps: int, seed: int, step_minutes: float, progress: Progress
) -> Findings:
    """Simulate, and set the result beside the model's."""
    if today.case.has_turns:
        raise not_with_turns(SIMULATION)
    batches = run_batches(today, steps, seed, step_minutes, progress)
    if not batches.started.any():
        raise InputError(
            "No trip started in {steps:,} steps.",
            cure="Raise {settings}.",
            steps=steps,
            settings=(STEPS, STEP_MINUTES),
        )
    network = today.network
    table = _junction_table(today, batches)
    reported = network.reported_junctions
    is_simulated_hotspot = table["dq"] > table["dq_ci"]
    is_hotspot = is_simulated_hotspot | (table["model_dq"] > 0)
    hotspots = np.flatnonzero(is_hotspot & network.junctions.reported)
    hotspots = hotspots[np.argsort(table["rank"][hotspots])]
    layers = [
        on_junctions(SIMULATED_JUNCTIONS, network, select(table, reported), reported),
        on_junctions(SIMULATED_HOTSPOTS, network, select(table, hotspots), hotspots),
    ]

    stuck_by_batch = 100 * batches.growth.sum(axis=1) / batches.started.sum(axis=1).mean()
    served_error = np.abs(table["served"] - table["model_serv"]) / table["capacity"]
    summary = {
        "stuck": float(stuck_by_batch.mean()),
        "stuck_ci": float(margin(stuck_by_batch)),
        "model_stuck": today.summary["stuck"],
        "served_error": 100 * float(served_error.max()),
        "trips": today.summary["trips"],
        "hotspot_count": int(is_simulated_hotspot[hotspots].sum()),
        "junction_count": network.junction_count,
        "link_count": len(network.tails),
        "steps": steps,
        "warm_up_steps": batches.warm_up_steps,
    }
    sentence = note(
        "In {steps:,} simulated steps, after a warm-up of {warm_up_steps:,}, {stuck:.1f}% ± "
        "{stuck_ci:.1f} of trips got stuck, against the model's {model_stuck:.1f}%; no junction's "
        "throughput differs by more than {served_error:.1f}% of its capacity.",
        **summary,
    )
    notes = [*describe(today), *_unsettled_notes(stuck_by_batch), sentence]
    return Findings(network, layers, summary, notes)


def _junction_table(today: Solved, batches: Batches) -> Table:
    inflow = batches.arrived.mean(axis=0)
    net_growth = batches.growth.mean(axis=0)  # By chance, a queue may have shrunk.
    growth = np.maximum(net_growth, 0)
    wait_seconds = FixedCapacity(today.capacity).wait_seconds(today.capacity + growth, today.period)
    return {
        **today.junctions,
        "rank": np.argsort(np.lexsort((-inflow, -growth))) + 1,
        "dq": growth,
        "generated": batches.started.mean(axis=0),
        "inflow": inflow,
        "served": inflow - net_growth,
        "vc": inflow / today.capacity,
        "delay_min": wait_seconds / 60,
        "dq_ci": margin(batches.growth),
        "model_dq": today.junctions["dq"],
        "model_serv": today.junctions["served"],
    }


def _unsettled_notes(stuck_by_batch: FloatArray) -> list[Note]:
    first_half, second_half = np.split(stuck_by_batch, 2)
    early = first_half.mean()
    late = second_half.mean()
    if abs(early - late) <= max(3 * float(margin(stuck_by_batch)), 1.0):
        return []
    template = (
        "The simulation had not settled: {early:.1f}% stuck, then {late:.1f}%. Raise {steps}."
    )
    return [warning(template, early=early, late=late, steps=STEPS)]
