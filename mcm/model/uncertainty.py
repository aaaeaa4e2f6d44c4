"""How sure is each hotspot? Solve again with seeded changes to speeds, capacities and demand."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import note
from ..base.progress import Progress
from ..declarations.fields import FIRM_PERCENT
from ..network.network import Network
from .avoidance import gap_notes

if TYPE_CHECKING:
    from .solution import Solution

_TOP = 20
_RANGE = (10, 90)  # Percentiles.


def add_uncertainty(
    solution: Solution, runs: int, variation: float, seed: int, progress: Progress
) -> None:
    """Give each junction the share of runs in which it is a hotspot, and a range for its Δq.

    The demand is never calibrated anew, or a run with more capacity would only get more trips.
    """
    model, network = solution._model, solution.network
    rng, sigma = np.random.default_rng(seed), float(np.sqrt(np.log1p((variation / 100) ** 2)))
    size = len(network.ids)
    # Both directions of a road change alike.
    pair = np.minimum(network.tails, network.heads) * size + np.maximum(
        network.tails, network.heads
    )
    road = np.unique(pair, return_inverse=True)[1]

    def factors(count: int) -> FloatArray:
        return rng.lognormal(-(sigma**2) / 2, sigma, count)

    growth, gaps = np.zeros((runs, size), dtype=np.float32), []
    for run in range(runs):
        seconds = network.seconds * factors(road.max() + 1)[road]
        demand = factors(1) * factors(size)
        other = model._with(
            network=Network(
                list(network.ids), network.tails, network.heads, seconds, _map=network._map
            ),
            same_trips=False,
            capacity=model._capacity * factors(size),
            trips=model._trips.times(demand),
            fixed=model._fixed_trips.times(demand),
        )
        part = progress.part(run / runs, (run + 1) / runs)
        found = other._solve_at(solution._scale, solution._period, part)
        growth[run] = found._everywhere["dq"]
        gaps.append(found.summary.get("gap", 0.0))
    share = 100 * (growth > 0).mean(axis=0)
    low, high = np.percentile(growth, _RANGE, axis=0).astype(float)
    solution._extend(junctions={"hot_pct": share, "dq_low": low, "dq_high": high})
    firm = solution.hotspots["hot_pct"] >= FIRM_PERCENT
    said = note(
        "In {runs:,} runs with speeds, capacities and demand varied by {variation:g}%, {firm} of "
        "the {top} largest hotspots stayed one in at least {least:g}% of the runs.",
        runs=runs,
        variation=variation,
        firm=int(firm[:_TOP].sum()),
        top=len(firm[:_TOP]),
        least=FIRM_PERCENT,
    )
    notes = [*([said] if len(firm) else []), *gap_notes(solution, gaps)]
    solution._extend(summary={"firm_count": int(firm.sum())}, notes=notes)
