"""The table in which QGIS looks for a layer's default style."""

from __future__ import annotations

import html
import re

from ...drawing.looks import STYLE_NAME
from .database import Database

STYLE_TABLE = "layer_styles"
_DEFINITION = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME)"""


def save_style(database: Database, table: str, style: str) -> None:
    """Make a style the default of a layer. Those that the user saved for it stay."""
    database.run(_DEFINITION)
    # Listed last, so that a program that opens the file's first layer never gets this table.
    database.run(
        "INSERT OR REPLACE INTO gpkg_contents (table_name, data_type, identifier) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles')"
    )
    delete_style(database, table)
    database.run("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", table)
    database.run(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
        "f_geometry_column, styleName, styleQML, useAsDefault) VALUES ('', '', ?, ?, ?, ?, 1)",
        table,
        database.geometry_column(table),
        STYLE_NAME,
        style,
    )


def delete_style(database: Database, table: str) -> None:
    """Delete our style of a layer."""
    if database.has(STYLE_TABLE):
        query = "DELETE FROM layer_styles WHERE f_table_name = ? COLLATE NOCASE AND styleName = ?"
        database.run(query, table, STYLE_NAME)


def styled_fields(database: Database, table: str) -> set[str]:
    """Give the fields that a layer had when we styled it, and none if we never did."""
    if not database.has(STYLE_TABLE):
        return set()
    query = (
        "SELECT styleQML FROM layer_styles WHERE f_table_name = ? COLLATE NOCASE AND styleName = ?"
    )
    styles = "".join(map(str, database.values(query, table, STYLE_NAME)))
    # QGIS writes a style's attributes in any order.
    fields = re.findall(r'<alias(?:\s+\w+="[^"]*")*?\s+field="([^"]*)"', styles)
    return set(map(html.unescape, fields))
