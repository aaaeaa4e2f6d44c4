"""Small line and bar charts, side by side in one picture."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import FloatArray
from .svg import picture, text

_COLUMNS = 2

# One chart, in pixels from its top left corner.
_WIDTH = 430
_HEIGHT = 290
_LEFT = 62  # The edges of the plot.
_RIGHT = 402
_TOP = 38
_BOTTOM = 240
_TITLE_AT = (_LEFT, 20)
_X_LABEL_AT = (236, 276)
_LINE_HEIGHT = 13

_DATA_COLOUR = "#1a5c9e"
_MARK_COLOUR = "#d24644"
_GRID_COLOUR = "#ddd"
_MOST_STEPS = 6  # Along an axis.


@dataclass(frozen=True)
class Chart:
    """A line through points, or bars that start at `x` and have these widths."""

    title: str
    x_label: str
    x: FloatArray
    y: FloatArray
    bar_width: FloatArray | None = None
    marks: Sequence[tuple[float, str]] = ()  # Upright lines: the x and the label of each.


def round_steps(top: float) -> FloatArray:
    """Give about five round numbers from 0 to at least `top`."""
    top = top or 1.0
    least_step = top / _MOST_STEPS
    power_of_ten = 10.0 ** math.floor(math.log10(least_step))
    round_sizes = [power_of_ten * multiple for multiple in (1, 2, 5, 10)]
    step = min(size for size in round_sizes if size >= least_step)
    step_count = math.ceil(top / step - 1e-9)  # Rounding error must not add a step.
    return np.arange(step_count + 1, dtype=float) * step


def histogram(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give about ten classes with round bounds, and the count in each."""
    ticks = _ticks_for(values)
    bounds = np.linspace(0, ticks[-1], 2 * len(ticks) - 1)  # Two classes from tick to tick.
    in_bounds = np.minimum(values, bounds[-1])  # Rounding error can put the largest just beyond.
    counts, _ = np.histogram(in_bounds, bounds)
    return bounds, counts


def draw(charts: Sequence[Chart]) -> str:
    """Give the charts as one SVG picture."""
    parts = []
    for number, chart in enumerate(charts):
        row, column = divmod(number, _COLUMNS)
        shift = f"translate({column * _WIDTH} {row * _HEIGHT})"
        parts.append(f'<g transform="{shift}">{_draw_chart(chart)}</g>')
    row_count = math.ceil(len(charts) / _COLUMNS)
    return picture(_COLUMNS * _WIDTH, row_count * _HEIGHT, parts)


@dataclass(frozen=True)
class _Axes:
    """A chart's two scales. Each runs from 0 to its last tick."""

    x_ticks: FloatArray
    y_ticks: FloatArray

    def x_pixel(self, x: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * x / float(self.x_ticks[-1])

    def y_pixel(self, y: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * y / float(self.y_ticks[-1])


def _ticks_for(values: FloatArray) -> FloatArray:
    return round_steps(float(values.max(initial=0)))


def _draw_chart(chart: Chart) -> str:
    x_ends = chart.x if chart.bar_width is None else chart.x + chart.bar_width
    axes = _Axes(_ticks_for(x_ends), _ticks_for(chart.y))
    parts = [text(*_TITLE_AT, chart.title, "start", "bold"), text(*_X_LABEL_AT, chart.x_label)]
    parts += _grid(axes)
    if chart.bar_width is None:
        parts.append(_curve(chart, axes))
    else:
        parts += _bars(chart, x_ends, axes)
    parts += _marks(chart, axes)
    return "".join(parts)


def _grid(axes: _Axes) -> list[str]:
    """Draw a level line at each tick of y, and the numbers along both axes."""
    parts = []
    for y in axes.y_ticks:
        level = axes.y_pixel(y)
        parts.append(f'<path d="M{_LEFT} {level:.1f}H{_RIGHT}" stroke="{_GRID_COLOUR}"/>')
        parts.append(text(_LEFT - 6, level + 4, f"{y:,.10g}", "end"))
    for x in axes.x_ticks:
        parts.append(text(axes.x_pixel(x), _BOTTOM + 17, f"{x:,.10g}"))
    return parts


def _curve(chart: Chart, axes: _Axes) -> str:
    points = " ".join(
        f"{axes.x_pixel(x):.1f},{axes.y_pixel(y):.1f}" for x, y in zip(chart.x, chart.y)
    )
    return f'<polyline points="{points}" fill="none" stroke="{_DATA_COLOUR}" stroke-width="2"/>'


def _bars(chart: Chart, x_ends: FloatArray, axes: _Axes) -> list[str]:
    bars = []
    for x_start, x_end, y in zip(chart.x, x_ends, chart.y):
        left = axes.x_pixel(x_start)
        right = axes.x_pixel(x_end)
        top = axes.y_pixel(y)
        outline = f"M{left:.1f} {_BOTTOM}V{top:.1f}H{right:.1f}V{_BOTTOM}z"
        bars.append(f'<path d="{outline}" fill="{_DATA_COLOUR}" stroke="#fff" stroke-width="0.7"/>')
    return bars


def _marks(chart: Chart, axes: _Axes) -> list[str]:
    """Draw the marks that are in view, with each label a line below the one before."""
    in_view = [(x, label) for x, label in chart.marks if x <= axes.x_ticks[-1]]
    parts = []
    for line, (x, label) in enumerate(in_view, start=1):
        left = axes.x_pixel(x)
        parts.append(f'<path d="M{left:.1f} {_TOP}V{_BOTTOM}" stroke="{_MARK_COLOUR}"/>')
        parts.append(text(left + 4, _TOP + _LINE_HEIGHT * line, label, "start"))
    return parts
