"""Find the columns of a table that say where each row is, and read them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, permutations
from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.messages import InputError, Note, Option
from ..geometry.wkb import LINE, POINT, POLYGON, Vertices, point_shapes, read_vertices
from ..geometry.wkt import wkb_of_wkt
from .cells import as_text
from .number_text import parse_numbers
from .text_table import TextTable

MOST_DEGREES = (360, 90)  # Of longitude and latitude.
RoadTest = Callable[[FloatArray], BoolArray]  # Marks the coordinates that lie among the roads.

_LONGITUDE = "longitude?|long|lon|lng"
_LATITUDE = "latitude?|lat"
# How the headings of x and y differ, as in wgs84_lon and wgs84_lat. The best come first.
_AXIS_WORDS = (
    (_LONGITUDE, _LATITUDE),
    ("(?<![a-z])x|(?<=coord)x", "(?<![a-z])y|(?<=coord)y"),
    ("easting", "northing"),
)
_WKT_START = re.compile(
    r"(srid=\d+;)?\s*(multi)?(point|linestring|polygon)\s*z?m?\s*(\(|empty)", re.IGNORECASE
)
_TWO_NUMBERS = re.compile(
    r"[(\[]?\s*([+-]?\d+[.,]\d+|[+-]?\d+(?=[,;] ))"
    r"(?:\s*[,;]\s*|\s+)"
    r"([+-]?\d+(?:[.,]\d+)?)\s*[)\]]?",
    re.ASCII,
)
_TELLING_CELLS = 200
_TELLING_ROWS = 5000
_FEWEST_AMONG_ROADS = 3  # Of the places in columns whose headings say nothing.


@dataclass(frozen=True)
class Places:
    """Where the rows of a table are, in its own coordinates."""

    columns: tuple[str, ...]  # Of x and y, or the one that holds both.
    xy: FloatArray  # Each row's point, or a vertex of its shape. NaN if it has none.
    shapes: list[bytes | None] | None = None  # In WKB, if the column holds WKT.
    decimal_mark: str = ""  # Of the columns of x and y, if they show one.

    @property
    def quoted_columns(self) -> list[str]:
        """The columns, for a message."""
        return [f"“{column}”" for column in self.columns]

    def wkb(self) -> list[bytes | None]:
        """Spell each row's place in WKB."""
        if self.shapes is not None:
            return self.shapes
        is_placed = np.isfinite(self.xy.sum(axis=1))
        return [point if ok else None for point, ok in zip(point_shapes(self.xy), is_placed)]

    def beyond_degrees(self) -> BoolArray:
        """Mark each x and y that cannot be a longitude or a latitude."""
        too_large: BoolArray = np.abs(self.xy) > MOST_DEGREES
        return too_large

    def refuse_all_but_degrees(self, table: TextTable, cure: str) -> None:
        """Raise the error for the first row that is not in degrees."""
        for column, bad_rows in zip((self.columns[0], self.columns[-1]), self.beyond_degrees().T):
            table.refuse(column, bad_rows, cure)

    def numbers_beside(self, table: TextTable, column: str) -> FloatArray:
        """Read another column, by the coordinates' decimal mark if all its cells allow that."""
        if self.decimal_mark and column not in table.typed:
            numbers = parse_numbers(list(table.columns[column]), self.decimal_mark)
            if not np.isinf(numbers).any():
                return numbers
        return table.numbers(column)[0]


def named_columns(table: TextTable, names: str | None, setting: Option | str) -> list[str]:
    """Find the columns that the user has listed, with commas between them."""
    listed = (names or "").strip().lower()
    headings = [listed] if listed in table.columns else listed.split(",")
    columns = [heading.strip() for heading in headings if heading.strip()]
    for column in columns:
        if column not in table.columns:
            raise InputError(
                "{file} has no column “{name}”.",
                cure="Set {setting} to some of: {columns}.",
                file=table.file,
                name=column,
                setting=setting,
                columns=list(table.columns)[:50],
            )
    return columns


def named_places(
    table: TextTable, names: str, setting: Option | str, among_roads: RoadTest | None = None
) -> Places:
    """Read the columns of x and y that the user has listed, or the one that holds both."""
    columns = named_columns(table, names, setting)
    if len(columns) == 2:
        return _of_axes(table, *columns)
    if len(columns) != 1:
        raise InputError(
            "{setting} names {count} columns.",
            cure="Name those of x and y, as in lon,lat, or the one that holds the whole place.",
            setting=setting,
            count=len(columns),
        )
    if _mostly(table, columns[0], _WKT_START.match):
        return _of_wkt(table, columns[0])
    return _of_pairs(table, columns[0], among_roads)


def find_places(table: TextTable, among_roads: RoadTest | None = None) -> Places | None:
    """Find the places by the headings, by the cells' form, or by their lying among the roads."""
    first = None
    for places in _evident_places(table, among_roads):
        if among_roads is None or among_roads(places.xy).any():
            return places
        first = first or places
    return (_numbers_among_roads(table, among_roads) if among_roads else None) or first


def taken_note(table: TextTable, places: Places, crs: Note) -> Note:
    """Say from which columns the places were taken."""
    values = {"file": table.file, "columns": places.quoted_columns, "crs": crs}
    return Note("The places in {file} are taken from {columns}, in {crs}.", values)


def vertices_of(wkb: Sequence[bytes | None], kind: int) -> Vertices:
    """Give the vertices of one kind of shape."""
    return read_vertices(wkb, np.arange(len(wkb)), lambda: None, kind)


