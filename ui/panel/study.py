"""All that follows a run: its table, card, corrections, scenarios and report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject

from ...mcm.base.messages import ExplainedError
from ..saved_work import SavedWork
from ..text import spell_in_panel, tr
from .asking import Asker
from .card.dock import CardDock
from .correcting import Corrector
from .correction_list import CorrectionList
from .latest_run import LatestRun
from .report_tab import ReportTab
from .runner import Runner
from .scenarios.tab import ScenarioTab
from .view import PanelView

if TYPE_CHECKING:
    from ...mcm.scenarios.change import Change


class Study(QObject):
    """Joins those parts. The dock hands it each new run."""

    def __init__(
        self,
        view: PanelView,
        corrections: CorrectionList,
        runner: Runner,
        saved_work: SavedWork,
        iface: QgisInterface,
    ) -> None:
        super().__init__(view)
        self._view = view
        asker = Asker(runner)
        self.latest_run = LatestRun(view.results, asker, saved_work, iface.mapCanvas())
        self.corrector = Corrector(corrections, asker)
        self.card = CardDock(asker, self.corrector, view.results.table, iface)
        self._scenarios = ScenarioTab(asker, saved_work, iface)
        report_tab = ReportTab(asker, self._scenarios, iface)
        view.results.add_tab(self._scenarios, tr("Scenarios"))
        view.results.add_tab(report_tab, tr("Report"))

        view.results.answered.connect(view.scroll_to)
        view.results.curve.moved.connect(self.card.follow_slider)
        self._scenarios.answered.connect(view.scroll_to)
        self.corrector.failed.connect(self._show_failure)
        self.card.measure_line.trial_wanted.connect(self._try_measure)
        report_tab.layers_kept.connect(self.latest_run.show_if_kept)

    def restore(self) -> None:
        """Show the run that the project was saved with."""
        try:
            self.latest_run.restore()
        except ExplainedError as error:
            self._view.announce(spell_in_panel(error))

    def shut_down(self) -> None:
        """Leave the window and the map. The results stay in the project."""
        self._scenarios.shut_down()
        self.latest_run.end()
        self.card.close_for_good()
        sip.delete(self.card)

    def _show_failure(self, message: str) -> None:
        if not self.card.isVisible():  # Or else the card shows it.
            self._view.announce(message)

    def _try_measure(self, name: str, change: Change) -> None:
        self._view.results.tabs.setCurrentWidget(self._scenarios)
        self._scenarios.try_change(name, change)
