"""A map of the hotspots over their roads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, run_starts
from ..drawing.charts import round_steps
from ..drawing.looks import GREY
from ..drawing.palette import HEAT
from ..drawing.svg import picture, text
from ..geometry.plane import Plane
from ..model.solved import Solved
from ..network.network import shapes_of
from ..network.shapes import Shapes
from .sites import ranked_leads

# In pixels.
_SIDE = 900
_MARGIN = 45
_LARGEST_RADIUS = 16
_SMALLEST_RADIUS = 2.5
_LABEL_SIZE = 15
_LABEL_GAP = 9  # From a circle's edge to the middle of its label.
_LABEL_DROP = 5  # From a label's middle to its baseline.

_HOTSPOT_COLOUR = "#d24644"
_COPING_COLOUR = HEAT[0]
_ROAD_STROKE = 'stroke="#a9c9e4" stroke-width="0.6"'
_BUSY_ROAD_STROKE = 'stroke="#1a5c9e" stroke-width="1.4"'
_BUSY_RATIO = 5  # A link is busy if the largest flow is less than this many times its flow.
_LABEL_SIDES = 8
_SHOWN_PERCENTILES = (0.2, 99.8)  # A few far-flung dead ends should not shrink the city.
_Y_DOWNWARDS = (1, -1)


class _Circles(NamedTuple):
    """What the map marks, the largest first."""

    junctions: IntArray
    amounts: FloatArray  # Their areas show these.
    colours: list[str]
    key: str


class _Frame:
    """Turns degrees into pixels, so that the study area fills the picture. North is up."""

    def __init__(self, solved: Solved, marked: IntArray) -> None:
        network = solved.network
        degrees = shapes_of(network).degrees
        self._plane = Plane(degrees)
        metres = self._plane.metres(degrees) * _Y_DOWNWARDS
        reported = metres[network.junctions.reported]
        most_junctions = np.percentile(reported, _SHOWN_PERCENTILES, axis=0)
        shown = np.concatenate([most_junctions, metres[marked]])
        width_m, height_m = np.ptp(shown, axis=0)
        self.pixels_per_m = (_SIDE - 2 * _MARGIN) / (max(width_m, height_m) or 1.0)
        self.height = round(height_m * self.pixels_per_m) + 2 * _MARGIN
        left_margin = (_SIDE - width_m * self.pixels_per_m) / 2
        self._corner = np.array([left_margin, _MARGIN]) - shown.min(axis=0) * self.pixels_per_m

    def pixels(self, degrees: FloatArray) -> FloatArray:
        scale = (self.pixels_per_m, -self.pixels_per_m)
        pixels: FloatArray = self._plane.metres(degrees) * scale + self._corner
        return pixels


def hotspot_map(solved: Solved, title: str = "", numbered: int = 0) -> str:
    """Draw the links, the busy ones darker, and circles as large as Δq, or as the hours lost.

    The first `numbered` sites get their ranks beside them.
    """
    circles = _site_circles(solved, numbered) if solved.case.has_turns else _queue_circles(solved)
    frame = _Frame(solved, circles.junctions)
    centres = frame.pixels(shapes_of(solved.network).degrees)[circles.junctions]
    radii = _LARGEST_RADIUS * np.sqrt(circles.amounts / circles.amounts.max(initial=1e-300))
    radii = np.maximum(radii, _SMALLEST_RADIUS)
    circle_of = {junction: row for row, junction in enumerate(circles.junctions)}
    leads = [circle_of[junction] for junction in ranked_leads(solved)[:numbered]]

    parts = _roads(solved, frame)
    for (x, y), radius, colour in zip(centres, radii, circles.colours):
        outline = f'cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}"'
        parts.append(f'<circle {outline} fill="{colour}" stroke="#fff"/>')
    parts += _ranks(centres[leads], radii[leads])
    parts += _heading(title, circles.key)
    parts += _scale_bar(frame)
    if solved.network.credit:
        parts.append(text(_SIDE - 8, frame.height - 10, solved.network.credit, "end"))
    return picture(_SIDE, frame.height, parts)


def _queue_circles(solved: Solved) -> _Circles:
    growth = solved.junctions["dq"][solved.hotspots]
    key = "No hotspot."
    if len(growth):
        key = f"The largest circle is {growth[0]:,.0f} veh/h at one junction."
    return _Circles(solved.hotspots, growth, [_HOTSPOT_COLOUR] * len(growth), key)


def _site_circles(solved: Solved, numbered: int) -> _Circles:
    """Mark the numbered sites, and all others that have a hotspot."""
    leads = ranked_leads(solved)
    is_hotspot = np.isin(leads, solved.hotspots)
    is_marked = is_hotspot | (np.arange(len(leads)) < numbered)
    has_growth = solved.junctions["site_dq"][leads] > 0
    colours = np.select([has_growth, is_hotspot], [_HOTSPOT_COLOUR, _COPING_COLOUR], GREY)
    hours = solved.junctions["site_lost"][leads[is_marked]]
    key = "No hotspot."
    if len(hours):
        key = f"The largest circle is {hours[0]:,.1f} vehicle-hours lost at one site."
    return _Circles(leads[is_marked], hours, colours[is_marked].tolist(), key)


def _roads(solved: Solved, frame: _Frame) -> list[str]:
    network = solved.network
    shapes = shapes_of(network)
    vertices = frame.pixels(shapes.vertex_degrees)
    one_way = ~shapes.two_way[shapes.vertex_start[:-1]]
    each_road_once = one_way | (network.tails <= network.heads)
    busy = solved.flows.links > solved.flows.links.max() / _BUSY_RATIO
    return [
        f'<path d="{_path(shapes, vertices, each_road_once)}" fill="none" {_ROAD_STROKE}/>',
        f'<path d="{_path(shapes, vertices, busy)}" fill="none" {_BUSY_ROAD_STROKE}/>',
    ]


def _path(shapes: Shapes, vertices: FloatArray, links: BoolArray) -> str:
    """Spell links, without the vertices that would fall on the same pixel."""
    starts = shapes.vertex_start[:-1]
    stops = shapes.vertex_start[1:]
    is_drawn = run_starts(*vertices.round().T)
    is_drawn[starts] = True
    is_drawn[stops - 1] = True

    moves = []
    for start, stop in zip(starts[links].tolist(), stops[links].tolist()):
        drawn = vertices[start:stop][is_drawn[start:stop]]
        moves.append("M" + " ".join(f"{pixel:.1f}" for pixel in drawn.ravel()))
    return "".join(moves)


def _ranks(centres: FloatArray, radii: FloatArray) -> list[str]:
    """Put each rank beside its circle, on the side that is furthest from those before."""
    # Positions are complex numbers, x + iy. The upper right comes first, and so wins a tie.
    directions = np.exp(2j * np.pi * (np.arange(_LABEL_SIDES) - 1) / _LABEL_SIDES)
    circles = centres[:, 0] + 1j * centres[:, 1]
    taken = list(circles)
    labels = []
    for rank, (circle, radius) in enumerate(zip(circles, radii), start=1):
        sides = circle + (radius + _LABEL_GAP) * directions
        room = abs(sides[:, None] - np.array(taken)).min(axis=1)
        useful_room = room.clip(max=_LABEL_SIZE).round()
        side = sides[useful_room.argmax()]
        taken.append(side)
        labels.append(text(side.real, side.imag + _LABEL_DROP, str(rank), weight="bold"))
    halo = 'font-size="14" stroke="#fff" stroke-width="3" paint-order="stroke"'
    return [f"<g {halo}>", *labels, "</g>"]


def _heading(title: str, key: str) -> list[str]:
    key_y = 34 if title else 18
    return [text(12, 18, title, "start", "bold"), text(12, key_y, key, "start")]


def _scale_bar(frame: _Frame) -> list[str]:
    half_width_m = _SIDE / frame.pixels_per_m / 2
    metres = round_steps(half_width_m)[1]  # The first step after 0.
    length = metres * frame.pixels_per_m
    return [
        f'<path d="M12 {frame.height - 16}v6h{length:.1f}v-6" fill="none" stroke="#000"/>',
        text(18 + length, frame.height - 10, f"{metres / 1000:g} km", "start"),
    ]
