"""Run the simulation, and measure it in batches of steps, so that each rate has a margin."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import FloatArray
from ...base.messages import InputError
from ...base.progress import Progress
from ...model.solved import Solved
from ...routing.decay import pair_by_pair
from ...routing.interface import Watchable
from ...routing.listed.routes import ListedRoutes
from ...routing.mixture import Mixture
from .departures import Departures, Starts
from .job import STEP_MINUTES
from .listed_trips import ListedTrips
from .queues import MOST_STEPS, Simulation
from .steering import FastestSteering, LocalSteering, Steering

_BATCHES = 20
_STUDENT_95 = 2.093  # For that many batches.
_WARM_UP_TRIPS = 30  # Trip lengths.
_MOST_MOVES_A_STEP = 200_000


@dataclass(frozen=True)
class Batches:
    """Vehicles an hour, with a row for each batch and a column for each junction."""

    started: FloatArray
    arrived: FloatArray
    growth: FloatArray  # Of the queue.
    steps: int  # That were measured,
    warm_up_steps: int  # and that came before.


def margin(per_batch: FloatArray) -> FloatArray:
    """Give half the width of the mean's 95% confidence interval."""
    half_width: FloatArray = _STUDENT_95 * per_batch.std(axis=0, ddof=1) / np.sqrt(_BATCHES)
    return half_width


def run_batches(
    today: Solved, steps: int, seed: int, step_minutes: float, progress: Progress
) -> Batches:
    """Simulate today's trips, vehicle by vehicle."""
    step_hours = step_minutes / 60
    _check_step(today, step_hours)
    warm_up = _warm_up_steps(today, steps)
    departures, steering = _vehicles(today, step_hours, progress.part(0.0, 0.2))
    last_step = warm_up + steps
    simulation = Simulation(today.capacity * step_hours, departures, steering, seed, last_step)

    started = []
    arrived = []
    queued = []
    for batch in range(_BATCHES + 1):
        batch_start = warm_up + batch * steps // _BATCHES
        while simulation.step < batch_start:
            progress(0.2 + 0.8 * simulation.step / last_step, "Simulating")
            simulation.advance(batch_start)
        started.append(simulation.started.copy())
        arrived.append(simulation.arrived.copy())
        queued.append(simulation.queued)
    progress(1.0, "Simulating")

    batch_hours = step_hours * steps / _BATCHES
    return Batches(
        started=np.diff(started, axis=0) / batch_hours,
        arrived=np.diff(arrived, axis=0) / batch_hours,
        growth=np.diff(queued, axis=0) / batch_hours,
        steps=steps,
        warm_up_steps=warm_up,
    )


def _check_step(today: Solved, step_hours: float) -> None:
    moves = today.flows.inflow.sum() * step_hours
    if moves > _MOST_MOVES_A_STEP:
        raise InputError(
            "A step would move {moves:,.0f} vehicles, and the limit is {most:,}.",
            cure="Shorten {setting}, or lower the demand.",
            moves=moves,
            most=_MOST_MOVES_A_STEP,
            setting=STEP_MINUTES,
        )


def _warm_up_steps(today: Solved, steps: int) -> int:
    free_flow = today.assignment.routes.free_flow
    for_the_trips = int(_WARM_UP_TRIPS * free_flow.inflow.sum() / free_flow.starting.sum())
    return min(max(steps // 2, for_the_trips), MOST_STEPS - steps)


def _vehicles(today: Solved, step_hours: float, progress: Progress) -> tuple[Starts, Steering]:
    size = len(today.network.ids)
    if today.case.is_listed:
        listed = ListedTrips(_listed_parts(today.routes, step_hours), size)
        return listed, listed

    graphs = today.assignment.router.free_flow
    scaled_trips = pair_by_pair(today.case.trips, graphs, progress.part(0.0, 0.0))
    blocks = [(block, today.scale * step_hours) for block in scaled_trips.all_blocks]
    blocks += [(block, step_hours) for block in today.case.fixed_trips.all_blocks]
    departures = Departures(size, blocks)
    if today.case.drivers.routing == "local":
        return departures, LocalSteering(graphs[0])
    report = partial(progress, step="Listing the routes")
    return departures, FastestSteering(graphs, np.unique(departures.destinations), report)


def _listed_parts(routes: Watchable, factor: float) -> list[tuple[float, ListedRoutes]]:
    parts = routes.parts if isinstance(routes, Mixture) else [(1.0, routes)]
    return [(factor * share, part) for share, part in parts if isinstance(part, ListedRoutes)]
