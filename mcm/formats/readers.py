"""Find the reader of a file, among the formats of this folder."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Iterator
from pathlib import Path

from ..base.messages import Note
from ..files.ids import KnownIds
from ..files.layer_files import file_of, projector
from ..files.reading import TEXT_SUFFIXES
from ..files.sheets import TableSource
from ..network.network import Network
from .format import Format, NetworkReader
from .link_tables import read_links
from .model_network import ModelNetwork
from .model_table import model_table
from .od_matrix import Demands, TripChoices
from .od_tables import read_od_table


def model_reader(source: Path) -> NetworkReader | None:
    """Give the reader of a travel model's network. Any other file has none."""
    for file_format in _formats_of(source):
        if file_format.read_network:
            return file_format.read_network
    return None


def read_model(source: Path) -> ModelNetwork | None:
    """Read a file if it is a travel model's network."""
    read_network = model_reader(source)
    return read_network(source) if read_network else None


def lists_links(source: Path) -> bool:
    """Tell whether a file is a travel model's network, or else a plain table of links."""
    return model_reader(source) is not None or file_of(source).suffix.lower() in TEXT_SUFFIXES


def read_as_table(source: Path) -> Network:
    """Read such a file, with every node as a junction and no geometry."""
    model = read_model(source)
    return model_table(model, projector) if model else read_links(source)


def companion_files(source: Path) -> list[Path]:
    """Give the files that are read along with one, such as its nodes."""
    return [file for one in _formats_of(source) for file in one.companions(file_of(source))]


def read_demands(
    source: TableSource, known: KnownIds, choices: TripChoices, notes: list[Note]
) -> Demands:
    """Read trips between zones. What no format claims, such as a spreadsheet, is a table."""
    if isinstance(source, Path):
        for file_format in _formats_of(source):
            if file_format.read_demands:
                return file_format.read_demands(source, known, choices, notes)
    return read_od_table(source, known, choices, notes)


def _formats_of(source: Path) -> Iterator[Format]:
    for module_info in pkgutil.iter_modules([str(Path(__file__).parent)]):
        module = importlib.import_module(f".{module_info.name}", __package__)
        file_format = getattr(module, "FORMAT", None)
        if file_format and file_format.recognises(file_of(source)):
            yield file_format
