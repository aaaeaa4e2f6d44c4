"""Shift each pair's trips among the routes that it knows, until none in use is dearer.

A step is *proximal*: at given waits, a pair moves a share of its trips in proportion to what that
saves, and all of them if it saves more than a `reluctance`, in seconds. So the inflows follow
smoothly from the waits, and Newton's method finds the waits that those inflows cause. Repeated
steps end at the equilibrium itself. The queues' thinning is held during a step.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix, diags
from scipy.sparse.linalg import LinearOperator, cg

from ..base.arrays import FloatArray, IntArray, offsets, ranges, sum_by
from .route_set import RouteSet
from .service import Service

_MOST_NEWTON_STEPS = 6
_MOST_SHORTENINGS = 12
_MOST_SHIFTS = 6000  # Rows that tell how trips respond. A sample stands for any more.
_MOST_PIVOTS = 6
_DENSE_UP_TO = 90  # Queues. With more, LAPACK starts threads that cost more than they save.
_MOST_CG_STEPS = 150
_CG_TOLERANCE = 1e-2


@dataclass(frozen=True)
class _Point:
    """Some inflows, and how drivers answer the waits that those would cause."""

    assumed: FloatArray  # At least each queue's waitless inflow.
    waits: FloatArray
    shares: FloatArray
    inflow: FloatArray
    value: float  # The drivers' part of the dual function, which is to be raised.


class Shifting:
    """The pairs that have a choice, beside the trips of all the others."""

    def __init__(
        self,
        routes: RouteSet,
        pair_trips: FloatArray,
        other_trips: FloatArray,
        service: Service,
        period: float,
        check_cancelled: Callable[[], None],
        most_rows: int = _MOST_SHIFTS,
    ) -> None:
        self._most_rows = most_rows
        self._routes = routes
        self._trips = pair_trips.take(routes.pair)  # Of each route's pair.
        self._other_trips = other_trips  # That are routed to each queue.
        self._service = service
        self._period = period
        self._check_cancelled = check_cancelled
        self._waitless = service.waitless_inflow()
        self._choice = np.repeat(np.arange(len(routes.starts)), routes.counts)

    def step(
        self,
        shares: FloatArray,
        assumed: FloatArray,
        arriving_share: FloatArray,
        reluctance: float,
        tolerance: float,
    ) -> tuple[FloatArray, FloatArray]:
        """Give new shares and their inflows, from a guess of those. The tolerance is in seconds."""
        self._start_shares = shares
        self._arriving_share = arriving_share
        self._reluctance = reluctance
        point = self._point(np.maximum(assumed, self._waitless))
        for _ in range(_MOST_NEWTON_STEPS):
            true_waits = self._service.wait_seconds(point.inflow, self._period)
            if np.abs(true_waits - point.waits).max() <= tolerance:
                break
            better = self._line_search(point, self._newton_step(point))
            if better is None:
                break
            point = better
        return point.shares, point.assumed

    def routed(self, shares: FloatArray) -> FloatArray:
        """Give all the trips that are routed to each queue."""
        return self._other_trips + self._routes.queue_trips(self._trips * shares)

    def excess_seconds(self, shares: FloatArray, waits: FloatArray) -> float:
        """Give the seconds that an hour's trips lose by not taking the cheapest known route."""
        costs = self._routes.costs(waits)
        return float((self._trips * shares * (costs - self._routes.least(costs))).sum())

    def _point(self, assumed: FloatArray) -> _Point:
        self._check_cancelled()
        waits = self._service.wait_seconds(assumed, self._period)
        costs = self._routes.costs(waits)
        shares = self._nearest_shares(self._start_shares - costs / self._reluctance)
        moved = shares - self._start_shares
        seconds = costs * shares + self._reluctance / 2 * moved**2
        value = float((self._trips * seconds).sum() + (self._other_trips * waits).sum())
        return _Point(assumed, waits, shares, self.routed(shares) * self._arriving_share, value)

    def _nearest_shares(self, wishes: FloatArray) -> FloatArray:
        """Lower each pair's wishes alike, until those above 0 add up to 1 (Michelot's method)."""
        wishes = wishes + self._routes.least(-wishes)
        used = np.flatnonzero(wishes > -1)
        shares = np.zeros(len(wishes))
        while len(used):
            choice = self._choice.take(used)
            wish = wishes.take(used)
            excess = (sum_by(choice, wish, 0) - 1) / np.maximum(np.bincount(choice), 1)
            share = wish - excess.take(choice)
            shares[used] = np.maximum(share, 0)
            is_unsettled = np.zeros(len(excess), dtype=bool)
            is_unsettled[choice[share < 0]] = True
            used = used[is_unsettled.take(choice) & (share >= 0)]
        return shares

    def _newton_step(self, point: _Point) -> FloatArray:
        """Give the change of the assumed inflows that would make them true."""
        error = point.inflow - point.assumed
        queues = np.flatnonzero(self._service.may_deter(point.assumed, point.inflow, self._period))
        slope = self._service.wait_slope(point.assumed, self._period)[queues]
        arriving_share = self._arriving_share[queues]
        # These are in routed trips for each second of waiting.
        absorbed = 1 / (slope * arriving_share)
        shifts = self._shifts(point.shares, queues)
        lowest = (self._waitless - point.assumed)[queues] * slope
        matrix = (shifts.T @ shifts + diags(absorbed)).tocsr()
        wait_change = _solve_above(matrix, error[queues] / arriving_share, lowest)
        step = error.copy()  # The other queues simply take what comes.
        step[queues] = wait_change / slope
        return step

    def _shifts(self, shares: FloatArray, queues: IntArray) -> csr_matrix:
        """Give a matrix M, such that MᵀM is how the queues lose trips as their waits grow.

        It has a row for each two routes that one pair uses, or for an even sample of those.
        """
        used = np.flatnonzero(shares)
        choice = self._choice.take(used)
        used_counts = np.bincount(choice)
        earlier_counts = np.arange(len(used)) - offsets(used_counts).take(choice)
        later = np.repeat(np.arange(len(used)), earlier_counts)
        earlier = ranges(np.arange(len(used)) - earlier_counts, earlier_counts)
        weight = self._trips.take(used.take(later)) / used_counts.take(choice.take(later))
        if len(later) > self._most_rows:
            step = weight.sum() / self._most_rows
            weight = step * np.diff(np.floor(np.cumsum(weight) / step), prepend=0)
        kept = np.flatnonzero(weight)

        runs = self._routes.runs_of_routes
        differences = runs[used[later[kept]]] - runs[used[earlier[kept]]]
        differences = differences @ self._routes.queues_of_runs[:, queues]
        return csr_matrix(diags(np.sqrt(weight[kept] / self._reluctance)) @ differences)

    def _line_search(self, point: _Point, step: FloatArray) -> _Point | None:
        """Shorten a step until it raises the dual function."""
        length = 1.0
        for _ in range(_MOST_SHORTENINGS):
            trial = self._point(np.maximum(point.assumed + length * step, self._waitless))
            wait_change = (trial.waits - point.waits) / self._arriving_share
            absorbed = (wait_change * (trial.assumed + point.assumed)).sum() / 2
            gain = trial.value - point.value - absorbed
            foreseen = (wait_change * (point.inflow - point.assumed)).sum()
            still_rising = (wait_change * (trial.inflow - trial.assumed)).sum() >= 0
            if gain > 0.01 * abs(foreseen) or still_rising:
                return trial
            # To the top of the parabola that fits.
            length *= np.clip(foreseen / (2 * (foreseen - gain) or 1.0), 0.1, 0.5)
        return None


