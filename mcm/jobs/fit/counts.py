"""Read traffic counts from a table, or from a layer of points or lines."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import AnyArray, FloatArray, IntArray
from ...base.messages import Note, note, some
from ...files.place_columns import named_columns
from ...files.place_tables import has_shapes
from ...files.sheets import FIRST_FEATURE_ROW, TableSource
from ...files.text_table import TextTable
from ...geometry.features import Features
from ...geometry.wkb import Vertices
from ...network.network import shapes_of
from . import statuses
from .count_directions import heading_field, read_bearings
from .count_fields import Columns, open_counts, read_fields
from .count_places import among, locate_features, locate_rows, place_columns
from .count_rows import Rows, combine_rows
from .count_sites import field_of_moved_sites, same_place, sites_by_id, sites_by_place
from .count_streets import street_field, street_names
from .count_volumes import hourly_vehicles
from .groups import first_rows
from .job import PART_FIELDS, SITE_FIELD, WHEN_FIELDS
from .streets import Streets

_LONGEST_NAME_SHOWN = 60


@dataclass(frozen=True)
class Counts:
    """A row for each of the table's. What a row lacks is NaN or empty."""

    source: str
    encoding: str
    rows: IntArray  # The row's number in a table, or the feature's id.
    degrees: FloatArray
    lines: Vertices  # Of the counts of road sections, in degrees.
    along: FloatArray  # The direction of such a line on the flat map, once it is on its road.
    vehicles: FloatArray  # An hour.
    street: AnyArray
    bearing: FloatArray  # Of the counted traffic. NaN for both directions.
    has_directions: bool  # Whether the table says so, if only that they are of both.
    left_out: AnyArray  # One of `statuses`, or empty for a count that is to be matched.

    def site_names(self) -> AnyArray:
        """Name each count, by its row if need be."""
        names = [name or f"row {row}" for name, row in zip(self.street, self.rows.tolist())]
        return np.array(names, dtype=object)

    def some_names(self, chosen: IntArray) -> list[Any]:
        """Quote the names of the first few of some counts, for a message."""
        return some(f"“{name[:_LONGEST_NAME_SHOWN]}”" for name in self.site_names()[chosen])


def read_counts(
    source: TableSource,
    columns: Columns,
    streets: Streets,
    notes: list[Note],
    *,
    at_junctions: bool = False,
) -> Counts:
    """Read the counts, combine the rows of each site, and note which fields were taken."""
    roads = shapes_of(streets.network)
    source = open_counts(source)
    table, fields = read_fields(source, columns)
    notes += table.notes
    if isinstance(source, Features) and has_shapes(source) and not fields.place:
        places = None
        feature = np.array(table.rows) - FIRST_FEATURE_ROW
        degrees, lines = locate_features(source, feature)
        rows = np.asarray(source.ids)[feature]
    else:
        places = place_columns(table, fields.place, roads)
        degrees, lines = locate_rows(table, places, roads, notes)
        rows = np.array(table.rows)
    vehicles = hourly_vehicles(table, fields, places, notes)

    free = _free_columns(table, fields, places.columns if places else ())
    place = same_place(degrees)
    among_roads = among(degrees, roads.vertex_degrees)
    one_for_each_place = first_rows(place)
    telling_rows = one_for_each_place[among_roads[one_for_each_place]]
    street = fields.street or street_field(table, free, telling_rows, degrees, streets)
    street_notes = [] if at_junctions else notes  # A junction needs no street and no direction.
    names = street_names(table, street, street_notes)
    site = sites_by_place(place, names)
    free = [column for column in free if column != street]
    heading = fields.heading or heading_field(table, free, site, notes)
    bearings = read_bearings(table, heading, names, street_notes)
    free = [column for column in free if column != heading]

    if site_field := fields.site or field_of_moved_sites(table, free, site, degrees):
        template = "Rows with the same “{field}” are of one site ({setting})."
        notes.append(note(template, field=site_field, setting=SITE_FIELD))
        site = sites_by_id(table, site_field, site)
    is_placed = np.isfinite(degrees).all(axis=1)
    site = np.where(is_placed, site, site.max() + 1 + place)
    vehicles, left_out = combine_rows(
        table, fields, free, Rows(site, bearings, vehicles, among_roads), notes
    )
    left_out[~is_placed & (left_out == "")] = statuses.NO_PLACE
    return Counts(
        source=table.file,
        encoding=table.encoding,
        rows=rows,
        degrees=degrees,
        lines=lines,
        along=np.full_like(degrees, np.nan),
        vehicles=vehicles,
        street=names,
        bearing=bearings,
        has_directions=bool(heading or np.isfinite(bearings).any()),
        left_out=left_out,
    )


def _free_columns(table: TextTable, fields: Columns, of_places: tuple[str, ...]) -> list[str]:
    """List the columns that hold neither the places nor anything that the user has named."""
    taken = {fields.daily, fields.hourly, fields.street, fields.heading, fields.site, *of_places}
    taken.update(named_columns(table, fields.when, WHEN_FIELDS))
    taken.update(named_columns(table, fields.parts, PART_FIELDS))
    return [column for column in table.columns if column not in taken]
