"""A GeoPackage as the SQLite database that it is."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from string import Template
from typing import Any

from ...base.messages import InputError
from ..output_checks import real_path, unwritable

LOCK_WAIT_SECONDS = 10.0


class Database:
    """An open GeoPackage. In a query, `$name` stands for a quoted name, and `?` for a value."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection

    def run(self, query: str, *values: Any, **names: str) -> list[Any]:
        """Run one statement, and give all its rows: one that is left unread keeps the file open."""
        return self.connection.execute(_with_names(query, names), values).fetchall()

    def values(self, query: str, *values: Any, **names: str) -> list[Any]:
        """Give the first column of an answer."""
        return [row[0] for row in self.run(query, *values, **names)]

    def rows(self, query: str, *values: Any, **names: str) -> list[dict[str, Any]]:
        """Give each row of an answer by its columns' names."""
        cursor = self.connection.execute(_with_names(query, names), values)
        columns = [column[0] for column in cursor.description]
        return [dict(zip(columns, row)) for row in cursor]

    def has(self, name: str) -> bool:
        """Tell whether a table, or anything else, has this name."""
        return bool(self.values("SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE", name))

    def columns(self, table: str) -> list[str]:
        """Give the names of a table's columns."""
        return self.values("SELECT name FROM pragma_table_info(?)", table)

    def keys(self, table: str) -> set[str]:
        """Give the names of the columns of a table's primary key."""
        return set(self.values("SELECT name FROM pragma_table_info(?) WHERE pk", table))

    def count(self, table: str) -> int:
        """Count a table's rows."""
        return int(self.values("SELECT count(*) FROM $table", table=table)[0])

    def geometry_column(self, table: str) -> str:
        """Give the name of a layer's geometry, which is empty for a plain table."""
        if not self.has("gpkg_geometry_columns"):
            return ""
        query = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
        return str(next(iter(self.values(query, table)), ""))

    def spatial_index(self, table: str) -> str:
        """Give the name that a layer's index has, if it has one."""
        return f"rtree_{table}_{self.geometry_column(table)}"

    def insert(self, table: str, columns: list[str], rows: Any) -> None:
        """Add rows, each a sequence of values for these columns."""
        query = Template("INSERT INTO $table ($columns) VALUES ($values)").substitute(
            table=_quoted(table),
            columns=", ".join(map(_quoted, columns)),
            values=", ".join("?" * len(columns)),
        )
        self.connection.executemany(query, rows)


def _with_names(query: str, names: dict[str, str]) -> str:
    return Template(query).substitute({key: _quoted(name) for key, name in names.items()})


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def opened(file: Path, output: Path) -> Iterator[Database]:
    """Open an output or its draft, and explain any failure. What is not committed is undone."""
    try:
        connection = sqlite3.connect(real_path(file), LOCK_WAIT_SECONDS, isolation_level=None)
        with closing(connection):
            yield Database(connection)
    except sqlite3.Error as error:
        if "locked" in str(error):
            raise InputError(
                "{path} cannot be written, as another program is reading or changing it.",
                cure="Let that finish (in QGIS, save any edits), or choose another file.",
                path=output,
            ) from None
        if "not a database" in str(error) or "malformed" in str(error):
            raise not_a_geopackage(output) from None
        raise unwritable(output, error) from None


def not_a_geopackage(path: Path) -> InputError:
    """Make the error for a file that only has the name of one."""
    return InputError(
        "{path} cannot be written, as it is damaged or is not a GeoPackage.",
        cure="Choose another file, or delete this one if you do not need it.",
        path=path,
    )
