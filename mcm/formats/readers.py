"""Find the reader of a file, among the formats of this folder."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Collection, Iterator
from pathlib import Path

from ..base.messages import Note
from ..geometry.features import Features
from .format import Format, NetworkReader, OdMatrix
from .od_tables import read_od_table


def network_reader(path: Path) -> NetworkReader | None:
    """Give the reader of a file that lists a network's links. A layer of road lines has none."""
    for file_format in _formats_of(path):
        if file_format.read_network:
            return file_format.read_network
    return None


def read_od_matrix(source: Path | Features, zones: Collection[str], notes: list[Note]) -> OdMatrix:
    """Read trips between zones. What no format claims, such as a spreadsheet, is a table."""
    if isinstance(source, Path):
        for file_format in _formats_of(source):
            if file_format.read_od_matrix:
                return file_format.read_od_matrix(source, zones, notes)
    return read_od_table(source, zones, notes)


def _formats_of(path: Path) -> Iterator[Format]:
    for module_info in pkgutil.iter_modules([str(Path(__file__).parent)]):
        module = importlib.import_module(f".{module_info.name}", __package__)
        file_format = getattr(module, "FORMAT", None)
        if file_format and path.suffix.lower() in file_format.suffixes:
            yield file_format
