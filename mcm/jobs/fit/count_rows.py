"""Find what tells apart the rows of each site, combine them, and say how."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ...base.messages import Note, note, some, warning
from ...files.place_columns import named_columns
from ...files.text_table import TextTable
from .combining import Combination
from .count_fields import Columns
from .count_parts import find_parts
from .count_times import read_when
from .groups import group_by, splits
from .job import COUNT_HOUR, HEADING_FIELD, HOURLY_FIELD, PART_FIELDS, WHEN_FIELDS

_BOTH_WAYS = -1


class Rows(NamedTuple):
    """What has been read of each row."""

    site: IntArray
    bearing: FloatArray
    vehicles: FloatArray
    among_roads: BoolArray


def combine_rows(
    table: TextTable, fields: Columns, free: list[str], rows: Rows, notes: list[Note]
) -> tuple[FloatArray, AnyArray]:
    """Give each row's vehicles, and why it is left out. For a site's count that is empty.

    `free` lists the columns that have no meaning yet.
    """
    series = group_by(rows.site, np.nan_to_num(rows.bearing % 360, nan=_BOTH_WAYS))
    named_when = named_columns(table, fields.when, WHEN_FIELDS)
    named_parts = named_columns(table, fields.parts, PART_FIELDS)
    when = read_when(
        table, named_when or free, series, are_named=bool(named_when), hourly=bool(fields.hourly)
    )
    free = [column for column in free if column not in when.columns]
    moment = when.refine(series)
    all_parts = find_parts(table, named_parts, free, moment, rows.vehicles)
    labels = [parts.label for parts in all_parts]

    combination = Combination(series, rows.vehicles, when)
    finest = group_by(moment, *labels)
    repeated = combination.average_repeats(finest)
    for done, parts in enumerate(all_parts, start=1):
        combination.add_parts(parts, group_by(moment, *labels[done:]))
    combination.drop_empty_days()
    combination.take_latest_year()
    combination.average_days()
    combination.take_hour(fields.hour, rows.among_roads)
    outcome = combination.outcome(rows.site, rows.bearing)

    if combination.steps:
        used = {*when.columns, *(parts.column for parts in all_parts)}
        is_as_told = bool(used) and used <= {*named_when, *named_parts}
        template = "{file} has several rows for one site, which are combined: {steps}."
        make_note = note if is_as_told else warning
        notes.append(make_note(template, file=table.file, steps=combination.steps))
    if len(repeated):
        notes += _unexplained_notes(table, free, finest, repeated, rows.vehicles)
    if fields.hour is not None and not when.time_columns:
        template = "Ignored {setting}: no hourly counts have times of day ({fields})."
        notes.append(warning(template, setting=COUNT_HOUR, fields=[HOURLY_FIELD, WHEN_FIELDS]))
    notes += combination.age_notes(rows.among_roads)
    return outcome


def _unexplained_notes(
    table: TextTable, free: list[str], key: IntArray, rows: IntArray, vehicles: FloatArray
) -> list[Note]:
    """Warn of repeats that differ in any way: equal counts may be those of two directions."""
    group = group_by(key[rows])
    columns = [name for name in free if splits(group, table.distinct_cells(name)[1][rows])]
    if not columns and not splits(group, vehicles[rows]):
        return []
    columns.sort(key=table.holds_numbers)
    unexplained = warning(
        "The rows that were averaged, such as row {row}, differ in {columns}. Name classes or "
        "lanes to add up with {parts}, and directions with {heading}. Name times of day with "
        "{when}, and their counts with {hourly}.",
        row=table.rows[int(rows.min())],
        columns=some(f"“{column}”" for column in columns) or note("their counts alone"),
        parts=PART_FIELDS,
        heading=HEADING_FIELD,
        when=WHEN_FIELDS,
        hourly=HOURLY_FIELD,
    )
    return [unexplained]
