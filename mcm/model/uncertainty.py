"""How sure is each hotspot? Solve again with seeded changes to speeds, capacities and demand."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.progress import Progress
from ..network.network import Network
from .assignment import assign
from .case import Case
from .solved import Solved, Spread, find_equilibrium
from .tables import are_hotspots

_RANGE = (10, 90)  # Percentiles.
# Beside a variation of so many percent, the error of a part of the sample hardly shows.
_THINNED_FROM = 8.0
_THINNED_SHARE = 0.25


def measure_spread(
    today: Solved, runs: int, variation: float, seed: int, progress: Progress
) -> Spread:
    """Give each junction the share of runs in which it is a hotspot, and a range for its Δq.

    The demand is never calibrated anew, or a run with more capacity would only get more trips.
    """
    rng = np.random.default_rng(seed)
    growth = np.zeros((runs, len(today.network.ids)), dtype=np.float32)
    hotspot_counts = np.zeros(len(today.network.ids))
    gaps = []
    listed = None
    if today.case.drivers.reroute or today.case.is_listed:
        listed = today.assignment.listed(progress.part(0.0, 0.0))
    for run in range(runs):
        run_progress = progress.part(run / runs, (run + 1) / runs)
        case = _varied(today.case if listed is None else listed.case, variation, rng)
        if case.drivers.reroute and variation >= _THINNED_FROM:
            case = _thinned(case, shift=run / runs)
        # No routes hold. Unless they are listed, trips with a decay follow the varied times.
        assignment = assign(case, run_progress.part(0.0, 0.5), today.assignment.executor, listed)
        solving = run_progress.part(0.5, 1.0)
        if case.drivers.reroute:
            equilibrium = find_equilibrium(assignment, today.scale, today.period, solving, today)
            state = equilibrium.state
            gaps.append(equilibrium.gap)
        else:
            state = assignment.state_at(today.scale, today.period, solving)
        solved = Solved(assignment, state, today.period, None, today.level)
        growth[run] = solved.growth
        hotspot_counts += are_hotspots(solved.junctions) if case.has_turns else growth[run] > 0

    low, high = np.percentile(growth, _RANGE, axis=0).astype(float)
    fields = {"hot_pct": 100 * (hotspot_counts / runs), "dq_low": low, "dq_high": high}
    return Spread(runs, variation, fields, gaps)


def _thinned(case: Case, shift: float) -> Case:
    lists = tuple(listed.thinned(_THINNED_SHARE, shift) for listed in case.trips.lists)
    return replace(case, trips=replace(case.trips, lists=lists))


def _varied(case: Case, variation: float, rng: np.random.Generator) -> Case:
    """Multiply times, trips and capacities by lognormal factors with a mean of 1."""
    sigma = float(np.sqrt(np.log1p((variation / 100) ** 2)))

    def factors(count: int) -> FloatArray:
        return rng.lognormal(-(sigma**2) / 2, sigma, count)

    network = case.network
    size = len(network.ids)
    road = _road_of_each_link(network)
    time_factors = factors(int(road.max()) + 1)[road]
    trip_factors = factors(1) * factors(size)
    capacity_factors = factors(size)
    return replace(
        case,
        network=replace(network, seconds=network.seconds * time_factors),
        trips=case.trips.times(trip_factors),
        fixed_trips=case.fixed_trips.times(trip_factors),
        service=case.service.times(capacity_factors),
    )


def _road_of_each_link(network: Network) -> IntArray:
    """Give both directions of a road one number, so that they change alike."""
    lower_end = np.minimum(network.tails, network.heads)
    higher_end = np.maximum(network.tails, network.heads)
    return np.unique(lower_end * len(network.ids) + higher_end, return_inverse=True)[1]
