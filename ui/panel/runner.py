"""The panel's work, in background tasks, one at a time: they share one solution."""

from __future__ import annotations

import traceback
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.base.memory import out_of_memory
from ...mcm.base.messages import ExplainedError
from ...mcm.base.progress import Progress
from ..compat import QUIET_TASK
from ..job import Cancelled
from ..text import spell_in_panel, tr


@dataclass(frozen=True)
class Work:
    """What to do in the background, and what to do with its result or its error."""

    title: str
    action: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[str], None]
    aside: str = ""  # Names work that nobody asked for. It gives way, and is taken up again.


class _Task(QgsTask):
    def __init__(self, work: Work) -> None:
        super().__init__(work.title, QUIET_TASK)
        self.work: Any = work
        self.step = self.error = ""
        self.result: Any = None
        self.unwanted = False

    def run(self) -> bool:
        try:
            self.result = self.work.action(Progress(self._report))
        except Cancelled:
            return False
        except MemoryError:
            self.error = spell_in_panel(out_of_memory())
        except ExplainedError as error:
            self.error = spell_in_panel(error)
        except Exception:  # Nothing may escape into QGIS's thread pool.
            self.error = tr("The plugin failed unexpectedly:") + "\n" + traceback.format_exc()
        return not self.error

    def _report(self, done: float, step: str) -> None:
        if self.isCanceled():
            raise Cancelled
        self.step = step
        self.setProgress(100 * done)


class Runner(QObject):
    """A queue of work."""

    changed = pyqtSignal()
    advanced = pyqtSignal(int, str)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._task: _Task | None = None
        self._waiting: list[Work] = []

    @property
    def busy(self) -> bool:
        """Whether work that the user asked for is under way."""
        running = [self._task.work] if self._task and not self._task.unwanted else []
        return any(not work.aside for work in (*running, *self._waiting))

    def start(self, work: Work) -> None:
        """Queue some work. It replaces any of its name that was done aside."""
        task = self._task
        if work.aside:
            self.drop(work.aside)
            self._waiting.append(work)
        elif not self.busy:
            again = [task.work] if task and not task.unwanted else []
            self._waiting[:0] = [work, *again]
            self._abandon()
        self._next()

    def drop(self, aside: str | None = None) -> None:
        """Forget the work of a name, or all work, and say nothing of it."""
        self._waiting = [work for work in self._waiting if aside not in (None, work.aside)]
        if self._task and aside in (None, self._task.work.aside):
            self._abandon()
        self.changed.emit()

    def cancel(self) -> None:
        """Cancel what the user asked for."""
        if self._task and not self._task.work.aside and not self._task.unwanted:
            self._task.cancel()
        for work in [work for work in self._waiting if not work.aside]:
            self._waiting.remove(work)
            work.failed(tr("Cancelled."))
        self.changed.emit()

    def shut_down(self) -> None:
        """End all work, and wait until its thread has left the plugin's code."""
        self.drop()
        task, self._task = self._task, None
        if task is not None:
            task.waitForFinished()

    def _abandon(self) -> None:
        if self._task is not None:
            self._task.unwanted = True
            self._task.cancel()

    def _next(self) -> None:
        if self._task is None and self._waiting:
            task = self._task = _Task(self._waiting.pop(0))
            task.progressChanged.connect(self._advance)
            task.taskCompleted.connect(self._finish)
            task.taskTerminated.connect(self._finish)
            QgsApplication.taskManager().addTask(task)
        self.changed.emit()

    def _advance(self, percent: float) -> None:
        if self._task and not self._task.work.aside:
            self.advanced.emit(int(percent), self._task.step)

    def _finish(self) -> None:
        task, self._task = self._task, None
        if task is None:
            return
        work, result, task.work, task.result = task.work, task.result, None, None
        try:
            if not task.unwanted and (task.error or task.isCanceled()):
                work.failed(task.error or tr("Cancelled."))
            elif not task.unwanted:
                work.done(result)
        finally:
            self._next()
