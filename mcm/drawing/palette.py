"""The colours and the classes of values that all styles share."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import TYPE_CHECKING

from ..declarations.layers import Field
from . import qml
from .qml import Rule

if TYPE_CHECKING:
    from ..base.arrays import AnyArray
    from ..base.tables import Table


# The ramps darken steadily, so they read the same with any colour vision, and in grey.
HEAT = ("#f9c932", "#f5861a", "#d24644", "#8f2469", "#3b0f70")
BLUES = ("#b8d4ea", "#7fb2d8", "#4488c0", "#1a5c9e", "#0a2f66")
GROWTH = (HEAT[0], HEAT[1], HEAT[2], HEAT[4])  # Of queues, beside junctions that cope.
# For junctions that cope, so that HEAT always means a growing queue.
COPING = ("#c9c9c9", "#b5ddd3", "#62b3a4", "#17766c")
SIZES = (2.4, 3.4, 4.6, 6, 7.6)  # Of markers, in millimetres.
BETTER = "#0072b2"
WORSE = "#d55e00"

_CHANGE_WIDTHS_MM = (0, 0.25, 0.5, 0.9, 1.4)
_LARGEST_IF_EMPTY = 1000.0
_NO_UPPER_BOUND = 1e15


def change_lines(field: Field, table: Table) -> list[Rule]:
    """Draw gains warm and losses cool, over a thin line for the links that hardly change."""
    sizes = {field.key: abs(table[field.key])}
    rules = [("TRUE", "Little change", qml.line("#c9c9c9", 0.1))]
    for sign, word, colour in (("-", "Less", BETTER), ("", "More", WORSE)):
        symbols = [qml.line(colour, width_mm) for width_mm in _CHANGE_WIDTHS_MM]
        _little_change, *larger_changes = bands(field, sizes, symbols, sign)
        for condition, label, symbol in larger_changes:
            rules.append((condition, f"{word}, {label}", symbol))
    return rules


def bands(field: Field, table: Table, symbols: list[str], sign: str = "") -> list[Rule]:
    """Give a field's classes as rules. With the sign "-", they choose the values below 0."""
    value = f'{sign}"{field.key}"'
    return [
        (f"{value} > {lower!r} AND {value} <= {upper!r}", label, symbol)
        for lower, upper, label, symbol in classes(field, table, symbols)
    ]


def classes(field: Field, table: Table, symbols: list[str]) -> list[tuple[float, float, str, str]]:
    """Give a class for each symbol: its lower and upper bound, its label and the symbol."""
    bounds = _round_bounds(table[field.key], len(symbols))
    value_classes = []
    for lower, upper, symbol in zip(bounds, bounds[1:], symbols):
        if upper < bounds[-1]:
            label = f"{lower:,.10g} – {upper:,.10g} {field.unit}"
            value_classes.append((lower, upper, label, symbol))
        else:  # The last class is open, so that the style also serves a higher demand.
            label = f"{lower:,.10g}+ {field.unit}"
            value_classes.append((lower, _NO_UPPER_BOUND, label, symbol))
    return value_classes


def _round_bounds(values: AnyArray, class_count: int) -> list[float]:
    """Cut at 0, and at round numbers (1, 2, 5, 10 and so on) up to the largest value."""
    largest = float(values[values > 0].max(initial=0)) or _LARGEST_IF_EMPTY
    magnitude = math.floor(math.log10(largest))
    powers = range(magnitude - 2, magnitude + 2)
    round_numbers = [multiple * 10.0**power for power in powers for multiple in (1, 2, 5)]
    stop = bisect_left(round_numbers, largest) + 1
    return [0.0, *round_numbers[stop - class_count : stop]]
