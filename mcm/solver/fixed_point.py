"""Find pass shares at which every junction either keeps up or works at capacity.

A junction's pass share p is the share of its inflow that it serves, and its overload is
log(inflow ÷ capacity). The unknown is log p, and at the fixed point log p = min(0, −overload).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ..base.arrays import FloatArray

OverloadAt = Callable[[FloatArray], FloatArray]  # From each log p to each overload.

TINY = 1e-300  # Keeps a logarithm or a quotient finite.
_LOWEST_LOG_PASS = -200.0  # Keeps a wild trial step from emptying the whole network.

_REMEMBERED_STEPS = 30
_DAMPING = 0.6
_RIDGE = 1e-10  # Steps that are alike would make the matrix singular.
_MOST_STEPS = 400
_DAMPED_SHARES = (0.5, 0.2, 0.05)
_MOST_BROYDEN_STEPS = 25
_MOST_PIVOTS = 10
_MOST_NEWTON_STEPS = 100
_MOST_HALVINGS = 30


def _error(log_pass: FloatArray, overload: FloatArray) -> FloatArray:
    """Give how far each log p is from what its overload calls for."""
    return np.minimum(0.0, -overload) - log_pass


def _largest(error: FloatArray) -> float:
    return float(np.abs(error).max())


def accelerate(
    overload_at: OverloadAt, start: FloatArray, tolerance: float, report: Callable[[float], None]
) -> FloatArray | None:
    """Iterate with Anderson's acceleration, reporting the error. None if it stalls."""
    history = _History(len(start))
    log_pass = start
    for _ in range(_MOST_STEPS):
        error = _error(log_pass, overload_at(log_pass))
        worst = _largest(error)
        report(worst)
        if worst < tolerance:
            return log_pass
        damped = log_pass + _DAMPING * error
        log_pass = np.clip(history.improve(damped, error), _LOWEST_LOG_PASS, 0.0)
    return None


def damp(
    overload_at: OverloadAt, start: FloatArray, tolerance: float, report: Callable[[float], None]
) -> FloatArray | None:
    """Take a part of each step, and a smaller one whenever that stalls. None if that does too."""
    log_pass = start
    for share in _DAMPED_SHARES:
        for _ in range(_MOST_STEPS):
            error = _error(log_pass, overload_at(log_pass))
            report(_largest(error))
            if _largest(error) < tolerance:
                return log_pass
            log_pass = log_pass + share * error
    return None


class _History:
    """Anderson's memory: the latest steps, and how each changed the error.

    The products use `einsum`, which unlike `@` starts no threads for such small work.
    """

    def __init__(self, size: int) -> None:
        self._steps = np.zeros((_REMEMBERED_STEPS, size))
        self._error_changes = np.zeros((_REMEMBERED_STEPS, size))
        self._products = np.zeros((_REMEMBERED_STEPS, _REMEMBERED_STEPS))  # Of those changes.
        self._count = 0
        self._last: tuple[FloatArray, FloatArray] | None = None

    def improve(self, guess: FloatArray, error: FloatArray) -> FloatArray:
        """Take back the mixture of recent steps that would have left the least error."""
        last = self._last
        self._last = guess, error
        if last is None:
            return guess
        last_guess, last_error = last
        self._remember(guess - last_guess, error - last_error)

        used = min(self._count, _REMEMBERED_STEPS)
        matrix = self._products[:used, :used] + _RIDGE * np.eye(used)
        explained = np.einsum("ij,j", self._error_changes[:used], error)
        mixture = np.linalg.solve(matrix, explained)
        correction: FloatArray = np.einsum("i,ij", mixture, self._steps[:used])
        return guess - correction

    def _remember(self, step: FloatArray, error_change: FloatArray) -> None:
        slot = self._count % _REMEMBERED_STEPS
        self._count += 1
        length = float(np.linalg.norm(error_change)) or 1.0
        self._steps[slot] = step / length
        self._error_changes[slot] = error_change / length
        products = np.einsum("ij,j", self._error_changes, self._error_changes[slot])
        self._products[slot] = products
        self._products[:, slot] = products


