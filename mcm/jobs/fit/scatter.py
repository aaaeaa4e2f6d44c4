"""Held-out predictions against counts, with road class alone beside them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...base.arrays import BoolArray, FloatArray
from ...drawing.svg import picture, text

_WIDTH, _HEIGHT = 430, 450
_LEFT, _TOP, _SIDE = 70, 56, 336
_MAIN, _OTHER = "#d24644", "#1a5c9e"


def scatter(
    counts: FloatArray, main: BoolArray, panels: Sequence[tuple[str, str, FloatArray]]
) -> str:
    """Draw a panel for each title, line of scores and prediction, on the same logarithmic axes."""
    every = np.maximum(np.concatenate([counts, *(flows for *_, flows in panels)]), 1.0)
    low = math.floor(math.log10(every.min()))
    high = max(math.ceil(math.log10(every.max())), low + 1)
    bottom, right, middle = _TOP + _SIDE, _LEFT + _SIDE, _LEFT + _SIDE / 2

    def along(values: FloatArray) -> FloatArray:
        return _SIDE * (np.log10(np.maximum(values, 1.0)) - low) / (high - low)

    powers = np.logspace(low, high, high - low + 1)
    axes = [text(middle, bottom + 36, "Count (veh/h)")]
    turned = text(-_TOP - _SIDE / 2, 18, "Predicted (veh/h)")
    axes.append(f'<g transform="rotate(-90)">{turned}</g>')
    for value, at in zip(powers, along(powers)):
        lines = f"M{_LEFT + at:.1f} {_TOP}V{bottom}M{_LEFT} {bottom - at:.1f}H{right}"
        axes.append(f'<path d="{lines}" stroke="#ddd"/>')
        axes.append(text(_LEFT + at, bottom + 17, f"{value:,.0f}"))
        axes.append(text(_LEFT - 6, bottom - at + 4, f"{value:,.0f}", "end"))
    axes.append(f'<path d="M{_LEFT} {bottom}L{right} {_TOP}" stroke="#555"/>')
    parts = []
    for number, (title, scores, flows) in enumerate(panels):
        own = [text(_LEFT, 20, title, "start", "bold"), text(_LEFT, 40, scores, "start"), *axes]
        kinds = ((~main, _OTHER, "Other roads"), (main, _MAIN, "Main roads"))
        for row, (chosen, colour, label) in enumerate(kinds):
            places = zip(_LEFT + along(counts[chosen]), bottom - along(flows[chosen]))
            dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2"/>' for x, y in places)
            own.append(f'<g fill="{colour}" fill-opacity="0.45">{dots}</g>')
            y = _TOP + 32 - 16 * row
            own.append(f'<rect x="{_LEFT + 8}" y="{y - 8}" width="8" height="8" fill="{colour}"/>')
            own.append(text(_LEFT + 22, y, label, "start"))
        parts.append(f'<g transform="translate({number * _WIDTH} 0)">{"".join(own)}</g>')
    return picture(len(panels) * _WIDTH, _HEIGHT, parts)
