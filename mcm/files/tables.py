"""The one reader of users' tables, however they were saved or typed."""

from __future__ import annotations

import codecs
import csv
import io
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Callable

from ..base.memory import memory_for_reading
from ..base.messages import InputError, Note, note
from ..geometry.features import Features
from .cells import cell_text
from .ids import key_among
from .layer_files import file_of, filter_of, read_only_layer
from .reading import read_bytes
from .table_body import Body
from .table_rows import Header, cleaned, first_full_rows, first_rows, is_word_for_total
from .text_table import LONGEST_QUOTE, TextTable

_LAYER_SUFFIXES = (".xlsx", ".xls", ".ods", ".gpkg", ".dbf", ".shp", ".sqlite", ".geojson", ".fgb")
_DOS_END_OF_FILE = "\x1a"


# It gets a last row that starts with a word such as "Total", and the columns above that row.
DataTest = Callable[[Mapping[str, str], Mapping[str, Sequence[str]]], bool]


def read_table(
    source: Path | Features,
    required: Sequence[str],
    optional: Sequence[str] = (),
    synonyms: Mapping[str, str] | None = None,
    *,
    square: Collection[str] | None = None,
    is_data: DataTest = lambda _row, _above: False,
) -> TextTable:
    """Read the named columns of a file or a layer. Its header is the row that has them.

    Failing that, a row that is mostly keys out of `square` will do. Its first column is then
    the first of the required ones, and all the others are read too, under their keys.
    A last row that looks like totals is left out, with a note, unless `is_data` says so.
    """
    file = source.name
    with memory_for_reading(file):
        header, body = _split(table_text(source), file, required, synonyms or {}, square)

    notes: list[Note] = []
    headings = header.headings
    if not header.has(required):
        zones = _column_zones(header, square or (), file, notes)
        headings = [required[0], *zones]
        optional = list(filter(None, zones))
    wanted = _wanted_columns((*required, *optional), headings, file)
    column_of = dict(zip(headings, body.columns))
    columns = {name: column_of[name] for name in wanted}

    if body.totals:
        row, raw_cells = body.totals
        cells = cleaned(raw_cells)
        if is_data({**dict.fromkeys(headings, ""), **dict(zip(headings, cells))}, columns):
            body.keep_totals()
        else:
            template = (
                "Left out row {row} of {file}, “{word}”, as totals. If it is not, move it up."
            )
            notes.append(note(template, row=row, file=file, word=next(filter(None, cells))))
    if not body.rows:
        raise InputError("{file} has no rows.", cure="Add rows below its header.", file=file)
    ignored = [name for name in headings if name and name not in columns]
    return TextTable(file, columns, body.rows, header.delimiter, ignored, notes=tuple(notes))


def _split(
    text: str,
    file: str,
    required: Sequence[str],
    synonyms: Mapping[str, str],
    zones: Collection[str] | None,
) -> tuple[Header, Body]:
    header = _find_header(text, file, required, synonyms, zones)
    body = Body(header, synonyms, file)
    try:
        body.read(text)
    except csv.Error as error:
        raise InputError(
            "{file} is not a readable table ({reason}).",
            cure="Save it as CSV, and check that every quotation mark is closed.",
            file=file,
            reason=str(error),
        ) from None
    return header, body


def _find_header(
    text: str,
    file: str,
    required: Sequence[str],
    synonyms: Mapping[str, str],
    zones: Collection[str] | None,
) -> Header:
    candidates = first_rows(text, synonyms)
    headers = [row for row in candidates if row.has(required)]
    if not headers and zones is not None:
        # Numbers of trips can look like ids too, so only the first full row may head a square.
        headers = [row for row in first_full_rows(candidates) if _lists_zones(row, zones)]
    if not headers:
        raise InputError(
            "{file} has no header row with the columns {columns}.",
            cure="Name its columns so{other}. It starts with “{start}”.",
            other=note(", or by the ids of the zones" if zones is not None else ""),
            file=file,
            columns=required,
            start=text.strip()[:LONGEST_QUOTE].splitlines()[:1],
        )
    # The true delimiter splits the header into the most columns.
    return max(headers, key=lambda header: len(header.headings))


def _lists_zones(row: Header, zones: Collection[str]) -> bool:
    """Tell whether a row could head an OD matrix: its ids differ, and half or more are zones."""
    ids = list(filter(None, _column_zones(row, zones, file="", notes=[])))
    zone_count = sum(key in zones for key in ids)
    all_differ = len(set(ids)) == len(ids)
    return all_differ and zone_count >= 2 and 2 * zone_count >= len(ids)


def _column_zones(
    header: Header, zones: Collection[str], file: str, notes: list[Note]
) -> list[str]:
    """Give the key of each destination of an OD matrix. That of a column of totals is empty."""
    key_of = key_among(zones)
    keys = []
    for heading in header.cells[1:]:
        key = key_of(heading)
        if is_word_for_total(heading) and key not in zones:
            template = "Left out the column “{word}” of {file}, as totals."
            notes.append(note(template, word=heading, file=file))
            key = ""
        keys.append(key)
    return keys


def _wanted_columns(names: Sequence[str], headings: list[str], file: str) -> list[str]:
    """Give those of some columns that a table has, or refuse it if one is there twice."""
    counts = Counter(headings)
    for name in names:
        if counts[name] > 1:
            raise InputError(
                "{file} has more than one column “{column}”.",
                cure="Keep one of them.",
                file=file,
                column=name,
            )
    return [name for name in names if counts[name]]


def table_text(source: Path | Features) -> str:
    """Give a text file's text, or a spreadsheet's or a layer's cells as CSV."""
    if not isinstance(source, Path):
        return _as_csv(source)
    if file_of(source).suffix.lower() in _LAYER_SUFFIXES or filter_of(source):
        return _as_csv(read_only_layer(source))
    return _read_text(file_of(source))


def _as_csv(layer: Features) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_on_one_line, layer.attributes))
    for values in zip(*layer.attributes.values()):
        writer.writerow(map(_on_one_line, values))
    return text.getvalue()


def _on_one_line(value: object) -> str:
    return " ".join(cell_text(value).splitlines())


def _read_text(path: Path) -> str:
    """Read a file in any of the encodings that Excel saves: UTF-16, UTF-8 or Windows-1252.

    Libraries that detect an encoding take short Windows-1252 tables for other encodings.
    """
    content = read_bytes(path)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content:
        raise InputError("{file} is not a text table.", cure="Save it as CSV.", file=path.name)
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return text.rstrip(_DOS_END_OF_FILE)
