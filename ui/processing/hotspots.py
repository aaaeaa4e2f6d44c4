"""The algorithm mcm:hotspots."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
)

from ...mcm.fields import HOTSPOTS, LAYERS, RESULTS
from ...mcm.io.styles import STYLE_NAME
from ...mcm.messages import ExplainedError
from ...mcm.progress import Progress
from ...mcm.settings import CAPACITY, LEVELS, MODEL_SETTINGS
from ..compat import SOURCE_TYPE, save_default_style
from ..job import Cancelled, run_hotspots
from ..text import icon, spell, tr
from . import outputs
from .parameters import INPUT, make_parameter, read_roads, read_settings

_HELP = (
    "Finds the junctions of a road network where queues build up, and how fast each grows "
    "(Δq, in vehicles per hour).",
    "Only the road lines are needed, in any CRS. Lines join where they share a vertex. "
    "OpenStreetMap's highway, oneway, junction, maxspeed and lanes are understood, as columns or "
    "in other_tags. The log says what was assumed and left out.",
    "Trips are equal between all junctions, and keep to their fastest route. Set their level in "
    "at most one of the four ways. With none, it is assumed that 10% of trips get stuck.",
    "This is the Microscopic Congestion Model of Solé-Ribalta, Gómez and Arenas (2016). It screens "
    "a network for structural bottlenecks; it does not forecast a junction's queue.",
)


class FindHotspots(QgsProcessingAlgorithm):
    """Find the junctions where queues build up, and how fast they grow."""

    def __init__(self) -> None:
        super().__init__()
        self._styles: dict[str, str] = {}
        self._sentence = ""

    def createInstance(self) -> FindHotspots:
        return FindHotspots()

    def name(self) -> str:
        return "hotspots"

    def displayName(self) -> str:
        return tr("Find congestion hotspots")

    def icon(self) -> Any:
        return icon()

    def tags(self) -> list[str]:
        return tr("traffic,congestion,queue,bottleneck,road,network").split(",")

    def shortHelpString(self) -> str:
        return "\n\n".join(escape(tr(paragraph), quote=False) for paragraph in _HELP)

    def initAlgorithm(self, config: Any = None) -> None:
        lines = [SOURCE_TYPE["LineString"]]
        self.addParameter(QgsProcessingParameterFeatureSource(INPUT, tr("Road lines"), lines))
        for setting in MODEL_SETTINGS:
            self.addParameter(make_parameter(setting, advanced=setting not in (*LEVELS, CAPACITY)))
        for layer in LAYERS:
            sink = QgsProcessingParameterFeatureSink(
                layer.key.upper(),
                tr(layer.label),
                SOURCE_TYPE[layer.geometry],
                optional=True,
                createByDefault=layer is HOTSPOTS,
            )
            sink.setHelp(tr(layer.help))
            self.addParameter(sink)
        for result in RESULTS:
            self.addOutput(QgsProcessingOutputNumber(result.key.upper(), tr(result.alias)))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        try:
            return self._run(dict(parameters), context, feedback)
        except Cancelled:
            return {}
        except ExplainedError as error:
            message = spell(error)
        # Raised out here, or QGIS would print the traceback of the first error too.
        raise QgsProcessingException(message)

    def _run(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        settings = read_settings(self, MODEL_SETTINGS, parameters, context)
        if not outputs.destination(parameters.get("HOTSPOTS"), context):
            parameters["HOTSPOTS"] = outputs.TEMPORARY
        texts = {x: outputs.destination(parameters.get(x.key.upper()), context) for x in LAYERS}
        wanted = [layer for layer in LAYERS if texts[layer]]
        places = {x: place for x in wanted if (place := outputs.output_place(texts[x]))}
        outputs.check_places(places, outputs.input_place(parameters.get(INPUT), context))
        roads = read_roads(self, parameters, context)

        solution, layers = run_hotspots(roads, settings, wanted, _relay(feedback))
        for note in solution.notes:
            (feedback.pushWarning if note.warning else feedback.pushInfo)(spell(note))
        written = outputs.write_layers(self, parameters, context, layers, roads.crs, places)
        self._styles = dict(zip(written.values(), (layer.style for layer in layers)))
        self._sentence = spell(solution.notes[-1])
        return {**{key.upper(): value for key, value in solution.summary.items()}, **written}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        for written, style in self._styles.items():
            from ..result_layers import apply_style  # Needs numpy, as the run did.

            layer = QgsProcessingUtils.mapLayerFromString(written, context)
            if layer is not None:
                layer.reload()  # It may be on the map already, from an earlier run.
                apply_style(layer, style, self._sentence)
                if layer.storageType() == "GPKG":
                    save_default_style(layer, STYLE_NAME, self._sentence)
        return {}  # Anything else would replace the results.


def _relay(feedback: Any) -> Progress:
    shown = ""

    def report(done: float, step: str) -> None:
        nonlocal shown
        if feedback.isCanceled():
            raise Cancelled
        feedback.setProgress(100 * done)
        if step != shown:
            feedback.setProgressText(tr(step))
            shown = step

    return Progress(report)
