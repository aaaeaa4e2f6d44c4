"""The card's line on what would help most, with a link that tries it on the whole network."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QLabel

from ....mcm.base.progress import Progress
from ...text import spell_in_panel, tr
from ..runner import Runner, Work
from ..widgets import link, say

if TYPE_CHECKING:
    from ....mcm.base.tables import Table
    from ....mcm.model.solved import Solved
    from ....mcm.report.best_measure import BestMeasure

_WORK_NAME = "measure"


class MeasureLine(QLabel):
    """Works the measure out aside, as that can take a moment in a large city."""

    trial_wanted = pyqtSignal(str, object)  # A name for the scenario, and its change.

    def __init__(self, runner: Runner) -> None:
        super().__init__(objectName="measure", wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.setMinimumWidth(1)
        self._runner = runner
        self._measure: BestMeasure | None = None
        self.linkActivated.connect(self._ask_for_trial)

    def look_for(self, solved: Solved, site: str, measures: Table | None) -> None:
        """Start on another site."""
        from ....mcm.report.best_measure import best_measures  # Needs numpy, as the run did.

        def find(progress: Progress) -> BestMeasure:
            return best_measures(solved, [site], progress, measures)[0]

        self.forget()
        title = tr("Looking for the best measure")
        self._runner.start(Work(title, find, self._show, self._show_failure, aside=_WORK_NAME))

    def forget(self) -> None:
        """Show nothing, and stop looking."""
        self._measure = None
        self._runner.drop(_WORK_NAME)
        say(self, "")

    def _show(self, measure: BestMeasure) -> None:
        self._measure = measure
        trial = link(tr("Try it as a scenario"), self) if measure.change else ""
        heading = escape(tr("What would help:"))
        say(self, f"<b>{heading}</b> {escape(spell_in_panel(measure.sentence))} {trial}")

    def _show_failure(self, message: str) -> None:
        say(self, escape(message))

    def _ask_for_trial(self) -> None:
        if self._measure is not None and not self._runner.busy:
            words = spell_in_panel(self._measure.words)
            self.trial_wanted.emit(words[:1].upper() + words[1:], self._measure.change)
