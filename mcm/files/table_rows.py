"""Split a table's text into rows: find its delimiter and its header, and check the rows below."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from ..base.messages import InputError

_WORDS_FOR_TOTAL = frozenset(["total", "totals", "grand total", "sum"])
_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 30
_MOST_MISSING_HEADINGS = 2  # Such as those of a matrix's corner and of its column of totals.

Row = tuple[int, list[str]]  # Its number in the file, from 1, and its cells.


@dataclass(frozen=True)
class Header:
    """A row that is, or may be, the header, if the text is split at this delimiter."""

    delimiter: str
    row: int
    headings: list[str]  # In lower case, and with synonyms replaced.

    def has(self, columns: Sequence[str]) -> bool:
        """Tell whether it names all of these columns."""
        return set(columns) <= set(self.headings)

    def filled_count(self) -> int:
        """Count the headings that are not empty."""
        return len(self.headings) - self.headings.count("")

    def zone_names(self) -> list[str]:
        """Give the headings that name destinations, if this is the header of an OD matrix."""
        return [name for name in self.headings[1:] if name and name not in _WORDS_FOR_TOTAL]


def first_rows(text: str, synonyms: Mapping[str, str]) -> list[Header]:
    """Give each row that could be the header, as each delimiter splits it."""
    return [
        Header(delimiter, row, _as_headings(cells, synonyms))
        for delimiter in _DELIMITERS
        for row, cells in islice(_split_rows(text, delimiter), _MOST_TITLE_ROWS)
    ]


def first_full_rows(candidates: list[Header]) -> list[Header]:
    """Give, for each delimiter, the first row that is nearly as full as any. Titles are not."""
    # Where GDAL sees no header in a spreadsheet, it makes one up: Field1, Field2 and so on.
    candidates = [row for row in candidates if row.headings[1:2] != ["field2"]]
    first_full = []
    for delimiter in _DELIMITERS:
        rows = [row for row in candidates if row.delimiter == delimiter]
        most_filled = max((row.filled_count() for row in rows), default=0)
        fewest_filled = max(most_filled - _MOST_MISSING_HEADINGS, 2)
        full_rows = [row for row in rows if row.filled_count() >= fewest_filled]
        first_full += full_rows[:1]
    return first_full


def rows_below(text: str, header: Header, synonyms: Mapping[str, str]) -> list[Row]:
    """Give the rows of data: not empty ones, repeats of the header, or a last row of totals."""
    rows = []
    for row, cells in islice(_split_rows(text, header.delimiter), header.row, None):
        if any(cells) and _as_headings(cells, synonyms) != header.headings:
            rows.append((row, cells))
    if rows:
        _, last_cells = rows[-1]
        if _is_row_of_totals(last_cells):
            rows.pop()
    return rows


def check_rows(rows: list[Row], header: Header, file: str) -> None:
    """Refuse a row that a stray quotation mark or delimiter has split wrongly."""
    for row, cells in rows:
        for cell in cells:
            _, _, later_lines = cell.partition("\n")
            if header.delimiter in later_lines:
                raise InputError(
                    "Row {row} of {file} has a quoted value that runs on into the next rows.",
                    cure="Close its quotation mark.",
                    row=row,
                    file=file,
                )
        if any(cells[len(header.headings) :]):
            raise InputError(
                "Row {row} of {file} has more cells than the header.",
                cure="Put quotes around values that contain “{delimiter}”, or use decimal points.",
                row=row,
                file=file,
                delimiter=header.delimiter,
            )


def _split_rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for row, cells in enumerate(reader, start=1):
        # A leading apostrophe is how spreadsheets, and our own tables, keep text from being run.
        yield row, [cell.strip().removeprefix("'") for cell in cells]


def _as_headings(cells: list[str], synonyms: Mapping[str, str]) -> list[str]:
    """Put cells in lower case, and replace each synonym unless the usual name is there too."""
    names = [cell.lower() for cell in cells]
    renames = {synonym: usual for synonym, usual in synonyms.items() if usual not in names}
    return [renames.get(name, name) for name in names]


def _is_row_of_totals(cells: list[str]) -> bool:
    first_filled = next(cell for cell in cells if cell)
    return first_filled.lower().rstrip(":") in _WORDS_FOR_TOTAL
