"""The parts of an SVG picture."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape


def picture(width: float, height: float, parts: Sequence[str]) -> str:
    """Wrap parts in an SVG document with a white background."""
    size = f'width="{width:g}" height="{height:g}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12" '
        f'viewBox="0 0 {width:g} {height:g}">'
        f'<rect {size} fill="#fff"/>'
        f"{''.join(parts)}</svg>\n"
    )


def text(x: float, y: float, words: str, anchor: str = "middle", weight: str = "normal") -> str:
    """Spell words at a place. `anchor` says whether their start, middle or end is there."""
    attributes = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" font-weight="{weight}"'
    return f"<text {attributes}>{escape(words)}</text>"
