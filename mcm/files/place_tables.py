"""Read points or polygons from a layer, or from a table that says where each row is."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..base.messages import InputError, Note, note, some, warning
from ..geometry.features import Features
from .layer_files import file_of, projector, read_only_layer
from .number_text import possible_decimal_marks
from .place_columns import Places, find_places, named_places, taken_note
from .reading import TEXT_SUFFIXES
from .sheets import Sheet, TableSource, open_sheet
from .table_rows import Header
from .tables import read_columns
from .text_files import encoding_hint, with_encoding
from .text_table import TextTable

_TABLE_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xls", ".ods")
_PLACE_OPTION = re.compile(r"\|place=([^|]*)")
_WGS84 = "EPSG:4326"
_POINT_OF_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_SIGN_OF_DATA = re.compile(r"[;\t|]|\d[.,]\d")  # Another delimiter, or a decimal.
_DEGREES_CURE = (
    "A table's places must be degrees of WGS 84. For any other CRS, add the file to QGIS as "
    "delimited text with that CRS, and give that layer or a GeoPackage of it."
)


def is_plain_table(source: str | os.PathLike[str]) -> bool:
    """Tell whether a file is a table with no CRS. With a .prj beside it, GDAL reads it."""
    file = file_of(source)
    return file.suffix.lower() in _TABLE_SUFFIXES and not os.path.exists(file.with_suffix(".prj"))


def read_places(
    source: str | os.PathLike[str], geometry: tuple[str, ...], encoding: str | None = None
) -> Features:
    """Read a file's only layer of some kinds of geometry, or its table of places."""
    if is_plain_table(source):
        return with_places(with_encoding(Path(source), encoding))
    return read_only_layer(source, geometry)


def with_places(source: TableSource) -> Features:
    """Give a table as a layer in WGS 84. A layer that has a CRS or shapes stays as it is."""
    if isinstance(source, Features) and (source.crs or has_shapes(source)):
        return source
    sheet = open_sheet(source)
    named = _PLACE_OPTION.search(str(source)) if isinstance(source, Path) else None
    header = _header(sheet)
    table = read_columns(sheet, header, {})
    places = named_places(table, named[1], "“|place=”") if named else find_places(table)
    if places is None:
        raise _no_places(sheet, list(table.columns))
    places.refuse_all_but_degrees(table, _DEGREES_CURE)

    notes = [*table.notes, taken_note(table, places, note("WGS 84"))]
    unplaced = np.asarray(table.rows)[np.isnan(places.xy).any(axis=1)].tolist()
    if unplaced:
        template = "{file} has no place in {count:# row|# rows}: {rows}."
        notes.append(warning(template, file=table.file, count=len(unplaced), rows=some(unplaced)))
    attributes = {
        spelling if spelling.lower() == column else column: _values(table, column, places, notes)
        for column, spelling in zip(table.columns, header.cells)
    }
    ids = list(range(1, len(table.rows) + 1))  # As GDAL numbers a table's rows.
    file = file_of(source).absolute() if isinstance(source, Path) else source.file
    wkb = places.wkb()
    return Features(table.file, ids, wkb, attributes, _WGS84, projector(_WGS84), file, tuple(notes))


def has_shapes(layer: Features) -> bool:
    """Tell whether any feature of a layer has a geometry."""
    return layer.wkb is not None and any(layer.wkb)


def may_have_points_of_thousands(table: TextTable, column: str) -> bool:
    """Tell whether a column's numbers all look like 14.200 or 850, and some like the former."""
    cells, _ = table.distinct_cells(column)
    long_cells = [cell for cell in cells if len(cell) > 3 or "." in cell]
    numbers = [cell for cell in long_cells if possible_decimal_marks(cell)]
    is_text = column not in table.typed
    return is_text and bool(numbers) and all(map(_POINT_OF_THOUSANDS.fullmatch, numbers))


def _header(sheet: Sheet) -> Header:
    """Take the first row with the most words. Decimal commas and WKT may split others into more."""
    # Where GDAL sees no header in a spreadsheet, it makes one up: Field1, Field2 and so on.
    rows = [row for row in sheet.first_rows({}) if row.headings[1:2] != ["field2"]]
    header = max(rows, key=lambda row: (sum(map(_is_word, row.cells)), -row.row), default=None)
    if header is None or not header.filled_count():
        raise _no_places(sheet, [])
    return header


def _is_word(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not _SIGN_OF_DATA.search(cell)


def _no_places(sheet: Sheet, columns: list[str]) -> InputError:
    return InputError(
        "{file} does not say where its rows are. Its columns are: {columns}.",
        cure="Head two columns longitude and latitude, give one of WKT, or add the headings of x "
        "and y to the file's name, as in homes.csv|place=e,n.{encoding}",
        file=sheet.name,
        columns=columns[:50] or note("none"),
        encoding=encoding_hint(sheet.encoding),
    )


def _values(table: TextTable, column: str, places: Places, notes: list[Note]) -> list[Any]:
    """Give a column as a field. Text stays text, so that an id such as 007 does not change."""
    if column in table.typed:
        return list(table.typed[column].tolist())
    cells = [cell or None for cell in table.columns[column]]
    if table.delimiter == "," or not places.decimal_mark or column in places.columns:
        return cells
    # Whoever reads the field cannot see the coordinates, which tell what 2.400 means.
    distinct = set(filter(None, cells))
    marks = [possible_decimal_marks(cell) for cell in distinct if not cell.isdigit()]
    is_ambiguous = any(len(of_cell) == 2 for of_cell in marks)
    if not is_ambiguous or not all(places.decimal_mark in of_cell for of_cell in marks if of_cell):
        return cells
    if places.decimal_mark == "." and may_have_points_of_thousands(table, column):
        template = (
            "The points in “{column}” of {file} are taken for decimal marks, as in its "
            "coordinates. If they mark thousands, remove them."
        )
        notes.append(warning(template, column=column, file=table.file))
    try:
        return list(places.numbers_beside(table, column).tolist())
    except InputError:  # It is refused only if it is used.
        return cells
