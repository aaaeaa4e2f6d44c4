"""A trip table that people have typed or a program has printed, in any of its shapes."""

from __future__ import annotations

from ..base.messages import InputError, Note, note, warning
from ..declarations.table_settings import DESTINATION_COLUMN, ORIGIN_COLUMN, TRIPS_COLUMN
from ..files.ids import KnownIds
from ..files.number_text import possible_decimal_marks, tidy_number
from ..files.sheets import Sheet, TableSource, open_sheet
from ..files.table_rows import Header
from ..files.text_files import encoding_hint
from .od_columns import USUAL_HEADINGS
from .od_lists import read_list
from .od_matrix import Demands, TripChoices, only_demand
from .od_squares import heads_a_square, read_square

_FEWEST_LIST_COLUMNS = 3
_MOST_BLANKS_ABOVE_A_SQUARE = 3  # Above the origins' ids, their names and their totals.


def read_od_table(
    source: TableSource, known: KnownIds, choices: TripChoices, notes: list[Note]
) -> Demands:
    """Read a row for each pair; or a row for each origin, under a header of zones' ids."""
    sheet = open_sheet(source).split_at_spaces()
    named = [choices.origin_column, choices.destination_column]
    names_columns = any(named) or choices.period_column
    header = sheet.header_with(["origin", "destination", "trips"], USUAL_HEADINGS)
    if header is None and not names_columns:
        for row in sheet.first_full_rows({}, _MOST_BLANKS_ABOVE_A_SQUARE):
            if heads_a_square(sheet, row, known):
                return only_demand(read_square(sheet, row, known, notes))
    header = header or _header_of_list(sheet, known, notes)
    return read_list(sheet, header, known, choices, notes)


def _header_of_list(sheet: Sheet, known: KnownIds, notes: list[Note]) -> Header:
    full_rows = sheet.first_full_rows({}, fewest=_FEWEST_LIST_COLUMNS)
    if not full_rows:
        raise InputError(
            "{file} has no header row with the columns origin, destination and trips, and is no "
            "square of zones.",
            cure="Give it such columns, or name its own with {settings}. It starts with "
            "“{start}”.{encoding}",
            file=sheet.name,
            settings=[ORIGIN_COLUMN, DESTINATION_COLUMN, TRIPS_COLUMN],
            start=sheet.start(),
            encoding=encoding_hint(sheet.encoding),
        )
    first = full_rows[0]
    if not _is_a_pair(first, known):
        return first
    template = "{file} has no header row, and is read as a list of pairs from row {row} on.{cure}"
    cure = note(" If it is a square, empty its first cell.")
    notes.append(warning(template, file=sheet.name, row=first.row, cure=cure))
    return first.as_data()


def _is_a_pair(row: Header, known: KnownIds) -> bool:
    """Tell whether a row holds data. Headings may be numbers, such as hours, but not the first."""
    is_zone = [known.knows([cell])[0] for cell in row.cells]
    is_number = [bool(possible_decimal_marks(tidy_number(cell))) for cell in row.cells]
    starts_with_data = is_zone[0] or is_number[0]
    return any(is_number) and (starts_with_data or (is_zone[1] and is_zone[2]))
