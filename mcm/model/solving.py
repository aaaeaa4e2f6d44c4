"""Solve a case at the demand level that some settings ask for."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace

from ..base.extras import optional_step
from ..base.memory import out_of_memory
from ..base.messages import Note, note
from ..base.progress import Progress
from ..declarations.settings import GAP, PERIOD, ROUNDS, RUNS, SAMPLE, SEED, VARIATION
from ..declarations.values import SettingValues
from ..solver.coupled import CoupledSolver
from .assignment import Assignment, assign
from .case import Case
from .levels import level_words, meet_level
from .solved import Solved, fixed_routes_share, let_drivers_react
from .turn_levels import solve_with_turns
from .uncertainty import measure_spread


def solve(
    case: Case,
    settings: SettingValues,
    progress: Progress,
    executor: Executor | None = None,
    known: Assignment | None = None,
) -> Solved:
    """Find the routes, meet the demand level, let drivers react, and make any further runs."""
    first_run_done = first_run_share(settings)
    solved = first_run(case, settings, progress.part(0.0, first_run_done), executor, known)
    return with_further_runs(solved, settings, progress.part(first_run_done, 1.0))


def first_run_share(settings: SettingValues) -> float:
    """Give the share of a progress bar that comes before any further runs."""
    runs: int = settings[RUNS]
    return 1 / (1 + runs)


def with_further_runs(solved: Solved, settings: SettingValues, progress: Progress) -> Solved:
    """Add the runs that tell how sure an answer is, if the settings ask for any."""
    runs = settings[RUNS]
    notes = _idle_setting_notes(solved.case, settings)
    spread = None
    if runs:
        with optional_step(note("the runs that tell how sure it is"), notes):
            spread = measure_spread(solved, runs, settings[VARIATION], settings[SEED], progress)
    return replace(solved, spread=spread, notes=tuple(notes))


def first_run(
    case: Case,
    settings: SettingValues,
    progress: Progress,
    executor: Executor | None = None,
    known: Assignment | None = None,
) -> Solved:
    """Find the routes, meet the demand level, and let drivers react."""
    try:
        return _at_level(case, settings, progress, executor, known)
    except MemoryError:
        raise out_of_memory() from None


def _idle_setting_notes(case: Case, settings: SettingValues) -> list[Note]:
    notes = []
    for setting in (GAP, ROUNDS):
        if settings.is_set(setting) and not case.drivers.reroute:
            notes.append(note("{setting} matters only where drivers re-route.", setting=setting))
    if settings.is_set(SAMPLE) and case.drivers.routing == "local":
        notes.append(note("{setting} has no effect on local search.", setting=SAMPLE))
    if settings.is_set(VARIATION) and not settings[RUNS]:
        notes.append(note("{setting} has no effect without {runs}.", setting=VARIATION, runs=RUNS))
    return notes


def _at_level(
    case: Case,
    settings: SettingValues,
    progress: Progress,
    executor: Executor | None,
    known: Assignment | None,
) -> Solved:
    level_met = fixed_routes_share(case)
    routes_found = 0.8 * level_met
    assignment = assign(case, progress.part(0.0, routes_found), executor, known)
    assignment = assignment.as_today(settings[PERIOD], progress.part(routes_found, routes_found))
    solver = assignment.solver
    if isinstance(solver, CoupledSolver):
        return solve_with_turns(assignment, solver, settings, progress.part(routes_found, 1.0))
    state = meet_level(assignment, solver, settings, progress.part(routes_found, level_met))
    on_fixed_routes = Solved(assignment, state, settings[PERIOD], None, level_words(case, settings))
    return let_drivers_react(on_fixed_routes, progress.part(level_met, 1.0))
