"""An equilibrium with turns that is to be compared with another. docs/method.md has the reasons."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import cast

from ..base.arrays import IntArray
from ..base.progress import Progress
from .carrying import Ending, carried_over, moved
from .coupled import CoupledState, Traffic
from .coupled_rerouting import CoupledRerouting
from .felt_waits import KnownWaits
from .rerouting import STEP, Equilibrium

_WIDEST_FIRST_GAP = 5.0  # Percent. From a wider one, it is quicker to start from empty roads.
_LEAST_ROUNDS = 2  # A small change hardly shows in the gap, but its own drivers must answer it.
_ROOT_GAP_PER_CHANGE = 0.2  # So only a change of over 5% ends beyond a gap of 0.01%.
_ROUNDING_ERROR = 1e-8


@dataclass(frozen=True)
class Base:
    """The equilibrium to start from."""

    equilibrium: Equilibrium
    new_queue: IntArray  # The number that each of its queues has now, or −1.
    is_final: bool  # Whether it was itself solved for comparing.


@dataclass(frozen=True)
class Limits:
    """Where a search ends. Gaps are in percent."""

    gap: float
    loosest_gap: float  # For a change that is far beyond its margin.
    rounds: int  # With none, trips stay on the base's routes as far as those are open.


def settle_beside(
    base: Base | None,
    traffic: Traffic,
    scale: float,
    period: float,
    limits: Limits,
    progress: Progress,
    known: KnownWaits | None,
) -> Equilibrium:
    """Start from the base's routes, and go on as far as the size of the change calls for."""
    search = CoupledRerouting(traffic, scale, None, period, progress, known)
    if base is None:
        return search.search(limits.gap, limits.rounds, lambda *_: limits.gap, careful=True)

    before = cast(CoupledState, base.equilibrium.state)
    ending = cast(Ending, base.equilibrium.memory)
    waits_before = before.service.wait_seconds(before.flows.inflow, period)
    waits = moved(waits_before, base.new_queue, traffic.empty_waits)
    check_cancelled = partial(progress, 0.0, STEP)
    travellers = traffic.travellers(1.0)
    search.start_from(carried_over(ending, travellers, base.new_queue, waits, check_cancelled))

    rounds = limits.rounds
    if rounds:
        state, survey = search.first_look(limits.gap)
        same_gap = math.isclose(survey.gap, base.equilibrium.gap, abs_tol=100 * _ROUNDING_ERROR)
        if base.is_final and same_gap and _change(before, state) < _ROUNDING_ERROR:
            rounds = 0  # Nothing has changed, and more rounds would pass for a change.
        elif survey.gap > _WIDEST_FIRST_GAP:
            search.start_from(None)

    def good_gap(state: CoupledState, rounds_done: int) -> float:
        if rounds_done < _LEAST_ROUNDS:
            return _ROUNDING_ERROR
        for_its_size = 100 * (_ROOT_GAP_PER_CHANGE * _change(before, state)) ** 2
        return max(limits.gap, min(for_its_size, limits.loosest_gap))

    return search.search(limits.gap, rounds, good_gap, careful=True)


def _change(before: CoupledState, after: CoupledState) -> float:
    """Give the share by which the mean trip's time differs."""
    return abs(_mean_hours(after) / _mean_hours(before) - 1)


def _mean_hours(state: CoupledState) -> float:
    return (state.running_hours + state.waiting_hours) / float(state.flows.starting.sum())
