"""Open a table or a layer of counts, and tell which fields hold the vehicles."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...base.messages import InputError
from ...files.layer_files import file_of, read_only_layer
from ...files.place_tables import has_shapes
from ...files.sheets import Sheet, TableSource, open_sheet
from ...files.tables import read_columns, refuse_repeated_headings
from ...files.text_files import encoding_hint
from ...files.text_table import TextTable
from ...geometry.features import Features
from .job import DAILY_FIELD, HOURLY_FIELD, PEAK_SHARE, READING_SETTINGS

_MAP_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".sqlite", ".kml", ".gml", ".zip")
# The fields to look for where the user names none, the best first.
DAILY_NAMES = "aadt adt aadf awdt daily".split()
HOURLY_NAMES = "hourly vph".split()


@dataclass(frozen=True)
class Columns:
    """What the user says of the counts. The fields are those of `READING_SETTINGS`, in order."""

    daily: str | None = None
    hourly: str | None = None
    street: str | None = None
    heading: str | None = None
    place: str | None = None
    site: str | None = None
    when: str | None = None
    parts: str | None = None
    hour: float | None = None
    peak_share: float = PEAK_SHARE.default

    @classmethod
    def checked(cls, *values: Any) -> Columns:
        """Check a value for each field."""
        checked: list[Any] = [one.check(value) for one, value in zip(READING_SETTINGS, values)]
        return cls(*checked)


def heading_words(heading: str) -> list[str]:
    """Split a heading such as count_date."""
    return re.findall(r"[^\W\d_]+", heading)


def open_counts(source: TableSource) -> TableSource:
    """Read a file that holds map layers. A table's file stays a path."""
    if not isinstance(source, Path) or file_of(source).suffix.lower() not in _MAP_SUFFIXES:
        return source
    for geometry in (("Point",), ("Point", "LineString")):
        try:
            return read_only_layer(source, geometry)
        except InputError:
            continue
    return read_only_layer(source)  # It may be a table with coordinates.


def read_fields(source: TableSource, columns: Columns) -> tuple[TextTable, Columns]:
    """Read the table. Spell the single fields as it does, and fill in those of the vehicles."""
    sheet = open_sheet(source)
    if not (columns.daily or columns.hourly):
        columns = _with_usual_volumes(sheet, columns)
    single = ("daily", "hourly", "street", "heading", "site")
    names = {key: getattr(columns, key) for key in single}
    named = {key: name.strip().lower() for key, name in names.items() if name}
    required = list(named.values())
    header = sheet.header_with(required, {})
    if header is None:
        raise InputError(
            "{file} has no header row with the columns {columns}.",
            cure="Name its columns so. It starts with “{start}”.{encoding}",
            file=sheet.name,
            columns=required,
            start=sheet.start(400),
            encoding=encoding_hint(sheet.encoding),
        )
    refuse_repeated_headings(required, header, sheet.name)
    # A spreadsheet's totals may add up the coordinates too, so only a shape shows a true count.
    is_drawn = isinstance(source, Features) and has_shapes(source)
    table = read_columns(sheet, header, {}, is_data=lambda *_: is_drawn)
    return table, replace(columns, **named)


def _with_usual_volumes(sheet: Sheet, columns: Columns) -> Columns:
    """Find the counts in the raw text, since a header is known by a field that it has."""
    headings = {heading for row in sheet.first_rows({}) for heading in row.headings}
    daily = next((name for name in DAILY_NAMES if name in headings), None)
    hourly = next((name for name in HOURLY_NAMES if name in headings), None)
    if daily or hourly:
        return replace(columns, daily=daily, hourly=hourly)

    # A heading such as “AADT 2023” will do, if there is only one.
    headings = {heading for row in sheet.first_full_rows({})[:1] for heading in row.headings}
    word_of = {heading: "".join(heading_words(heading)) for heading in headings}
    dailies = [heading for heading, word in word_of.items() if word in DAILY_NAMES]
    if len(dailies) == 1:
        return replace(columns, daily=dailies[0])
    raise InputError(
        "It is not clear which field of {file} holds the counts, or whether they are daily.",
        cure="Name it with {daily} or {hourly}. The table starts with “{start}”.",
        file=sheet.name,
        daily=DAILY_FIELD,
        hourly=HOURLY_FIELD,
        start=sheet.start(400),
    )
