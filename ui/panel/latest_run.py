"""The latest run: its layers on the map, its demand slider, and the studies that start from it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from ...mcm.base.progress import Progress
from ...mcm.declarations.job import Job
from ...mcm.declarations.selection import SELECTED_ROADS
from ...mcm.files.writing import write_text
from ...mcm.jobs.catchment.job import JOB as CATCHMENT_JOB
from ...mcm.jobs.compare.job import JOB as COMPARE_JOB
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ...mcm.jobs.upgrades.job import ADD
from ...mcm.jobs.upgrades.job import JOB as UPGRADES_JOB
from ...mcm.run.saved_settings import SavedSettings
from ..job import Outcome, Request, run_request_on
from ..sources import snapshot, source_text
from ..text import spell_in_panel, tr
from .groups import ResultGroup
from .results import ResultsView, say
from .runner import Runner, Work

_CURVE = "curve"
_QUICK_CURVE = 15_000  # Junctions. On more, the curve is drawn only on request.


def with_layers(outcome: Outcome) -> tuple[Outcome, list[Any]]:
    """Make an outcome's temporary layers, which is slow enough to belong in its task."""
    return outcome, [result.in_memory() for result in outcome.layers]


def add_group(title: str, outcome: Outcome, layers: list[Any]) -> ResultGroup:
    """Style the layers, and put them on the map."""
    from ..result_layers import apply_style  # Needs numpy, as the run did.

    for layer, result in zip(layers, outcome.layers):
        apply_style(
            layer,
            result.style,
            spell_in_panel(outcome.result.notes[-1]),
            outcome.result.settings_json,
        )
    # Points lie over lines, and the lines of the whole network are lowest.
    depth = [(x.declared.geometry != "Point", x.declared.key == "links") for x in outcome.layers]
    group = ResultGroup(
        title, [layers[n] for n in sorted(range(len(layers)), key=depth.__getitem__)]
    )
    group.show_alone()
    return group


