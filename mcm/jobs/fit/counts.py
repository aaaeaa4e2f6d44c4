"""Read traffic counts from a table or a layer of points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import AnyArray, FloatArray, IntArray
from ...base.messages import InputError, Note, note
from ...declarations.options import LayerField
from ...files.cells import as_text
from ...files.layer_files import file_of, read_only_layer
from ...files.sheets import open_sheet
from ...files.tables import read_table
from ...files.text_table import TextTable
from ...geometry.features import Features
from ...network.shapes import Shapes
from .count_directions import read_bearings
from .count_places import degrees_of_columns, degrees_of_points
from .job import DAILY_FIELD, HEADING_FIELD, HOURLY_FIELD, PEAK_SHARE, STREET_FIELD

_MAP_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".sqlite", ".kml", ".gml", ".zip")
# The fields to look for where the user names none, the best first.
_USUAL_NAMES: dict[LayerField, Sequence[str]] = {
    DAILY_FIELD: "aadt adt aadf awdt daily".split(),
    HOURLY_FIELD: "hourly vph".split(),
    STREET_FIELD: "street street_name road road_name location_name location site_name name".split(),
    HEADING_FIELD: "direction direction_of_travel dir heading bearing".split(),
}
_X_NAMES = "longitude lon long lng x easting".split()
_Y_NAMES = "latitude lat y northing".split()
_FIRST_FEATURE_ROW = 2  # When a layer is read as a table, row 1 is its header.
_MOST_VEHICLES_AN_HOUR = 50_000


@dataclass(frozen=True)
class Columns:
    """The fields that the user named, and the share of a day in the modelled hour."""

    daily: str | None = None
    hourly: str | None = None
    street: str | None = None
    heading: str | None = None
    peak_share: float = PEAK_SHARE.default


@dataclass(frozen=True)
class Counts:
    """A row for each count. What a row lacks is NaN or empty."""

    source: str
    rows: IntArray  # The row's number in a table, or the feature's id.
    degrees: FloatArray
    vehicles: FloatArray  # An hour.
    street: AnyArray
    bearing: FloatArray  # Of the counted traffic. NaN for both directions.

    def site_names(self) -> AnyArray:
        """Name each count, by its row if need be."""
        names = [name or f"row {row}" for name, row in zip(self.street, self.rows.tolist())]
        return np.array(names, dtype=object)


def read_counts(
    source: Path | Features, columns: Columns, roads: Shapes, notes: list[Note]
) -> Counts:
    """Read the counts, and note which fields were taken."""
    if isinstance(source, Path) and file_of(source).suffix.lower() in _MAP_SUFFIXES:
        source = _open_layer(source)
    table, fields = _read_fields(source, columns)
    notes += table.notes
    volume_fields = [name for name in (fields.daily, fields.hourly) if name]

    if isinstance(source, Features) and _has_shapes(source):
        numbers = _read_numbers(table, volume_fields)
        feature = np.array(table.rows) - _FIRST_FEATURE_ROW
        degrees = degrees_of_points(source)[feature]
        rows = np.asarray(source.ids)[feature]
    else:
        axes = _coordinate_fields(table)
        numbers = _read_numbers(table, [*axes, *volume_fields])
        xy = np.column_stack([numbers[axis] for axis in axes])
        degrees = degrees_of_columns(table, axes, xy, roads, notes)
        rows = np.array(table.rows)

    vehicles = _hourly_vehicles(table, numbers, fields, notes)
    streets = _street_names(table, fields.street, notes)
    bearings = read_bearings(table, fields.heading, streets, notes)
    return Counts(source.name, rows, degrees, vehicles, streets, bearings)


def _open_layer(path: Path) -> Features:
    try:
        return read_only_layer(path, ("Point",))
    except InputError:  # It may be a table with coordinates.
        return read_only_layer(path)


def _has_shapes(layer: Features) -> bool:
    return layer.wkb is not None and any(layer.wkb)


def _read_fields(source: Path | Features, columns: Columns) -> tuple[TextTable, Columns]:
    """Read the table, and fill in the fields that the user did not name from the usual ones."""
    choices = {
        DAILY_FIELD: columns.daily,
        HOURLY_FIELD: columns.hourly,
        STREET_FIELD: columns.street,
        HEADING_FIELD: columns.heading,
    }
    named = {setting: name.strip().lower() for setting, name in choices.items() if name}
    volume_is_named = bool(columns.daily or columns.hourly)
    required = list(named.values())
    if not volume_is_named:
        required.append(_usual_volume_field(source))
    table = _read_with_usual_fields(source, required)

    def named_or_usual(setting: LayerField) -> str | None:
        return named.get(setting) or _first_present(table, _USUAL_NAMES[setting])

    def volume_field(setting: LayerField) -> str | None:
        return named.get(setting) if volume_is_named else named_or_usual(setting)

    fields = Columns(
        daily=volume_field(DAILY_FIELD),
        hourly=volume_field(HOURLY_FIELD),
        street=named_or_usual(STREET_FIELD),
        heading=named_or_usual(HEADING_FIELD),
        peak_share=columns.peak_share,
    )
    return table, fields


def _read_with_usual_fields(source: Path | Features, required: list[str]) -> TextTable:
    """Read the required fields, and any of a usual name, be it spelt with spaces."""
    usual = [name for names in (*_USUAL_NAMES.values(), _X_NAMES, _Y_NAMES) for name in names]
    optional = [name for name in usual if name not in required]
    synonyms = {}
    for name in optional:
        with_spaces = name.replace("_", " ")
        if with_spaces not in required:
            synonyms[with_spaces] = name
    # A spreadsheet's totals may add up the coordinates too, so only a shape shows a true count.
    has_shapes = isinstance(source, Features) and _has_shapes(source)
    return read_table(source, required, optional, synonyms, is_data=lambda *_: has_shapes)


def _first_present(table: TextTable, names: Sequence[str]) -> str | None:
    return next((name for name in names if name in table.columns), None)


def _usual_volume_field(source: Path | Features) -> str:
    """Find a field of counts in the raw text, since a header is known by a field that it has."""
    sheet = open_sheet(source)
    top_words = {heading for row in sheet.first_rows({}) for heading in row.headings}
    for name in (*_USUAL_NAMES[HOURLY_FIELD], *_USUAL_NAMES[DAILY_FIELD]):
        if name in top_words:
            return name
    raise InputError(
        "It is not clear which field of {file} holds the counts, or whether they are daily.",
        cure="Name it with {daily} or {hourly}. The table starts with “{start}”.",
        file=source.name,
        daily=DAILY_FIELD,
        hourly=HOURLY_FIELD,
        start=sheet.start(400),
    )


def _coordinate_fields(table: TextTable) -> tuple[str, str]:
    x_field = _first_present(table, _X_NAMES)
    y_field = _first_present(table, _Y_NAMES)
    if x_field is None or y_field is None:
        raise InputError(
            "{file} does not say where its counts were made.",
            cure="Add columns named longitude and latitude, or give a layer of points.",
            file=table.file,
        )
    return x_field, y_field


def _read_numbers(table: TextTable, fields: list[str]) -> dict[str, FloatArray]:
    """Read the fields together, so that they agree on the decimal mark."""
    distinct = list(dict.fromkeys(fields))
    return dict(zip(distinct, table.numbers(*distinct)))


def _hourly_vehicles(
    table: TextTable, numbers: dict[str, FloatArray], fields: Columns, notes: list[Note]
) -> FloatArray:
    """Give each row's hourly count, or else the modelled hour's share of its daily one."""
    vehicles = np.full(len(table.rows), np.nan)
    for field, share in ((fields.daily, fields.peak_share / 100), (fields.hourly, 1.0)):
        if field:
            in_the_hour = numbers[field] * share
            table.refuse(field, in_the_hour < 0, "Enter 0 or more, or leave the cell empty.")
            cure = "No road carries so many. Check the number, and whether it is daily or hourly."
            table.refuse(field, in_the_hour > _MOST_VEHICLES_AN_HOUR, cure)
            vehicles = np.where(np.isnan(in_the_hour), vehicles, in_the_hour)

    if fields.hourly:
        notes.append(note("Hourly counts are taken from “{field}”.", field=fields.hourly))
    if fields.daily:
        template = (
            "Daily counts are taken from “{field}”, and the modelled hour has {share:g}% of a "
            "day's traffic ({setting})."
        )
        notes.append(
            note(template, field=fields.daily, share=fields.peak_share, setting=PEAK_SHARE)
        )
    return vehicles


def _street_names(table: TextTable, field: str | None, notes: list[Note]) -> AnyArray:
    if field:
        notes.append(note("The sites' streets are taken from “{field}”.", field=field))
        return np.array([as_text(cell) for cell in table.columns[field]], dtype=object)
    template = "No streets are named ({setting}), so each site goes to the nearest road."
    notes.append(note(template, setting=STREET_FIELD))
    return np.full(len(table.rows), "", dtype=object)
