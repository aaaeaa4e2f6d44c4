"""The latest run: it comes onto the map and into the panel, and gives way to the next."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject

from ...mcm.model.layers import FIXED_HOTSPOTS, HOTSPOTS, SITES
from ..job import Request
from ..saved_work import SavedWork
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
    from ...mcm.base.arrays import FloatArray
    from ...mcm.model.solution import Solution

_START_UNTICKED = (HOTSPOTS, FIXED_HOTSPOTS)  # Their circles would lie on those of the sites.
_WIDEST_VIEW = 30  # In widths of the network. On a wider map it is only a speck.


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
        view.keep_box.clicked.connect(self._keep)

    def begin(self, request: Request, layer_ids: Mapping[str, str], outcome: MapOutcome) -> None:
        """Show a new run in the place of the last."""
        self.end()
        solution = cast("Solution", outcome.result)  # The main job gives no other kind.
        title = tr("Congestion: {roads}").format(roads=request.roads.name)
        group = outcome.add_to_map(title, hidden=_START_UNTICKED)
        if solution.network.shapes:
            _bring_into_view(self._canvas, solution.network.shapes.xy, request.roads.crs)
        self._show(ShownRun(request, layer_ids, Digest.of(solution), group, solution.solved))
        self._save()

    def restore(self) -> None:
        """Show the run that the project was saved with, if it still has all its layers."""
        self.end(keep=True)
        text = self._saved_work.text(RUN_KEY)
        run = run_from_json(text) if text else None
        if run is not None:
            run.group.preview(None)  # The slider starts at the run's own demand.
            self._show(run)

    def end(self, *, keep: bool = False) -> None:
        """Forget the run. Its layers go too, unless they are to be kept."""
        run = self._asker.run
        self._preview.end()
        self._view.table.show_layer(None)
        self._asker.show(None)
        if run is not None and not keep:
            for group in run.groups:
                group.retire()
        self._view.reset()

    def _show(self, run: ShownRun) -> None:
        self._view.show_digest(run.digest)
        self._view.keep_box.setChecked(run.group.kept)
        self._view.table.show_layer(run.group.layer(SITES.key))
        self._asker.show(run)
        self._preview.begin(run)

    def _save(self) -> None:
        if self._asker.run is not None:
            self._saved_work.set_text(RUN_KEY, run_as_json(self._asker.run))

    def _show_sites(self) -> None:
        if self._asker.run is not None:
            self._asker.run.group.show_alone()

    def _keep(self, kept: bool) -> None:
        if self._asker.run is not None:
            for group in self._asker.run.groups:
                group.kept = kept


def _bring_into_view(
    canvas: QgsMapCanvas, junction_xy: FloatArray, crs: QgsCoordinateReferenceSystem
) -> None:
    """Move the map only if it shows none of the network, as with a file that has no extent."""
    west, south = junction_xy.min(axis=0).tolist()
    east, north = junction_xy.max(axis=0).tolist()
    map_crs = canvas.mapSettings().destinationCrs()
    to_map = QgsCoordinateTransform(crs, map_crs, QgsProject.instance())
    try:
        extent = to_map.transformBoundingBox(QgsRectangle(west, south, east, north))
    except QgsCsException:
        return
    shown = canvas.extent()
    is_out_of_sight = shown.isEmpty() or not shown.intersects(extent)
    if is_out_of_sight or shown.width() > _WIDEST_VIEW * extent.width():
        canvas.zoomToFeatureExtent(extent)
