"""The GeoPackage beside a QGIS project, which holds its result layers and some texts.

One table says whose file it is, holds the texts, and lists the layers that were put there. No other
layer is ever removed. An existing file changes in one transaction, so it may be open meanwhile.
"""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ...base.messages import InputError
from ..output_checks import check_place, explaining_failure, make_draft_folder
from ..read_only_database import query_rows
from ..writing import writing
from .database import Database, opened
from .empty import make_empty
from .merging import check_draft
from .styles import save_style
from .tables import copy_layer, drop_layer

VERSION = 1
_DEFINITION = """CREATE TABLE congestion_hotspots (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, kind TEXT NOT NULL, name TEXT NOT NULL,
    value TEXT NOT NULL, UNIQUE (kind, name))"""
# The kinds of its rows.
_FILE = "file"
_TEXT = "text"
_LAYER = "layer"  # Its value lists the layer's columns.


class Contents(NamedTuple):
    """What a project's file holds."""

    owner: str  # It tells this project from any other.
    texts: dict[str, str]
    tables: set[str]


class NewLayer(NamedTuple):
    """What a table of a draft should hold, and how it is drawn."""

    row_count: int
    style: str


@dataclass
class Draft:
    """A GeoPackage for the layers that are to be added. Whoever writes one to it lists it here."""

    file: Path
    layers: dict[str, NewLayer] = field(default_factory=dict)  # By the name of the table.


def read_contents(path: Path) -> Contents:
    """Read a project's file, and refuse any other, or one of a later release."""
    if not os.path.isfile(path):
        raise InputError(
            "{path} is missing.", cure="Put it back, and open the project again.", path=path
        )
    rows = query_rows(path, "SELECT kind, name, value FROM congestion_hotspots")
    about = {name: str(value) for kind, name, value in rows if kind == _FILE}
    if "version" not in about:
        raise InputError(
            "{path} is damaged, or was not saved with a project.",
            cure="Put the project's own file back, and open the project again.",
            path=path,
        )
    if about["version"] != str(VERSION):
        raise InputError(
            "{path} is of version {version}, and this release reads version {known}.",
            cure="Upgrade Congestion Hotspots.",
            path=path,
            version=about["version"][:20],
            known=VERSION,
        )
    return Contents(
        owner=about.get("owner", ""),
        texts={str(name): str(value) for kind, name, value in rows if kind == _TEXT},
        tables={str(name) for kind, name, _ in rows if kind == _LAYER},
    )


@contextmanager
def adding_to(path: Path, owner: str, texts: Mapping[str, str]) -> Iterator[Draft]:
    """Give a draft. If the block succeeds, the file gains its layers, and has just these texts."""
    save = _changing if os.path.exists(path) else _creating
    with save(path, owner, texts) as draft:
        yield draft


def drop_unused(path: Path, used_tables: Collection[str]) -> None:
    """Remove the other layers that were put there, except any whose fields the user has changed."""
    used = {table.lower() for table in used_tables}
    unused = [table for table in read_contents(path).tables if table.lower() not in used]
    if not unused:
        return
    with opened(path, path) as database, _transaction(database):
        columns_by_table = _values_of(database, _LAYER)
        for table in unused:
            if json.dumps(database.columns(table)) == columns_by_table[table]:
                drop_layer(database, table)
            _forget(database, _LAYER, table)


@contextmanager
def _creating(path: Path, owner: str, texts: Mapping[str, str]) -> Iterator[Draft]:
    with writing() as drafts:
        draft = _start_draft(drafts.file(path), path)
        yield draft
        _check(draft, path)
        with opened(draft.file, path) as database, _transaction(database):
            _put(database, _FILE, "version", str(VERSION))
            _put(database, _FILE, "owner", owner)
            _record(database, draft, texts)


@contextmanager
def _changing(path: Path, owner: str, texts: Mapping[str, str]) -> Iterator[Draft]:
    if read_contents(path).owner != owner:
        raise InputError(
            "{path} belongs to another project.", cure="Save under another name.", path=path
        )
    check_place(path)
    with explaining_failure(path):
        folder = make_draft_folder(path)
    try:
        draft = _start_draft(folder / "new.gpkg", path)
        yield draft
        _check(draft, path)
        with opened(path, path) as target, opened(draft.file, path) as source, _transaction(target):
            for table in draft.layers:
                copy_layer(source, target, table)
            _record(target, draft, texts)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _start_draft(file: Path, path: Path) -> Draft:
    with opened(file, path) as database, _transaction(database):
        make_empty(database)
        database.run(_DEFINITION)
        database.run(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier) "
            "VALUES ('congestion_hotspots', 'attributes', 'congestion_hotspots')"
        )
    return Draft(file)


def _check(draft: Draft, path: Path) -> None:
    check_draft(draft.file, path, {table: layer.row_count for table, layer in draft.layers.items()})


@contextmanager
def _transaction(database: Database) -> Iterator[None]:
    database.run("BEGIN EXCLUSIVE")
    yield
    database.run("COMMIT")
    # While QGIS has the file open, changes may wait in a log, which a copy of the file would lack.
    database.run("PRAGMA wal_checkpoint(PASSIVE)")


def _record(database: Database, draft: Draft, texts: Mapping[str, str]) -> None:
    for table, layer in draft.layers.items():
        save_style(database, table, layer.style)
        _put(database, _LAYER, table, json.dumps(database.columns(table)))
    earlier_texts = _values_of(database, _TEXT)
    for key in earlier_texts.keys() - texts.keys():
        _forget(database, _TEXT, key)
    for key, text in texts.items():
        if text != earlier_texts.get(key):
            _put(database, _TEXT, key, text)


def _values_of(database: Database, kind: str) -> dict[str, str]:
    return dict(database.run("SELECT name, value FROM congestion_hotspots WHERE kind = ?", kind))


def _put(database: Database, kind: str, name: str, value: str) -> None:
    query = "INSERT OR REPLACE INTO congestion_hotspots (kind, name, value) VALUES (?, ?, ?)"
    database.run(query, kind, name, value)


def _forget(database: Database, kind: str, name: str) -> None:
    database.run("DELETE FROM congestion_hotspots WHERE kind = ? AND name = ?", kind, name)
