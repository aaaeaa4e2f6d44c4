"""Set the scale of the demand from a share stuck, an extra time, trips or the onset."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..base.messages import InputError, Note, note
from ..base.progress import Progress
from ..declarations import settings as declared
from ..declarations.settings import Settings, demand_level
from ..solver.active_set import Target
from ..solver.congestion import Solver, State

_MOST_ONSETS = 1e9
_LEVEL_WORDS = {
    None: "as given",
    declared.STUCK: "set to {value:g}% stuck",
    declared.EXTRA_TIME: "set to {value:g}% extra time",
    declared.TRIPS: "set to {value:,.10g} an hour",
    declared.ONSET_MULTIPLE: "set to {value:g} times the onset",
}


@dataclass(frozen=True)
class Totals:
    """An hour of demand."""

    wanted: float
    routed: float
    hours: float  # Of running, in free flow.

    def plus(self, other: Totals, scale: float) -> Totals:
        """Add a multiple of other demand."""
        pairs = zip(vars(self).values(), vars(other).values())
        return Totals(*(own + scale * more for own, more in pairs))


def meet_level(
    solver: Solver,
    settings: Settings,
    fixed: Totals,
    scaled: Totals,
    from_data: bool,
    bar: Progress,
) -> tuple[State, Note]:
    """Solve at the level that the settings ask for, and say in words how it was set."""
    level, value = demand_level(settings) or (None, 0.0)
    described = _LEVEL_WORDS[level]
    if level is None and not from_data:
        level, value = declared.STUCK, declared.ASSUMED_STUCK
        described = "at an assumed level of {value:g}% stuck"
    words = note(described, value=value)
    if settings.growth:
        words = note("{level}, then {growth:+g}% trips", level=words, growth=settings.growth)

    if level in (declared.STUCK, declared.EXTRA_TIME):
        target = _target(level, value, settings.period, fixed, scaled)
        state = solver.solve(target, bar.part(0.0, 0.5) if settings.growth else bar)
        if not settings.growth:
            return state, words
        scale, bar = state.scale, bar.part(0.5, 1.0)
    elif level is declared.TRIPS:
        scale = max(value - fixed.wanted, 0.0) / scaled.wanted
    else:
        scale = value * solver.onset if level else 1.0
    scale *= 1 + settings.growth / 100
    if scale > _MOST_ONSETS * solver.onset > 0:
        raise InputError(
            "The demand is {times:.2g} times what saturates the first junction.",
            cure="Check the units of trips and capacities: both are vehicles an hour.",
            times=scale / solver.onset,
        )
    return solver.solve(scale, bar), words


def _target(level: Any, percent: float, period: float, fixed: Totals, scaled: Totals) -> Target:
    """Turn a share stuck or an extra time into the queue growth that gives it."""
    if level is declared.STUCK:
        return Target(percent / 100 * fixed.routed, percent / 100 * scaled.routed)
    # Extra time is ΣΔq × period / 2 over the running hours of an hour's trips.
    per_hour = percent / 100 / (period / 120)
    if per_hour * scaled.hours >= scaled.routed:
        raise InputError(
            "{setting} is {value:g}%, but even with every trip stuck it would be {most:,.4g}%.",
            cure="Enter a lower number, or lengthen {period}.",
            setting=level,
            value=percent,
            most=percent * scaled.routed / (per_hour * scaled.hours),
            period=declared.PERIOD,
        )
    return Target(per_hour * fixed.hours, per_hour * scaled.hours)
