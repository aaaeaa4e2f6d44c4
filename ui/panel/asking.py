"""Put a further question to the run that the panel shows."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Callable, TypeVar, cast

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.base.messages import InputError
from ...mcm.base.progress import Progress
from ..job import run_request
from .digest import lane_seconds
from .runner import Runner, Work
from .shown_run import ShownRun

if TYPE_CHECKING:
    from ...mcm.model.solution import Solution
    from ...mcm.model.solved import Solved

_Answer = TypeVar("_Answer")
_SOLVING_SHARE = 0.1  # Of the progress bar, for solving at the slider's demand.
_SOLVING_AGAIN_SHARE = 0.6
_SAME_ROADS = 1e-7
# Another machine's rounding moves an equilibrium a little, and more if signals follow the flows.
_SAME_RUN = 1e-3
_SAME_RUN_WITH_TURNS = 0.03


class Asker(QObject):
    """Holds the shown run, if any, and works on its traffic in the background."""

    run_changed = pyqtSignal()

    def __init__(self, runner: Runner) -> None:
        super().__init__(runner)
        self.runner = runner
        self.run: ShownRun | None = None

    def show(self, run: ShownRun | None) -> None:
        """Take questions about another run, or about none."""
        self.run = run
        self.run_changed.emit()

    def ask(
        self,
        title: str,
        action: Callable[[Solved, Progress], _Answer],
        done: Callable[[_Answer], None],
        failed: Callable[[str], None],
    ) -> None:
        """Do something in a task, with today's traffic at the slider's demand."""
        run = self.run
        if run is None:
            return
        multiple = run.multiple

        def act_at_multiple(today: Solved, progress: Progress) -> _Answer:
            if multiple == 1:
                return action(today, progress)
            if multiple not in run.grown:
                run.grown = {multiple: today.grown(multiple, progress.part(0.0, _SOLVING_SHARE))}
            return action(run.grown[multiple], progress.part(_SOLVING_SHARE, 1.0))

        self.runner.start(Work(title, with_traffic(run, act_at_multiple), done, failed))


def with_traffic(
    run: ShownRun, action: Callable[[Solved, Progress], _Answer]
) -> Callable[[Progress], _Answer]:
    """Make a task's action that gets a run's own traffic. A saved run is first solved again."""

    def act(progress: Progress) -> _Answer:
        if run.solved is None:
            run.solved = _solved_again(run, progress.part(0.0, _SOLVING_AGAIN_SHARE))
            progress = progress.part(_SOLVING_AGAIN_SHARE, 1.0)
        return action(run.solved, progress)

    return act


def _solved_again(run: ShownRun, progress: Progress) -> Solved:
    outcome = run_request(replace(run.request, wanted=()), progress)
    solved = cast("Solution", outcome.result).solved
    pairs = ((solved.summary["trips"], run.digest.trips), (solved.hours, run.digest.hours))
    tolerance = _SAME_RUN_WITH_TURNS if solved.case.has_turns else _SAME_RUN
    has_same_traffic = all(math.isclose(now, saved, rel_tol=tolerance) for now, saved in pairs)
    has_same_roads = math.isclose(
        lane_seconds(solved), run.digest.lane_seconds, rel_tol=_SAME_ROADS
    )
    if not (has_same_traffic and has_same_roads):
        raise InputError(
            "The saved run no longer comes out the same, so its data must have changed.",
            cure="Press Run.",
        )
    return solved
