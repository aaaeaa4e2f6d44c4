"""Check where results are to go before the run, and write them after it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsDataSourceUri,
    QgsFeatureSink,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ...mcm.base.messages import InputError, Option
from ...mcm.declarations.job import Job
from ...mcm.declarations.layers import Layer
from ...mcm.declarations.options import FileOutput
from ...mcm.files.writing import check_output, check_suffix, restoring, same_file, unwritable
from ..compat import plain_value
from ..sources import LayerSnapshot, layer_kinds

if TYPE_CHECKING:
    from ..result_layers import ResultLayer

TEMPORARY = "TEMPORARY_OUTPUT"


@dataclass(frozen=True)
class Place:
    """A file, or one table in it."""

    path: Path
    table: str = ""

    def overlaps(self, other: Place) -> bool:
        """Tell whether writing to one would replace the other."""
        tables = {self.table.lower(), other.table.lower()}
        return same_file(self.path, other.path) and ("" in tables or len(tables) == 1)


@dataclass(frozen=True)
class Targets:
    """What the user wants written."""

    layers: list[Layer]
    places: dict[Layer, Place]  # Of those layers that go to files.
    files: dict[FileOutput, Path]


def read_targets(algorithm: Any, job: Job, parameters: dict[str, Any], context: Any) -> Targets:
    """Find where each of a job's outputs is to go."""
    targets = Targets([], {}, {})
    for layer in job.layers:
        if text := destination(parameters.get(layer.key.upper()), context):
            targets.layers.append(layer)
            if place := output_place(text):
                targets.places[layer] = place
    for file in job.files:
        if name := algorithm.parameterAsFileOutput(parameters, file.key.upper(), context):
            check_suffix(Path(name), file)
            targets.files[file] = Path(name)
    return targets


def destination(value: Any, context: Any) -> str:
    """Give a parameter's source or destination as text, which is empty if there is none."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    return str(plain_value(value) or "")


def output_place(text: str) -> Place | None:
    """Give the file of a destination, unless it is in memory or on a server."""
    if text.startswith("ogr:"):
        uri = QgsDataSourceUri(text[4:])
        return Place(Path(uri.database()), uri.table()) if uri.database() else Place(Path(text[4:]))
    if text == TEMPORARY or re.match(r"\w{3,}:|/vsi", text):
        return None
    if "|" in text:
        raise InputError(
            "The output {text} names a layer in a way that QGIS cannot write.",
            cure="Use the form ogr:dbname='results.gpkg' table=\"hotspots\" (geom).",
            text=text,
        )
    if QgsVectorFileWriter.driverForExtension(Path(text).suffix[1:]):
        return Place(Path(text))
    return Place(Path(f"{text}.{QgsProcessingUtils.defaultVectorExtension()}"))  # As QGIS does.


def input_place(source: LayerSnapshot | Path) -> Place | None:
    """Give the file that an input layer is read from, if any."""
    if isinstance(source, Path):
        return Place(source)
    parts = QgsProviderRegistry.instance().decodeUri("ogr", source.uri)
    if not parts.get("path"):
        return None
    table = plain_value(parts.get("layerName")) or next(iter(layer_kinds(parts["path"])), "")
    return Place(Path(parts["path"]), table)


def check_places(targets: Targets, inputs: Sequence[Place | None]) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or each other."""
    places: dict[Option, Place] = {}
    places.update(targets.places.items())
    places.update((file, Place(path)) for file, path in targets.files.items())
    for place in places.values():
        at_risk = [source.path for source in inputs if source and source.overlaps(place)]
        check_output(place.path, at_risk)
    for one, other in combinations(places, 2):
        if places[one].overlaps(places[other]):
            raise InputError(
                "{one} and {other} would both be written to {path}, and only one would remain.",
                cure="Give each its own file, or its own table with “Save to GeoPackage…”, which "
                "reads ogr:dbname='results.gpkg' table=\"hotspots\" (geom).",
                one=one,
                other=other,
                path=places[one].path,
            )


def write_layers(
    algorithm: Any,
    parameters: dict[str, Any],
    context: Any,
    layers: Sequence[ResultLayer],
    places: Mapping[Layer, Place],
) -> dict[str, str]:
    """Write each layer to its sink. If one fails, the files are put back as they were."""
    written = {}
    # A file that only gains a table may be large, and keeps its other tables anyway.
    paths = {place.path for place in places.values() if not (place.table and place.path.exists())}
    with restoring(paths):
        for layer in layers:
            name = layer.declared.key.upper()
            try:
                written[name] = _write(algorithm, parameters, context, layer)
            except QgsProcessingException as error:
                failure = unwritable(destination(parameters[name], context), str(error).strip())
                break
        else:
            return written
        raise failure  # Out here, where the error no longer holds the sink open.


def _write(algorithm: Any, parameters: dict[str, Any], context: Any, layer: ResultLayer) -> str:
    sink, written = algorithm.parameterAsSink(
        parameters, layer.declared.key.upper(), context, layer.fields, layer.wkb_type, layer.crs
    )
    if sink is None:
        raise QgsProcessingException("QGIS could not create it")
    added = all(sink.addFeatures(chunk, QgsFeatureSink.Flag.FastInsert) for chunk in layer.chunks())
    if not (added and sink.flushBuffer()):
        raise QgsProcessingException(sink.lastError())
    return str(written)
