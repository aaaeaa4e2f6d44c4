"""Set the scale of the demand from a share stuck, an extra time, trips or the onset."""

from __future__ import annotations

from ..base.messages import InputError, Note, note
from ..base.progress import Progress
from ..declarations.settings import (
    ASSUMED_EXTRA_TIME,
    ASSUMED_STUCK,
    EXTRA_TIME,
    GROWTH,
    ONSET_MULTIPLE,
    PERIOD,
    STUCK,
    TRIPS,
)
from ..declarations.values import SettingValues
from ..solver.active_set import Goal, Target
from ..solver.congestion import Solver, State
from ..solver.service import mean_queue
from .assignment import Assignment
from .case import Case

_MOST_ONSETS = 1e9
_LEVEL_WORDS = {
    STUCK: "set to {value:g}% stuck",
    EXTRA_TIME: "set to {value:g}% extra time",
    TRIPS: "set to {value:,.10g} an hour",
    ONSET_MULTIPLE: "set to {value:g} times the onset",
}


def meet_level(
    assignment: Assignment, solver: Solver, settings: SettingValues, progress: Progress
) -> State:
    """Solve the paper's model on fixed routes, at the level and the growth of some settings."""
    goal = _goal(assignment, settings)
    growth = settings[GROWTH]
    if isinstance(goal, Target):
        if not growth:
            return solver.solve(goal, progress)
        goal = solver.solve(goal, progress.part(0.0, 0.5)).scale
        progress = progress.part(0.5, 1.0)

    scale = goal * (1 + growth / 100)
    check_scale(scale, solver.onset)
    return solver.solve(scale, progress)


def check_scale(scale: float, onset: float) -> None:
    """Refuse a demand that can only be in the wrong unit."""
    if onset > 0 and scale > _MOST_ONSETS * onset:
        raise InputError(
            "The demand is {times:.2g} times what saturates the first junction.",
            cure="Check the units of trips and capacities: both are vehicles an hour.",
            times=scale / onset,
        )


def level_words(case: Case, settings: SettingValues) -> Note:
    """Say how the demand level was set."""
    level = settings.demand_level()
    as_given = level is None and case.assumptions.trips_from_data
    if as_given:
        words = note("as given")
    elif level is None and case.has_turns:
        words = note("at an assumed level of {value:g}% extra time", value=ASSUMED_EXTRA_TIME)
    elif level is None:
        words = note("at an assumed level of {value:g}% stuck", value=ASSUMED_STUCK)
    elif case.has_turns and not settings[level]:  # With turns, any traffic at all loses time.
        words = note("set to the onset")
    else:
        words = note(_LEVEL_WORDS[level], value=settings[level])

    if settings[GROWTH]:
        words = note("{level}, then {growth:+g}% trips", level=words, growth=settings[GROWTH])
    met_at_equilibrium = case.has_turns and level is not ONSET_MULTIPLE
    if case.drivers.reroute and not (as_given or met_at_equilibrium):
        words = note("{level} on fixed routes", level=words)
    return words


def _goal(assignment: Assignment, settings: SettingValues) -> Goal:
    level = settings.demand_level()
    if level is None and not assignment.case.assumptions.trips_from_data:
        return _share_stuck(assignment, ASSUMED_STUCK)
    if level is STUCK:
        return _share_stuck(assignment, settings[STUCK])
    if level is EXTRA_TIME:
        return _extra_time(assignment, settings[EXTRA_TIME], settings[PERIOD])
    return plain_scale(assignment, settings)


def plain_scale(assignment: Assignment, settings: SettingValues) -> float:
    """Give the scale of trips that are used as given, set in number, or set by the onset."""
    level = settings.demand_level()
    if level is None:
        return 1.0
    value: float = settings[level]
    if level is ONSET_MULTIPLE:
        return value * assignment.solver.onset
    scaled_trips = max(value - assignment.fixed_totals.wanted, 0.0)
    return scaled_trips / assignment.scaled_totals.wanted


def _share_stuck(assignment: Assignment, percent: float) -> Target:
    share = percent / 100
    return Target(share * assignment.fixed_totals.routed, share * assignment.scaled_totals.routed)


def _extra_time(assignment: Assignment, percent: float, period: float) -> Target:
    """Give the queue growth at which the queued vehicles are this share of the running ones."""
    scaled = assignment.scaled_totals
    growth_per_running_hour = percent / 100 / mean_queue(1.0, period)
    growth_per_scale = growth_per_running_hour * scaled.hours
    if growth_per_scale >= scaled.routed:
        raise InputError(
            "{setting} is {value:g}%, but even with every trip stuck it would be {most:,.4g}%.",
            cure="Enter a lower number, or lengthen {period}.",
            setting=EXTRA_TIME,
            value=percent,
            most=percent * scaled.routed / growth_per_scale,
            period=PERIOD,
        )
    return Target(growth_per_running_hour * assignment.fixed_totals.hours, growth_per_scale)
