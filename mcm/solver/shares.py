"""The shares in which to mix some sets of routes, so that no set in use costs more than another."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray

_MOST_STEPS = 200
_HALVINGS = 60
# Both as shares of the cheapest set's cost.
_TOLERANCE = 1e-11  # How much dearer a set in use may be.
_LEAST_DESCENT = 1e-14  # A step that saves less is lost in rounding.


def best_shares(
    cost: FloatArray, load: FloatArray, price: FloatArray, start: FloatArray
) -> FloatArray:
    """Minimise cost·λ + ½ Σ price · max(0, load λ − 1)², for shares λ ≥ 0 that add up to 1.

    `cost` is each set's running time, and `load` has a row for each junction and a column for
    each set. The slope of the sum is each set's *full cost*: its running time plus its waits.
    Each step is Newton's on the sets in use, with an exact search along it.
    """
    shares = start.copy()
    for _ in range(_MOST_STEPS):
        excess = load @ shares - 1
        waits = price * np.maximum(excess, 0)
        full_cost = cost + waits @ load
        cheapest_cost = full_cost.min()
        if full_cost[shares > 0].max() - cheapest_cost <= _TOLERANCE * cheapest_cost:
            break
        queueing = excess > 0
        step = _downhill_step(shares, full_cost, load[queueing], price[queueing])

        # The step may go on until a set's share runs out.
        falling = np.flatnonzero(step < 0)
        lengths_to_zero = shares[falling] / -step[falling]
        longest = lengths_to_zero.min()
        length = _line_search(float(cost @ step), excess, load @ step, price, longest)
        shares = np.maximum(shares + length * step, 0)
        if length == longest:
            emptied = falling[lengths_to_zero.argmin()]
            shares[emptied] = 0  # Not even rounding error.
    total: float = shares.sum()
    return shares / total


def _downhill_step(
    shares: FloatArray, full_cost: FloatArray, load: FloatArray, price: FloatArray
) -> FloatArray:
    """Give a change of shares that lowers the sum. The rows are the junctions with a queue."""
    in_use = shares > 0
    cheapest = full_cost.argmin()
    with_cheapest = in_use.copy()
    with_cheapest[cheapest] = True
    step = _newton_step(full_cost, load, price, with_cheapest)

    takes_from_unused = (step[~in_use] < 0).any()
    if takes_from_unused or step @ full_cost >= 0:
        step = _newton_step(full_cost, load, price, in_use)

    if step @ full_cost > -_LEAST_DESCENT * full_cost[cheapest]:
        # Trade the dearest set in use for the cheapest.
        dearest = np.where(in_use, full_cost, -np.inf).argmax()
        step = np.zeros(len(shares))
        step[cheapest] = 1
        step[dearest] = -1
    return step


def _newton_step(
    full_cost: FloatArray, load: FloatArray, price: FloatArray, movable: BoolArray
) -> FloatArray:
    """Give the change of the movable shares, adding up to 0, that would level their full costs."""
    movable_load = load[:, movable]
    centred_load = movable_load - movable_load.mean(axis=1, keepdims=True)
    curvature = (centred_load.T * price) @ centred_load
    # Centring makes the matrix singular, and so do sets that load the queues alike.
    ridge = 1e-10 * np.trace(curvature) + 1e-9 * full_cost.min()
    curvature += np.eye(len(curvature)) * ridge
    saving = full_cost[movable].mean() - full_cost[movable]
    change = np.linalg.solve(curvature, saving)
    step = np.zeros(len(full_cost))
    step[movable] = change - change.mean()
    return step


def _line_search(
    cost_change: float,
    excess: FloatArray,
    load_change: FloatArray,
    price: FloatArray,
    longest: float,
) -> float:
    """Find the length at which the slope along a step comes to 0, by halving."""

    def slope(length: float) -> float:
        new_excess = np.maximum(excess + length * load_change, 0)
        return cost_change + float((price * load_change) @ new_excess)

    if slope(longest) <= 0:
        return longest
    too_short = 0.0
    long_enough = longest
    for _ in range(_HALVINGS):
        middle = (too_short + long_enough) / 2
        if slope(middle) < 0:
            too_short = middle
        else:
            long_enough = middle
    return long_enough
