"""The one reader of users' tables, however they were saved or typed."""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.messages import InputError, note
from ..geometry.features import Features
from .cells import as_text
from .layer_files import file_of, read_only_layer
from .number_text import parse_number, possible_decimal_marks, tidy_number
from .table_rows import Header, Row, check_rows, first_full_rows, first_rows, rows_below
from .writing import read_bytes

_LAYER_SUFFIXES = (".xlsx", ".xls", ".ods", ".gpkg", ".dbf", ".shp", ".sqlite", ".geojson", ".fgb")
_WHOLE_WITH_DECIMAL = re.compile(r"^(\d+)[.,]0$")
_LONGEST_QUOTE = 60  # Of a user's text, in a message.
_DOS_END_OF_FILE = "\x1a"


@dataclass(frozen=True)
class TextTable:
    """The wanted columns of a file, as text."""

    file: str
    columns: dict[str, list[str]]
    rows: list[int]  # Each row's number in the file.
    delimiter: str
    ignored: list[str]  # The other columns.
    features: bool = False  # Whether `rows` holds a layer's feature ids.

    def names(self, column: str) -> list[str]:
        """Give a column of ids, none of them empty."""
        cells = self.columns[column]
        if "" in cells:
            raise self.bad_cell(column, cells.index(""), "Enter an id, or remove the row.")
        return [plain_id(cell) for cell in cells]

    def refuse(self, column: str, bad: BoolArray, cure: str) -> None:
        """Raise the error for the first bad cell, if any."""
        if bad.any():
            raise self.bad_cell(column, int(bad.argmax()), cure)

    def refuse_repeats(self, column: str, keys: Sequence[Hashable]) -> None:
        """Raise the error for the first row that is about the same thing as an earlier one."""
        earlier_keys = set()
        for index, key in enumerate(keys):
            if key in earlier_keys:
                cure = "An earlier row is about the same. Keep one of them."
                raise self.bad_cell(column, index, cure)
            earlier_keys.add(key)

    def numbers(self, *columns: str) -> list[FloatArray]:
        """Give columns of numbers, with NaN for an empty cell. They share a decimal mark."""
        tidy = {column: list(map(tidy_number, self.columns[column])) for column in columns}
        decimal_mark = self._decimal_mark(tidy)
        return [self._parse(column, cells, decimal_mark) for column, cells in tidy.items()]

    def bad_cell(self, column: str, index: int, cure: str) -> InputError:
        """Make the error for a cell."""
        if self.features:
            template = "Feature {row} of “{file}” has “{value}” for {column}."
        else:
            template = "Row {row} of {file} has “{value}” for {column}."
        return InputError(
            template,
            cure=cure,
            row=self.rows[index],
            file=self.file,
            value=self.columns[column][index][:_LONGEST_QUOTE],
            column=column,
        )

    def _decimal_mark(self, columns: dict[str, list[str]]) -> str:
        """Take the mark from the first cell that can be read in only one way."""
        first_ambiguous = None
        for column, cells in columns.items():
            for index, cell in enumerate(cells):
                if "." not in cell and "," not in cell:
                    continue
                marks = possible_decimal_marks(cell)
                if len(marks) == 1:
                    return marks[0]
                # Between commas, a point is never a thousands separator.
                surely_decimal = self.delimiter == "," and "," not in cell
                if marks and not surely_decimal and first_ambiguous is None:
                    first_ambiguous = (column, index)
        if first_ambiguous is not None:
            raise self.bad_cell(
                *first_ambiguous,
                "Its mark is ambiguous: decimals or thousands? Save the table without thousands "
                "separators, and with more or fewer than three decimals.",
            )
        return "."

    def _parse(self, column: str, cells: list[str], decimal_mark: str) -> FloatArray:
        numbers = np.full(len(cells), np.nan)
        for index, cell in enumerate(cells):
            if not cell:
                continue
            number = parse_number(cell, decimal_mark)
            if not math.isfinite(number):
                cure = "Enter a plain number, with the same decimal mark as the other rows."
                raise self.bad_cell(column, index, cure)
            numbers[index] = number
        return numbers


def plain_id(text: str) -> str:
    """Spell an id. Neither a spreadsheet's 7.0 for 7, nor an accent's encoding, makes another."""
    return unicodedata.normalize("NFC", _WHOLE_WITH_DECIMAL.sub(r"\1", text))


