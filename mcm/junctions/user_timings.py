"""The cycles and green times of the user's signals, as people type them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

from ..base.arrays import FloatArray
from ..files.number_text import parse_numbers, tidy_number
from ..files.text_table import TextTable

SHORTEST_CYCLE = 20.0  # Seconds.
LONGEST_CYCLE = 300.0
_SHORTEST_GREEN = 2.0  # No vehicle gets away in less, so it would be a share or in minutes.

_UNIT = re.compile(r"(?<=\d)\s*(seconds|secs|sec|s)\b\.?", re.IGNORECASE)
_SEPARATOR = re.compile(r"[\s;/|+]+")
_COMMA_AND_SPACE = re.compile(r",\s")
_BARE_COMMA = re.compile(r",(?!\s)")


@dataclass(frozen=True)
class Timing:
    """What a row says of its signals' times, in seconds."""

    cycle: float | None
    greens: tuple[float, ...]


def read_timings(table: TextTable, cycle_column: str, greens_column: str) -> list[Timing]:
    """Read and check each row's timing."""
    timings = []
    for index, cycle in enumerate(_cycles(table, cycle_column).tolist()):
        greens = _greens(table, greens_column, index)
        if sum(greens) >= cycle:
            cure = "The greens must add up to less than the cycle, which includes amber and red."
            raise table.bad_cell(greens_column, index, cure)
        if sum(greens) >= LONGEST_CYCLE:
            cure = "Enter seconds that add up to less than 300, which is the longest cycle."
            raise table.bad_cell(greens_column, index, cure)
        timings.append(Timing(None if math.isnan(cycle) else cycle, greens))
    return timings


def _cycles(table: TextTable, column: str) -> FloatArray:
    """Give the cycles, with NaN for an empty cell."""
    cells = [_UNIT.sub("", cell) for cell in table.columns[column]]
    (cycles,) = replace(table, columns={column: cells}).numbers(column)
    out_of_range = (cycles < SHORTEST_CYCLE) | (cycles > LONGEST_CYCLE)
    table.refuse(column, out_of_range, "Enter 20 to 300 seconds, or leave it empty.")
    return cycles


def _greens(table: TextTable, column: str, index: int) -> tuple[float, ...]:
    cell = table.columns[column][index]
    text = _UNIT.sub("", cell).strip("[] ")  # A list may have been saved as JSON.
    if not tidy_number(text):
        return ()
    items = _split(text)
    if items is None:
        cure = (
            "Its comma is ambiguous: decimals, or the next phase? Put semicolons between the "
            "phases, as in 40;25."
        )
        raise table.bad_cell(column, index, cure)
    greens = parse_numbers([item.replace(",", ".") for item in items], ".").tolist()
    if not greens or not all(_SHORTEST_GREEN <= green < math.inf for green in greens):
        cure = "Enter each phase's seconds of green, 2 or more, as in 40;25. Or leave it empty."
        raise table.bad_cell(column, index, cure)
    return tuple(greens)


def _split(text: str) -> list[str] | None:
    """Give the text of each phase, or None if a comma could be read in two ways."""
    if _COMMA_AND_SPACE.search(text):
        if _BARE_COMMA.search(text):
            return None
        text = text.replace(",", " ")
    items = [item for item in _SEPARATOR.split(text) if item]
    if len(items) != 1 or "," not in text:
        return items
    # Only commas can separate the phases here. Two of them make three, as no number has two.
    if "." in text or text.count(",") == 2:
        return items[0].split(",")
    return None  # Such as 40,25. Even 40,5,25,5 could be two phases or four.
