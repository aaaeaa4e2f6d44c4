"""Read traffic counts from a table or a layer of points."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import AnyArray, FloatArray, IntArray
from ...base.messages import InputError, Note, note, warning
from ...declarations.options import LayerField
from ...files.layer_files import file_of, read_only_layer
from ...files.tables import TextTable, read_table, table_text
from ...geometry.features import Features
from ...geometry.plane import Plane
from ...network.shapes import Shapes
from ...roads.values import parse_number
from .job import DAILY_FIELD, HEADING_FIELD, HOURLY_FIELD, PEAK_SHARE, STREET_FIELD

_MAP_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".sqlite", ".kml", ".gml", ".zip")
_USUAL = {
    DAILY_FIELD: ("aadt", "adt", "aadf", "awdt", "daily"),
    HOURLY_FIELD: ("hourly", "vph"),
    STREET_FIELD: (
        *("street", "street_name", "road", "road_name", "location_name", "location"),
        *("site_name", "name"),
    ),
    HEADING_FIELD: ("direction", "direction_of_travel", "dir", "heading", "bearing"),
}
_EASTWARD = ("longitude", "lon", "long", "lng", "x", "easting")
_NORTHWARD = ("latitude", "lat", "y", "northing")
_BEARINGS = {name: 45.0 * n for n, name in enumerate("n ne e se s sw w nw".split())}
_BOTH_WAYS = frozenset(
    ["", *"both bothways bothdirections twoway 2way all total combined b c ns sn ew we".split()]
)
_BOUND = re.compile(r"\b((?:north|south|east|west)-?bound|[nsew]b)\b", re.IGNORECASE)
_MOST_AN_HOUR = 50_000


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
    rows: IntArray
    degrees: FloatArray
    vehicles: FloatArray  # An hour.
    street: AnyArray
    bearing: FloatArray  # Of the counted traffic. NaN for both directions.


def read_counts(
    source: Path | Features, columns: Columns, roads: Shapes, notes: list[Note]
) -> Counts:
    """Read the counts, and note which fields were taken."""
    if isinstance(source, Path) and file_of(source).suffix.lower() in _MAP_SUFFIXES:
        source = _layer_of(source)
    own = columns.daily, columns.hourly, columns.street, columns.heading
    given = {setting: name.strip().lower() for setting, name in zip(_USUAL, own) if name}
    usual = [name for names in (*_USUAL.values(), _EASTWARD, _NORTHWARD) for name in names]
    choose = not (columns.daily or columns.hourly)
    required = [*given.values(), *([_usual_volume(source)] if choose else [])]
    optional = [name for name in usual if name not in required]
    spaced = {name.replace("_", " "): name for name in optional}
    table = read_table(
        source, required, optional, {x: spaced[x] for x in spaced if x not in required}
    )

    def field(setting: LayerField) -> str | None:
        return given.get(setting) or _first_in(table, _USUAL[setting])

    daily, hourly = (field(x) if choose else given.get(x) for x in (DAILY_FIELD, HOURLY_FIELD))
    layer = source if isinstance(source, Features) and _has_shapes(source) else None
    axes = [] if layer else _axes(table)
    names = list(dict.fromkeys(filter(None, (*axes, daily, hourly))))
    numbers = dict(zip(names, table.numbers(*names)))
    rows = np.array(table.rows)
    if layer:
        degrees, rows = _points(layer)[rows - 2], np.asarray(layer.ids)[rows - 2]
    else:
        degrees = _places(table, axes, np.column_stack([numbers[x] for x in axes]), roads, notes)
    vehicles = _vehicles(table, numbers, daily, hourly, columns.peak_share, notes)
    street = field(STREET_FIELD)
    streets = np.array(table.columns[street] if street else [""] * len(rows), dtype=object)
    if street:
        notes.append(note("The sites' streets are taken from “{field}”.", field=street))
    else:
        template = "No streets are named ({setting}), so each site goes to the nearest road."
        notes.append(note(template, setting=STREET_FIELD))
    bearing = _bearings(table, field(HEADING_FIELD), streets, notes)
    return Counts(source.name, rows, degrees, vehicles, streets, bearing)


def _layer_of(path: Path) -> Features:
    try:
        return read_only_layer(path, ("Point",))
    except InputError:  # It may be a table with coordinates.
        return read_only_layer(path)


def _has_shapes(layer: Features) -> bool:
    return layer.wkb is not None and any(layer.wkb)


def _first_in(table: TextTable, names: Sequence[str]) -> str | None:
    return next((name for name in names if name in table.columns), None)


def _usual_volume(source: Path | Features) -> str:
    text = table_text(source)
    cells = {cell.strip(' "') for cell in re.split(r"[,;\t|\r\n]", text[:20_000].lower())}
    for name in (*_USUAL[HOURLY_FIELD], *_USUAL[DAILY_FIELD]):
        if name in cells:
            return name
    raise InputError(
        "It is not clear which field of {file} holds the counts, or whether they are daily.",
        cure="Name it with {daily} or {hourly}. The table starts with “{start}”.",
        file=source.name,
        daily=DAILY_FIELD,
        hourly=HOURLY_FIELD,
        start=text.strip()[:400].splitlines()[:1],
    )


def _axes(table: TextTable) -> list[str]:
    east, north = (_first_in(table, names) for names in (_EASTWARD, _NORTHWARD))
    if east is None or north is None:
        raise InputError(
            "{file} does not say where its counts were made.",
            cure="Add columns named longitude and latitude, or give a layer of points.",
            file=table.file,
        )
    return [east, north]


def _points(layer: Features) -> FloatArray:
    points = layer.points()
    drawn = np.isfinite(points.xy).all(axis=1)
    if not drawn.any():
        raise InputError(
            "The layer of counts “{layer}” holds no points.",
            cure="Give a point for each count, for example with “Point on surface” in QGIS.",
            layer=layer.name,
        )
    degrees = np.full((len(layer.wkb), 2), np.nan)
    degrees[points.feature[drawn]] = layer.degrees(points.xy[drawn])
    return degrees


def _places(
    table: TextTable, axes: list[str], xy: FloatArray, roads: Shapes, notes: list[Note]
) -> FloatArray:
    """Take the coordinates as degrees, or else as in the roads' own CRS."""
    beyond = np.abs(xy) > (360, 90)
    projected = not np.allclose(roads.xy, roads.degrees, atol=0.1)
    own = projected and 2 * beyond.any(axis=1).sum() > len(xy)
    template = "The sites' places are taken from “{x}” and “{y}”, in {crs}."
    notes.append(
        note(template, x=axes[0], y=axes[1], crs=note("the roads' CRS" if own else "WGS 84"))
    )
    if own:
        return _like_the_roads(xy, roads)
    for axis, bad in zip(axes, beyond.T):
        table.refuse(axis, bad, "Give degrees of WGS 84, or a layer of points with its CRS.")
    return xy


