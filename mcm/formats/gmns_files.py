"""The files of a GMNS network, and the units that its config.csv names."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import AnyArray
from ..base.messages import Note, note
from ..base.tables import blanks
from ..declarations.options import companion_of
from ..files.ids import plain_id
from ..files.layer_files import file_of
from ..files.sheets import open_sheet
from ..files.tables import read_table
from ..files.text_table import TextTable
from .model_network import METRES_PER_UNIT

_LENGTH_UNITS = {
    "metres": "m|met(er|re)s?",
    "kilometres": "km|kilomet(er|re)s?",
    "feet": "ft|foot|feet",
    "miles": "mi|miles?",
}
_SPEED_UNITS = {"km/h": "km?.?p?h|kilomet.*", "mph": "mph|mi.*", "m/s": "m[/p]s|met.*"}
_KMH_PER_UNIT = {"km/h": 1.0, "mph": METRES_PER_UNIT["miles"] / 1000, "m/s": 3.6}
_CONFIG_COLUMNS = ("long_length", "speed", "crs")


@dataclass(frozen=True)
class GmnsFiles:
    """Only the links are sure to exist."""

    links: Path
    nodes: Path
    geometry: Path
    config: Path
    use_groups: Path
    movements: Path
    demand: Path
    options: str  # What the source says after its file, such as its encoding.

    @classmethod
    def around(cls, source: Path) -> GmnsFiles:
        """Find the files, from their folder or from that of the links or of the nodes."""
        path = file_of(source)
        links = path / "link.csv" if os.path.isdir(path) else path
        if links.name.lower() == "node.csv":
            links = links.with_name("link.csv")

        def beside(table: str) -> Path:
            namesake = companion_of(links, table)
            return namesake if os.path.isfile(namesake) else links.parent / f"{table}.csv"

        tables = ("node", "geometry", "config", "use_group", "movement", "demand")
        nodes, geometry, config, use_groups, movements, demand = map(beside, tables)
        options = str(source).removeprefix(str(path))
        return cls(links, nodes, geometry, config, use_groups, movements, demand, options)

    def all(self) -> list[Path]:
        """List them."""
        return [file for file in vars(self).values() if isinstance(file, Path)]

    def source_of(self, file: Path) -> Path:
        """Name one of the files as the network's source is named."""
        return Path(f"{file}{self.options}")


@dataclass(frozen=True)
class Config:
    """The units of the tables."""

    length_unit: str
    kmh_per_unit: float
    crs: str
    names_speed_unit: bool


def read_config(files: GmnsFiles, notes: list[Note]) -> Config:
    """Read the units. Where there are none, they are the metres and km/h of osm2gmns."""
    table = TextTable(files.config.name, {}, [0], ",", [])
    if files.config.is_file():
        sheet = open_sheet(files.source_of(files.config))
        present = [column for column in _CONFIG_COLUMNS if sheet.header_with([column], {})]
        table = read_table(sheet, present) if present else table
    length_unit = _unit(table, "long_length", _LENGTH_UNITS, notes)
    speed_unit = _unit(table, "speed", _SPEED_UNITS, notes)
    crs = cells_of(table, "crs")[0]
    crs = f"EPSG:{crs}" if crs.isdigit() else crs
    names_speed_unit = bool(cells_of(table, "speed")[0])
    return Config(length_unit, _KMH_PER_UNIT[speed_unit], crs, names_speed_unit)


def _unit(table: TextTable, column: str, patterns: Mapping[str, str], notes: list[Note]) -> str:
    """Read the unit in a column. The first of the patterns is the default."""
    word = cells_of(table, column)[0].lower()
    if not word:
        default = next(iter(patterns))
        template = "No {file} names a unit for “{column}”, so it is taken to be {unit}."
        notes.append(note(template, file=table.file, column=column, unit=note(default)))
        return default
    for unit, pattern in patterns.items():
        if re.fullmatch(pattern, word):
            return unit
    raise table.bad_cell(column, 0, f"Enter one of: {', '.join(patterns)}.")


def cells_of(table: TextTable, column: str) -> AnyArray:
    """Give a column that may be absent, and whose cells may be empty."""
    if column not in table.columns:
        return blanks(len(table.rows))
    cells = np.array([plain_id(cell) for cell in table.columns[column]], dtype=object)
    cells[table.says_unknown(column)] = ""
    return cells
