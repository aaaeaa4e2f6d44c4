"""The algorithm of any job: parameters from declarations, errors, progress and outputs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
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

from ...mcm.base.messages import ExplainedError, Note, warning
from ...mcm.declarations.job import REPORT, Job
from ...mcm.declarations.layers import Layer
from ...mcm.declarations.options import FileOutput
from ...mcm.declarations.settings import CORRECTIONS, FITTED_DEMAND
from ...mcm.run.saved_settings import SavedSettings
from ...mcm.scenarios.settings import SCENARIO_FILE, SCENARIOS
from ..compat import SOURCE_TYPE
from ..job import Cancelled, Outcome, Request, run_request
from ..saving.fits import announce_any_fit
from ..sources import in_folders_of_zip, text_table
from ..text import icon, spell, tr
from .feedback import log, relay
from .input_layers import INPUT, may_be_table, open_input, open_layer
from .outputs import Writer, reload_layers
from .panel_settings import AskPanel, panel_notes, record_parameter
from .parameters import make_parameter, read_settings
from .preselection import ChosenLayers, likely_roads_id
from .targets import TEMPORARY, Place, Targets, check_places, destination, input_place, read_targets
from .topics import topic_title


class RoadAlgorithm(QgsProcessingAlgorithm):
    """An algorithm that reads a road layer and writes styled layers."""

    def __init__(self, job: Job, chosen_layers: ChosenLayers, ask_panel: AskPanel) -> None:
        super().__init__()
        self._job = job
        self._chosen_layers = chosen_layers
        self._ask_panel = ask_panel
        self._styles: dict[str, str] = {}
        self._places: list[Place] = []
        self._sentence = ""
        self._settings_json = ""
        self._files: Mapping[FileOutput, object] = {}

    def createInstance(self) -> RoadAlgorithm:
        return RoadAlgorithm(self._job, self._chosen_layers, self._ask_panel)

    def name(self) -> str:
        return self._job.key

    def displayName(self) -> str:
        return tr(self._job.title)

    def group(self) -> str:
        return topic_title(self._job.topic)

    def groupId(self) -> str:
        return self._job.topic.key

    def icon(self) -> Any:
        return icon()

    def tags(self) -> list[str]:
        return tr("traffic,congestion,queue,bottleneck,road,network").split(",")

    def shortHelpString(self) -> str:
        return "\n\n".join(escape(tr(paragraph), quote=False) for paragraph in self._job.help)

    def initAlgorithm(self, config: Any = None) -> None:
        lines = [SOURCE_TYPE["LineString"]]
        roads = QgsProcessingParameterFeatureSource(INPUT, tr("Road lines"), lines)
        roads.setGuiDefaultValueOverride(likely_roads_id(self._chosen_layers))
        self.addParameter(roads)
        job = self._job
        for setting in job.main_options:
            self.addParameter(make_parameter(setting, advanced=False))
        for group in job.further_groups:
            for setting in group.settings:
                self.addParameter(make_parameter(setting, advanced=True))
        self.addParameter(record_parameter())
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
        for figure in job.figures:
            self.addOutput(QgsProcessingOutputNumber(figure.key.upper(), tr(figure.alias)))

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .dialog import JobDialog  # It needs the Processing plugin's windows.

        return JobDialog(self, self._job, self._ask_panel, parent)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        # Our reader takes text tables that QGIS cannot open, so QGIS sees an empty one instead.
        empty_table = QgsVectorLayer("None", "table", "memory")
        shown = dict(parameters)
        for name, value in parameters.items():
            if sources := in_folders_of_zip(value):
                shown[name] = QgsVectorLayer(sources[0], "zipped", "ogr")
        for setting in self._job.options:
            name = setting.key.upper()
            if may_be_table(setting) and text_table(parameters.get(name)):
                shown[name] = empty_table
        valid, reason = super().checkParameterValues(shown, context)
        return valid, reason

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
        saved = read_settings(self, self._job, parameters, context)
        log(panel_notes(self._job, parameters, saved.settings), feedback)
        main_layer = self._job.layers[0].key.upper()
        if not destination(parameters.get(main_layer), context):
            parameters[main_layer] = TEMPORARY
        targets = read_targets(self, self._job, parameters, context)

        # The inputs close again here: an open GeoPackage can keep QGIS from adding a table to it.
        outcome = run_request(self._request(saved, targets, parameters, context), relay(feedback))
        written, notes = Writer(self, self._job, parameters, context, targets, outcome).write()
        log([*outcome.result.notes, *notes], feedback)
        log(_unmade_layer_warnings(outcome, targets.layers), feedback)

        self._styles = {written[x.declared.key.upper()]: x.style for x in outcome.layers}
        made = outcome.result.layers
        self._places = [place for layer, place in targets.places.items() if layer in made]
        self._sentence = spell(outcome.result.notes[-1])
        self._settings_json = outcome.result.settings_json
        self._files = outcome.result.files
        figures = {key.upper(): value for key, value in outcome.result.summary.items()}
        return {**figures, **written}

    def _request(
        self,
        saved: SavedSettings,
        targets: Targets,
        parameters: dict[str, Any],
        context: Any,
    ) -> Request:
        """Open the inputs, and see that no output would replace one."""
        roads = open_layer(self, parameters, INPUT, context)
        layers = {
            setting: open_input(self, parameters, setting, source, context)
            for setting, source in self._job.layer_sources(saved.settings).items()
        }
        sources = [roads, *layers.values()]
        if saved.settings[FITTED_DEMAND]:
            sources.append(Path(saved.settings[FITTED_DEMAND]))
        if corrections := CORRECTIONS.file_in(saved.settings[CORRECTIONS]):
            sources.append(Path(corrections))
        if SCENARIOS in self._job.settings or SCENARIO_FILE in self._job.settings:
            from ...mcm.scenarios.saved import files_read  # Needs numpy, as the run does.

            read = files_read(saved.settings[SCENARIOS], saved.settings[SCENARIO_FILE])
            sources += [Path(source.partition("|")[0]) for source in read]
        check_places(self._job, targets, [input_place(source) for source in sources])
        report = REPORT in targets.files
        return Request(self._job, roads, saved, targets.layers, layers, report)

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if not self._styles:
            return {}
        from ..result_layers import apply_style, mark_as_result  # Needs numpy, as the run did.

        if context.project():
            announce_any_fit(self._files)
            for layer in reload_layers(context.project(), self._places):
                mark_as_result(layer, self._sentence, self._settings_json)
        for written, style in self._styles.items():
            layer = QgsProcessingUtils.mapLayerFromString(written, context)
            if layer is not None:
                apply_style(layer, style, self._sentence, self._settings_json)
        return {}  # Anything else would replace the results.


def _unmade_layer_warnings(outcome: Outcome, wanted: list[Layer]) -> Iterator[Note]:
    for layer in wanted:
        if layer in outcome.result.layers:
            continue
        if layer.needs is None:
            yield warning("This run does not make {layer}.", layer=layer)
            continue
        setting, value = layer.needs
        template = "{layer} is made only if {setting} is “{value}”."
        yield warning(template, layer=layer, setting=setting, value=value)
