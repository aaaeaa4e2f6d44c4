"""Look at what a folder holds, and make its disk seem full."""

import sqlite3
from contextlib import closing, contextmanager

import pytest


def sql(path, query):
    """Run one statement, as another program would."""
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(query).fetchall()


def contents(folder):
    """Give every file's bytes by its name, hidden ones too, and a GeoPackage's rows."""
    paths = sorted(folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): _content(path) for path in paths}


def _content(path):
    if path.is_dir():
        return None
    data = path.read_bytes()
    if not data.startswith(b"SQLite"):
        return data
    # A transaction that is undone may leave other bytes in unused pages.
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    tables = sql(path, "SELECT name FROM sqlite_master WHERE type = 'table'")
    return {table: sql(path, f'SELECT * FROM "{table}"') for (table,) in tables}


def layer_names(path):
    rows = sql(path, "SELECT table_name FROM gpkg_contents")
    return {name for (name,) in rows} - {"layer_styles"}


@contextmanager
def files_limited_to(size):
    """Let no file grow past so many bytes."""
    resource = pytest.importorskip("resource", reason="Windows has no limit on a file's size")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
