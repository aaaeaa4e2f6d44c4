"""Make two runs fit to be compared, and say how far a change in their hours can be trusted."""

from __future__ import annotations

import math
from dataclasses import replace

from ..base.messages import Note, note, rounded
from ..base.progress import Progress
from ..declarations.settings import USUAL_SAMPLE
from .case import Case
from .solved import Solved

COMPARING_GAP = 0.001  # Percent. At 0.1%, a small change can still have the wrong sign.

# docs/method.md says how these were measured.
_HOURS_PER_GAP = 10.0  # Hours are off by at most so many times the gap, as shares.
_LEAST_GAP = 0.001  # Percent. Even an exact equilibrium leaves open who takes which of two routes.
_SAMPLE_SHARE_OF_HOURS = 1e-4
_SAMPLE_SHARE_OF_CHANGE = 0.03


def closely(case: Case) -> Case:
    """Have any re-routing go on to the gap that a comparison needs."""
    return replace(case, drivers=replace(case.drivers, gap=min(case.drivers.gap, COMPARING_GAP)))


def as_base(today: Solved, progress: Progress, *, listed: bool = False) -> Solved:
    """Give today as other runs are to be compared with it: on their list, and solved as closely.

    With re-routing there is always a list.
    """
    case = today.case
    needs_list = listed or case.drivers.reroute
    is_close = not case.drivers.reroute or case.drivers.gap <= COMPARING_GAP
    if is_close and (case.is_listed or not needs_list):
        return today
    on_list = replace(today, assignment=today.assignment.listed(progress.part(0.0, 0.3)))
    return on_list.again(closely(on_list.case), progress.part(0.3, 1.0))


def hours_margin(before: Solved, after: Solved) -> float:
    """Give the vehicle-hours by which a change may be off. It is 0 on exact fixed routes."""
    margin = max(sample_margin(run, after.hours - before.hours) for run in (before, after))
    if any(run.equilibrium and run.equilibrium.rounds for run in (before, after)):
        gaps = max(before.gap + after.gap, _LEAST_GAP)
        margin += max(before.hours, after.hours) * _HOURS_PER_GAP * gaps / 100
    return margin


def sample_margin(run: Solved, hours_change: float) -> float:
    """Give the part of a margin that is due to any sample of trips or of tied routes."""
    if not (run.case.is_sampled or run.assignment.ties_drawn):
        return 0.0
    at_usual_size = _SAMPLE_SHARE_OF_HOURS * run.hours + _SAMPLE_SHARE_OF_CHANGE * abs(hours_change)
    return at_usual_size * math.sqrt(USUAL_SAMPLE / run.case.sample_size)


def is_measurable(hours: float, margin: float) -> bool:
    """Tell whether a change lies beyond its margin."""
    return abs(hours) > margin


def with_margin(hours: float, margin: float) -> Note:
    """Spell some hours, with their margin if they have one."""
    if not margin:
        return note("{hours}", hours=rounded(hours))
    return note("{hours} ± {margin}", hours=rounded(hours), margin=rounded(float(f"{margin:.2g}")))