def _like_the_roads(xy: FloatArray, roads: Shapes) -> FloatArray:
    """Turn coordinates into degrees by the quadratic that does so for the roads' vertices."""
    middle, width = roads.xy.mean(axis=0), np.ptp(roads.vertices, axis=0).max()

    def terms(points: FloatArray) -> FloatArray:
        x, y = np.clip((points - middle) / width, -100, 100).T
        return np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])

    plane = Plane(roads.degrees)
    form = np.linalg.lstsq(terms(roads.vertices), plane.metres(roads.vertex_degrees), rcond=None)[0]
    return plane.degrees(terms(xy) @ form)


def _vehicles(
    table: TextTable,
    numbers: dict[str, FloatArray],
    daily: str | None,
    hourly: str | None,
    peak_share: float,
    notes: list[Note],
) -> FloatArray:
    vehicles = np.full(len(table.rows), np.nan)
    for field, share in ((daily, peak_share / 100), (hourly, 1.0)):
        if field:
            own = numbers[field] * share
            table.refuse(field, own < 0, "Enter 0 or more, or leave the cell empty.")
            cure = "No road carries so many. Check the number, and whether it is daily or hourly."
            table.refuse(field, own > _MOST_AN_HOUR, cure)
            vehicles = np.where(np.isnan(own), vehicles, own)
    if hourly:
        notes.append(note("Hourly counts are taken from “{field}”.", field=hourly))
    if daily:
        template = (
            "Daily counts are taken from “{field}”, and the modelled hour has {share:g}% of a "
            "day's traffic ({setting})."
        )
        notes.append(note(template, field=daily, share=peak_share, setting=PEAK_SHARE))
    return vehicles


def _bearing(text: str) -> float | None:
    """Read a direction of travel. Both ways is NaN."""
    number = parse_number(text.rstrip("°"))
    if number is not None:
        return number if 0 <= number <= 360 else None
    word = re.sub(r"[\W_]|bound", "", text.lower())
    word = re.sub("(n)orth|(s)outh|(e)ast|(w)est", lambda found: found[0][0], word)
    word = re.sub("(?<=[nsew])b", "", word)
    return np.nan if word in _BOTH_WAYS else _BEARINGS.get(word)


def _bearings(
    table: TextTable, field: str | None, streets: AnyArray, notes: list[Note]
) -> FloatArray:
    cells = table.columns[field] if field else ["".join(_BOUND.findall(x)) for x in streets]
    read = [_bearing(cell) for cell in cells]
    bearings = np.array(read, dtype=float)
    if field:
        codes = np.array([cell in ("0", "1", "2", "3") for cell in cells])
        # Such numbers are a counter's channels, if no others look like bearings.
        unknown = np.array([x is None for x in read]) | (codes & ~(bearings > 9).any())
        cure = "Enter where the traffic heads, such as N, SW or a bearing in degrees, or “both”."
        table.refuse(field, unknown, cure)
    one_way = int(np.isfinite(bearings).sum())
    if field or one_way:
        template = (
            "By {source}, {count:# count is|# counts are} of one direction, and the rest of both."
        )
        source = f"“{field}”" if field else note("the sites' names")
        notes.append(note(template, source=source, count=one_way))
    else:
        template = "No direction is given ({setting}), so each count is taken as that of both."
        notes.append(warning(template, setting=HEADING_FIELD))
    return bearings
