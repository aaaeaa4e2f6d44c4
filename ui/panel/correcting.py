"""Add a correction, or take one back, and run again on the same trips."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.base.progress import Progress
from ...mcm.declarations.settings import CORRECTIONS
from ...mcm.scenarios.correction_list import merged
from ..job import Request, run_request_corrected
from ..text import tr
from .asking import Asker, with_traffic
from .correction_list import CorrectionList
from .outcomes import MapOutcome
from .runner import Work

if TYPE_CHECKING:
    from ...mcm.model.solved import Solved
    from ...mcm.scenarios.scenario import Scenario


class Corrector(QObject):
    """The list changes only once the run with it has ended well."""

    finished = pyqtSignal(object, object, object)  # The layers' ids, the request, the outcome.
    failed = pyqtSignal(str)

    def __init__(self, corrections: CorrectionList, asker: Asker) -> None:
        super().__init__(asker)
        self._corrections = corrections
        self._asker = asker
        corrections.removal_asked.connect(self._take_back)

    def add(self, more: Scenario) -> None:
        """Add some changes to the corrections."""
        from ...mcm.scenarios.corrections import spelt_if_usable  # Needs numpy, as the run did.

        text = self._corrections.text()
        self._run_with(lambda today: merged(text, spelt_if_usable(more, today)))

    def _take_back(self, text_left: str | None) -> None:
        if self._asker.run is None:
            self._corrections.set_text(text_left)
        else:
            self._run_with(lambda _: text_left)

    def _run_with(self, corrections_for: Callable[[Solved], str | None]) -> None:
        run = self._asker.run
        if run is None:
            return
        saved = run.request.saved

        def correct(today: Solved, progress: Progress) -> tuple[Request, MapOutcome]:
            settings = saved.settings.changed({CORRECTIONS: corrections_for(today)})
            request = replace(run.request, saved=replace(saved, settings=settings))
            return request, MapOutcome(run_request_corrected(today, request, progress))

        def show(answer: tuple[Request, MapOutcome]) -> None:
            request, outcome = answer
            self._corrections.set_text(request.saved.settings[CORRECTIONS])
            self.finished.emit(run.layer_ids, request, outcome)

        work = Work(tr("Correcting"), with_traffic(run, correct), show, self.failed.emit)
        self._asker.runner.start(work)