def id_key(value: object) -> str:
    """Spell the id of a gate or a zone, so that its letter case does not matter either."""
    return plain_id(as_text(value)).casefold()


def read_table(
    source: Path | Features,
    required: Sequence[str],
    optional: Sequence[str] = (),
    synonyms: Mapping[str, str] | None = None,
    *,
    square: Collection[str] | None = None,
) -> TextTable:
    """Read the named columns of a file or a layer. Its header is the row that has them.

    Failing that, a row that is mostly ids out of `square` will do. Its first column is then
    the first of the required ones, and all the others are read too.
    """
    text = table_text(source)
    file = source.name
    synonyms = synonyms or {}
    try:
        header = _find_header(text, file, required, synonyms, square)
        rows = rows_below(text, header, synonyms)
    except csv.Error as error:
        raise InputError(
            "{file} is not a readable table ({reason}).",
            cure="Save it as CSV, and check that every quotation mark is closed.",
            file=file,
            reason=str(error),
        ) from None
    check_rows(rows, header, file)

    headings = header.headings
    is_square = not header.has(required)
    if is_square:
        headings = [required[0], *headings[1:]]
        optional = header.zone_names()
    wanted = [name for name in (*required, *optional) if name in headings]
    _refuse_repeated_columns(wanted, headings, file)
    if not rows:
        raise InputError("{file} has no rows.", cure="Add rows below its header.", file=file)
    return TextTable(
        file,
        columns={name: _column(rows, headings.index(name)) for name in wanted},
        rows=[row for row, _ in rows],
        delimiter=header.delimiter,
        ignored=[name for name in headings if name and name not in wanted],
    )


def _find_header(
    text: str,
    file: str,
    required: Sequence[str],
    synonyms: Mapping[str, str],
    zones: Collection[str] | None,
) -> Header:
    candidates = first_rows(text, synonyms)
    headers = [row for row in candidates if row.has(required)]
    if not headers and zones is not None:
        # Numbers of trips can look like ids too, so only the first full row may head a square.
        headers = [row for row in first_full_rows(candidates) if _lists_zones(row, zones)]
    if not headers:
        raise InputError(
            "{file} has no header row with the columns {columns}.",
            cure="Name its columns so{other}. It starts with “{start}”.",
            other=note(", or by the ids of the zones" if zones is not None else ""),
            file=file,
            columns=required,
            start=text.strip()[:_LONGEST_QUOTE].splitlines()[:1],
        )
    # The true delimiter splits the header into the most columns.
    return max(headers, key=lambda header: len(header.headings))


def _lists_zones(row: Header, zones: Collection[str]) -> bool:
    """Tell whether a row could head an OD matrix: its ids differ, and half or more are zones."""
    ids = [id_key(name) for name in row.zone_names()]
    zone_count = sum(key in zones for key in ids)
    all_differ = len(set(ids)) == len(ids)
    return all_differ and zone_count >= 2 and 2 * zone_count >= len(ids)


def _refuse_repeated_columns(wanted: list[str], headings: list[str], file: str) -> None:
    for name in wanted:
        if headings.count(name) > 1:
            raise InputError(
                "{file} has more than one column “{column}”.",
                cure="Keep one of them.",
                file=file,
                column=name,
            )


def _column(rows: list[Row], place: int) -> list[str]:
    """Give the cell at one place in each row. A short row has an empty one."""
    return [cells[place] if place < len(cells) else "" for _, cells in rows]


def table_text(source: Path | Features) -> str:
    """Give a text file's text, or a spreadsheet's or a layer's cells as CSV."""
    if not isinstance(source, Path):
        return _as_csv(source)
    if file_of(source).suffix.lower() in _LAYER_SUFFIXES:
        return _as_csv(read_only_layer(source))
    return _read_text(source)


def _as_csv(layer: Features) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_on_one_line, layer.attributes))
    for values in zip(*layer.attributes.values()):
        writer.writerow(map(_on_one_line, values))
    return text.getvalue()


def _on_one_line(value: object) -> str:
    return " ".join(as_text(value).splitlines())


def _read_text(path: Path) -> str:
    """Read a file in any of the encodings that Excel saves: UTF-16, UTF-8 or Windows-1252.

    Libraries that detect an encoding take short Windows-1252 tables for other encodings.
    """
    content = read_bytes(path)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content:
        raise InputError("{file} is not a text table.", cure="Save it as CSV.", file=path.name)
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return text.rstrip(_DOS_END_OF_FILE)
