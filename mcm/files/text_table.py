"""A table's columns as text, and as checked ids and numbers."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..base.messages import InputError, Note
from .ids import plain_id
from .number_text import (
    WORDS_FOR_UNKNOWN,
    decimal_mark_by_whole_numbers,
    parse_numbers,
    possible_decimal_marks,
    tidy_number,
)
from .packed_cells import in_batches
from .sheets import LONGEST_QUOTE

_TELLING_CELLS = 200
_SIGN_OF_DECIMAL_COMMA = re.compile(r",|\.\d+\.")  # A comma, or two points in a number.


@dataclass(frozen=True)
class TextTable:
    """The wanted columns of a file, as text."""

    file: str
    columns: Mapping[str, Sequence[str]]
    rows: Sequence[int]  # Each row's number in the file.
    delimiter: str
    ignored: list[str]  # The other columns.
    features: bool = False  # Whether `rows` holds a layer's feature ids.
    notes: tuple[Note, ...] = ()  # What reading it left out. The caller passes them on.
    typed: Mapping[str, FloatArray] = field(default_factory=dict)  # Those stored as numbers.
    encoding: str = "utf_8"

    def names(self, column: str) -> list[str]:
        """Give a column of ids, none of them empty."""
        names, name_of_row = self.distinct_names(column)
        return [names[number] for number in name_of_row.tolist()]

    def distinct_names(self, column: str) -> tuple[list[str], IntArray]:
        """Give the id in each distinct cell of a column, and which of them each row has."""
        cells, cell_of_row = self.distinct_cells(column)
        if "" in cells:
            self.refuse(column, cell_of_row == cells.index(""), "Enter an id, or remove the row.")
        return [plain_id(cell) for cell in cells], cell_of_row

    def distinct_cells(self, column: str) -> tuple[list[str], IntArray]:
        """Give a column's distinct cells, and which of them each row has."""
        cells = self.columns[column]
        number_of = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
        cell_of_row = np.fromiter(map(number_of.get, cells), dtype=np.intp, count=len(cells))
        return list(number_of), cell_of_row

    def says_unknown(self, column: str) -> BoolArray:
        """Mark the cells with a word such as n/a, which `numbers` takes for empty."""
        return np.array([cell.lower() in WORDS_FOR_UNKNOWN for cell in self.columns[column]])

    def refuse(self, column: str, bad: BoolArray, cure: str) -> None:
        """Raise the error for the first bad cell, if any."""
        if bad.any():
            raise self.bad_cell(column, int(bad.argmax()), cure)

    def refuse_repeats(self, column: str, keys: Sequence[Hashable]) -> None:
        """Raise the error for the first row that is about the same thing as an earlier one."""
        earlier_keys = set()
        for index, key in enumerate(keys):
            if key in earlier_keys:
                cure = "An earlier row is about the same. Keep one of them."
                raise self.bad_cell(column, index, cure)
            earlier_keys.add(key)

    def numbers(self, *columns: str) -> list[FloatArray]:
        """Give columns of numbers, with NaN for an empty cell. They share a decimal mark."""
        decimal_mark = self._decimal_mark([name for name in columns if name not in self.typed])
        return [self._parse(column, decimal_mark) for column in columns]

    def holds_numbers(self, column: str) -> bool:
        """Tell whether most of a column's first cells that are not empty are numbers."""
        cells = map(tidy_number, self.columns[column])
        filled = list(islice(filter(None, cells), _TELLING_CELLS))
        return 2 * sum(bool(possible_decimal_marks(cell)) for cell in filled) > len(filled)

    def bad_cell(self, column: str, index: int, cure: str) -> InputError:
        """Make the error for a cell."""
        if self.features:
            template = "Feature {row} of “{file}” has “{value}” for {column}."
        else:
            template = "Row {row} of {file} has “{value}” for {column}."
        return InputError(
            template,
            cure=cure,
            row=self.rows[index],
            file=self.file,
            value=self.columns[column][index][:LONGEST_QUOTE],
            column=column,
        )

    def _decimal_mark(self, columns: Sequence[str]) -> str:
        """Take the mark from the first cell that can be read in only one way."""
        if self.delimiter == "," and not any(map(self._may_have_decimal_commas, columns)):
            return "."
        first_ambiguous = None
        for column in columns:
            for index, cell in enumerate(self.columns[column]):
                if "." not in cell and "," not in cell:
                    continue
                marks = possible_decimal_marks(tidy_number(cell))
                if len(marks) == 1:
                    return marks[0]
                # Between commas, a point is never a thousands separator.
                surely_decimal = self.delimiter == "," and "," not in cell
                if marks and not surely_decimal and first_ambiguous is None:
                    first_ambiguous = (column, index)
        if first_ambiguous is None:
            return "."
        cells = {tidy_number(cell) for column in columns for cell in self.columns[column]}
        decimal_mark = decimal_mark_by_whole_numbers(cells, self.delimiter)
        if decimal_mark is None:
            raise self.bad_cell(
                *first_ambiguous,
                "Its mark is ambiguous: decimals or thousands? Save the table without thousands "
                "separators, and with more or fewer than three decimals.",
            )
        return decimal_mark

    def _may_have_decimal_commas(self, column: str) -> bool:
        batches = in_batches(self.columns[column])
        return any(_SIGN_OF_DECIMAL_COMMA.search("\n".join(batch)) for batch in batches)

    def _parse(self, column: str, decimal_mark: str) -> FloatArray:
        numbers = self.typed.get(column)
        if numbers is None:
            batches = in_batches(self.columns[column])
            parts = [parse_numbers(batch, decimal_mark) for batch in batches]
            numbers = np.concatenate([np.zeros(0), *parts])
        cure = "Enter a plain number, with the same decimal mark as the other rows."
        self.refuse(column, np.isinf(numbers), cure)
        return numbers
