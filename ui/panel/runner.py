"""The panel's work, in background tasks, one at a time: they share one solution."""

from __future__ import annotations

import traceback
from dataclasses import dataclass
from typing import Any, Callable, Generic, TypeVar

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.base.memory import out_of_memory
from ...mcm.base.messages import ExplainedError
from ...mcm.base.progress import Progress
from ..compat import QUIET_TASK
from ..job import Cancelled
from ..text import spell_in_panel, tr

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Work(Generic[_Result]):
    """What to do in the background, and what to do with its result or its error."""

    title: str
    action: Callable[[Progress], _Result]
    done: Callable[[_Result], None]
    failed: Callable[[str], None]
    aside: str = ""  # Names work that nobody asked for. It gives way, and is taken up again.


class _Task(QgsTask):
    def __init__(self, work: Work[Any]) -> None:
        super().__init__(work.title, QUIET_TASK)
        self.work = work
        self.step = ""
        self.abandoned = False
        self._result: object = None
        self._error = ""

    def run(self) -> bool:
        try:
            self._result = self.work.action(Progress(self._report))
        except Cancelled:
            return False
        except MemoryError:
            self._error = spell_in_panel(out_of_memory())
        except ExplainedError as error:
            self._error = spell_in_panel(error)
        except Exception:  # Nothing may escape into QGIS's thread pool.
            self._error = tr("The plugin failed unexpectedly:") + "\n" + traceback.format_exc()
        return not self._error

    def abandon(self) -> None:
        """Stop, and tell nobody of the end."""
        self.abandoned = True
        self.cancel()

    def hand_over(self) -> None:
        """Give the result or the error to whoever waits for it."""
        work = self.work
        result = self._result
        del self.work, self._result  # QGIS keeps an ended task for a while, and these are large.
        if self.abandoned:
            return
        if self._error:
            work.failed(self._error)
        elif self.isCanceled():
            work.failed(tr("Cancelled."))
        else:
            work.done(result)

    def _report(self, share_done: float, step: str) -> None:
        if self.isCanceled():
            raise Cancelled
        self.step = step
        self.setProgress(100 * share_done)


class Runner(QObject):
    """A queue of work."""

    changed = pyqtSignal()
    advanced = pyqtSignal(int, str)  # The percentage done, and the step's name.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: _Task | None = None
        self._waiting: list[Work[Any]] = []

    @property
    def busy(self) -> bool:
        """Whether work that the user asked for is under way."""
        return any(not work.aside for work in self._unfinished_work())

    def start(self, work: Work[_Result]) -> None:
        """Queue some work. It replaces any of its name that was done aside."""
        if work.aside:
            self.drop(work.aside)
            self._waiting.append(work)
        elif not self.busy:
            # All other work is done aside, so it starts afresh after this.
            self._waiting = [work, *self._unfinished_work()]
            if self._task is not None:
                self._task.abandon()
        self._start_next()

    def drop(self, aside: str) -> None:
        """Forget the work of a name, and say nothing of it."""
        self._waiting = [work for work in self._waiting if work.aside != aside]
        if self._task is not None and self._task.work.aside == aside:
            self._task.abandon()
        self.changed.emit()

    def drop_all(self) -> None:
        """Forget all work, and say nothing of it."""
        self._waiting = []
        if self._task is not None:
            self._task.abandon()
        self.changed.emit()

    def cancel(self) -> None:
        """Cancel what the user asked for."""
        task = self._task
        if task is not None and not task.work.aside and not task.abandoned:
            task.cancel()
        asked_for = [work for work in self._waiting if not work.aside]
        for work in asked_for:
            self._waiting.remove(work)
            work.failed(tr("Cancelled."))
        self.changed.emit()

    def shut_down(self) -> None:
        """End all work, and wait until its thread has left the plugin's code."""
        self.drop_all()
        task = self._take_task()
        if task is not None:
            task.waitForFinished()

    def _unfinished_work(self) -> list[Work[Any]]:
        if self._task is None or self._task.abandoned:
            return self._waiting
        return [self._task.work, *self._waiting]

    def _take_task(self) -> _Task | None:
        task = self._task
        self._task = None
        return task

    def _start_next(self) -> None:
        if self._task is None and self._waiting:
            self._task = _Task(self._waiting.pop(0))
            self._task.progressChanged.connect(self._advance)
            self._task.taskCompleted.connect(self._finish)
            self._task.taskTerminated.connect(self._finish)
            QgsApplication.taskManager().addTask(self._task)
        self.changed.emit()

    def _advance(self, percent: float) -> None:
        if self._task is not None and not self._task.work.aside:
            self.advanced.emit(int(percent), self._task.step)

    def _finish(self) -> None:
        task = self._take_task()
        if task is None:
            return
        try:
            task.hand_over()
        finally:
            self._start_next()
