"""Meet a demand level in the junction model: on fixed routes, or at the equilibrium."""

from __future__ import annotations

from dataclasses import replace

from ..base.messages import Note
from ..base.progress import Progress
from ..declarations.settings import ASSUMED_EXTRA_TIME, EXTRA_TIME, GROWTH, PERIOD, STUCK
from ..declarations.values import SettingValues
from ..solver.coupled import CoupledSolver, Level
from ..solver.coupled_rerouting import CoupledRerouting
from .assignment import Assignment
from .levels import check_scale, level_words, plain_scale
from .solved import Solved, solve_at

_FIRST_GUESS = 1.3  # Times the onset.


def solve_with_turns(
    assignment: Assignment, solver: CoupledSolver, settings: SettingValues, progress: Progress
) -> Solved:
    """Solve at the demand level and the growth that the settings ask for."""
    period = settings[PERIOD]
    growth = 1 + settings[GROWTH] / 100
    level = _level(assignment, settings)
    words = level_words(assignment.case, settings)
    if level is None:
        is_onset = settings.demand_level() in (STUCK, EXTRA_TIME)
        scale = solver.onset if is_onset else plain_scale(assignment, settings)
        check_scale(growth * scale, solver.onset)
        solved = solve_at(assignment, growth * scale, period, progress)
    else:
        level_met = 0.6 if settings[GROWTH] else 1.0
        solved = _meeting(level, words, assignment, solver, period, progress.part(0.0, level_met))
        if settings[GROWTH]:
            check_scale(growth * solved.scale, solver.onset)
            rest = progress.part(level_met, 1.0)
            solved = solve_at(assignment, growth * solved.scale, period, rest, solved)
    progress(1.0, "Solved")
    return replace(solved, level=words)


def _level(assignment: Assignment, settings: SettingValues) -> Level | None:
    """Give the level if it takes a search. None stuck, or no extra time, stands for the onset."""
    setting = settings.demand_level()
    if setting is STUCK and settings[STUCK]:
        return lambda state: float(state.stuck - settings[STUCK])
    if setting is EXTRA_TIME and settings[EXTRA_TIME]:
        return lambda state: float(state.extra_time - settings[EXTRA_TIME])
    if setting is None and not assignment.case.assumptions.trips_from_data:
        return lambda state: state.extra_time - ASSUMED_EXTRA_TIME
    return None


def _meeting(
    level: Level,
    words: Note,
    assignment: Assignment,
    solver: CoupledSolver,
    period: float,
    progress: Progress,
) -> Solved:
    drivers = assignment.case.drivers
    guess = _FIRST_GUESS * solver.onset or 1.0
    if not drivers.reroute:
        state = solver.loading(period).meet(level, guess, progress)
        return Solved(assignment, state, period, None, words)

    known = assignment.known_waits(period)
    search = CoupledRerouting(solver.traffic, guess, level, period, progress.part(0.0, 0.9), known)
    equilibrium = search.settle(drivers.gap, drivers.rounds, None)
    state = solver.loading(period).solve(equilibrium.state.scale, progress.part(0.9, 1.0))
    fixed = Solved(assignment, state, period, None, words)
    return replace(fixed, state=equilibrium.state, equilibrium=equilibrium, without_rerouting=fixed)
