"""The parts of an SVG picture."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape


def picture(width: float, height: float, parts: Sequence[str]) -> str:
    """Wrap parts in an SVG document."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'font-family="sans-serif" font-size="12" '
        f'viewBox="0 0 {width:g} {height:g}"><rect width="{width:g}" height="{height:g}" '
        'fill="#fff"/>'
        f"{''.join(parts)}</svg>\n"
    )


def text(x: float, y: float, words: str, anchor: str = "middle", weight: str = "normal") -> str:
    """Spell a text."""
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" font-weight="{weight}"'
    return f"<text {place}>{escape(words)}</text>"
