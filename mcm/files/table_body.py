"""Read and check the rows below a table's header."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping
from itertools import islice

from ..base.messages import InputError
from .packed_cells import PackedCells
from .table_rows import WORDS_FOR_TOTAL, Header, as_headings, cleaned, is_word_for_total

_CELLS_PER_BATCH = 200_000


class Body:
    """The rows below a header, column by column. Empty rows and repeats of it are skipped."""

    def __init__(self, header: Header, synonyms: Mapping[str, str], file: str) -> None:
        self.columns = [PackedCells() for _ in header.cells]
        self.rows = array("q")  # Each row's number in the file.
        # A last row that starts with a word such as "Total". It is in neither of the above.
        self.totals: tuple[int, list[str]] | None = None
        self._header = header
        self._synonyms = synonyms
        self._file = file
        self._waiting: list[str] = []  # The cells that are not yet in columns, row after row.

    def read(self, rows: Iterable[list[str]]) -> None:
        """Take in a sheet's rows, or refuse one that a stray quotation mark or delimiter splits."""
        header = self._header
        width = len(header.cells)
        telling_starts = {"", header.headings[0].strip("':"), *self._synonyms, *WORDS_FOR_TOTAL}
        numbered_rows = enumerate(rows, start=1)
        for row, cells in islice(numbered_rows, header.row, None):
            # There may be millions of rows, so only the few that stand out get a closer look.
            start = cells[0].strip().strip("':").lower() if len(cells) == width else ""
            if start not in telling_starts and not self.totals:
                self.rows.append(row)
                self._waiting += cells
            else:
                self._take_unusual(row, cells)
            if len(self._waiting) >= _CELLS_PER_BATCH:
                self._pack()
        self._pack()

    def keep_totals(self) -> None:
        """Take what looked like a last row of totals for a row of data."""
        if self.totals:
            self._add(*self.totals)
            self._pack()
        self.totals = None

    def _take_unusual(self, row: int, raw_cells: list[str]) -> None:
        cells = cleaned(raw_cells)
        if not any(cells) or as_headings(cells, self._synonyms) == self._header.headings:
            return
        if self.totals:  # It was not the last.
            self._add(*self.totals)
            self.totals = None
        if is_word_for_total(next(filter(None, cells))):
            self._refuse_run_on(row, cells)
            self.totals = (row, raw_cells)
        else:
            self._add(row, raw_cells)

    def _add(self, row: int, cells: list[str]) -> None:
        """Add a row of any length. A short one gets empty cells."""
        width = len(self.columns)
        if any(cleaned(cells[width:])):
            self._pack()  # An earlier fault goes first.
            self._refuse_run_on(row, cleaned(cells))
            raise InputError(
                "Row {row} of {file} has more cells than the header.",
                cure="Put quotes around values that contain “{delimiter}”, or use decimal points.",
                row=row,
                file=self._file,
                delimiter=self._header.delimiter,
            )
        self.rows.append(row)
        self._waiting += cells[:width] + [""] * (width - len(cells))

    def _pack(self) -> None:
        cells = cleaned(self._waiting)
        width = len(self.columns)
        if "\n" in "".join(cells):
            waiting_rows = self.rows[-len(cells) // width :]
            for row, start in zip(waiting_rows, range(0, len(cells), width)):
                self._refuse_run_on(row, cells[start : start + width])
        for place, column in enumerate(self.columns):
            column.extend(cells[place::width])
        self._waiting = []

    def _refuse_run_on(self, row: int, cells: list[str]) -> None:
        for cell in cells:
            _, _, later_lines = cell.partition("\n")
            if self._header.delimiter in later_lines:
                raise InputError(
                    "Row {row} of {file} has a quoted value that runs on into the next rows.",
                    cure="Close its quotation mark.",
                    row=row,
                    file=self._file,
                )
