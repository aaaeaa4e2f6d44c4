"""The card's dock, below the map. It follows the chosen site from run to run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.gui import QgisInterface, QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QResizeEvent
from qgis.PyQt.QtWidgets import QFrame, QVBoxLayout, QWidget

from ....mcm.base.messages import ExplainedError
from ...text import spell_in_panel, tr
from ..asking import Asker, with_traffic
from ..correcting import Corrector
from ..runner import Work
from ..shown_run import ShownRun
from ..table import SiteTable
from ..widgets import say, text_label
from .map_clicks import MapClicks
from .measure import MeasureLine
from .view import CardView

if TYPE_CHECKING:
    from ....mcm.report.card_parts import SiteCard

_HEIGHT = 21  # In heights of a line of text.


class CardDock(QgsDockWidget):
    """Opens when a site is chosen in the table or clicked on the map."""

    def __init__(
        self, asker: Asker, corrector: Corrector, table: SiteTable, iface: QgisInterface
    ) -> None:
        super().__init__(tr("Junction card"), iface.mainWindow())
        self.setObjectName("congestionHotspotsCard")
        self._iface = iface
        self._asker = asker
        self._corrector = corrector
        self._table = table
        self._is_placed = False
        self._site = ""
        self._card: SiteCard | None = None
        self._before_correction: SiteCard | None = None
        self.measure_line = MeasureLine(asker.runner)
        self._view = CardView(self.measure_line)
        self._message = text_label("cardMessage")
        self._clicks = MapClicks(iface.mapCanvas(), asker, self)
        self.setWidget(self._make_body())
        self.hide()

        table.site_chosen.connect(self.show_site)
        self._clicks.site_clicked.connect(self._show_clicked_site)
        self._view.apply_button.clicked.connect(self._correct)
        corrector.failed.connect(self._show_failure)
        asker.run_changed.connect(self._follow_run)
        asker.runner.changed.connect(self._follow_runner)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._view.fit_to(self.width())
        super().resizeEvent(event)

    def show_site(self, site: str) -> None:
        """Open the card of a site, by its id."""
        is_shown = site == self._site and self._card is not None
        self._site = site
        if not is_shown:  # Or what the user has typed would be lost.
            self._before_correction = None
            self._fill()
        self._open()

    def follow_slider(self) -> None:
        """Say whether the card is at another demand than the table."""
        self._before_correction = None
        if self._asker.run is not None and self._card is not None:
            say(self._message, self._remark(self._asker.run, self._card))

    def close_for_good(self) -> None:
        """Leave QGIS's window and its map."""
        self._clicks.stop()
        self._iface.removeDockWidget(self)

    def _make_body(self) -> QgsScrollArea:
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._message)
        layout.addWidget(self._view)
        layout.addStretch()
        area = QgsScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(content)
        return area

    def _open(self) -> None:
        if self._is_placed:
            self.setUserVisible(True)
            return
        self._is_placed = True
        self._iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self)
        self.show()
        height = _HEIGHT * self.fontMetrics().height()
        self._iface.mainWindow().resizeDocks([self], [height], Qt.Orientation.Vertical)

    def _show_clicked_site(self, site: str) -> None:
        self._table.select_site(site)
        self.show_site(site)

    def _fill(self) -> None:
        run = self._asker.run
        self._card = None
        if run is None:
            return
        if run.solved is None:
            self._solve_saved_run(run)
            return
        from ....mcm.report.site_card import site_card  # Needs numpy, as the run did.

        try:
            self._card = site_card(run.solved, self._site)
        except ExplainedError as error:
            self._show_instead(spell_in_panel(error))
            return
        self._view.show_card(self._card)
        self._view.show()
        self.measure_line.look_for(run.solved, self._site, run.measures)
        say(self._message, self._remark(run, self._card))

    def _remark(self, run: ShownRun, card: SiteCard) -> str:
        before = self._before_correction
        if before is not None:
            template = tr(
                "Corrected. On the same trips, this site goes from {lost_before:,.1f} to "
                "{lost:,.1f} vehicle-hours lost. Its rank was {rank_before}."
            )
            return template.format(
                lost_before=before.lost_hours,
                lost=card.lost_hours,
                rank_before=before.rank,
            )
        return tr("This is at the run's own demand, not the slider's.") if run.slider_moved else ""

    def _solve_saved_run(self, run: ShownRun) -> None:
        self._show_instead(tr("Solving the saved run again, for its details…"))
        work = Work(
            title=tr("Solving the saved run"),
            action=with_traffic(run, lambda solved, progress: None),
            done=lambda _: None,  # `_follow_runner` sees it, whichever work has solved it.
            failed=self._show_instead,
        )
        self._asker.runner.start(work)

    def _show_instead(self, message: str) -> None:
        self._view.hide()
        say(self._message, message)

    def _correct(self) -> None:
        self._before_correction = self._card
        self._corrector.add(self._view.corrections())

    def _show_failure(self, message: str) -> None:
        self._before_correction = None
        say(self._message, message)

    def _follow_run(self) -> None:
        """Show the same site in a new run, or close if that has no such site."""
        run = self._asker.run
        self._card = None
        has_site = run and run.solved and self._site in run.solved.junctions["site"]
        if has_site and self.isVisible():
            self._fill()
            self._table.select_site(self._site)
        else:
            self.hide()
            self.measure_line.forget()
        self._before_correction = None

    def _follow_runner(self) -> None:
        run = self._asker.run
        self._view.set_busy(self._asker.runner.busy)
        waited_for_traffic = self.isVisible() and self._view.isHidden()
        if waited_for_traffic and run and run.solved and self._card is None:
            self._fill()
