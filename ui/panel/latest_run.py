"""The latest run: it comes onto the map and into the panel, and gives way to the next."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgisInterface, QgsMapCanvas
from qgis.PyQt.QtCore import QObject

from ..job import Request
from ..text import spell_in_panel, tr
from .asking import Asker
from .outcomes import MapOutcome
from .preview import DemandPreview
from .questions import Questions
from .results import ResultsView
from .runner import Runner
from .shown_run import ShownRun
from .widgets import say

if TYPE_CHECKING:
    from ...mcm.base.arrays import FloatArray
    from ...mcm.model.solution import Solution

_WIDEST_VIEW = 30  # In widths of the network. On a wider map it is only a speck.


class LatestRun(QObject):
    """Shows a run, and hands it to the demand slider and to the buttons that ask about it."""

    def __init__(self, view: ResultsView, runner: Runner, iface: QgisInterface) -> None:
        super().__init__(view)
        self._view = view
        self._canvas = iface.mapCanvas()
        self._preview = DemandPreview(view, runner)
        self._questions = Questions(view, runner, iface)
        self._run: ShownRun | None = None
        self.asker = Asker(runner)
        view.table.visited.connect(self._show_hotspots)
        view.keep_box.clicked.connect(self._keep)

    def begin(self, request: Request, roads_id: str, outcome: MapOutcome) -> None:
        """Show a new run in the place of the last."""
        self.end()
        solution = cast("Solution", outcome.result)  # The main job gives no other kind.
        group = outcome.add_to_map(tr("Congestion: {roads}").format(roads=request.roads.name))
        self._run = ShownRun(request, roads_id, solution, group)
        if solution.network.shapes:
            _bring_into_view(self._canvas, solution.network.shapes.xy, request.roads.crs)

        *notes, sentence = solution.notes
        say(self._view.sentence, spell_in_panel(sentence))
        self._view.show_notes(notes)
        self._view.table.show_layer(group.main_layer)
        self._view.show()
        self._questions.begin(self._run)
        self.asker.show(self._run)
        self._preview.begin(self._run)

    def end(self, *, keep: bool = False) -> None:
        """Forget the run. Its layers go too, unless they are to be kept."""
        self._preview.end()
        self._questions.end()
        self._view.table.show_layer(None)
        if self._run is not None and not keep:
            for group in self._run.groups:
                group.retire()
        self._run = None
        self.asker.show(None)
        self._view.reset()

    def _show_hotspots(self) -> None:
        if self._run is not None:
            self._run.group.show_alone()

    def _keep(self, kept: bool) -> None:
        if self._run is not None:
            for group in self._run.groups:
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