def broyden(
    overload_at: OverloadAt, start: FloatArray, overload_slopes: FloatArray, tolerance: float
) -> FloatArray:
    """Close in from near the fixed point, given the overloads' slopes there. It may fall short."""
    # These are the slopes of overload + log p, which is log(served ÷ capacity).
    slopes = overload_slopes + np.eye(len(start))
    log_pass = start
    overload = overload_at(start)
    best = start
    least_error = np.inf
    for _ in range(_MOST_BROYDEN_STEPS):
        worst = _largest(_error(log_pass, overload))
        if worst < least_error:
            best = log_pass
            least_error = worst
        within_reach = (
            worst < 10 * least_error + 1
        )  # It may get worse for a while, but not diverge.
        if worst < tolerance or not within_reach:
            break

        next_log_pass = _solve_linear_model(log_pass, overload, slopes)
        next_overload = overload_at(next_log_pass)
        step = next_log_pass - log_pass
        surprise = next_overload - overload + step - slopes @ step
        slopes = slopes + np.outer(surprise, step) / float(step @ step or 1.0)
        log_pass = next_log_pass
        overload = next_overload
    return best


def _solve_linear_model(
    log_pass: FloatArray, overload: FloatArray, slopes: FloatArray
) -> FloatArray:
    """Give the log p at which each junction either serves its capacity, or passes all."""
    intercept = overload + log_pass - slopes @ log_pass
    saturated = overload > 0
    for _ in range(_MOST_PIVOTS):
        solution = np.zeros(len(log_pass))
        among_saturated = slopes[np.ix_(saturated, saturated)]
        solution[saturated] = np.linalg.lstsq(among_saturated, -intercept[saturated], rcond=None)[0]
        over_capacity = intercept + slopes @ solution > 0
        now_saturated = np.where(saturated, solution < 0, over_capacity)
        if np.array_equal(saturated, now_saturated):
            break
        saturated = now_saturated
    return np.clip(solution, _LOWEST_LOG_PASS, 0.0)


@dataclass(frozen=True)
class _Conditions:
    """Fischer and Burmeister's function √(a² + b²) − a − b, which is 0 just if min(a, b) is.

    Here a = −log p, and b = −log(served ÷ capacity) = −(overload + log p).
    """

    log_pass: FloatArray
    overload: FloatArray
    hypotenuse: FloatArray
    violation: FloatArray

    @classmethod
    def at(cls, log_pass: FloatArray, overload_at: OverloadAt) -> _Conditions:
        overload = overload_at(log_pass)
        hypotenuse = np.maximum(np.hypot(log_pass, overload + log_pass), TINY)
        return cls(log_pass, overload, hypotenuse, hypotenuse + 2 * log_pass + overload)

    @property
    def norm(self) -> float:
        return float(np.linalg.norm(self.violation))


def newton(
    overload_at: OverloadAt, start: FloatArray, tolerance: float, report: Callable[[float], None]
) -> FloatArray | None:
    """Take semi-smooth Newton steps: slower, but sure on one-way rings. None if it stalls."""
    here = _Conditions.at(start, overload_at)
    for _ in range(_MOST_NEWTON_STEPS):
        worst = _largest(_error(here.log_pass, here.overload))
        report(worst)
        if worst < tolerance:
            return np.minimum(here.log_pass, 0.0)
        better = _line_search(overload_at, here, _newton_step(overload_at, here))
        if better is None:
            return None
        here = better
    return None


def _line_search(
    overload_at: OverloadAt, here: _Conditions, step: FloatArray
) -> _Conditions | None:
    """Halve a step until it brings the conditions nearer, by Armijo's rule."""
    for share in 0.5 ** np.arange(_MOST_HALVINGS):
        # On the way p may exceed 1, which the conditions themselves push back.
        log_pass = np.clip(here.log_pass + share * step, _LOWEST_LOG_PASS, 1.0)
        trial = _Conditions.at(log_pass, overload_at)
        if trial.norm < (1 - 1e-4 * share) * here.norm:
            return trial
    return None


def _newton_step(overload_at: OverloadAt, here: _Conditions) -> FloatArray:
    """Solve for the step without forming the Jacobian: each product with it is one loading."""
    by_pass = 1 + here.log_pass / here.hypotenuse
    by_served = 1 + (here.overload + here.log_pass) / here.hypotenuse

    def slope_along(direction: FloatArray) -> FloatArray:
        nudge = 1e-7 / (_largest(direction) or 1.0)
        overload_slope = (overload_at(here.log_pass + nudge * direction) - here.overload) / nudge
        return by_pass * direction + by_served * (direction + overload_slope)

    size = len(here.violation)
    jacobian = LinearOperator((size, size), slope_along, dtype=float)
    unit_violation = here.violation / here.norm
    unit_step, _ = gmres(jacobian, -unit_violation, restart=min(size, 200), maxiter=1, atol=1e-4)
    step: FloatArray = here.norm * unit_step
    return step
