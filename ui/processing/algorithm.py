"""What every algorithm shares: parameters from declarations, errors, progress and outputs."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingUtils,
)

from ...mcm.fields import Field, Layer
from ...mcm.io.files import check_chart, write_text
from ...mcm.io.styles import STYLE_NAME
from ...mcm.messages import ExplainedError, Option
from ...mcm.options import LayerInput, Setting
from ...mcm.progress import Progress
from ..compat import SOURCE_TYPE, save_default_style
from ..job import Cancelled, Job, Outcome
from ..text import icon, spell, tr
from . import outputs
from .parameters import INPUT, make_parameter, open_layer, read_settings

_CHART = "CHART"


class RoadAlgorithm(QgsProcessingAlgorithm):
    """An algorithm that reads a road layer and writes styled layers."""

    key: str
    title: str
    help: Sequence[str]
    settings: Sequence[Setting]
    plain_settings: Sequence[Setting]  # The rest are folded away as advanced.
    layers: Sequence[Layer]
    default_layers: Sequence[Layer]  # The first is always made.
    results: Sequence[Field]
    inputs: Sequence[LayerInput] = ()
    has_chart = False

    def __init__(self) -> None:
        super().__init__()
        self._styles: dict[str, str] = {}
        self._sentence = ""

    def execute(self, job: Job, progress: Progress) -> Outcome:
        """Do the work."""
        raise NotImplementedError

    def createInstance(self) -> RoadAlgorithm:
        return type(self)()

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return tr(self.title)

    def icon(self) -> Any:
        return icon()

    def tags(self) -> list[str]:
        return tr("traffic,congestion,queue,bottleneck,road,network").split(",")

    def shortHelpString(self) -> str:
        return "\n\n".join(escape(tr(paragraph), quote=False) for paragraph in self.help)

    def initAlgorithm(self, config: Any = None) -> None:
        lines = [SOURCE_TYPE["LineString"]]
        self.addParameter(QgsProcessingParameterFeatureSource(INPUT, tr("Road lines"), lines))
        for setting in self.settings:
            self.addParameter(make_parameter(setting, advanced=setting not in self.plain_settings))
        for source in self.inputs:
            self.addParameter(make_parameter(source, advanced=False))
        for layer in self.layers:
            sink = QgsProcessingParameterFeatureSink(
                layer.key.upper(),
                tr(layer.label),
                SOURCE_TYPE[layer.geometry],
                optional=True,
                createByDefault=layer in self.default_layers,
            )
            sink.setHelp(tr(layer.help))
            self.addParameter(sink)
        if self.has_chart:
            kinds = tr("SVG pictures (*.svg)")
            self.addParameter(
                QgsProcessingParameterFileDestination(_CHART, tr("Chart"), kinds, optional=True)
            )
        for result in self.results:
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
        settings = read_settings(self, self.settings, parameters, context)
        main = self.default_layers[0].key.upper()
        if not outputs.destination(parameters.get(main), context):
            parameters[main] = outputs.TEMPORARY
        texts = {
            x: outputs.destination(parameters.get(x.key.upper()), context) for x in self.layers
        }
        wanted = [layer for layer in self.layers if texts[layer]]
        places = {x: place for x in wanted if (place := outputs.output_place(texts[x]))}
        chart = self.parameterAsFileOutput(parameters, _CHART, context) if self.has_chart else ""
        if chart:
            check_chart(Path(chart))
        roads = open_layer(self, parameters, INPUT, context)
        inputs = {
            x: open_layer(self, parameters, x.key.upper(), context)
            for x in self.inputs
            if outputs.destination(parameters.get(x.key.upper()), context)
        }
        tables = [Path(x) for x in (settings.counts, settings.profile_table) if x]
        taken = [outputs.input_place(x.uri) for x in (roads, *inputs.values())]
        taken += map(outputs.Place, tables)
        charts = {Option("chart", "Chart"): outputs.Place(Path(chart))} if chart else {}
        outputs.check_places({**places, **charts}, taken)

        outcome = self.execute(Job(roads, settings, wanted, inputs), _relay(feedback))
        crs = roads.crs
        del roads, inputs  # An open GeoPackage can keep QGIS from adding a table to it.
        for note in outcome.notes:
            (feedback.pushWarning if note.warning else feedback.pushInfo)(spell(note))
        written = outputs.write_layers(self, parameters, context, outcome.layers, crs, places)
        self._styles = dict(zip(written.values(), (layer.style for layer in outcome.layers)))
        self._sentence = spell(outcome.notes[-1])
        if chart:
            write_text(Path(chart), outcome.chart)
            written[_CHART] = chart
        return {**{key.upper(): value for key, value in outcome.summary.items()}, **written}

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
