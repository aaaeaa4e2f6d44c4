"""Put a further question to the run that the panel shows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Callable, TypeVar

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.base.progress import Progress
from .runner import Runner, Work
from .shown_run import ShownRun

if TYPE_CHECKING:
    from ...mcm.model.solved import Solved

_Answer = TypeVar("_Answer")
_SOLVING_SHARE = 0.1  # Of the progress bar, for solving at the slider's demand.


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
        if self.run is None:
            return
        today = self.run.solution.solved
        multiple = self.run.multiple

        def act_at_multiple(progress: Progress) -> _Answer:
            if multiple == 1:
                return action(today, progress)
            grown = today.grown(multiple, progress.part(0.0, _SOLVING_SHARE))
            return action(grown, progress.part(_SOLVING_SHARE, 1.0))

        self.runner.start(Work(title, act_at_multiple, done, failed))
