"""The shares in which to mix some sets of routes, so that no set in use costs more than another."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray

_MOST_STEPS = 200


def best_shares(
    cost: FloatArray, load: FloatArray, price: FloatArray, start: FloatArray
) -> FloatArray:
    """Minimise cost·λ + ½ Σ price · max(0, load λ − 1)², for shares λ ≥ 0 that add up to 1.

    The slope of that sum is each set's running time plus its waits. `load` has a row for each
    junction. Each step is Newton's on the sets in use, with an exact search along it.
    """
    shares = start.copy()
    for _ in range(_MOST_STEPS):
        excess = load @ shares - 1
        slope = cost + (price * np.maximum(excess, 0)) @ load
        free = shares > 0
        if slope[free].max() - slope.min() <= 1e-11 * slope.min():
            break
        free[slope.argmin()] = True
        step = _newton_step(slope, load[excess > 0], price[excess > 0], free)
        if (step[shares == 0] < 0).any() or step @ slope >= 0:
            step = _newton_step(slope, load[excess > 0], price[excess > 0], shares > 0)
        if step @ slope > -1e-14 * slope.min():  # Trade the dearest set for the cheapest.
            step = np.zeros(len(shares))
            step[slope.argmin()], step[np.where(shares > 0, slope, -np.inf).argmax()] = 1, -1
        falling = np.flatnonzero(step < 0)
        limit = shares[falling] / -step[falling]
        length = _line_search(float(cost @ step), excess, load @ step, price, limit.min())
        shares = np.maximum(shares + length * step, 0)
        if length == limit.min():
            shares[falling[limit.argmin()]] = 0
    return shares / shares.sum()


def _newton_step(
    slope: FloatArray, load: FloatArray, price: FloatArray, free: np.ndarray
) -> FloatArray:
    own, count = load[:, free], int(free.sum())
    own = own - own.mean(axis=1, keepdims=True)
    curvature = (own.T * price) @ own
    curvature += np.eye(count) * (1e-10 * np.trace(curvature) + 1e-9 * slope.min())
    step = np.zeros(len(slope))
    step[free] = np.linalg.solve(curvature, slope[free].mean() - slope[free])
    step[free] -= step[free].mean()
    return step


def _line_search(
    linear: float, excess: FloatArray, change: FloatArray, price: FloatArray, longest: float
) -> float:
    """Find where the slope along a step comes to 0, by halving."""

    def slope(length: float) -> float:
        return linear + float((price * change) @ np.maximum(excess + length * change, 0))

    if slope(longest) <= 0:
        return longest
    low, high = 0.0, longest
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if slope(middle) < 0 else (low, middle)
    return high
