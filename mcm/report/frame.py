"""What every map of a report has: a frame with a scale, lines for links, and numbers."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray, offsets, ranges, run_starts
from ..drawing.charts import round_steps
from ..drawing.svg import picture, text
from ..geometry.plane import Plane, boxes
from ..network.network import Network, shapes_of
from ..network.shapes import Shapes

# In pixels.
WIDTH = 900
_MARGIN = 45
_LABEL_SIZE = 15
_LABEL_GAP = 9  # From a circle's edge to the middle of its label.
_LABEL_DROP = 5  # From a label's middle to its baseline.
_LABEL_SIDES = 8
_Y_DOWNWARDS = (1, -1)

HALO = 'stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"'


class Frame:
    """Turns degrees into pixels, so that some places fill the picture. North is up."""

    def __init__(
        self, shown: FloatArray, least_m: float = 0.0, tallest: int = WIDTH, *, fills: bool = False
    ) -> None:
        """With `fills`, the picture is as tall as it may be, however flat the places lie."""
        self._fills = fills
        self._plane = Plane(shown)
        metres = self._plane.metres(shown) * _Y_DOWNWARDS
        span_m = np.maximum(np.ptp(metres, axis=0), least_m)
        room = np.array([WIDTH, tallest]) - 2 * _MARGIN
        self.pixels_per_m = 1 / ((span_m / room).max() or 1 / room[0])
        self.height = tallest if fills else round(span_m[1] * self.pixels_per_m) + 2 * _MARGIN
        middle_m = (metres.min(axis=0) + metres.max(axis=0)) / 2
        self._corner = np.array([WIDTH, self.height]) / 2 - middle_m * self.pixels_per_m

    def pixels(self, degrees: FloatArray) -> FloatArray:
        """Place points in the picture, from its upper left."""
        scale = (self.pixels_per_m, -self.pixels_per_m)
        pixels: FloatArray = self._plane.metres(degrees) * scale + self._corner
        return pixels

    def holds(self, pixels: FloatArray) -> BoolArray:
        """Tell which points lie in the picture."""
        x, y = pixels.T
        is_inside: BoolArray = (x >= 0) & (x <= WIDTH) & (y >= 0) & (y <= self.height)
        return is_inside

    def picture(self, parts: list[str], credit: str) -> str:
        """Give the SVG of some parts, with a scale bar and the credit of their data."""
        half_width_m = WIDTH / self.pixels_per_m / 2
        metres = round_steps(half_width_m)[1]  # The first step after 0.
        length = metres * self.pixels_per_m
        distance = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        bar = f'<path d="M12 {self.height - 16}v6h{length:.1f}v-6" fill="none" stroke="#000"/>'
        foot = [text(18 + length, self.height - 10, distance, "start")]
        if credit:
            foot.append(text(WIDTH - 8, self.height - 10, credit, "end"))
        if self._fills:  # A page may give it more room than it asks for, so the roads are cropped.
            parts = [f'<svg width="{WIDTH}" height="{self.height}">', *parts, "</svg>"]
        return picture(WIDTH, self.height, [*parts, bar, f"<g {HALO}>", *foot, "</g>"])


def links_in_view(shapes: Shapes, frame: Frame, vertices: FloatArray) -> BoolArray:
    """Mark the links whose boxes reach into the picture."""
    upper_left, lower_right = boxes(vertices, shapes.vertex_start)
    reaches_in: BoolArray = (lower_right >= 0) & (upper_left <= (WIDTH, frame.height))
    return reaches_in[:, 0] & reaches_in[:, 1]


def each_road_once(network: Network) -> BoolArray:
    """Mark the one-way links, and one direction of the others."""
    shapes = shapes_of(network)
    return ~shapes.two_way[shapes.vertex_start[:-1]] | (network.tails <= network.heads)


def link_path(shapes: Shapes, vertices: FloatArray, links: BoolArray) -> str:
    """Spell links, without the vertices that would fall on the same pixel."""
    counts = np.diff(shapes.vertex_start)[links]
    points = vertices[ranges(shapes.vertex_start[:-1][links], counts)]
    bounds = offsets(counts)
    is_drawn = run_starts(*points.round().T)
    is_drawn[bounds[:-1]] = True
    is_drawn[bounds[1:] - 1] = True
    formats = np.full(len(points), " %.1f %.1f")
    formats[bounds[:-1]] = "M%.1f %.1f"
    return "".join(formats[is_drawn].tolist()) % tuple(points[is_drawn].ravel().tolist())


def rank_labels(centres: FloatArray, radii: FloatArray) -> list[str]:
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
    return [f'<g font-size="14" {HALO}>', *labels, "</g>"]
