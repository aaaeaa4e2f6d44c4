"""Write a run's layers and files to where the user wants them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsFeatureSink,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorFileWriter,
)

from ...mcm.base.messages import Note, warning
from ...mcm.declarations.job import Job
from ...mcm.files.geopackage.merging import DraftLayer
from ...mcm.files.geopackage.ownership import is_geopackage_name
from ...mcm.files.geopackage.styles import STYLE_TABLE
from ...mcm.files.output_checks import unwritable
from ...mcm.files.result_files import draft_settings_beside, style_with_settings
from ...mcm.files.writing import Drafts, writing
from ...mcm.run.catalogue import JOBS
from ..job import Outcome
from ..sources import layer_kinds
from .layer_files import read_back, write_layer_file
from .targets import Place, Targets, destination, source_place

if TYPE_CHECKING:
    from ..result_layers import ResultLayer

_RESULT_NAMES = {layer.key for job in JOBS for layer in job.layers}


@dataclass(frozen=True)
class Writer:
    """Writes the outcome of one run of an algorithm."""

    algorithm: Any
    job: Job
    parameters: dict[str, Any]
    context: Any
    targets: Targets
    outcome: Outcome

    def write(self) -> tuple[dict[str, str], list[Note]]:
        """Give the source of each output, by its parameter, and notes on what the files held."""
        places = self.targets.places
        result = self.outcome.result
        in_files = [layer for layer in self.outcome.layers if layer.declared in places]
        elsewhere = [layer for layer in self.outcome.layers if layer.declared not in places]

        with writing() as drafts:
            for layer in in_files:
                self._draft(drafts, layer, places[layer.declared])
            self._mark_unmade_layers(drafts)
            if settings_place := self.targets.needs_settings_beside(self.job):
                draft_settings_beside(drafts, settings_place, result.settings_json)
            for file, path in self.targets.files.items():
                result.draft_file(drafts, file, path)
            written = {_name(layer): self._write_to_sink(layer) for layer in elsewhere}

        notes = list(drafts.notes)
        for layer in in_files:
            source = _source(places[layer.declared], notes)
            self._load_when_done(_name(layer), source)
            written[_name(layer)] = source
        for file, path in self.targets.files.items():
            written[file.key.upper()] = str(path)
        return written, notes

    def _draft(self, drafts: Drafts, layer: ResultLayer, place: Place) -> None:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = place.driver
        options.layerName = place.table
        options.fileEncoding = self._encoding(_name(layer))
        if not is_geopackage_name(place.path):
            draft = drafts.file(place.path, keep_content=bool(place.table))
            write_layer_file(layer, draft, options, place.path)
            read_back(layer, draft, options, place.path)
            return

        package = drafts.geopackage(place.path)
        options.layerName = place.layer_name
        write_layer_file(
            layer, package.file, options, place.path, str(self.outcome.result.notes[-1])
        )
        style = style_with_settings(layer.style, self.outcome.result.settings_json)
        package.layers[place.layer_name] = DraftLayer(layer.declared, len(layer.features), style)
        if not place.table:  # The whole file was chosen, so the results in it give way.
            name_in_older_qgis = place.path.name.partition(".")[0]
            package.outdated.update(_RESULT_NAMES, [name_in_older_qgis])

    def _encoding(self, name: str) -> str:
        value = self.parameters[name]
        is_definition = isinstance(value, QgsProcessingOutputLayerDefinition)
        chosen = value.createOptions.get("fileEncoding") if is_definition else ""
        return str(chosen or self.context.defaultEncoding() or "UTF-8")

    def _mark_unmade_layers(self, drafts: Drafts) -> None:
        """Have an earlier run's layer removed, where this run has none of its kind."""
        places = self.targets.places
        main_layer = self.job.layers[0]
        main_place = places.get(main_layer)
        for layer in self.outcome.result.unmade_layers:
            place = places.get(layer)
            if not place and main_place and main_place.table == main_layer.key:
                place = Place(main_place.path, layer.key)  # Named as the command names it.
            if place and (package := drafts.drafted_geopackage(place.path)):
                package.outdated.add(place.layer_name)

    def _write_to_sink(self, layer: ResultLayer) -> str:
        """Leave to QGIS a layer in memory or on a server, and one that is added to another."""
        name = _name(layer)
        target = destination(self.parameters[name], self.context)
        try:
            sink, source = self.algorithm.parameterAsSink(
                self.parameters, name, self.context, layer.fields, layer.wkb_type, layer.crs
            )
        except QgsProcessingException as error:
            raise unwritable(target, str(error).strip()) from None
        if sink is None:
            raise unwritable(target, "QGIS could not create it")
        fast = QgsFeatureSink.Flag.FastInsert
        added = all(sink.addFeatures(chunk, fast) for chunk in layer.chunks())
        if not (added and sink.flushBuffer()):
            raise unwritable(target, sink.lastError())
        return str(source)

    def _load_when_done(self, name: str, source: str) -> None:
        """Have a layer put on the map, if the user asked for that."""
        value = self.parameters[name]
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            title = value.destinationName or self.algorithm.parameterDefinition(name).description()
            hint = QgsProcessingUtils.LayerHint.Vector
            details = QgsProcessingContext.LayerDetails(title, value.destinationProject, name, hint)
            self.context.addLayerToLoadOnCompletion(source, details)


def reload_layers(project: Any, written: Sequence[Place]) -> list[Any]:
    """Let the layers of a project show what was written to their files, under whatever name.

    Give those that now hold a result. The others only share a file with one.
    """
    results = []
    for layer in project.mapLayers().values():
        place = source_place(layer.source()) if layer.providerType() == "ogr" else None
        if place and any(map(place.overlaps, written)):
            layer.reload()
            layer.triggerRepaint()
            if any(_is_layer_of(place, output) for output in written):
                results.append(layer)
    return results


def _is_layer_of(source: Place, output: Place) -> bool:
    if not source.overlaps(output):
        return False
    if not (output.table or is_geopackage_name(output.path)):
        return True
    return source.opened_table().lower() == output.layer_name.lower()


def _name(layer: ResultLayer) -> str:
    return layer.declared.key.upper()


def _source(place: Place, notes: list[Note]) -> str:
    """Spell a written layer's source, and add a note if the file alone would not lead to it."""
    with_layer = f"{place.file_name}|layername={place.layer_name}"
    if place.table:
        return with_layer
    if not is_geopackage_name(place.path):
        return place.file_name
    if set(layer_kinds(place.file_name)) <= {place.layer_name, STYLE_TABLE}:
        return place.file_name
    template = "The other layers in {file} were kept. The result is its layer “{layer}”."
    notes.append(warning(template, file=place.path.name, layer=place.layer_name))
    return with_layer