class LatestRun(QObject):
    """Holds one solution, so that each further question takes only its own time."""

    answered = pyqtSignal(object)  # The widget to look at.

    def __init__(self, view: ResultsView, runner: Runner, iface: Any) -> None:
        super().__init__(view)
        self._view, self._runner, self._iface = view, runner, iface
        self._request: Any = None
        self._solution: Any = None
        self._outlook: Any = None
        self._multiple, self._roads_id = 1.0, ""
        self._group: ResultGroup | None = None
        self._study: ResultGroup | None = None
        actions = (self._catchment, self._upgrade, self._closure, self._ranking, self._report)
        for button, action in zip(view.buttons.values(), actions):
            button.clicked.connect(action)
        view.table.visited.connect(self._show_hotspots)
        view.keep.clicked.connect(self._keep)
        view.curve.moved.connect(self._preview)
        view.curve.wanted.connect(self._draw_curve)
        view.hide()

    def begin(self, request: Request, roads_id: str, outcome: Outcome, layers: list[Any]) -> None:
        """Show a new run in the place of the last."""
        self.end()
        view, solution = self._view, outcome.result
        self._request, self._roads_id, self._solution = request, roads_id, solution
        self._group = add_group(
            tr("Congestion: {roads}").format(roads=request.roads.name), outcome, layers
        )
        if solution.network.shapes:
            self._bring_into_view(solution.network.shapes.xy, request.roads.crs)
        say(view.sentence, spell_in_panel(solution.notes[-1]))
        view.show_notes(solution.notes[:-1])
        view.table.show_layer(self._group.main)
        view.show()
        quick = (
            request.saved.settings.routing == "fastest"
            and len(solution.network.ids) <= _QUICK_CURVE
        )
        view.curve.show_points((), on_request=not quick)
        if quick:
            self._draw_curve()

    def end(self, *, keep: bool = False) -> None:
        """Forget the run. Its layers go too, unless they are to be kept."""
        self._runner.drop(_CURVE)
        self._view.table.show_layer(None)
        for group in filter(None, (self._study, self._group)):
            group.kept |= keep
            group.retire()
        self._request = self._solution = self._outlook = self._group = self._study = None
        self._multiple = 1.0
        self._view.keep.setChecked(False)
        self._view.sentence.setEnabled(True)
        say(self._view.answer, "")
        self._view.hide()

    def _bring_into_view(self, xy: Any, crs: Any) -> None:
        """Move the map only if it shows none of the network, as with a file that has no extent."""
        canvas = self._iface.mapCanvas()
        extent = QgsRectangle(*xy.min(axis=0).tolist(), *xy.max(axis=0).tolist())
        to_map = QgsCoordinateTransform(
            crs, canvas.mapSettings().destinationCrs(), QgsProject.instance()
        )
        with suppress(QgsCsException):
            extent = to_map.transformBoundingBox(extent)
            shown = canvas.extent()
            if (
                shown.isEmpty()
                or not shown.intersects(extent)
                or shown.width() > 30 * extent.width()
            ):
                canvas.zoomToFeatureExtent(extent)

    def _show_hotspots(self) -> None:
        if self._group is not None:
            self._group.show_alone()

    def _keep(self, kept: bool) -> None:
        for group in filter(None, (self._study, self._group)):
            group.kept = kept

    def _draw_curve(self) -> None:
        from ...mcm.jobs.sweep.study import rough_sweep

        curve = self._view.curve
        curve.show_points(())

        def failed(error: str) -> None:
            curve.show_points((), on_request=True)
            curve.caption.setText(error)

        action = partial(rough_sweep, self._solution.solved)
        self._runner.start(
            Work(tr("Working out the demand curve"), action, self._show_curve, failed, _CURVE)
        )

    def _show_curve(self, outlook: Any) -> None:
        self._outlook = outlook
        self._view.curve.show_points(
            [(x, outlook.figures(x)["stuck"]) for x in outlook.saturations]
        )
        self._caption()

    def _caption(self) -> None:
        figures = self._outlook.figures(self._multiple)
        text = tr("{growth_pct:+.0f}% trips: {stuck:.1f}% stuck. Hotspots: {hotspots:,}.")
        text = tr("Slide for fewer or more trips.") if self._multiple == 1 else text
        self._view.curve.caption.setText(text.format(**figures))

    def _preview(self, multiple: float) -> None:
        from ..result_layers import apply_style, make_result_layer

        if self._group is None:
            return
        self._multiple, layer = multiple, None
        self._view.table.show_layer(None)
        self._caption()
        say(self._view.answer, "")
        self._view.sentence.setEnabled(multiple == 1)  # It tells of the run's own demand.
        if multiple != 1:
            result = make_result_layer(self._outlook.hotspots(multiple), Progress(None))
            layer = result.in_memory()
            layer.setName(tr("Hotspots at {growth:+.0%} trips").format(growth=multiple - 1))
            recipe = self._recipe(HOTSPOTS_JOB).to_json(HOTSPOTS_JOB.options)
            apply_style(layer, self._outlook.style, self._view.curve.caption.text(), recipe)
        self._group.preview(layer)
        self._group.show_alone()
        self._view.table.show_layer(layer or self._group.main)

    def _recipe(self, job: Job, **more: Any) -> SavedSettings:
        """Give the run's recipe for a job, at the demand that the slider shows."""
        recipe = self._request.saved
        growth = round((100 + recipe.settings.growth) * self._multiple - 100, 9)
        return replace(
            recipe, job=job.key, settings=replace(recipe.settings, growth=growth, **more)
        )

    def _ask(self, title: str, action: Any, done: Any) -> None:
        """Run `action(solution, progress)` at the demand that the slider shows."""
        today, multiple = self._solution.solved, self._multiple

        def work(progress: Progress) -> Any:
            if multiple == 1:
                return action(today, progress)
            return action(today.grown(multiple, progress.part(0, 0.1)), progress.part(0.1, 1))

        self._answer("")
        self._runner.start(Work(title, work, done, self._answer))

    def _answer(self, text: str) -> None:
        say(self._view.answer, text)
        self.answered.emit(self._view.answer)

    def _run_study(self, job: Job, title: str, inputs: Any = None, **more: Any) -> None:
        request = Request(
            job, self._request.roads, self._recipe(job, **more), job.layers, inputs or {}
        )

        slid = tr("At {growth:+.0%} trips: ").format(growth=self._multiple - 1) * (
            self._multiple != 1
        )

        def done(result: tuple[Outcome, list[Any]]) -> None:
            if self._study is not None:
                self._study.retire()
            self._study = add_group(slid + title, *result)
            self._study.kept = self._view.keep.isChecked()
            *notes, sentence = result[0].result.notes
            warnings = [x for x in notes if x.warning and x not in self._solution.notes]
            self._view.show_notes(notes)
            self._answer(slid + "\n".join(map(spell_in_panel, (sentence, *warnings))))

        self._ask(
            title, lambda solution, bar: with_layers(run_request_on(solution, request, bar)), done
        )

    def _hotspot(self) -> Any:
        """Give the worst selected hotspot of one site. With none, select the table's first."""
        table = self._view.table
        if not table.selected():
            table.selectRow(0)
        if len({feature["site"] for feature in table.selected()}) != 1:
            empty = not table.model().rowCount()
            self._answer(
                tr(
                    "The table has no hotspot."
                    if empty
                    else "Select one hotspot in the table or on the map."
                )
            )
            return None
        return min(table.selected(), key=lambda feature: feature["rank"])

    def _catchment(self) -> None:
        if spot := self._hotspot():
            title = tr("Catchment: {place}").format(place=spot["name"] or spot["jid"])
            self._run_study(CATCHMENT_JOB, title, junction=spot["jid"])

    def _upgrade(self) -> None:
        if spot := self._hotspot():
            title = tr("Upgrade: {place}").format(place=spot["name"] or spot["jid"])
            self._run_study(COMPARE_JOB, title, junction=spot["jid"], extra_capacity=ADD.default)

    def _closure(self) -> None:
        roads = QgsProject.instance().mapLayer(self._roads_id)
        if roads is None:
            self._answer(tr("The road layer is gone. Add it, and run again."))
        elif not roads.selectedFeatureCount():
            self._iface.setActiveLayer(roads)
            self._iface.actionSelect().trigger()
            self._answer(tr("Click a road on the map to select it, and press “Close roads” again."))
        else:
            inputs = {SELECTED_ROADS: snapshot(roads, selected=True)}
            source = source_text(roads, selected=True)
            self._run_study(COMPARE_JOB, tr("Closure"), inputs, selected_roads=source)

    def _ranking(self) -> None:
        self._run_study(UPGRADES_JOB, tr("Upgrades"))

    def _report(self) -> None:
        start = str(Path(QgsProject.instance().homePath() or Path.home(), "congestion.html"))
        name = QFileDialog.getSaveFileName(
            self._view, tr("Save the report"), start, "HTML (*.html)"
        )[0]
        if not name or self._request is None:
            return
        path = Path(name if name.lower().endswith(".html") else f"{name}.html")
        settings, roads = self._recipe(HOTSPOTS_JOB).settings, self._request.roads.name
        outlook = self._outlook if self._multiple == 1 else None

        def write(solution: Any, progress: Progress) -> None:
            from ...mcm.report.page import report_page

            write_text(path, report_page(solution, settings, roads, progress, outlook))

        def done(_: None) -> None:
            self._answer(tr("Saved the report as {path}.").format(path=path))
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

        self._ask(tr("Writing the report"), write, done)
