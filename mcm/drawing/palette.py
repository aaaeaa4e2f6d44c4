"""The colours and the classes of values that all styles share."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ..declarations.layers import Field
from . import qml

if TYPE_CHECKING:
    from ..base.tables import Table

Rule = tuple[str, str, str]  # A filter, a label and a symbol.

# Both ramps darken steadily, so they read the same with any colour vision, and in grey.
HEAT = ("#f9c932", "#f5861a", "#d24644", "#8f2469", "#3b0f70")
BLUES = ("#b8d4ea", "#7fb2d8", "#4488c0", "#1a5c9e", "#0a2f66")
SIZES = (2.4, 3.4, 4.6, 6, 7.6)
BETTER, WORSE = "#0072b2", "#d55e00"


def change_lines(field: Field, table: Table, *more: Rule) -> str:
    """Draw gains warm and losses cool, over a thin line for the links that hardly change."""
    sizes = {field.key: abs(table[field.key])}
    rules = [("TRUE", "Little change", qml.line("#c9c9c9", 0.1))]
    for sign, word, colour in (("-", "Less", BETTER), ("", "More", WORSE)):
        symbols = [qml.line(colour, mm) for mm in (0, 0.25, 0.5, 0.9, 1.4)]
        own = bands(field, sizes, symbols, sign)[1:]
        rules += [(condition, f"{word}, {label}", symbol) for condition, label, symbol in own]
    return qml.ruled("line", [*rules, *more])


def bands(field: Field, table: Table, symbols: list[str], sign: str = "") -> list[Rule]:
    """Give a field's classes as rules."""
    value = f'{sign}"{field.key}"'
    return [
        (f"{value} > {lower!r} AND {value} <= {upper!r}", label, symbol)
        for lower, upper, label, symbol in classes(field, table, symbols)
    ]


def classes(field: Field, table: Table, symbols: list[str]) -> list[tuple[float, float, str, str]]:
    """Cut at round numbers, 1, 2, 5, 10 and so on, up to the largest value."""
    largest = float(table[field.key][table[field.key] > 0].max(initial=0)) or 1000.0
    power = math.floor(math.log10(largest))
    steps = [step * 10.0**n for n in range(power - 2, power + 2) for step in (1, 2, 5)]
    top = next(index for index, step in enumerate(steps) if step >= largest)
    bounds = [0.0, *steps[top + 1 - len(symbols) : top + 1]]
    return [
        # The last class is open, so that the style also serves a higher demand.
        (lower, upper, f"{lower:,.10g} – {upper:,.10g} {field.unit}", symbol)
        if upper < bounds[-1]
        else (lower, 1e15, f"{lower:,.10g}+ {field.unit}", symbol)
        for lower, upper, symbol in zip(bounds, bounds[1:], symbols)
    ]
