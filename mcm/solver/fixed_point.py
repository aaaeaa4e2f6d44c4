"""Find pass shares at which every junction either keeps up or works at capacity.

The unknown is y = log p. `overload(y)` gives each junction's log(inflow ÷ capacity), and the
fixed point is y = min(0, −overload(y)).
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ..base.arrays import FloatArray

Overload = Callable[[FloatArray], FloatArray]

_MEMORY = 30
_DAMPING = 0.6
_MOST_STEPS = 400
_MOST_NEWTON_STEPS = 100
_MOST_BROYDEN_STEPS = 25
_LOWEST = -200.0  # Keeps a wild trial step from emptying the whole network.


def accelerate(
    overload: Overload, start: FloatArray, tolerance: float, report: Callable[[float], None]
) -> FloatArray | None:
    """Iterate with Anderson's acceleration, reporting the error. None if it stalls."""
    changes, steps = np.zeros((2, _MEMORY, len(start)))
    products = np.zeros((_MEMORY, _MEMORY))
    log_pass = start
    before = None
    for count in range(_MOST_STEPS):
        error = np.minimum(0.0, -overload(log_pass)) - log_pass
        worst = float(np.abs(error).max())
        report(worst)
        if worst < tolerance:
            return log_pass
        damped = log_pass + _DAMPING * error
        log_pass = damped
        if before is not None:
            change = error - before[0]
            size = float(np.linalg.norm(change)) or 1.0
            slot, used = (count - 1) % _MEMORY, min(count, _MEMORY)
            changes[slot], steps[slot] = change / size, (damped - before[1]) / size
            products[slot] = products[:, slot] = np.einsum("ij,j", changes, changes[slot])
            # The mixture of recent steps that would have left the least error.
            matrix = products[:used, :used] + 1e-10 * np.eye(used)
            mixture = np.linalg.solve(matrix, np.einsum("ij,j", changes[:used], error))
            log_pass = damped - np.einsum("i,ij", mixture, steps[:used])
        before = error, damped
        log_pass = np.clip(log_pass, _LOWEST, 0.0)
    return None


def broyden(
    overload: Overload, start: FloatArray, slopes: FloatArray, tolerance: float
) -> FloatArray:
    """Close in from near the fixed point, given the overloads' slopes there. It may fall short."""
    log_pass, slopes, load = start, slopes + np.eye(len(start)), overload(start)
    best, least = start, np.inf
    for _ in range(_MOST_BROYDEN_STEPS):
        worst = float(np.abs(np.minimum(0.0, -load) - log_pass).max())
        if worst < least:
            best, least = log_pass, worst
        if not tolerance <= worst < 10 * least + 1:
            break
        # Solve the linear model: each junction either serves its capacity, or passes all.
        base, full = load + log_pass - slopes @ log_pass, load > 0
        for _ in range(10):
            new = np.zeros(len(start))
            new[full] = np.linalg.lstsq(slopes[np.ix_(full, full)], -base[full], rcond=None)[0]
            if np.array_equal(full, full := np.where(full, new < 0, base + slopes @ new > 0)):
                break
        new = np.clip(new, _LOWEST, 0.0)
        step, found = new - log_pass, overload(new)
        slopes = slopes + np.outer(found - load + step - slopes @ step, step) / float(
            step @ step or 1.0
        )
        log_pass, load = new, found
    return best


def newton(
    overload: Overload, start: FloatArray, tolerance: float, report: Callable[[float], None]
) -> FloatArray | None:
    """Take semi-smooth Newton steps: slower, but sure on one-way rings. None if it stalls."""

    def conditions(log_pass: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Fischer and Burmeister's function, which is 0 if p ≤ 1 and p·x ≤ τ, one tight."""
        load = overload(log_pass)
        length = np.maximum(np.hypot(log_pass, load + log_pass), 1e-300)
        return length + 2 * log_pass + load, load, length

    log_pass = start
    error, load, length = conditions(log_pass)
    for _ in range(_MOST_NEWTON_STEPS):
        worst = float(np.abs(np.minimum(0.0, -load) - log_pass).max())
        report(worst)
        if worst < tolerance:
            return np.minimum(log_pass, 0.0)
        step = _newton_step(overload, log_pass, error, load, length)
        for share in 0.5 ** np.arange(30):
            trial = np.clip(log_pass + share * step, _LOWEST, 1.0)
            found = conditions(trial)
            if np.linalg.norm(found[0]) < (1 - 1e-4 * share) * np.linalg.norm(error):
                log_pass, (error, load, length) = trial, found
                break
        else:
            return None
    return None


def _newton_step(
    overload: Overload,
    log_pass: FloatArray,
    error: FloatArray,
    load: FloatArray,
    length: FloatArray,
) -> FloatArray:
    by_pass, by_flow = 1 + log_pass / length, 1 + (load + log_pass) / length

    def slope(direction: FloatArray) -> FloatArray:
        nudge = 1e-7 / (np.abs(direction).max() or 1.0)
        change = (overload(log_pass + nudge * direction) - load) / nudge
        return by_pass * direction + by_flow * (direction + change)

    size, scale = len(error), np.linalg.norm(error)
    jacobian = LinearOperator((size, size), slope, dtype=float)
    return scale * gmres(jacobian, -error / scale, restart=min(size, 200), maxiter=1, atol=1e-4)[0]
