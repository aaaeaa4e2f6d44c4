"""Draft results as a GeoPackage or a CSV file, outside QGIS."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.messages import InputError
from ..base.packages import require
from ..declarations.layers import Layer
from ..drawing.qml import with_property
from .geopackage.merging import DraftLayer, PackageDraft
from .geopackage.ownership import check_geopackage, is_geopackage_name
from .output_checks import check_gdal_path, check_output, real_path, unwritable
from .writing import Drafts

if TYPE_CHECKING:
    from .map_layers import MapLayer

SETTINGS_PROPERTY = "congestion_hotspots/settings"  # Of a result layer, and so of its style.


def settings_beside(result: Path) -> Path:
    """Give the settings file of a result that cannot hold its settings itself."""
    return result.with_name(f"{result.name}.settings.json")


def check_result_path(path: Path, layers: Iterable[Layer], inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that a result with these layers could not be written to."""
    if is_geopackage_name(path):
        check_geopackage(path, {layer.key: layer for layer in layers}, inputs)
        check_gdal_path(real_path(path).parent)  # Where the draft is written.
    elif path.suffix.lower() == ".csv":
        check_output(path, inputs)
        check_output(settings_beside(path))
    else:
        raise InputError(
            "The output {file} is neither a GeoPackage nor a CSV file.",
            cure="End its name with .gpkg or .csv.",
            file=path.name,
        )


def draft_settings_beside(drafts: Drafts, result: Path, settings_json: str) -> None:
    """Keep a result's settings beside it, and never those of an earlier one."""
    if settings_json:
        drafts.text(settings_beside(result), settings_json)
    else:
        drafts.file(settings_beside(result))


def style_with_settings(style: str, settings_json: str) -> str:
    """Give the style that a GeoPackage stores, which holds any settings that made the layer."""
    return with_property(style, SETTINGS_PROPERTY, settings_json) if settings_json else style


def draft_layers(
    package: PackageDraft, layers: Sequence[MapLayer], description: str, settings_json: str
) -> None:
    """Write styled layers to the draft of a GeoPackage."""
    errors = require("pyogrio").errors
    for layer in layers:
        try:
            _write_layer(package.file, layer, description)
        except (errors.DataSourceError, errors.DataLayerError) as error:
            reason = str(error).rpartition("failed: ")[2]  # GDAL puts its SQL first.
            raise unwritable(package.path, reason) from None
        style = style_with_settings(layer.style, settings_json)
        package.layers[layer.declared.key] = DraftLayer(layer.declared, layer.row_count, style)


def _write_layer(path: Path, layer: MapLayer, description: str) -> None:
    wkb = None
    geometry_type = None
    if layer.has_geometry:
        wkb = require("numpy").array(layer.make_wkb(), dtype=object)
        geometry_type = layer.declared.geometry
    require("pyogrio").raw.write(
        str(path),
        wkb,
        list(layer.table.values()),
        list(layer.table),
        layer=layer.declared.key,
        driver="GPKG",
        geometry_type=geometry_type,
        crs=layer.crs or None,
        dataset_options={"VERSION": "1.2"},  # Older QGIS warns about later versions.
        layer_options={"DESCRIPTION": description},
    )
