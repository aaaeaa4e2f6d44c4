"""The rows of a user's table, before its header is known."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Union

from ..base.memory import memory_for_reading
from ..geometry.features import Features
from .cells import cell_text
from .layer_files import file_of, filter_of, read_only_layer
from .table_rows import Header, as_headings, cleaned, split_rows
from .text_files import read_text

TableSource = Union[Path, Features]

FIRST_FEATURE_ROW = 2  # Row 1 of a layer holds the names of its fields.
LONGEST_QUOTE = 60  # Of a user's text, in a message.
_LAYER_SUFFIXES = (".xlsx", ".xls", ".ods", ".gpkg", ".dbf", ".shp", ".sqlite", ".geojson", ".fgb")
_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 30


@dataclass(frozen=True)
class Sheet:
    """A text whose delimiter is yet to be found, or the cells of a spreadsheet or a layer."""

    name: str
    text: str = ""
    encoding: str = "utf_8"
    layer: Features | None = None

    def rows(self, delimiter: str) -> Iterator[list[str]]:
        """Give the cells of each row, not yet cleaned."""
        if self.layer is None:
            return split_rows(self.text, delimiter)
        return _rows_of_layer(self.layer)

    def split_at_spaces(self) -> Sheet:
        """Let spaces part the cells of a text that has no delimiter, as programs print them."""
        if any(delimiter in self.text for delimiter in _DELIMITERS):
            return self
        lines = ("\t".join(line.split()) for line in self.text.splitlines())
        return replace(self, text="\n".join(lines))

    def first_rows(self, synonyms: Mapping[str, str]) -> list[Header]:
        """Give each row that could be the header, as each delimiter splits it."""
        candidates = []
        for delimiter in _DELIMITERS if self.layer is None else ",":
            rows = map(cleaned, islice(self.rows(delimiter), _MOST_TITLE_ROWS))
            with suppress(csv.Error):  # At a wrong delimiter, a wide row is one overlong cell.
                for row, cells in enumerate(rows, start=1):
                    candidates.append(Header(delimiter, row, cells, as_headings(cells, synonyms)))
        return candidates

    def header_with(self, columns: list[str], synonyms: Mapping[str, str]) -> Header | None:
        """Find the row that names all of some columns."""
        headers = [row for row in self.first_rows(synonyms) if row.has(columns)]
        # The true delimiter splits the header into the most columns.
        return max(headers, key=lambda header: len(header.headings), default=None)

    def first_full_rows(
        self, synonyms: Mapping[str, str], most_missing: int = 1, fewest: int = 2
    ) -> list[Header]:
        """Give, for each delimiter, the first row that is nearly as full as any. Titles are not.

        The fullest comes first. It is the header, unless the table has none. It has at least
        `fewest` cells, and lacks no more than `most_missing` of those that other rows have.
        """
        # Where GDAL sees no header in a spreadsheet, it makes one up: Field1, Field2 and so on.
        candidates = [row for row in self.first_rows(synonyms) if row.headings[1:2] != ["field2"]]
        first_full = []
        for delimiter in _DELIMITERS:
            rows = [row for row in candidates if row.delimiter == delimiter]
            most_filled = max((row.filled_count() for row in rows), default=0)
            fewest_filled = max(most_filled - most_missing, fewest)
            full_rows = [row for row in rows if row.filled_count() >= fewest_filled]
            first_full += full_rows[:1]
        return sorted(first_full, key=lambda row: -row.filled_count())

    def start(self, length: int = LONGEST_QUOTE) -> str:
        """Quote the first line, for a message."""
        text = self.text if self.layer is None else ",".join(self.layer.attributes)
        return "".join(text[: 100 * length].strip()[:length].splitlines()[:1])


def open_sheet(source: TableSource) -> Sheet:
    """Open a text file, a spreadsheet or a layer."""
    name = name_of(source)
    if not isinstance(source, Path):
        return Sheet(name, layer=source)
    if file_of(source).suffix.lower() in _LAYER_SUFFIXES or filter_of(source):
        return Sheet(name, layer=read_only_layer(source))
    with memory_for_reading(name):
        return Sheet(name, *read_text(source))


def name_of(source: TableSource) -> str:
    """Name a table as its owner knows it."""
    return file_of(source).name if isinstance(source, Path) else source.name


def _rows_of_layer(layer: Features) -> Iterator[list[str]]:
    yield list(map(_on_one_line, layer.attributes))
    for values in zip(*layer.attributes.values()):
        yield list(map(_on_one_line, values))


def _on_one_line(value: object) -> str:
    return " ".join(cell_text(value).splitlines())
