"""A trip table with a row for each origin and a column for each destination."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.messages import Note, note, some, warning
from ..declarations.table_settings import REVERSE_TRIPS
from ..files.ids import KnownIds, plain_id
from ..files.sheets import Sheet
from ..files.table_rows import Header, cleaned, is_word_for_total
from ..files.tables import read_columns
from ..files.text_table import TextTable
from .od_columns import end_named
from .od_lists import trips_in
from .od_matrix import OdMatrix, ZoneNumbers

_MOST_SIDE_COLUMNS = 3  # Of ids, names and totals, before the first destination.
_PRINTED_SUM_ERROR = 0.005  # Printed cells are rounded, and their total is not.


def heads_a_square(sheet: Sheet, row: Header, known: KnownIds) -> bool:
    """Tell whether a row lists destinations: its ids differ, and half or more are zones."""
    names = [cell for cell in row.cells[1:] if cell and not is_word_for_total(cell)]
    zone_count = sum(known.knows(names))
    all_differ = len(set(known.keys_of(names))) == len(names)
    if not (all_differ and zone_count >= 2 and 2 * zone_count >= len(names)):
        return False
    if _heads_a_list(sheet, row, known):
        return False
    corner = row.cells[0]
    if not (corner and (corner.isdigit() or known.knows([corner])[0])):
        return True
    # A list with no header starts so too. Only a square has its first zones down its side again.
    origins = [cells[0] for cells in _rows_below(sheet, row) if any(cells)]
    shared = min(len(names), len(origins))
    return shared > 1 and known.keys_of(origins[:shared]) == known.keys_of(names[:shared])


def _heads_a_list(sheet: Sheet, row: Header, known: KnownIds) -> bool:
    """Tell whether two columns of zones come first, so that the other headings are hours."""
    rows_below = [cells for cells in _rows_below(sheet, row) if any(cells)]
    if not all(row.cells[:2]) or any(known.knows(row.cells[:2])):
        return False
    first, second = ([cells[column] for cells in rows_below] for column in (0, 1))
    has_repeats = len(set(first)) < len(first) and len(set(second)) < len(second)
    return has_repeats and all(known.knows(first)) and all(known.knows(second))


def read_square(sheet: Sheet, header: Header, known: KnownIds, notes: list[Note]) -> OdMatrix:
    """Read the square, without the zones' names and the totals that may stand around it."""
    rows_below = _rows_below(sheet, header)
    side = _column_of_origins(header, rows_below, known)
    _warn_if_transposed(header, rows_below, side, sheet.name, notes)
    header = _past_rows_without_origin(header, rows_below, side, sheet.name, notes)
    # The headings of a square are ids, so their letter case counts.
    headings = [*header.cells[:side], "origin", *header.cells[side + 1 :]]
    header = replace(header, headings=headings)
    table = read_columns(sheet, header, {}, is_data=lambda row, _: known.knows([row["origin"]])[0])
    notes += table.notes

    destination_of = dict(islice(zip(table.columns, headings), side + 1, None))
    columns = _columns_of_trips(table, destination_of, known, notes)
    trips = np.column_stack(trips_in(table, columns))
    destinations = [destination_of[column] for column in columns]
    origins = [plain_id(cell) for cell in table.columns["origin"]]
    is_destination = ~_totals(trips, destinations, known, table.file, notes)
    is_origin = ~_totals(trips[:, is_destination].T, origins, known, table.file, notes)
    lacks_id = np.array([not origin for origin in origins])
    table.refuse("origin", is_origin & lacks_id, "Enter an id, or remove the row.")

    numbers = ZoneNumbers(known)
    row_zones = numbers.of_names(origins)
    table.refuse_repeats("origin", row_zones.tolist())
    column_zones = numbers.of_names(destinations)
    _note_reading(table, columns, notes)
    row, column = np.nonzero((trips > 0) & is_origin[:, None] & is_destination)
    return OdMatrix(
        numbers.zones, row_zones[row], column_zones[column], trips[row, column], table.encoding
    )


