"""Write results to a GeoPackage or a CSV file, outside QGIS."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.messages import InputError
from ..base.packages import require
from ..drawing.looks import STYLE_NAME
from ..drawing.qml import with_property
from .writing import check_output, replacing, unwritable, write_csv, write_text

SETTINGS_PROPERTY = "congestion_hotspots/settings"  # Of a result layer, and so of its style.
_STYLE_TABLE = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME)"""


if TYPE_CHECKING:
    from ..base.tables import Table
    from .map_layers import MapLayer


def settings_beside(result: Path) -> Path:
    """Give the settings file of a result that cannot hold its settings itself."""
    return result.with_name(f"{result.name}.settings.json")


def check_result_path(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that a solution could not be written to."""
    if path.suffix.lower() not in (".gpkg", ".csv"):
        raise InputError(
            "The output {file} is neither a GeoPackage nor a CSV file.",
            cure="End its name with .gpkg or .csv.",
            file=path.name,
        )
    check_output(path, inputs)
    if Path(f"{path}-wal").exists():
        raise InputError(
            "{path} is open in another program, which would damage the new file.",
            cure="Close it there (in QGIS, remove its layers), or choose another file.",
            path=path,
        )


def write_table(path: Path, table: Table, settings_json: str) -> None:
    """Write a CSV file, and beside it any settings that made it."""
    with replacing(path) as scratch:
        write_csv(scratch, table)
    if settings_json:
        write_text(settings_beside(path), settings_json)


def write_geopackage(
    path: Path, layers: Sequence[MapLayer], description: str, settings_json: str
) -> None:
    """Write styled layers, with any settings that made them. Other layers in the file stay."""
    errors = require("pyogrio").errors
    with replacing(path) as scratch:
        try:
            if path.exists() and path.stat().st_size:
                _copy_database(path, scratch)
            for layer in layers:
                _write_layer(scratch, layer, description)
            _save_styles(scratch, layers, settings_json)
        except (sqlite3.Error, errors.DataSourceError, errors.DataLayerError) as error:
            raise unwritable(path, str(error)) from None


def _copy_database(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)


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


def _save_styles(path: Path, layers: Sequence[MapLayer], settings_json: str) -> None:
    """Store each style where QGIS looks for a layer's default."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(_STYLE_TABLE)
        database.execute(
            "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier) "
            "VALUES ('layer_styles', 'attributes', 'layer_styles')"
        )
        for layer in layers:
            if not layer.has_geometry:
                continue
            style = layer.style
            if settings_json:
                style = with_property(style, SETTINGS_PROPERTY, settings_json)
            _save_default_style(database, layer.declared.key, style)


def _save_default_style(database: sqlite3.Connection, table: str, style: str) -> None:
    row = {"table": table, "name": STYLE_NAME, "qml": style}
    database.execute(
        "DELETE FROM layer_styles WHERE f_table_name = :table AND styleName = :name", row
    )
    database.execute("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = :table", row)
    database.execute(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
        "f_geometry_column, styleName, styleQML, useAsDefault) "
        "VALUES ('', '', :table, 'geom', :name, :qml, 1)",
        row,
    )
