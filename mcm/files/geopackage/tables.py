"""Drop a layer, or copy one from another GeoPackage, with its entries in the registers."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .database import Database
from .styles import delete_style
from .triggers import copy_triggers

# The tables in which a GeoPackage lists its layers, each after those that it refers to.
_REGISTERS = (
    "gpkg_contents",
    "gpkg_geometry_columns",
    "gpkg_extensions",
    "gpkg_ogr_contents",
    "gpkg_data_columns",
)
_FIRST_CUSTOM_SRS_ID = 100_000  # As GDAL numbers them.


def drop_layer(database: Database, table: str) -> None:
    """Remove a layer if it is there, with its index and our style."""
    if not database.has(table):
        return
    (table,) = database.values(
        "SELECT name FROM sqlite_master WHERE name = ? COLLATE NOCASE", table
    )
    database.run("DROP TABLE IF EXISTS $index", index=database.spatial_index(table))
    database.run("DROP TABLE $table", table=table)
    for register in filter(database.has, ("gpkg_metadata_reference", *reversed(_REGISTERS))):
        query = "DELETE FROM $register WHERE table_name = ? COLLATE NOCASE"
        database.run(query, table, register=register)
    delete_style(database, table)


@contextmanager
def keeping_its_place(database: Database, table: str) -> Iterator[None]:
    """Keep a layer where it is listed while it is replaced.

    A source with no layer's name means the file's first, and `layerid=` counts them.
    """
    query = "SELECT rowid FROM $register WHERE table_name = ? COLLATE NOCASE"
    places = [
        (register, row)
        for register in filter(database.has, ("gpkg_contents", "gpkg_geometry_columns"))
        for row in database.values(query, table, register=register)
    ]
    yield
    query = "UPDATE $register SET rowid = ? WHERE table_name = ? COLLATE NOCASE"
    for register, row in places:
        database.run(query, row, table, register=register)


def copy_layer(source: Database, target: Database, table: str) -> None:
    """Add a layer to a GeoPackage that has none of its name."""
    srs_id = _copy_crs(source, target, table)
    _create_like(source, target, table)
    columns = source.columns(table)
    rows: Any = source.run("SELECT * FROM $table", table=table)
    geometry = source.geometry_column(table)
    if geometry:
        rows = (_in_srs(row, columns.index(geometry), srs_id) for row in rows)
    target.insert(table, columns, rows)

    index = source.spatial_index(table)
    if source.has(index):
        _create_like(source, target, index)
        target.insert(index, source.columns(index), source.run("SELECT * FROM $index", index=index))
    _register(source, target, table, srs_id)
    copy_triggers(source, target, table)  # Last, since they call functions that only GDAL has.


def _create_like(source: Database, target: Database, table: str) -> None:
    (definition,) = source.values("SELECT sql FROM sqlite_master WHERE name = ?", table)
    target.connection.execute(definition)


def _register(source: Database, target: Database, table: str, srs_id: int | None) -> None:
    taken_identifiers = target.values("SELECT identifier FROM gpkg_contents")
    for register in filter(source.has, _REGISTERS):
        if not target.has(register):
            _create_like(source, target, register)
        query = "SELECT * FROM $register WHERE table_name = ? COLLATE NOCASE"
        for entry in source.rows(query, table, register=register):
            if "srs_id" in entry:
                entry["srs_id"] = srs_id
            if entry.get("identifier") in taken_identifiers:
                entry.pop("identifier", None)  # A title, which need not be given but is unique.
            target.insert(register, list(entry), [list(entry.values())])


def _copy_crs(source: Database, target: Database, table: str) -> int | None:
    """Give the number of a layer's CRS in the target, where it is added if it is new."""
    query = "SELECT s.* FROM gpkg_spatial_ref_sys s JOIN gpkg_contents USING (srs_id) "
    found = source.rows(query + "WHERE table_name = ?", table)
    if not found:
        return None
    crs = found[0]
    known = target.rows("SELECT * FROM gpkg_spatial_ref_sys")
    for other in known:
        if _identity(other) == _identity(crs):
            return int(other["srs_id"])

    taken_ids = [other["srs_id"] for other in known]
    if crs["srs_id"] in taken_ids:
        crs["srs_id"] = max(*taken_ids, _FIRST_CUSTOM_SRS_ID) + 1
    # An extension adds this column, for a CRS that the older form of WKT cannot spell.
    has_wkt2 = "definition_12_063" in target.columns("gpkg_spatial_ref_sys")
    wkt2 = crs.pop("definition_12_063", "undefined")
    crs.pop("epoch", None)
    if has_wkt2:
        crs["definition_12_063"] = wkt2
    elif crs["definition"] == "undefined":
        crs["definition"] = wkt2
    target.insert("gpkg_spatial_ref_sys", list(crs), [list(crs.values())])
    return int(crs["srs_id"])


def _identity(crs: dict[str, Any]) -> tuple[Any, ...]:
    organization = crs["organization"].upper()
    if organization != "NONE":
        return organization, crs["organization_coordsys_id"]
    if crs["definition"] != "undefined":
        return (crs["definition"],)
    return crs["srs_name"].lower(), crs.get("definition_12_063", "undefined")


def _in_srs(row: tuple[Any, ...], column: int, srs_id: int | None) -> list[Any]:
    """Put the number of the CRS in the header of a row's geometry."""
    values = list(row)
    if blob := values[column]:
        is_little_endian = blob[3] & 1
        number = struct.pack("<i" if is_little_endian else ">i", srs_id)
        values[column] = blob[:4] + number + blob[8:]
    return values
