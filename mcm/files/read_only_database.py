"""Look into a GeoPackage's own tables, with no risk of changing it."""

from __future__ import annotations

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..base.messages import InputError

SQLITE_START = b"SQLite"
_OUT_OF_REACH = ("locked", "unable to open", "readonly", "disk I/O")  # In SQLite's messages.


def query_rows(path: Path, query: str) -> list[tuple[Any, ...]]:
    """Give the rows of a query, or none if its table is missing or damaged."""
    # Not `as_uri`: it makes a host of a network drive's server, which SQLite refuses.
    uri = f"file:{quote(os.fsencode(path), safe='')}?mode=ro"
    try:
        with closing(sqlite3.connect(uri, uri=True)) as database:
            return database.execute(query).fetchall()
    except UnicodeDecodeError:  # SQLite's own message quotes the damaged bytes.
        return []
    except sqlite3.Error as error:
        if not any(words in str(error) for words in _OUT_OF_REACH):
            return []
        raise InputError(
            "{path} cannot be read ({reason}).",
            cure="Close it in other programs, or copy it to a folder that you may write to.",
            path=path,
            reason=str(error),
        ) from None