def _rows_below(sheet: Sheet, header: Header) -> list[list[str]]:
    """Give the first few rows below a header, each as wide as it."""
    first_rows = sheet.first_rows({})
    rows = [row.cells for row in first_rows if row.delimiter == header.delimiter]
    blanks = [""] * len(header.cells)
    return [cleaned(cells + blanks)[: len(blanks)] for cells in rows[header.row :]]


def _column_of_origins(header: Header, rows_below: list[list[str]], known: KnownIds) -> int:
    """Find the ids among the columns before the first destination. Their names may come first."""
    is_zone = known.knows(header.cells[1:])
    side_count = min(1 + is_zone.index(True) if any(is_zone) else 1, _MOST_SIDE_COLUMNS)
    destinations = set(known.keys_of(header.cells[side_count:]))

    def shared_ids(column: int) -> int:
        return len(destinations.intersection(known.keys_of([row[column] for row in rows_below])))

    return max(range(side_count), key=shared_ids)


def _warn_if_transposed(
    header: Header, rows_below: list[list[str]], side: int, file: str, notes: list[Note]
) -> None:
    """Heed a corner such as “to/from”, and the label that pandas gives the rows below it."""
    corner = header.cells[side]
    label = corner if re.search(r"[/\\]", corner) else ""
    if rows_below and not any(rows_below[0][side + 1 :]):
        label = rows_below[0][side]
    if end_named(label) == "destination":
        template = (
            "The rows of {file} are labelled “{label}”, and were read as origins. If they are "
            "destinations, set {setting}."
        )
        notes.append(warning(template, file=file, label=label, setting=REVERSE_TRIPS))


def _past_rows_without_origin(
    header: Header, rows_below: list[list[str]], side: int, file: str, notes: list[Note]
) -> Header:
    """Pass over the destinations' names and totals, which some programs print below their ids."""
    skipped = 0
    while skipped < min(len(rows_below), _MOST_SIDE_COLUMNS) and not rows_below[skipped][side]:
        if any(rows_below[skipped]):
            template = "Left out row {row} of {file}, which is above the square and has no origin."
            notes.append(note(template, row=header.row + skipped + 1, file=file))
        skipped += 1
    return replace(header, row=header.row + skipped)


def _columns_of_trips(
    table: TextTable, destination_of: dict[str, str], known: KnownIds, notes: list[Note]
) -> list[str]:
    """Leave out the columns with no heading, and those that say that they hold names or totals."""
    columns = []
    is_zone = known.knows(list(destination_of.values()))
    for (column, heading), heads_a_zone in zip(destination_of.items(), is_zone):
        if heads_a_zone:
            columns.append(column)
        elif is_word_for_total(heading):
            template = "Left out the column “{word}” of {file}, as totals."
            notes.append(note(template, word=heading, file=table.file))
        elif heading and table.holds_numbers(column):
            columns.append(column)
        elif heading:
            template = "Left out the column “{word}” of {file}, which holds no trips."
            notes.append(note(template, word=heading, file=table.file))
    return columns


def _totals(
    trips: FloatArray, names: list[str], known: KnownIds, file: str, notes: list[Note]
) -> BoolArray:
    """Mark the columns that are no zone, and add up all the others, whatever they are called."""
    trips = np.nan_to_num(trips)
    is_total = np.zeros(len(names), dtype=bool)
    if len(names) > 2:
        half_of_all = trips.sum(axis=1, keepdims=True) / 2
        adds_up = np.isclose(trips, half_of_all, rtol=_PRINTED_SUM_ERROR).all(axis=0)
        is_total = adds_up & ~np.array(known.knows(names)) & trips.any(axis=0)
    if is_total.any():
        words = [f"“{name}”" for name, marked in zip(names, is_total) if marked]
        template = "Left out {words} of {file}, which adds up the others."
        notes.append(note(template, words=some(words), file=file))
    return is_total


def _note_reading(table: TextTable, columns: list[str], notes: list[Note]) -> None:
    notes.append(note("{file} is read with origins as its rows.", file=table.file))
    unknown = sum(int(table.says_unknown(column).sum()) for column in columns)
    if unknown:
        template = "{count:# cell|# cells} of {file} with a word such as “n/a” count as 0."
        notes.append(warning(template, count=unknown, file=table.file))
