"""Small line and bar charts, side by side in one picture."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import FloatArray
from .svg import picture, text

_WIDTH, _HEIGHT = 430, 290
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 402, 38, 240
_COLUMNS = 2


@dataclass(frozen=True)
class Chart:
    """A line through points, or bars that start at `x` and have these widths."""

    title: str
    x_label: str
    x: FloatArray
    y: FloatArray
    bar_width: FloatArray | None = None
    marks: Sequence[tuple[float, str]] = ()


def round_steps(top: float) -> FloatArray:
    """Give about five round numbers from 0 to at least `top`."""
    rough = (top or 1.0) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * n for n in (1, 2, 5, 10) if power * n >= rough)
    return np.arange(math.ceil((top or 1.0) / step - 1e-9) + 1, dtype=float) * step


def histogram(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give about ten classes with round bounds, and the count in each."""
    bounds = round_steps(float(values.max(initial=0)))
    bounds = np.linspace(0, bounds[-1], 2 * len(bounds) - 1)
    return bounds, np.histogram(values, bounds)[0]


def draw(charts: Sequence[Chart]) -> str:
    """Give the charts as one SVG picture."""
    parts = [
        f'<g transform="translate({n % _COLUMNS * _WIDTH} {n // _COLUMNS * _HEIGHT})">{_one(x)}</g>'
        for n, x in enumerate(charts)
    ]
    return picture(_COLUMNS * _WIDTH, math.ceil(len(charts) / _COLUMNS) * _HEIGHT, parts)


def _one(chart: Chart) -> str:
    ends = chart.x if chart.bar_width is None else chart.x + chart.bar_width
    across, up = (round_steps(float(values.max(initial=0))) for values in (ends, chart.y))

    def left(value: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * value / across[-1]

    def top(value: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * value / up[-1]

    parts = [text(_LEFT, 20, chart.title, "start", "bold"), text(236, 276, chart.x_label)]
    for value in up:
        parts.append(f'<path d="M{_LEFT} {top(value):.1f}H{_RIGHT}" stroke="#ddd"/>')
        parts.append(text(_LEFT - 6, top(value) + 4, f"{value:,.10g}", "end"))
    parts += [text(left(value), _BOTTOM + 17, f"{value:,.10g}") for value in across]
    if chart.bar_width is None:
        points = " ".join(f"{left(x):.1f},{top(y):.1f}" for x, y in zip(chart.x, chart.y))
        parts.append(f'<polyline points="{points}" fill="none" stroke="#1a5c9e" stroke-width="2"/>')
    else:
        for x, end, y in zip(chart.x, ends, chart.y):
            outline = f"M{left(x):.1f} {_BOTTOM}V{top(y):.1f}H{left(end):.1f}V{_BOTTOM}z"
            parts.append(f'<path d="{outline}" fill="#1a5c9e" stroke="#fff" stroke-width="0.7"/>')
    for row, (value, words) in enumerate(x for x in chart.marks if x[0] <= across[-1]):
        parts.append(f'<path d="M{left(value):.1f} {_TOP}V{_BOTTOM}" stroke="#d24644"/>')
        parts.append(text(left(value) + 4, _TOP + 13 * (row + 1), words, "start"))
    return "".join(parts)
