"""Take out of a case the trips that its tolls deter."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import FloatArray, sum_by
from ..base.progress import Progress
from ..model.assignment import Assignment, assign
from ..model.case import Case
from ..model.solved import Solved
from ..routing.listed.list_search import ListSearch
from ..routing.trips import Trips


def deters_trips(case: Case) -> bool:
    """Tell whether a toll has an elasticity. That works pair by pair, and so needs a list."""
    return any(toll.elasticity for toll in case.tolls)


def price_off(case: Case, today: Solved, progress: Progress) -> Case:
    """Multiply each listed pair's trips by (cost with a toll ÷ cost without) ^ elasticity.

    A cost is that of the cheapest route in free flow, with any earlier tolls.
    """
    tolls = list(case.tolls)
    executor = today.assignment.executor
    for number, toll in enumerate(case.tolls):
        if not toll.elasticity:
            continue
        untolled_case = replace(case, tolls=case.tolls[:number])
        untolled = assign(untolled_case, progress, executor, today.assignment)
        tolled_case = replace(untolled.case, tolls=case.tolls[: number + 1])
        tolled = assign(tolled_case, progress, executor, untolled)

        shares = _staying_shares(untolled, tolled, toll.elasticity)
        scaled_list_count = len(tolled.case.trips.lists)
        trips, scaled_off = _thinned(tolled.case.trips, shares[:scaled_list_count])
        fixed_trips, fixed_off = _thinned(tolled.case.fixed_trips, shares[scaled_list_count:])
        tolls[number] = replace(toll, priced_off=today.scale * scaled_off + fixed_off)
        case = replace(case, trips=trips, fixed_trips=fixed_trips)
    return replace(case, tolls=tuple(tolls)) if deters_trips(case) else case


def _staying_shares(
    untolled: Assignment, tolled: Assignment, elasticity: float
) -> list[FloatArray]:
    """Give the share of each pair's trips that is still made, list by list."""
    shares = []
    for (_, without), (_, with_toll) in zip(untolled.searches_at(1.0), tolled.searches_at(1.0)):
        cost_ratio = _pair_costs(with_toll) / _pair_costs(without)
        shares.append(np.maximum(cost_ratio, 1.0) ** elasticity)
    return shares


def _pair_costs(search: ListSearch) -> FloatArray:
    costs = np.ones(len(search.listed.trips))  # A pair with no route feels no toll.
    costs[search.pair] = search.paths.sums(search.edge_seconds)
    return costs


def _thinned(trips: Trips, shares: list[FloatArray]) -> tuple[Trips, float]:
    """Keep a share of each pair's trips, and count the rest."""
    lists = []
    removed = np.zeros(len(trips.wanted))
    for listed, share in zip(trips.lists, shares):
        lists.append(replace(listed, trips=listed.trips * share))
        removed += sum_by(listed.origin, listed.trips * (1 - share), len(removed))
    return replace(trips, lists=tuple(lists), wanted=trips.wanted - removed), float(removed.sum())