def _solve_above(matrix: csr_matrix, right: FloatArray, lowest: FloatArray) -> FloatArray:
    """Solve a system, but hold at its lowest value any unknown that would fall below it."""
    is_free = (lowest < 0) | (right > 0)
    for _ in range(_MOST_PIVOTS):
        solution = np.where(is_free, 0.0, lowest)
        remainder = right - matrix @ solution
        solution[is_free] = _solve(matrix[is_free][:, is_free], remainder[is_free])
        now_free = np.where(is_free, solution >= lowest, right > matrix @ solution)
        if np.array_equal(now_free, is_free):
            break
        is_free = now_free
    return np.maximum(solution, lowest)


def _solve(matrix: csr_matrix, right: FloatArray) -> FloatArray:
    if len(right) <= _DENSE_UP_TO:
        return np.linalg.solve(matrix.toarray(), right)
    scale = 1 / np.sqrt(matrix.diagonal())
    scaled = LinearOperator(matrix.shape, lambda x: scale * (matrix @ (scale * x)), dtype=float)
    length = np.linalg.norm(scale * right)
    unit, _ = cg(scaled, scale * right / length, maxiter=_MOST_CG_STEPS, atol=_CG_TOLERANCE)
    solution: FloatArray = length * scale * unit
    return solution
