"""Find where results are to go, and check that before the run."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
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
from ...mcm.files.geopackage.ownership import check_geopackage, is_geopackage_name
from ...mcm.files.output_checks import check_output, check_suffix, share_a_file, unwritable
from ...mcm.files.result_files import settings_beside
from ..compat import plain_value
from ..sources import LayerSnapshot, layer_kinds

TEMPORARY = "TEMPORARY_OUTPUT"


@dataclass(frozen=True)
class Place:
    """A file, or one table in it."""

    path: Path
    table: str = ""
    driver: str = ""  # That by which GDAL is to write it.

    @property
    def file_name(self) -> str:
        """The path as QGIS spells it, with forward slashes on Windows too."""
        return self.path.as_posix()

    @property
    def layer_name(self) -> str:
        """The name that a layer gets when it is written here."""
        return self.table or self.path.stem

    def opened_table(self) -> str:
        """Give the table that QGIS reads from here: the file's first, if none is named."""
        return self.table or next(iter(layer_kinds(self.file_name)), "")

    def overlaps(self, other: Place) -> bool:
        """Tell whether writing to one would replace the other."""
        tables = {self.table.lower(), other.table.lower()}
        return share_a_file(self.path, other.path) and ("" in tables or len(tables) == 1)


@dataclass(frozen=True)
class Targets:
    """What the user wants written."""

    layers: list[Layer]
    places: dict[Layer, Place]  # Of those layers that go to files.
    files: dict[FileOutput, Path]

    def needs_settings_beside(self, job: Job) -> Path | None:
        """Give the file of the main layer, if that cannot hold the settings itself."""
        place = self.places.get(job.layers[0])
        return place.path if place and not is_geopackage_name(place.path) else None


def read_targets(algorithm: Any, job: Job, parameters: dict[str, Any], context: Any) -> Targets:
    """Find where each of a job's outputs is to go."""
    targets = Targets([], {}, {})
    for layer in job.layers:
        value = parameters.get(layer.key.upper())
        if text := destination(value, context):
            targets.layers.append(layer)
            if not _is_appended(value) and (place := output_place(text)):
                targets.places[layer] = place
    for file in job.files:
        if name := algorithm.parameterAsFileOutput(parameters, file.key.upper(), context):
            check_suffix(Path(name), file)
            targets.files[file] = Path(name)
    return targets


def _is_appended(value: Any) -> bool:
    """Tell whether the user chose “Append to Layer…”."""
    return isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()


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
        return _file_place(uri.database(), uri.table()) if uri.database() else _file_place(text[4:])
    if text == TEMPORARY or re.match(r"\w{3,}:|/vsi", text):
        return None
    if "|" in text:
        raise InputError(
            "The output {text} names a layer in a way that QGIS cannot write.",
            cure="Use the form ogr:dbname='results.gpkg' table=\"hotspots\" (geom).",
            text=text,
        )
    if _driver_for(text):
        return _file_place(text)
    return _file_place(f"{text}.{QgsProcessingUtils.defaultVectorExtension()}")  # As QGIS does.


def _driver_for(file: str) -> str:
    return str(QgsVectorFileWriter.driverForExtension(Path(file).suffix[1:]))


def _file_place(file: str, table: str = "") -> Place:
    driver = _driver_for(file)
    if not driver:
        raise unwritable(file, "QGIS writes no format with this ending")
    metadata = QgsVectorFileWriter.MetaData()
    QgsVectorFileWriter.driverMetadata(driver, metadata)
    endings = tuple(f".{ending}" for ending in metadata.ext.lower().split())
    if endings and not file.lower().endswith(endings):
        file += endings[0]  # QGIS writes x.json as x.json.geojson.
    return Place(Path(file), table, driver)


def input_place(source: LayerSnapshot | Path) -> Place | None:
    """Give the file that an input layer is read from, if any."""
    if isinstance(source, Path):
        return Place(source)
    place = source_place(source.uri)
    return Place(place.path, place.opened_table()) if place else None


def source_place(uri: str) -> Place | None:
    """Give the file and the table of a layer's source, if it is a file."""
    parts = QgsProviderRegistry.instance().decodeUri("ogr", uri)
    if not parts.get("path"):
        return None
    return Place(Path(parts["path"]), plain_value(parts.get("layerName")) or "")


def check_places(job: Job, targets: Targets, inputs: Sequence[Place | None]) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or each other."""
    places: dict[Option, Place] = {}
    places.update(targets.places.items())
    for file, path in targets.files.items():
        places[file] = Place(path)
        for companion in file.paths(path)[1:]:
            places[Option(companion.name, companion.name)] = Place(companion)
    for output, place in places.items():
        at_risk = [source.path for source in inputs if source and source.overlaps(place)]
        if isinstance(output, Layer) and is_geopackage_name(place.path):
            check_geopackage(place.path, {place.layer_name: output}, at_risk)
        else:
            check_output(place.path, at_risk)
    if result := targets.needs_settings_beside(job):
        check_output(settings_beside(result))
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


def check_import_places(
    parameters: dict[str, Any], layers: Sequence[Layer], inputs: Sequence[Place], context: Any
) -> None:
    """Refuse to write an imported layer over a file that it is made from."""
    for layer in layers:
        text = destination(parameters.get(layer.key.upper()), context)
        if text and (place := output_place(text)):
            check_output(place.path, [source.path for source in inputs if source.path.exists()])
