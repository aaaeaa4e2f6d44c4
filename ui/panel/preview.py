"""Work out a run's demand curve, and map the worst sites at the demand that its slider shows."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ...mcm.base.progress import Progress
from ...mcm.declarations.settings import ROUTING
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ...mcm.model.layers import SITES
from ..text import tr
from .asking import with_traffic
from .curve import CurvePoint
from .results import ResultsView
from .runner import Runner, Work
from .shown_run import ShownRun
from .widgets import say

if TYPE_CHECKING:
    from ...mcm.jobs.sweep.outlook import Outlook

_WORK_NAME = "curve"
_QUICK_CURVE_JUNCTIONS = 15_000  # On more, the curve is drawn only on request.
_QUICK_CURVE_JUNCTIONS_WITH_TURNS = 6_000
# The figure that the curve shows, and its title. With turns, time is lost before any trip is stuck.
_CURVE = ("stuck", "Trips stuck, up to {top:.0f}%")
_CURVE_WITH_TURNS = ("extra_time", "Extra time, up to {top:.0f}%")


class DemandPreview(QObject):
    """Fills the results' `DemandCurve`, and follows its slider."""

    def __init__(self, view: ResultsView, runner: Runner) -> None:
        super().__init__(view)
        self._view = view
        self._curve = view.curve
        self._runner = runner
        self._run: ShownRun | None = None
        self._curve.moved.connect(self._show_multiple)
        self._curve.wanted.connect(self._work_out_curve)

    def begin(self, run: ShownRun) -> None:
        """Work out a run's curve if that is quick, or else offer to."""
        self._run = run
        on_fastest_routes = run.request.saved.settings[ROUTING] == "fastest"
        most = (
            _QUICK_CURVE_JUNCTIONS_WITH_TURNS if run.request.has_turns else _QUICK_CURVE_JUNCTIONS
        )
        if on_fastest_routes and run.solved and len(run.solved.network.ids) <= most:
            self._work_out_curve()
        else:
            self._curve.show_offer()

    def end(self) -> None:
        """Forget the run, and any work on its curve."""
        self._runner.drop(_WORK_NAME)
        self._run = None

    def _work_out_curve(self) -> None:
        from ...mcm.jobs.sweep.study import rough_sweep  # Needs numpy, as the run did.

        if self._run is None:
            return
        self._curve.show_waiting()
        work = Work(
            title=tr("Working out the demand curve"),
            action=with_traffic(self._run, rough_sweep),
            done=partial(self._show_curve, self._run),
            failed=self._curve.show_offer,
            aside=_WORK_NAME,
        )
        self._runner.start(work)

    def _show_curve(self, run: ShownRun, outlook: Outlook) -> None:
        run.outlook = outlook
        figure, title = _CURVE_WITH_TURNS if run.request.has_turns else _CURVE
        points = [
            CurvePoint(multiple, outlook.figures(multiple)[figure])
            for multiple in outlook.saturations
        ]
        self._curve.show_points(points, tr(title))
        self._curve.caption.setText(_caption(outlook, run.multiple))

    def _show_multiple(self, multiple: float) -> None:
        run = self._run
        if run is None or run.outlook is None:
            return
        run.multiple = multiple
        self._view.table.show_layer(None)
        self._curve.caption.setText(_caption(run.outlook, multiple))
        say(self._view.answer, "")
        self._view.show_multiple(multiple)

        layer = _site_layer(run, run.outlook) if run.slider_moved else None
        run.group.preview(layer)
        run.group.show_alone()
        self._view.table.show_layer(layer or run.group.layer(SITES.key))


def _caption(outlook: Outlook, multiple: float) -> str:
    if multiple == 1:
        return tr("Slide for fewer or more trips.")
    text = tr("{growth_pct:+.0f}% trips: {stuck:.1f}% stuck. Hotspots: {hotspots:,}.")
    if outlook.today.case.has_turns:
        text = tr("{growth_pct:+.0f}% trips: {extra_time:.0f}% extra time. Hotspots: {hotspots:,}.")
    return text.format(**outlook.figures(multiple))


def _site_layer(run: ShownRun, outlook: Outlook) -> QgsVectorLayer:
    from ..result_layers import apply_style, make_result_layer  # Needs numpy, as the run did.

    layer = make_result_layer(outlook.sites(run.multiple), Progress(None)).in_memory()
    layer.setName(tr("Worst sites at {growth:+.0%} trips").format(growth=run.multiple - 1))
    settings_json = run.settings_for(HOTSPOTS_JOB, {}).to_json(HOTSPOTS_JOB.options)
    apply_style(layer, outlook.style, _caption(outlook, run.multiple), settings_json)
    return layer
