"""The parts of an SVG picture."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from unicodedata import east_asian_width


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


def text_width(words: str, size: float) -> float:
    """Estimate the pixels that some words take in a broad sans-serif font."""
    return size * sum(map(_letter_width, words))


def shortened(words: str, room: float, size: float) -> str:
    """Leave out the middle of some words, until they fit into so many pixels."""
    words = "".join(letter for letter in words if letter.isprintable())  # XML has no others.
    if text_width(words, size) <= room:
        return words
    for kept in range(min(len(words), int(room)), 0, -1):
        at_end = kept // 3
        start = words[: kept - at_end].rstrip()
        end = words[len(words) - at_end :].lstrip()
        if text_width(f"{start}…{end}", size) <= room:
            return f"{start}…{end}"
    return ""


def _letter_width(letter: str) -> float:
    if letter in "mwMW…" or east_asian_width(letter) in "WF":
        return 1.0
    if letter in " .,'-fijlrtI":
        return 0.36
    return 0.72 if letter.isupper() else 0.63
