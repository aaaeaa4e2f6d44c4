"""Pass a run's notes and progress to Processing's feedback."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...mcm.base.messages import Note
from ...mcm.base.progress import Progress
from ..job import Cancelled
from ..text import spell, tr


def log(notes: Iterable[Note], feedback: Any) -> None:
    """Write notes to the log."""
    for note in notes:
        if note.warning:
            feedback.pushWarning(spell(note))
        else:
            feedback.pushInfo(spell(note))


def relay(feedback: Any) -> Progress:
    """Make the progress that moves the bar, and ends a run that is cancelled."""
    shown = ""

    def report(done: float, step: str) -> None:
        nonlocal shown
        if feedback.isCanceled():
            raise Cancelled
        feedback.setProgress(100 * done)
        if step != shown:
            feedback.setProgressText(tr(step))
            shown = step

    return Progress(report)
