"""The scores as a picture: a panel for each measure, and a row for each ranking."""

from __future__ import annotations

import math

from ...drawing.svg import picture, text
from .scoring import CHANCE, Estimate, Scores
from .verdict import MODEL, spelled, two_decimals

# In pixels.
_NAMES_WIDTH = 225
_PANEL_WIDTH = 250
_PLOT_WIDTH = 180
_TOP = 44
_ROW_HEIGHT = 28
_FOOT_HEIGHT = 78

_MODEL_COLOUR = "#1a5c9e"
_BASELINE_COLOUR = "#777"
_GRID_COLOUR = "#e4e4e4"


def chart_of(scores: Scores) -> str:
    """Draw each score as a dot on its interval, with a dashed line at chance."""
    rows = {MODEL: scores.model, **scores.baselines}
    titles = {
        "hit_rate": f"Hit rate of the top {scores.top_count}",
        "auc": "AUC",
        "rank": "Rank correlation",
    }
    parts = [
        text(_NAMES_WIDTH - 16, _level(row) + 4, name, "end", "normal" if row else "bold")
        for row, name in enumerate(rows)
    ]
    bottom = _TOP + _ROW_HEIGHT * len(rows)
    parts.append(text(_NAMES_WIDTH - 16, bottom + 40, "Model's lead over the best", "end", "bold"))
    for column, (key, title) in enumerate(titles.items()):
        estimates = [row[key] for row in rows.values()]
        panel = _panel(title, estimates, scores.baselines[CHANCE][key].value, bottom)
        panel.append(text(_PLOT_WIDTH / 2, bottom + 40, str(spelled(scores.lead[key]))))
        shift = f"translate({_NAMES_WIDTH + column * _PANEL_WIDTH} 0)"
        parts.append(f'<g transform="{shift}">{"".join(panel)}</g>')
    caption = "Further right is better. Bars are 95% intervals, and the dashed line is chance."
    parts.append(text(_NAMES_WIDTH, bottom + 66, caption, "start"))
    return picture(_NAMES_WIDTH + len(titles) * _PANEL_WIDTH, bottom + _FOOT_HEIGHT, parts)


def _level(row: int) -> float:
    return _TOP + _ROW_HEIGHT * (row + 0.5)


def _panel(title: str, estimates: list[Estimate], chance: float, bottom: float) -> list[str]:
    lowest = min(part for estimate in estimates for part in estimate if not math.isnan(part))
    first_half = min(0, math.floor(2 * lowest))  # The scale runs in halves, up to 1.

    def pixel(value: float) -> float:
        return _PLOT_WIDTH * (2 * value - first_half) / (2 - first_half)

    parts = [text(_PLOT_WIDTH / 2, _TOP - 16, title, weight="bold")]
    for half in range(first_half, 3):
        x = pixel(half / 2)
        parts.append(f'<path d="M{x:.1f} {_TOP}V{bottom}" stroke="{_GRID_COLOUR}"/>')
        parts.append(text(x, bottom + 15, f"{half / 2:g}".replace("-", "−")))
    dashes = f'stroke="{_BASELINE_COLOUR}" stroke-dasharray="3 3"'
    parts.append(f'<path d="M{pixel(chance):.1f} {_TOP}V{bottom}" {dashes}/>')
    for row, (value, low, high) in enumerate(estimates):
        colour = _BASELINE_COLOUR if row else _MODEL_COLOUR
        y = _level(row)
        if not math.isnan(low):
            bar = f"M{pixel(low):.1f} {y}H{pixel(high):.1f}"
            parts.append(f'<path d="{bar}" stroke="{colour}" stroke-width="2"/>')
        parts.append(f'<circle cx="{pixel(value):.1f}" cy="{y}" r="4.5" fill="{colour}"/>')
        figure = two_decimals(value)
        parts.append(text(_PLOT_WIDTH + 42, y + 4, figure, "end", "normal" if row else "bold"))
    return parts
