"""The studies below the table. Each asks about the run, at the demand that the slider shows."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from qgis.core import QgsFeature
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.base.progress import Progress
from ...mcm.declarations.job import Job
from ...mcm.declarations.options import Setting
from ...mcm.declarations.selection import JUNCTION
from ...mcm.jobs.catchment.job import JOB as CATCHMENT_JOB
from ...mcm.jobs.upgrades.job import JOB as UPGRADES_JOB
from ...mcm.jobs.upgrades.job import MEASURES
from ..job import Request, run_request_on
from ..text import spell_in_panel, tr
from .asking import Asker
from .digest import Remark
from .outcomes import MapOutcome
from .results import ResultsView
from .shown_run import ShownRun

if TYPE_CHECKING:
    from ...mcm.model.solved import Solved


class Questions(QObject):
    """Starts the study of the button that was clicked, and shows its answer."""

    answered = pyqtSignal()

    def __init__(self, view: ResultsView, asker: Asker) -> None:
        super().__init__(view)
        self._view = view
        self._asker = asker
        view.catchment_button.clicked.connect(self._map_catchment)
        view.ranking_button.clicked.connect(self._rank_upgrades)

    def _map_catchment(self) -> None:
        site = self._chosen_site()
        if site is not None:
            title = tr("Catchment: {place}").format(place=site["name"] or site["jid"])
            self._start_study(CATCHMENT_JOB, title, {JUNCTION: site["jid"]})

    def _rank_upgrades(self) -> None:
        self._start_study(UPGRADES_JOB, tr("Upgrades"), {})

    def _chosen_site(self) -> QgsFeature | None:
        """Give the one selected site. With none, take the table's first."""
        table = self._view.table
        sites = table.sites(selected=True) or table.sites()[:1]
        if len(sites) == 1:
            return sites[0]
        if sites:
            self._view.show_answer(tr("Select one site in the table or on the map."))
        else:
            self._view.show_sites_are_gone()
        return None

    def _start_study(self, job: Job, title: str, changes: Mapping[Setting, object]) -> None:
        run = self._asker.run
        if run is None:
            return
        request = Request(job, run.request.roads, run.settings_for(job, changes), job.layers, {})
        prefix = ""
        if run.slider_moved:
            prefix = tr("At {growth:+.0%} trips: ").format(growth=run.multiple - 1)

        def study(today: Solved, progress: Progress) -> MapOutcome:
            return MapOutcome(run_request_on(today, request, progress))

        self._view.show_answer("")
        show = partial(self._show_study, run, prefix, title)
        self._asker.ask(title, study, show, self._view.show_answer)

    def _show_study(self, run: ShownRun, prefix: str, title: str, outcome: MapOutcome) -> None:
        if run.answer_group is not None:
            run.answer_group.retire()
        run.answer_group = outcome.add_to_map(prefix + title)
        run.answer_group.kept = self._view.keep_box.isChecked()
        if MEASURES in outcome.result.layers and not prefix:
            run.measures = outcome.result.layers[MEASURES].table

        *notes, sentence = outcome.result.notes
        remarks = [Remark.of(note) for note in notes]
        known = {remark.text for remark in run.digest.remarks}
        new_warnings = [one.text for one in remarks if one.is_warning and one.text not in known]
        self._view.show_remarks(remarks)
        self._view.show_answer(prefix + "\n".join([spell_in_panel(sentence), *new_warnings]))
        self.answered.emit()
