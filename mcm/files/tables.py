"""The one reader of users' tables, however they were saved or typed."""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray
from ..base.memory import memory_for_reading
from ..base.messages import InputError, Note, note
from .cells import typed_numbers
from .sheets import FIRST_FEATURE_ROW, Sheet, TableSource, open_sheet
from .table_body import Body
from .table_rows import Header, cleaned
from .text_files import encoding_hint
from .text_table import TextTable

# It gets a last row that starts with a word such as "Total", and the columns above that row.
DataTest = Callable[[Mapping[str, str], Mapping[str, Sequence[str]]], bool]


def _never_data(_row: object, _above: object) -> bool:
    return False


def read_table(
    source: TableSource | Sheet,
    required: Sequence[str],
    optional: Sequence[str] = (),
    synonyms: Mapping[str, str] | None = None,
    *,
    is_data: DataTest = _never_data,
) -> TextTable:
    """Read the named columns of a file or a layer. Its header is the row that has them."""
    sheet = source if isinstance(source, Sheet) else open_sheet(source)
    header = sheet.header_with(list(required), synonyms or {})
    if header is None:
        raise InputError(
            "{file} has no header row with the columns {columns}.",
            cure="Name its columns so. It starts with “{start}”.{encoding}",
            file=sheet.name,
            columns=required,
            start=sheet.start(),
            encoding=encoding_hint(sheet.encoding),
        )
    wanted = (*required, *optional)
    refuse_repeated_headings(wanted, header, sheet.name)
    table = read_columns(sheet, header, synonyms or {}, is_data=is_data)
    columns = {name: table.columns[name] for name in wanted if name in table.columns}
    ignored = [name for name in header.headings if name and name not in columns]
    return replace(table, columns=columns, ignored=ignored)


def read_columns(
    sheet: Sheet, header: Header, synonyms: Mapping[str, str], *, is_data: DataTest = _never_data
) -> TextTable:
    """Read all the columns below a header, in order, under the names of `Header.names`.

    A last row that looks like totals is left out, with a note, unless `is_data` says so.
    """
    with memory_for_reading(sheet.name):
        body = _read_body(sheet, header, synonyms)
    names = header.names()
    columns = dict(zip(names, body.columns))

    notes: list[Note] = []
    if body.totals:
        row, raw_cells = body.totals
        cells = cleaned(raw_cells)
        if is_data({**dict.fromkeys(names, ""), **dict(zip(names, cells))}, columns):
            body.keep_totals()
        else:
            template = (
                "Left out row {row} of {file}, “{word}”, as totals. If it is not, move it up."
            )
            notes.append(note(template, row=row, file=sheet.name, word=next(filter(None, cells))))
    if not body.rows:
        raise InputError("{file} has no rows.", cure="Add rows below its header.", file=sheet.name)
    return TextTable(
        sheet.name,
        columns,
        body.rows,
        header.delimiter,
        ignored=[],
        notes=tuple(notes),
        typed=_typed_columns(sheet, names, body.rows),
        encoding=sheet.encoding,
    )


def refuse_repeated_headings(wanted: Sequence[str], header: Header, file: str) -> None:
    """Refuse a table that has one of some columns twice."""
    counts = Counter(header.headings)
    for name in wanted:
        if counts[name] > 1:
            raise InputError(
                "{file} has more than one column “{column}”.",
                cure="Keep one of them.",
                file=file,
                column=name,
            )


def _read_body(sheet: Sheet, header: Header, synonyms: Mapping[str, str]) -> Body:
    body = Body(header, synonyms, sheet.name)
    try:
        body.read(sheet.rows(header.delimiter))
    except csv.Error as error:
        raise InputError(
            "{file} is not a readable table ({reason}).",
            cure="Save it as CSV, and check that every quotation mark is closed.",
            file=sheet.name,
            reason=str(error),
        ) from None
    return body


def _typed_columns(sheet: Sheet, names: list[str], rows: Sequence[int]) -> dict[str, FloatArray]:
    """Give the columns that a spreadsheet or a layer holds as numbers."""
    if sheet.layer is None or rows[0] < FIRST_FEATURE_ROW:  # The fields' names are data then.
        return {}
    features = np.asarray(rows) - FIRST_FEATURE_ROW
    columns = zip(names, map(typed_numbers, sheet.layer.attributes.values()))
    return {name: numbers[features] for name, numbers in columns if numbers is not None}
