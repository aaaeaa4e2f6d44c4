"""Record what every job gives, to show that a change to the code changes nothing for users.

python tools/record_outputs.py before.json
python tools/record_outputs.py after.json --against before.json

It uses only the command and the public names, so --source can name any other checkout.
"""

from __future__ import annotations

import argparse
import contextlib
import hashlib
import io
import json
import math
import os
import re
import shlex
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from build_zip import ROOT
from recorded_runs import COMMANDS, library_calls, write_inputs

_SHARED = ROOT.parent / "shared"
_TOLERANCE = 1e-9
_LONGEST_LINE = 200
_MOST_SHOWN = 6  # Differences for each run.


def record(only: str) -> dict[str, Any]:
    """Make every run whose name fits a pattern, in the present folder."""
    write_inputs(_SHARED)
    records = {}
    for name, command in COMMANDS.items():
        if re.search(only, name) and ("shared/" not in command or Path("shared").exists()):
            records[name] = _record_command(name, command)
    for name, call in library_calls().items():
        if re.search(only, name):
            records[name] = _record_call(name, call)
    return records


def _record_command(name: str, command: str) -> dict[str, Any]:
    from mcm.cli.main import main

    Path(name).mkdir()
    words = shlex.split(command.replace("OUT", name))
    printed, log = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(log):
        try:
            status: Any = main(words)
        except SystemExit as leaving:
            status = leaving.code
    output = printed.getvalue()
    return {
        "status": status,
        "printed": _in_order(json.loads(output)) if output.startswith("{") else _lines(output),
        "log": _lines(log.getvalue()),
        "files": _files(Path(name)),
    }


def _record_call(name: str, call: Any) -> dict[str, Any]:
    import mcm

    Path(name).mkdir()
    try:
        result = call(Path(name))
    except mcm.InputError as error:
        return {"error": str(error)}
    tables = getattr(result, "tables", {})
    if isinstance(result, mcm.Solution):
        tables = {key: getattr(result, key) for key in ("hotspots", "junctions", "links")}
    return {
        "repr": repr(result),
        "summary": _in_order(result.summary),
        "notes": [[str(note), note.warning] for note in result.notes],
        "tables": _in_order({key: _columns(table) for key, table in tables.items()}),
        "files": _files(Path(name)),
    }


def _columns(table: dict[str, Any]) -> dict[str, Any]:
    columns = {
        key: [values.dtype.kind, *map(_plain, values.tolist())] for key, values in table.items()
    }
    return _in_order(columns)


def _in_order(mapping: dict[str, Any]) -> dict[str, Any]:
    return {"order": list(mapping), **mapping}


def _lines(text: str) -> list[str]:
    """Split a text, without what differs from day to day or from folder to folder."""
    text = text.replace(os.getcwd(), "")
    text = text.replace(str(_SHARED.resolve().parent), "")
    return re.sub(r"Made on [\d-]+", "Made on", text).replace("><", ">\n<").splitlines()


def _files(folder: Path) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for path in sorted(folder.iterdir()):
        if path.suffix == ".gpkg":
            found[path.name] = _geopackage(path)
        elif path.suffix == ".csv":
            found[path.name] = [_cells(line) for line in _lines(path.read_text("utf-8"))]
        elif path.suffix == ".json":
            found[path.name] = _in_order(json.loads("".join(_lines(path.read_text("utf-8")))))
        else:
            found[path.name] = _lines(path.read_text("utf-8"))
    return found


def _cells(line: str) -> list[Any]:
    return [float(x) if re.fullmatch(r"-?\d+\.\d+(e-?\d+)?", x) else x for x in line.split(",")]


def _geopackage(path: Path) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    with contextlib.closing(sqlite3.connect(path)) as database:
        contents = "SELECT table_name, description, srs_id FROM gpkg_contents"
        for name, *about in database.execute(contents).fetchall():
            fields = [row[1:3] for row in database.execute(f'PRAGMA table_info("{name}")')]
            rows = database.execute(f'SELECT * FROM "{name}"').fetchall()  # noqa: S608
            columns = {
                field: [_plain(row[place]) for row in rows]
                for place, (field, _) in enumerate(fields)
            }
            tables[name] = {"about": about, "fields": fields, "columns": columns}
    return _in_order(tables)


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()[:12]
    if not isinstance(value, str) or len(value) <= _LONGEST_LINE:
        return value
    return json.loads(value) if value.startswith("{") else _lines(value)


def differences(old: Any, new: Any, where: str = "") -> Iterator[str]:
    """Name each place at which two records differ by more than rounding error."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from differences(old.get(key), new.get(key), f"{where}/{key}")
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"{where}: {len(old)} items became {len(new)}"
        for place, (before, after) in enumerate(zip(old, new)):
            yield from differences(before, after, f"{where}[{place}]")
    elif isinstance(old, float) and isinstance(new, float):
        both_empty = math.isnan(old) and math.isnan(new)
        if not both_empty and not math.isclose(old, new, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE):
            yield f"{where}: {old!r} became {new!r}"
    elif old != new or type(old) is not type(new):
        yield f"{where}: {old!r:.400} became {new!r:.400}"


def main() -> int:
    """Record, and compare with an earlier record if one is named."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--against", type=Path, help="An earlier record.")
    parser.add_argument("--source", type=Path, default=ROOT, help="The checkout to run.")
    parser.add_argument("--only", default="", help="A pattern for the names of the runs.")
    arguments = parser.parse_args()
    sys.path.insert(0, str(arguments.source.resolve()))
    start = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        text = json.dumps(record(arguments.only))
        os.chdir(start)
    arguments.output.write_text(text, "utf-8")
    if not arguments.against:
        return 0
    earlier, records = json.loads(arguments.against.read_text("utf-8")), json.loads(text)
    changed = 0
    for name, new in records.items():
        found = list(differences(earlier.get(name), new, name))
        changed += bool(found)
        for line in found[:_MOST_SHOWN]:
            print(line)
    print(f"{changed} of {len(records)} runs differ.")
    return int(changed > 0)


if __name__ == "__main__":
    sys.exit(main())
