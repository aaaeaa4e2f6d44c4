"""The rows of the user's turn bans, from a table or a layer, however its columns are named."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError
from ..files.cells import cell_text
from ..files.layer_files import file_of, read_only_layer
from ..files.sheets import open_sheet
from ..files.table_rows import as_headings
from ..files.tables import read_table
from ..files.text_table import TextTable
from ..geometry.features import Features

VIA = "via_jid"
JUNCTION_ENDS = ("from_jid", "to_jid")
ROAD_ENDS = ("from_road", "to_road")
PLAIN_ENDS = ("from", "to")  # Only their cells tell whether these are junctions or roads.
TYPE_COLUMNS = ("type", "restriction", "kind")  # OpenStreetMap's data has the first two at once.

_COLUMNS = (*JUNCTION_ENDS, VIA, *ROAD_ENDS, *PLAIN_ENDS, *TYPE_COLUMNS)
_FORMS = ((*JUNCTION_ENDS, VIA), ROAD_ENDS, PLAIN_ENDS)  # The columns that a table needs.
_WORDS_FOR_JUNCTION = ("jid", "node", "node_id", "junction", "junction_id")
_WORDS_FOR_ROAD = "road road_id link link_id way way_id id fid street".split()
_GAPS = ("_", " ", "-", "")  # Between the words of a heading.
_MAP_SUFFIXES = """.gpkg .shp .geojson .json .fgb .sqlite .kml .kmz .gml .gpx .tab .mif .gdb .zip
    .dbf""".split()


def _spellings(prefix: str, words: Sequence[str], usual: str) -> dict[str, str]:
    """Give headings such as from_node, from node and fromnode their usual name."""
    headings = [f"{prefix}_{word}".replace("_", gap) for word, gap in product(words, _GAPS)]
    return dict.fromkeys(headings, usual)


_SYNONYMS = {
    **_spellings("from", _WORDS_FOR_JUNCTION, "from_jid"),
    **_spellings("to", _WORDS_FOR_JUNCTION, "to_jid"),
    **_spellings("via", (*_WORDS_FOR_JUNCTION, "jids", "nodes", "id"), VIA),
    "via": VIA,
    **_spellings("from", _WORDS_FOR_ROAD, "from_road"),
    **_spellings("to", _WORDS_FOR_ROAD, "to_road"),
}


@dataclass(frozen=True)
class TurnRows:
    """A row for each ban."""

    table: TextTable
    lines: dict[int, list[FloatArray]]  # In degrees, by the index of each row that has any.

    def cell(self, column: str, index: int) -> str:
        """Give a cell, which is empty if there is no such column."""
        return self.table.columns[column][index] if column in self.table.columns else ""

    def name(self, index: int) -> str:
        """Name a row as its owner would find it."""
        word = "feature" if self.table.features else "row"
        return f"{word} {self.table.rows[index]}"


def read_turn_rows(source: Features | Path) -> TurnRows:
    """Read a table or a layer, or refuse one with neither lines nor the columns of a ban."""
    if isinstance(source, Path):
        if file_of(source).suffix.lower() not in _MAP_SUFFIXES:
            return TurnRows(_text_table(source), lines={})
        source = read_only_layer(source)
    if not len(source.ids):
        raise InputError(
            "The layer “{layer}” has no features.",
            cure="Add the bans to it, and check its filter and selection.",
            layer=source.name,
        )
    table = _fields_table(source)
    lines = _drawn_lines(source)
    if lines or any(set(form) <= set(table.columns) for form in _FORMS):
        return TurnRows(table, lines)
    return TurnRows(_text_table(source), lines={})  # A spreadsheet's header may be further down.


def _text_table(source: Features | Path) -> TextTable:
    sheet = open_sheet(source)
    for form in _FORMS:
        if sheet.header_with(list(form), _SYNONYMS):
            others = [column for column in _COLUMNS if column not in form]
            table = read_table(sheet, form, others, _SYNONYMS)
            # Its packed columns are slow to read cell by cell.
            columns = {name: list(cells) for name, cells in table.columns.items()}
            return replace(table, columns=columns)
    raise InputError(
        "{file} has no lines, and no header row with the columns from_jid, via_jid and to_jid, or "
        "from_road and to_road.",
        cure="Name its columns so, or give a layer of lines, such as a GeoPackage. It starts with "
        "“{start}”.",
        file=sheet.name,
        start=sheet.start(),
    )


def _fields_table(layer: Features) -> TextTable:
    """Take a layer's fields, so that each row is known by its feature's id."""
    fields = list(layer.attributes)
    headings = as_headings([field.strip() for field in fields], _SYNONYMS)
    columns: dict[str, list[str]] = {}
    ignored = []
    for field, heading in zip(fields, headings):
        if heading in columns:
            raise InputError(
                "The fields {fields} of “{layer}” both stand for “{column}”.",
                cure="Rename the right one to “{column}”.",
                fields=[fields[headings.index(heading)], field],
                layer=layer.name,
                column=heading,
            )
        if heading in _COLUMNS:
            columns[heading] = [cell_text(value) for value in layer.attributes[field]]
        else:
            ignored.append(field)
    return TextTable(layer.name, columns, list(layer.ids), ",", ignored, features=True)


def _drawn_lines(layer: Features) -> dict[int, list[FloatArray]]:
    """Give each feature's lines. A part that starts where the one before it ends continues it."""
    if layer.wkb is None:  # As GDAL gives a table.
        return {}
    vertices = layer.lines()
    if not len(vertices.xy):
        return {}
    degrees = layer.degrees(vertices.xy)
    bounds = vertices.line_bounds().tolist()
    lines: dict[int, list[FloatArray]] = {}
    for start, stop in zip(bounds, bounds[1:]):
        part = _without_repeats(degrees[start:stop])
        if len(part) < 2:
            continue
        parts = lines.setdefault(int(vertices.feature[start]), [])
        if parts and np.array_equal(parts[-1][-1], part[0]):
            parts[-1] = np.concatenate([parts[-1], part[1:]])
        else:
            parts.append(part)
    return lines


def _without_repeats(line: FloatArray) -> FloatArray:
    """Drop the vertices that a double click adds."""
    moves_on = np.diff(line, axis=0).any(axis=1)
    return np.concatenate([line[:1], line[1:][moves_on]])
