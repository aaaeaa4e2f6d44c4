"""Write results to a GeoPackage or a CSV file, outside QGIS."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Callable

import numpy as np

from ..base.arrays import AnyArray
from ..base.messages import InputError, Note
from ..base.packages import require
from ..drawing.qml import with_property
from ..model.style import STYLE_NAME
from ..run.saved_settings import PROPERTY, beside
from .map_layers import MapLayer
from .writing import check_output, replacing, unwritable, write_csv, write_text

_STYLE_TABLE = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME)"""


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


def write_results(
    path: Path,
    table: Mapping[str, AnyArray],
    layers: Callable[[], list[MapLayer]],
    sentence: Note,
    recipe: str,
) -> None:
    """Write a table to a .csv, or layers to a .gpkg, with any settings that made them."""
    check_result_path(path)
    if path.suffix.lower() == ".csv":
        with replacing(path) as scratch:
            write_csv(scratch, table)
        if recipe:
            write_text(beside(path), recipe)
    else:
        write_geopackage(path, layers(), str(sentence), recipe)


def write_geopackage(path: Path, layers: list[MapLayer], description: str, recipe: str) -> None:
    """Write styled layers, keeping any others in the file."""
    errors = require("pyogrio").errors
    with replacing(path) as scratch:
        try:
            if path.exists() and path.stat().st_size:
                with (
                    closing(sqlite3.connect(path)) as old,
                    closing(sqlite3.connect(scratch)) as new,
                ):
                    old.backup(new)
            for layer in layers:
                _write_layer(scratch, layer, description)
            _save_styles(scratch, layers, recipe)
        except (sqlite3.Error, errors.DataSourceError, errors.DataLayerError) as error:
            raise unwritable(path, str(error)) from None


def _write_layer(path: Path, layer: MapLayer, description: str) -> None:
    require("pyogrio").raw.write(
        str(path),
        np.array(layer.wkb, dtype=object) if layer.crs else None,
        list(layer.table.values()),
        list(layer.table),
        layer=layer.declared.key,
        driver="GPKG",
        geometry_type=layer.declared.geometry if layer.crs else None,
        crs=layer.crs or None,
        dataset_options={"VERSION": "1.2"},  # Older QGIS warns about later versions.
        layer_options={"DESCRIPTION": description},
    )


def _save_styles(path: Path, layers: list[MapLayer], recipe: str) -> None:
    """Store each style where QGIS looks for a layer's default."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(_STYLE_TABLE)
        database.execute(
            "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier) "
            "VALUES ('layer_styles', 'attributes', 'layer_styles')"
        )
        for layer in filter(lambda layer: layer.crs, layers):
            style = with_property(layer.style, PROPERTY, recipe) if recipe else layer.style
            row = {"table": layer.declared.key, "name": STYLE_NAME, "qml": style}
            for statement in (
                "DELETE FROM layer_styles WHERE f_table_name = :table AND styleName = :name",
                "UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = :table",
                "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
                "f_geometry_column, styleName, styleQML, useAsDefault) "
                "VALUES ('', '', :table, 'geom', :name, :qml, 1)",
            ):
                database.execute(statement, row)
