"""How many vehicles each row of the counts has in the modelled hour."""

from __future__ import annotations

import numpy as np

from ...base.arrays import FloatArray
from ...base.messages import Note, note, warning
from ...files.number_text import parse_numbers
from ...files.place_columns import Places
from ...files.place_tables import may_have_points_of_thousands
from ...files.text_table import TextTable
from .count_fields import Columns
from .job import PEAK_SHARE

_MOST_VEHICLES_AN_HOUR = 50_000
_BUSIEST_LIKELY_HOUR = 30_000


def hourly_vehicles(
    table: TextTable, fields: Columns, places: Places | None, notes: list[Note]
) -> FloatArray:
    """Give each row's hourly count, or else the modelled hour's share of its daily one."""
    vehicles = np.full(len(table.rows), np.nan)
    for field, share in ((fields.daily, fields.peak_share / 100), (fields.hourly, 1.0)):
        if field:
            in_the_hour = _numbers(table, field, share, places, notes) * share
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


def _numbers(
    table: TextTable, field: str, share: float, places: Places | None, notes: list[Note]
) -> FloatArray:
    """Read a field. A road carries 14,200 vehicles sooner than 14.200, whatever the other marks."""
    has_decimal_commas = places is not None and places.decimal_mark == ","
    if not has_decimal_commas and may_have_points_of_thousands(table, field):
        cells = list(table.columns[field])
        numbers = parse_numbers(cells, ",")
        largest = int(np.nanargmax(numbers))
        if numbers[largest] * share <= _BUSIEST_LIKELY_HOUR:
            template = (
                "The points in “{field}” are taken to mark thousands, so {cell} is {number:.0f} "
                "vehicles. If they are decimal marks, round the numbers."
            )
            notes.append(
                warning(template, field=field, cell=cells[largest], number=numbers[largest])
            )
            return numbers
    return places.numbers_beside(table, field) if places else table.numbers(field)[0]
