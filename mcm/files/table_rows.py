"""Split a table's text into rows, and find its delimiter and its header."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

WORDS_FOR_TOTAL = frozenset(["total", "totals", "grand total", "sum"])
_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 30
_MOST_MISSING_HEADINGS = 2  # Such as those of a matrix's corner and of its column of totals.
_CHARACTERS_PER_BLOCK = 100_000


@dataclass(frozen=True)
class Header:
    """A row that is, or may be, the header, if the text is split at this delimiter."""

    delimiter: str
    row: int  # Its number in the file, from 1.
    cells: list[str]
    headings: list[str]  # In lower case, and with synonyms replaced.

    def has(self, columns: Sequence[str]) -> bool:
        """Tell whether it names all of these columns."""
        return set(columns) <= set(self.headings)

    def filled_count(self) -> int:
        """Count the headings that are not empty."""
        return len(self.headings) - self.headings.count("")


def first_rows(text: str, synonyms: Mapping[str, str]) -> list[Header]:
    """Give each row that could be the header, as each delimiter splits it."""
    candidates = []
    for delimiter in _DELIMITERS:
        rows = map(cleaned, islice(split_rows(text, delimiter), _MOST_TITLE_ROWS))
        with suppress(csv.Error):  # At a wrong delimiter, a wide row is one cell that is too long.
            for row, cells in enumerate(rows, start=1):
                candidates.append(Header(delimiter, row, cells, as_headings(cells, synonyms)))
    return candidates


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


def is_word_for_total(cell: str) -> bool:
    """Tell whether a cell could head a row or a column of totals."""
    return cell.lower().rstrip(":") in WORDS_FOR_TOTAL


def split_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    """Give the cells of each row, not yet cleaned."""
    lines = chain.from_iterable(io.StringIO(block, newline=None) for block in _blocks(text))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _blocks(text: str) -> Iterator[str]:
    """Cut a text after whole lines, because StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        line_end = text.find("\n", start + _CHARACTERS_PER_BLOCK)
        end = len(text) if line_end < 0 else line_end + 1
        yield text[start:end]
        start = end


def cleaned(cells: Iterable[str]) -> list[str]:
    """Strip cells, also of the apostrophe that keeps a spreadsheet from running their text."""
    return [cell.strip().removeprefix("'") for cell in cells]


def as_headings(cells: list[str], synonyms: Mapping[str, str]) -> list[str]:
    """Put cells in lower case, and replace each synonym unless the usual name is there too."""
    names = [cell.lower() for cell in cells]
    renames = {synonym: usual for synonym, usual in synonyms.items() if usual not in names}
    return [renames.get(name, name) for name in names]
