"""The algorithm of any job: parameters from declarations, errors, progress and outputs."""

from __future__ import annotations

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
    QgsVectorLayer,
)

from ...mcm.base.messages import ExplainedError
from ...mcm.base.progress import Progress
from ...mcm.declarations.job import REPORT, Job
from ...mcm.declarations.options import LayerInput
from ...mcm.declarations.settings import AREA, SAVED
from ...mcm.drawing.looks import STYLE_NAME
from ...mcm.files.result_files import settings_beside
from ...mcm.files.writing import check_suffix, write_text
from ..compat import SOURCE_TYPE, save_default_style
from ..job import Cancelled, Request, run_request
from ..sources import text_table
from ..text import icon, spell, tr
from . import outputs
from .parameters import INPUT, make_parameter, open_input, open_layer, read_recipe


class RoadAlgorithm(QgsProcessingAlgorithm):
    """An algorithm that reads a road layer and writes styled layers."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job
        self._styles: dict[str, str] = {}
        self._sentence = self._recipe = ""

    def createInstance(self) -> RoadAlgorithm:
        return RoadAlgorithm(self._job)

    def name(self) -> str:
        return self._job.key

    def displayName(self) -> str:
        return tr(self._job.title)

    def icon(self) -> Any:
        return icon()

    def tags(self) -> list[str]:
        return tr("traffic,congestion,queue,bottleneck,road,network").split(",")

    def shortHelpString(self) -> str:
        return "\n\n".join(escape(tr(paragraph), quote=False) for paragraph in self._job.help)

    def initAlgorithm(self, config: Any = None) -> None:
        lines = [SOURCE_TYPE["LineString"]]
        self.addParameter(QgsProcessingParameterFeatureSource(INPUT, tr("Road lines"), lines))
        job = self._job
        for setting in (*job.options, SAVED):
            plain = setting in (*job.settings, *job.plain, AREA, SAVED)
            self.addParameter(make_parameter(setting, advanced=not plain))
        for layer in job.layers:
            sink = QgsProcessingParameterFeatureSink(
                layer.key.upper(),
                tr(layer.label),
                SOURCE_TYPE[layer.geometry],
                optional=True,
                createByDefault=layer in job.layers[: job.default_layers],
            )
            sink.setHelp(tr(layer.help))
            self.addParameter(sink)
        for file in job.files:
            kinds = f"{file.suffix[1:].upper()} (*{file.suffix})"
            self.addParameter(
                QgsProcessingParameterFileDestination(
                    file.key.upper(), tr(file.label), kinds, None, True, file.by_default
                )
            )
        for result in job.figures:
            self.addOutput(QgsProcessingOutputNumber(result.key.upper(), tr(result.alias)))

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        # Our reader takes text tables that QGIS cannot open, so QGIS sees an empty one instead.
        tables = [
            x.key.upper() for x in self._job.options if isinstance(x, LayerInput) and not x.geometry
        ]
        stand_in = QgsVectorLayer("None", "table", "memory")
        own = {name: stand_in for name in tables if text_table(parameters.get(name))}
        return super().checkParameterValues({**parameters, **own}, context)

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
        job = self._job
        recipe = read_recipe(self, job, parameters, context)
        settings = recipe.settings
        main = job.layers[0].key.upper()
        if not outputs.destination(parameters.get(main), context):
            parameters[main] = outputs.TEMPORARY
        texts = {x: outputs.destination(parameters.get(x.key.upper()), context) for x in job.layers}
        wanted = [layer for layer in job.layers if texts[layer]]
        places = {x: place for x in wanted if (place := outputs.output_place(texts[x]))}
        names = {
            x: self.parameterAsFileOutput(parameters, x.key.upper(), context) for x in job.files
        }
        files = {file: outputs.Place(Path(name)) for file, name in names.items() if name}
        for file, place in files.items():
            check_suffix(place.path, file)
        roads = open_layer(self, parameters, INPUT, context)
        inputs = {
            x: open_input(self, parameters, x, source, context)
            for x, source in job.layer_sources(settings).items()
        }
        taken = [
            outputs.Place(x) if isinstance(x, Path) else outputs.input_place(x.uri)
            for x in (roads, *inputs.values())
        ]
        taken += [outputs.Place(Path(settings.fitted_demand))] if settings.fitted_demand else []
        outputs.check_places({**places, **files}, taken)

        request = Request(job, roads, recipe, wanted, inputs, report=REPORT in files)
        outcome = run_request(request, _relay(feedback))
        del request, roads, inputs  # An open GeoPackage can keep QGIS from adding a table to it.
        for note in outcome.result.notes:
            (feedback.pushWarning if note.warning else feedback.pushInfo)(spell(note))
        for layer in set(wanted) - {made.declared for made in outcome.layers}:
            text = tr("“{layer}” is made only with re-routing.")
            feedback.pushWarning(text.format(layer=tr(layer.label)))
        written = outputs.write_layers(self, parameters, context, outcome.layers, places)
        self._styles = dict(zip(written.values(), (layer.style for layer in outcome.layers)))
        self._sentence, self._recipe = spell(outcome.result.notes[-1]), outcome.result.settings_json
        first = places.get(job.layers[0])
        if first and first.path.suffix.lower() != ".gpkg":
            write_text(settings_beside(first.path), outcome.result.settings_json)
        for file, place in files.items():
            write_text(place.path, outcome.result.files[file])
            written[file.key.upper()] = str(place.path)
        return {**{key.upper(): value for key, value in outcome.result.summary.items()}, **written}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        for written, style in self._styles.items():
            from ..result_layers import apply_style  # Needs numpy, as the run did.

            layer = QgsProcessingUtils.mapLayerFromString(written, context)
            if layer is not None:
                layer.reload()  # It may be on the map already, from an earlier run.
                apply_style(layer, style, self._sentence, self._recipe)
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
