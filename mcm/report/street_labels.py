"""Street names along their roads, none over another. Places are complex numbers, in pixels."""

from __future__ import annotations

from html import escape

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, ranges, sum_by
from ..drawing.svg import shortened, text_width
from ..network.shapes import Shapes
from .frame import HALO, WIDTH, Frame

_SIZE = 14.0
_LONGEST = 230.0
_STEP = 6.0  # Between the points that stand for a road, or for a label.
_MOST_OFF_THE_ROAD = 7.0
_LEAST_ON_THE_ROAD = 0.55  # Of a label's length.
_CLEARANCE = 16.0
_EDGE = 10.0
_FOOT = 32.0  # The scale bar and the credit are there.
_MOST_TRIES = 24


def street_labels(
    shapes: Shapes,
    frame: Frame,
    vertices: FloatArray,
    weight: FloatArray,
    taken: AnyArray,
    most: int,
) -> list[str]:
    """Name the streets in view with most `weight` on their links, clear of the places `taken`."""
    places = vertices[:, 0] + 1j * vertices[:, 1]
    is_seen = frame.holds(vertices)
    pieces = np.flatnonzero((shapes.piece_m > 0) & (is_seen | np.roll(is_seen, 1)))
    pieces = pieces[shapes.street[pieces] != ""]
    names, street = np.unique(shapes.street[pieces].astype(str), return_inverse=True)
    spans = places[pieces] - places[pieces - 1]
    importance = sum_by(street, abs(spans) * weight[shapes.link_of(pieces)], len(names))

    labels: list[str] = []
    for number in np.argsort(-importance, kind="stable")[: 2 * most]:
        name = shortened(names[number], _LONGEST, _SIZE)
        own = street == number
        points, directions = _points_along(places[pieces[own] - 1], spans[own])
        is_inside = _is_inside(frame, points)
        found = _place(frame, points[is_inside], directions[is_inside], name, taken)
        if found is not None:
            taken = np.append(taken, found)
            labels.append(_label(name, found))
        if len(labels) == most:
            break
    return [f'<g font-size="{_SIZE:g}" text-anchor="middle" fill="#333" {HALO}>', *labels, "</g>"]


def _points_along(starts: AnyArray, spans: AnyArray) -> tuple[AnyArray, AnyArray]:
    """Give points along some pieces, and the direction at each, which is never leftwards."""
    counts = np.clip(np.ceil(abs(spans) / _STEP), 1, WIDTH).astype(np.intp)
    shares = (ranges(np.zeros_like(counts), counts) + 0.5) / np.repeat(counts, counts)
    span = np.repeat(spans, counts)
    directions = np.exp(1j * np.angle(np.where(span.real < 0, -span, span)))
    return np.repeat(starts, counts) + shares * span, directions


def _place(
    frame: Frame, points: AnyArray, directions: AnyArray, name: str, taken: AnyArray
) -> AnyArray | None:
    """Give the points that a name covers, on a straight stretch near the middle of its street."""
    if not len(points):
        return None
    half = text_width(name, _SIZE) / 2
    along = np.linspace(-half, half, 2 + int(2 * half / _STEP))
    middle_first = np.argsort(abs(points - points.mean()), kind="stable")
    for row in middle_first[:: 1 + len(points) // _MOST_TRIES]:
        covered = points[row] + along * directions[row]
        relative = (points - points[row]) / directions[row]
        beneath = (abs(relative.imag) <= _MOST_OFF_THE_ROAD) & (abs(relative.real) <= half)
        if np.ptp(relative.real[beneath]) < _LEAST_ON_THE_ROAD * 2 * half:
            continue
        is_clear = abs(covered[:, None] - taken).min(initial=np.inf) >= _CLEARANCE
        if is_clear and _is_inside(frame, covered).all():
            return np.asarray(covered)
    return None


def _is_inside(frame: Frame, points: AnyArray) -> BoolArray:
    x, y = points.real, points.imag
    inside: BoolArray = (x > _EDGE) & (x < WIDTH - _EDGE) & (y > _EDGE) & (y < frame.height - _FOOT)
    return inside


def _label(name: str, covered: AnyArray) -> str:
    middle = covered.mean()
    degrees = np.angle(covered[-1] - covered[0], deg=True)
    placed = f"translate({middle.real:.1f} {middle.imag:.1f}) rotate({degrees:.1f})"
    return f'<text transform="{placed}" y="{0.35 * _SIZE:.1f}">{escape(name)}</text>'
