"""The one reader of users' tables, however they were saved or typed."""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.messages import InputError, note
from ..geometry.features import Features
from .cells import as_text
from .layer_files import file_of, read_only_layer
from .writing import read_bytes

_LAYER_SUFFIXES = (".xlsx", ".xls", ".ods", ".gpkg", ".dbf", ".shp", ".sqlite", ".geojson", ".fgb")
_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 30
_BLANKS = frozenset(["", "na", "n/a", "#n/a", "null", "none", "nan", "-", "–", "—"])
_TOTALS = frozenset(["total", "totals", "grand total", "sum"])
_WHOLE = re.compile(r"^(\d+)[.,]0$")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_NUMBER_WITH = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}(\{other}\d{{3}})+)(\{mark}\d*)?|\{mark}\d+)([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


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
        first: dict[Hashable, int] = {}
        repeats = np.array([first.setdefault(key, row) != row for row, key in enumerate(keys)])
        self.refuse(column, repeats, "An earlier row is about the same. Keep one of them.")

    def numbers(self, *columns: str) -> list[FloatArray]:
        """Give columns of numbers, with NaN for an empty cell. They share a decimal mark."""
        tidy = {name: [_tidy_number(cell) for cell in self.columns[name]] for name in columns}
        mark = self._decimal_mark(tidy)
        return [self._parse(name, cells, mark) for name, cells in tidy.items()]

    def bad_cell(self, column: str, index: int, cure: str) -> InputError:
        """Make the error for a cell."""
        return InputError(
            "Feature {row} of “{file}” has “{value}” for {column}."
            if self.features
            else "Row {row} of {file} has “{value}” for {column}.",
            cure=cure,
            row=self.rows[index],
            file=self.file,
            value=self.columns[column][index][:60],
            column=column,
        )

    def _decimal_mark(self, columns: dict[str, list[str]]) -> str:
        unsure = None
        for column, cells in columns.items():
            for index, cell in enumerate(cells):
                if "." in cell or "," in cell:
                    marks = [mark for mark, form in _NUMBER_WITH.items() if form.fullmatch(cell)]
                    if len(marks) == 1:
                        return marks[0]
                    # Between commas, a point is never a thousands separator.
                    if marks and ("," in cell or self.delimiter != ","):
                        unsure = unsure or (column, index)
        if unsure:
            raise self.bad_cell(
                *unsure,
                "Its mark is ambiguous: decimals or thousands? Save the table without thousands "
                "separators, and with more or fewer than three decimals.",
            )
        return "."

    def _parse(self, column: str, cells: list[str], mark: str) -> FloatArray:
        numbers = np.full(len(cells), np.nan)
        for index, cell in enumerate(cells):
            if not cell:
                continue
            if _NUMBER_WITH[mark].fullmatch(cell):
                numbers[index] = float(cell.replace(".,".replace(mark, ""), "").replace(",", "."))
            if not math.isfinite(numbers[index]):
                cure = "Enter a plain number, with the same decimal mark as the other rows."
                raise self.bad_cell(column, index, cure)
        return numbers


def plain_id(text: str) -> str:
    """Spell an id. Neither a spreadsheet's 7.0 for 7, nor an accent's encoding, makes another."""
    return unicodedata.normalize("NFC", _WHOLE.sub(r"\1", text))


def id_key(value: object) -> str:
    """Spell the id of a gate or a zone, so that its letter case does not matter either."""
    return plain_id(as_text(value)).casefold()


def _tidy_number(cell: str) -> str:
    return "" if cell.lower() in _BLANKS else _SPACED_THOUSANDS.sub("", cell).replace("−", "-")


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

    def headings(cells: list[str]) -> list[str]:
        own = [cell.lower() for cell in cells]
        others = {old: new for old, new in (synonyms or {}).items() if new not in own}
        return [others.get(name, name) for name in own]

    try:
        delimiter, header_row, header = _find_header(text, source.name, required, headings, square)
        numbered = enumerate(_rows(text, delimiter), 1)
        body = [(row, cells) for row, cells in islice(numbered, header_row, None) if any(cells)]
    except csv.Error as error:
        raise InputError(
            "{file} is not a readable table ({reason}).",
            cure="Save it as CSV, and check that every quotation mark is closed.",
            file=source.name,
            reason=str(error),
        ) from None
    body = [(row, cells) for row, cells in body if headings(cells) != header]
    if body and next(filter(None, body[-1][1])).lower().rstrip(":") in _TOTALS:
        body.pop()
    for row, cells in body:
        if any(delimiter in cell.partition("\n")[2] for cell in cells):
            raise InputError(
                "Row {row} of {file} has a quoted value that runs on into the next rows.",
                cure="Close its quotation mark.",
                row=row,
                file=source.name,
            )
        if any(cells[len(header) :]):
            raise InputError(
                "Row {row} of {file} has more cells than the header.",
                cure="Put quotes around values that contain “{delimiter}”, or use decimal points.",
                row=row,
                file=source.name,
                delimiter=delimiter,
            )
    if not set(required) <= set(header):
        header = [required[0], *header[1:]]
        optional = [name for name in header[1:] if name and name not in _TOTALS]
    wanted = [name for name in (*required, *optional) if name in header]
    repeated = [name for name in wanted if header.count(name) > 1]
    if repeated or not body:
        raise InputError(
            "{file} has more than one column “{column}”." if repeated else "{file} has no rows.",
            cure="Keep one of them." if repeated else "Add rows below its header.",
            file=source.name,
            column=repeated[:1],
        )
    places = {name: header.index(name) for name in wanted}
    columns = {
        name: [cells[at] if at < len(cells) else "" for _, cells in body]
        for name, at in places.items()
    }
    ignored = [name for name in header if name and name not in wanted]
    return TextTable(source.name, columns, [row for row, _ in body], delimiter, ignored)


def table_text(source: Path | Features) -> str:
    """Give a text file's text, or a spreadsheet's or a layer's cells as CSV."""
    if isinstance(source, Path):
        if file_of(source).suffix.lower() not in _LAYER_SUFFIXES:
            return _decode(source)
        source = read_only_layer(source)
    text = io.StringIO()
    rows = [list(source.attributes), *zip(*source.attributes.values())]
    csv.writer(text).writerows([" ".join(as_text(x).splitlines()) for x in row] for row in rows)
    return text.getvalue()


def _decode(path: Path) -> str:
    data = read_bytes(path)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data:
        raise InputError("{file} is not a text table.", cure="Save it as CSV.", file=path.name)
    try:
        return data.decode("utf-8-sig").rstrip("\x1a")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace").rstrip("\x1a")


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    for cells in csv.reader(
        io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
    ):
        # A leading apostrophe is how spreadsheets, and our own tables, keep text from being run.
        yield [cell.strip().removeprefix("'") for cell in cells]


def _find_header(
    text: str,
    file: str,
    required: Sequence[str],
    headings: Callable[[list[str]], list[str]],
    square: Collection[str] | None,
) -> tuple[str, int, list[str]]:
    def names_ids(cells: list[str]) -> bool:
        ids = [id_key(cell) for cell in cells[1:] if cell and cell not in _TOTALS]
        known = sum(name in (square or ()) for name in ids)
        return known > 1 and 2 * known >= len(ids) == len(set(ids))

    rows = [
        (delimiter, row, headings(cells))
        for delimiter in _DELIMITERS
        for row, cells in enumerate(islice(_rows(text, delimiter), _MOST_TITLE_ROWS), 1)
    ]
    found = [row for row in rows if set(required) <= set(row[2])]
    # Numbers of trips can look like ids too, so only the first full row may be a square's header.
    for delimiter in "" if found else _DELIMITERS:
        own = [x for x in rows if x[0] == delimiter and x[2][1:2] != ["field2"]]  # GDAL's own.
        widths = [sum(map(bool, x[2])) for x in own]
        full = [x for x, width in zip(own, widths) if width >= max(max(widths) - 2, 2)]
        found += [row for row in full[:1] if names_ids(row[2])]
    if not found:
        raise InputError(
            "{file} has no header row with the columns {columns}.",
            cure="Name its columns so{other}. It starts with “{start}”.",
            other=note(", or by the ids of the zones" if square is not None else ""),
            file=file,
            columns=required,
            start=text.strip()[:60].splitlines()[:1],
        )
    return max(found, key=lambda header: len(header[2]))
