"""The latest run: it comes onto the map and into the panel, and gives way to the next."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from qgis.core import QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject

from ...mcm.model.layers import FIXED_HOTSPOTS, HOTSPOTS, SITES
from ..job import Request
from ..project_entries import ROADS_KEY
from ..saved_work import SavedWork
from ..saving.fits import ProjectFits
from ..text import tr
from .asking import Asker
from .digest import Digest
from .outcomes import MapOutcome
from .preview import DemandPreview
from .questions import Questions
from .results import ResultsView
from .saved_run import RUN_KEY, run_as_json, run_from_json
from .shown_run import ShownRun
from .table_export import TableExport

if TYPE_CHECKING:
    from ...mcm.model.solution import Solution

_START_UNTICKED = (HOTSPOTS, FIXED_HOTSPOTS)  # Their circles would lie on those of the sites.
_WIDEST_VIEW = 3  # In sizes of the sites' extent. On a wider map, their circles crowd.
_MARGIN = 1.4  # The first map shows so many of those sizes.


class LatestRun(QObject):
    """Shows a run, keeps it with the project, and hands it to those that ask about it."""

    def __init__(
        self, view: ResultsView, asker: Asker, saved_work: SavedWork, canvas: QgsMapCanvas
    ) -> None:
        super().__init__(view)
        self._view = view
        self._asker = asker
        self._saved_work = saved_work
        self._canvas = canvas
        self._preview = DemandPreview(view, asker.runner)
        Questions(view, asker).answered.connect(self._save)
        TableExport(view)
        view.table.visited.connect(self._show_sites)
        view.tabs.currentChanged.connect(self._follow_tab)
        view.keep_box.clicked.connect(self._keep)

    def begin(self, request: Request, layer_ids: Mapping[str, str], outcome: MapOutcome) -> None:
        """Show a new run in the place of the last."""
        earlier = self._asker.run
        is_first = earlier is None or earlier.roads_id != layer_ids[ROADS_KEY]
        self._put_away(keep=False)
        solution = cast("Solution", outcome.result)  # The main job gives no other kind.
        title = tr("Congestion: {roads}").format(roads=request.roads.name)
        group = outcome.add_to_map(title, hidden=_START_UNTICKED)
        _bring_into_view(self._canvas, group.layer(SITES.key), is_first)
        self._show(ShownRun(request, layer_ids, Digest.of(solution), group, solution.solved))
        self._save()

    def restore(self) -> None:
        """Show the run that the project was saved with, if it still has all its layers."""
        self.end()
        text = self._saved_work.text(RUN_KEY)
        run = run_from_json(text) if text else None
        if run is not None:
            saved = ProjectFits(self._saved_work).current_settings(run.request.saved)
            run.request = replace(run.request, saved=saved)
            run.group.preview(None)  # The slider starts at the run's own demand.
            self._show(run)

    def end(self) -> None:
        """Forget the run. Its layers stay."""
        self._put_away(keep=True)
        self._asker.show(None)
        self._view.hide()
        self._view.tabs.setCurrentIndex(0)

    def show_if_kept(self) -> None:
        """Tick the box if the run's layers are kept."""
        if self._asker.run is not None:
            self._view.keep_box.setChecked(self._asker.run.group.kept)

    def _put_away(self, *, keep: bool) -> None:
        run = self._asker.run
        self._preview.end()
        self._view.table.show_layer(None)
        if run is not None and not keep:
            for group in run.groups:
                group.retire()
        self._view.reset()

    def _show(self, run: ShownRun) -> None:
        self._view.show_digest(run.digest)
        self._view.table.show_layer(run.group.layer(SITES.key))
        if run.group.layer(SITES.key) is None:
            self._view.show_sites_are_gone()
        self._asker.show(run)
        self.show_if_kept()
        self._preview.begin(run)

    def _save(self) -> None:
        if self._asker.run is not None:
            self._saved_work.set_text(RUN_KEY, run_as_json(self._asker.run))

    def _follow_tab(self) -> None:
        if self._view.tabs.currentWidget().isAncestorOf(self._view.table):
            self._show_sites()

    def _show_sites(self) -> None:
        if self._asker.run is not None:
            self._asker.run.group.show_alone()

    def _keep(self, kept: bool) -> None:
        if self._asker.run is not None:
            for group in self._asker.run.groups:
                group.kept = kept


def _bring_into_view(canvas: QgsMapCanvas, sites: QgsVectorLayer, is_first: bool) -> None:
    """Go to the sites of a first run if they are out of sight or crowd. Later, leave the map."""
    extent = canvas.mapSettings().layerExtentToOutputExtent(sites, sites.extent())
    shown = canvas.extent()
    is_out_of_sight = shown.isEmpty() or not shown.intersects(extent)
    are_crowded = (
        shown.width() > _WIDEST_VIEW * extent.width()
        and shown.height() > _WIDEST_VIEW * extent.height()
    )
    if is_first and (is_out_of_sight or are_crowded):
        extent.scale(_MARGIN)
        canvas.zoomToFeatureExtent(extent)
