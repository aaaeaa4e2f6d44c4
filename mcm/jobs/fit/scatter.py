"""Held-out predictions against counts, with road class alone beside them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import BoolArray, FloatArray
from ...drawing.svg import picture, text

# One panel, and the square plot in it.
_WIDTH = 430
_HEIGHT = 450
_LEFT = 70
_TOP = 56
_SIDE = 336
_RIGHT = _LEFT + _SIDE
_BOTTOM = _TOP + _SIDE

_MAIN_COLOUR = "#d24644"
_OTHER_COLOUR = "#1a5c9e"
_LEAST_FLOW = 1.0  # A logarithmic axis has no 0.


class ScatterPanel(NamedTuple):
    """One way of predicting the counts."""

    title: str
    scores: str
    predictions: FloatArray


class _LogAxis:
    """The whole powers of ten that span some flows."""

    def __init__(self, flows: FloatArray) -> None:
        shown = np.maximum(flows, _LEAST_FLOW)
        self._low = math.floor(math.log10(shown.min()))
        self._high = max(math.ceil(math.log10(shown.max())), self._low + 1)
        self.ticks = np.logspace(self._low, self._high, self._high - self._low + 1)

    def pixels(self, flows: FloatArray) -> FloatArray:
        """Give the distance of each flow from the start of the axis."""
        power: FloatArray = np.log10(np.maximum(flows, _LEAST_FLOW))
        return _SIDE * (power - self._low) / (self._high - self._low)


def scatter(counts: FloatArray, on_main_road: BoolArray, panels: Sequence[ScatterPanel]) -> str:
    """Draw the panels side by side, on the same logarithmic axes."""
    axis = _LogAxis(np.concatenate([counts, *(panel.predictions for panel in panels)]))
    dot_x = _LEFT + axis.pixels(counts)
    series = (
        ("Other roads", _OTHER_COLOUR, ~on_main_road),
        ("Main roads", _MAIN_COLOUR, on_main_road),
    )
    drawn_panels = []
    for number, panel in enumerate(panels):
        parts = [
            text(_LEFT, 20, panel.title, "start", "bold"),
            text(_LEFT, 40, panel.scores, "start"),
            *_axes(axis),
        ]
        dot_y = _BOTTOM - axis.pixels(panel.predictions)
        for row, (label, colour, chosen) in enumerate(series):
            parts.append(_dots(dot_x[chosen], dot_y[chosen], colour))
            parts.append(_legend_entry(row, label, colour))
        drawn_panels.append(f'<g transform="translate({number * _WIDTH} 0)">{"".join(parts)}</g>')
    return picture(len(panels) * _WIDTH, _HEIGHT, drawn_panels)


def _axes(axis: _LogAxis) -> list[str]:
    """Draw the titles, the grid, and the diagonal on which a prediction equals its count."""
    x_title = text(_LEFT + _SIDE / 2, _BOTTOM + 36, "Count (veh/h)")
    y_title = text(-_TOP - _SIDE / 2, 18, "Predicted (veh/h)")
    parts = [x_title, f'<g transform="rotate(-90)">{y_title}</g>']
    for flow, pixels in zip(axis.ticks, axis.pixels(axis.ticks)):
        x = _LEFT + pixels
        y = _BOTTOM - pixels
        grid_lines = f"M{x:.1f} {_TOP}V{_BOTTOM}M{_LEFT} {y:.1f}H{_RIGHT}"
        parts.append(f'<path d="{grid_lines}" stroke="#ddd"/>')
        parts.append(text(x, _BOTTOM + 17, f"{flow:,.0f}"))
        parts.append(text(_LEFT - 6, y + 4, f"{flow:,.0f}", "end"))
    parts.append(f'<path d="M{_LEFT} {_BOTTOM}L{_RIGHT} {_TOP}" stroke="#555"/>')
    return parts


def _dots(dot_x: FloatArray, dot_y: FloatArray, colour: str) -> str:
    circles = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2"/>' for x, y in zip(dot_x, dot_y))
    return f'<g fill="{colour}" fill-opacity="0.45">{circles}</g>'


def _legend_entry(row: int, label: str, colour: str) -> str:
    """Draw a swatch and its label. Rows count upward."""
    y = _TOP + 32 - 16 * row
    swatch = f'<rect x="{_LEFT + 8}" y="{y - 8}" width="8" height="8" fill="{colour}"/>'
    return swatch + text(_LEFT + 22, y, label, "start")
