"""Tell our results from the user's own layers, which are never replaced."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...base.messages import InputError
from ...declarations.layers import Layer
from ..output_checks import check_place, check_replaceable, check_size_limit
from .database import Database, not_a_geopackage, opened
from .styles import STYLE_TABLE, styled_fields


def is_geopackage_name(path: Path) -> bool:
    """Tell whether an output is to be a GeoPackage."""
    return path.suffix.lower() == ".gpkg"


def has_content(path: Path) -> bool:
    """Tell whether there is a file with anything to keep."""
    return os.path.isfile(path) and path.stat().st_size > 0


def check_geopackage(path: Path, tables: Mapping[str, Layer], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, a GeoPackage that could not take these tables."""
    check_place(path, inputs)
    if not has_content(path):
        check_replaceable(path)
        return
    check_size_limit(path)
    with opened(path, path) as database:
        database.run("BEGIN IMMEDIATE")  # Fails if another program is changing it.
        check_tables(database, path, tables)


def check_tables(database: Database, path: Path, tables: Mapping[str, Layer]) -> None:
    """Refuse another kind of database, and one in which a name is taken by the user's data."""
    if not database.has("gpkg_contents"):
        raise not_a_geopackage(path)
    for table, declared in tables.items():
        if table.lower() == STYLE_TABLE or table.lower().startswith(("gpkg_", "rtree_", "sqlite_")):
            raise InputError(
                "“{table}” cannot be the name of a layer in {path}.",
                cure="Choose another name.",
                table=table,
                path=path,
            )
        if not database.has(table) or is_result(database, table):
            continue
        # The first release did not style its plain tables.
        if declared.geometry == "None" and _has_fields_of(database, table, declared):
            continue
        raise InputError(
            "{path} already has a layer “{table}”, which is not a result of Congestion Hotspots, "
            "or whose fields were changed.",
            cure="Choose another file, or rename or delete that layer.",
            path=path,
            table=table,
        )


def is_result(database: Database, table: str) -> bool:
    """Tell whether we wrote a layer, and it still has the fields that we gave it."""
    fields = _fields(database, table)
    return bool(fields) and fields == styled_fields(database, table) - database.keys(table)


def results_in(database: Database) -> list[str]:
    """Give the names of the layers that we wrote."""
    tables = database.values("SELECT table_name FROM gpkg_contents ORDER BY table_name")
    return [table for table in tables if is_result(database, table)]


def _has_fields_of(database: Database, table: str, declared: Layer) -> bool:
    fields = _fields(database, table)
    return fields == {field.key for field in declared.fields_in(fields)}


def _fields(database: Database, table: str) -> set[str]:
    columns = set(database.columns(table))
    return columns - database.keys(table) - {database.geometry_column(table)}