def _evident_places(table: TextTable, among_roads: RoadTest | None) -> Iterator[Places]:
    """Give plain headings first, and WKT before the likes of start_lon and start_lat."""
    axes = list(_axes_by_heading(table))
    yield from (_of_axes(table, x, y) for x, y, rest in axes if not rest)
    for column in table.columns:
        if _mostly(table, column, _WKT_START.match):
            yield _of_wkt(table, column)
    yield from (_of_axes(table, x, y) for x, y, rest in axes if rest)
    for column in table.columns:
        if not table.holds_numbers(column) and _mostly(table, column, _TWO_NUMBERS.fullmatch):
            yield _of_pairs(table, column, among_roads)


def _axes_by_heading(table: TextTable) -> Iterator[tuple[str, str, str]]:
    """Give the columns whose headings differ only as x and y do, and what else they say."""

    def by_rest(word: str) -> dict[str, str]:
        columns = [column for column in table.columns if re.search(word, column)]
        return {re.sub(word, "", column, count=1): column for column in columns}

    for x_word, y_word in _AXIS_WORDS:
        y_columns = by_rest(y_word)
        for rest, x in by_rest(x_word).items():
            y = y_columns.get(rest)
            if y and (not rest or (table.holds_numbers(x) and table.holds_numbers(y))):
                yield x, y, rest


def _numbers_among_roads(table: TextTable, among_roads: RoadTest) -> Places | None:
    """Find the two columns of numbers that put the most places among the roads."""
    stride = 1 + len(table.rows) // _TELLING_ROWS
    samples = {
        column: _plain_numbers(list(islice(cells, 0, None, stride)))
        for column, cells in table.columns.items()
        if table.holds_numbers(column)
    }

    def place_count(axes: tuple[str, str]) -> int:
        xy = np.column_stack([samples[axis] for axis in axes])
        return len(np.unique(xy[among_roads(xy)], axis=0))

    axes = max(permutations(samples, 2), key=place_count, default=None)
    if axes is None or place_count(axes) < _FEWEST_AMONG_ROADS:
        return None
    return _of_axes(table, *axes)


def _mostly(table: TextTable, column: str, has_form: Callable[[str], object]) -> bool:
    cells = list(islice(filter(as_text, table.columns[column]), _TELLING_CELLS))
    return 2 * sum(bool(has_form(cell)) for cell in cells) > len(cells)


def _plain_numbers(cells: list[str]) -> FloatArray:
    """Read coordinates. In 50,003 and in 50.003 alike, the mark is a decimal one."""
    return parse_numbers([cell.replace(",", ".") for cell in cells], ".")


def _of_axes(table: TextTable, x: str, y: str) -> Places:
    cells = {axis: list(table.columns[axis]) for axis in (x, y) if axis not in table.typed}
    numbers = {**table.typed, **{axis: _plain_numbers(cells[axis]) for axis in cells}}
    xy = np.column_stack([numbers[x], numbers[y]])
    if np.isinf(xy).any():  # They have marks of thousands too, or a cell is to be refused.
        return Places((x, y), np.column_stack(table.numbers(x, y)))
    text = "".join(map("".join, cells.values()))
    return Places((x, y), xy, decimal_mark=next((mark for mark in ",." if mark in text), ""))


def _of_wkt(table: TextTable, column: str) -> Places:
    cells, cell_of_row = table.distinct_cells(column)
    shapes = wkb_of_wkt(cells)
    xy = np.full((len(cells), 2), np.nan)
    for kind in (POLYGON, LINE, POINT):
        vertices = vertices_of(shapes, kind)
        xy[vertices.feature] = vertices.xy
    is_empty = np.array([not as_text(cell) or cell.lower().endswith("empty") for cell in cells])
    is_bad = ~np.isfinite(xy).all(axis=1) & ~is_empty
    cure = "Write a whole shape in WKT, such as POINT (10.1 50.2), or leave the cell empty."
    table.refuse(column, is_bad[cell_of_row], cure)
    return Places((column,), xy[cell_of_row], [shapes[cell] for cell in cell_of_row.tolist()])


def _of_pairs(table: TextTable, column: str, among_roads: RoadTest | None) -> Places:
    """Read cells such as “50.2, 10.1”. The latitude is first, unless something says otherwise."""
    cells, cell_of_row = table.distinct_cells(column)
    matches = [_TWO_NUMBERS.fullmatch(cell) for cell in cells]
    is_bad = np.array([bool(as_text(cell)) and not match for cell, match in zip(cells, matches)])
    cure = "Write a latitude and a longitude, such as “50.2, 10.1”, or leave the cell empty."
    table.refuse(column, is_bad[cell_of_row], cure)
    texts = [text for match in matches for text in (match.groups() if match else ("", ""))]
    as_written = _plain_numbers(texts).reshape(-1, 2)
    swapped = as_written[:, ::-1]

    heading_says_x_first = re.search(rf"({_LONGITUDE}).*lat|x\W*y", column)
    x_is_first = bool(heading_says_x_first or (np.abs(swapped) > MOST_DEGREES).any())
    if among_roads:
        lead = int(among_roads(as_written).sum()) - int(among_roads(swapped).sum())
        x_is_first = lead > 0 if lead else x_is_first
    return Places((column,), (as_written if x_is_first else swapped)[cell_of_row])
