"""Write files whole or not at all."""

from __future__ import annotations

import csv
import math
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..base.messages import InputError
from ..declarations.options import FileOutput

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_SHAPEFILE_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# The start of a text that a spreadsheet would run or change. A number with a sign is harmless.
_FORMULA = re.compile(r"[=@\t\r']|[+-](?!\d+(\.\d+)?\Z)")


def unwritable(path: object, reason: object) -> InputError:
    """Make the error for an output that cannot be written."""
    return InputError(
        "{path} cannot be written ({reason}).",
        cure="Choose another file, such as a new GeoPackage in a folder that exists, that you may "
        "write to and that has room.",
        path=path,
        reason=reason,
    )


def read_bytes(path: Path, most: int = -1) -> bytes:
    """Read an input, or only its first `most` bytes."""
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise InputError(
            "{path} cannot be read ({reason}).",
            cure="Check its name and folder.",
            path=path,
            reason=error.strerror,
        ) from None


def same_file(one: Path, other: Path) -> bool:
    """Tell whether two paths lead to one file, which need not exist yet."""
    if one.exists() and other.exists():
        return one.samefile(other)
    return os.path.normcase(one.resolve()) == os.path.normcase(other.resolve())


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, an output that would fail or would replace an input."""
    try:
        if any(same_file(path, source) for source in inputs):
            raise InputError(
                "{path} is an input, and the output would replace it.",
                cure="Choose another file for the output.",
                path=path,
            )
        if path.is_dir():
            raise unwritable(path, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise unwritable(path, "it is read-only")
        with tempfile.TemporaryFile(dir=path.parent):
            pass
    except OSError as error:
        raise unwritable(path, error.strerror) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch file that takes the place of `path` if the block succeeds."""
    check_output(path)
    target = path.resolve()
    try:
        with tempfile.TemporaryDirectory(prefix=".mcm-", dir=target.parent) as folder:
            scratch = Path(folder, "new" + path.suffix)  # Older GDAL cuts a name short at “#”.
            yield scratch
            scratch.replace(target)
    except OSError as error:
        raise unwritable(path, error.strerror) from None


@contextmanager
def restoring(paths: Iterable[Path]) -> Iterator[None]:
    """Put files back as they were, or remove new ones, if the block fails."""
    paths = list(paths)
    with tempfile.TemporaryDirectory() as folder:
        backups = {}
        for number, file in enumerate(_existing_files(paths)):
            backups[file] = shutil.copy2(file, Path(folder, str(number)))
        try:
            yield
        except BaseException:
            for file in _existing_files(paths):
                file.unlink()
            for file, backup in backups.items():
                shutil.copy2(backup, file)
            raise


def _existing_files(paths: list[Path]) -> set[Path]:
    """Give the files that are at these paths now, with all the parts of a shapefile."""
    files = set(paths)
    for path in paths:
        if path.suffix == ".shp":
            files.update(path.with_suffix(suffix) for suffix in _SHAPEFILE_SUFFIXES)
    return {file for file in files if file.is_file()}


def check_suffix(path: Path, output: FileOutput) -> None:
    """Refuse a name that would hide what a file is."""
    if path.suffix.lower() != output.suffix:
        raise InputError(
            "{setting} is {file}, which is not an {kind} file.",
            cure="End it with {suffix}.",
            setting=output,
            file=path.name,
            kind=output.suffix[1:].upper(),
            suffix=output.suffix,
        )


def make_folder(folder: Path) -> None:
    """Make a folder for outputs, if it is not there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error.strerror) from None


def write_text(path: Path, text: str) -> None:
    """Write a text file, whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_csv(path: Path, table: Mapping[str, Any]) -> None:
    """Write arrays at full precision. Text that a spreadsheet would run gets an apostrophe."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(table)
        columns = [column.tolist() for column in table.values()]
        for row in zip(*columns):
            writer.writerow(map(_csv_cell, row))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    return "" if math.isnan(value) else value
