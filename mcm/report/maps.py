"""A map of all the hotspots over their roads, for `mcm cities`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..drawing.palette import HEAT
from ..drawing.svg import text
from ..model.sites import worst_sites
from ..model.solved import Solved
from ..network.network import shapes_of
from .frame import Frame, each_road_once, link_path

# In pixels.
_LARGEST_RADIUS = 16
_SMALLEST_RADIUS = 2.5

_HOTSPOT_COLOUR = "#d24644"
_COPING_COLOUR = HEAT[0]
_ROAD_STROKE = 'stroke="#a9c9e4" stroke-width="0.6"'
_BUSY_ROAD_STROKE = 'stroke="#1a5c9e" stroke-width="1.4"'
_BUSY_RATIO = 5  # A link is busy if the largest flow is less than this many times its flow.
_SHOWN_PERCENTILES = (0.2, 99.8)  # A few far-flung dead ends should not shrink the city.


class _Circles(NamedTuple):
    """What the map marks, the largest first."""

    junctions: IntArray
    amounts: FloatArray  # Their areas show these.
    colours: list[str]
    key: str


def hotspot_map(solved: Solved, title: str) -> str:
    """Draw the links, the busy ones darker, and circles as large as Δq, or as the hours lost."""
    circles = _site_circles(solved) if solved.case.has_turns else _queue_circles(solved)
    frame = _study_area(solved, circles.junctions)
    centres = frame.pixels(shapes_of(solved.network).degrees)[circles.junctions]
    radii = _LARGEST_RADIUS * np.sqrt(circles.amounts / circles.amounts.max(initial=1e-300))
    radii = np.maximum(radii, _SMALLEST_RADIUS)

    parts = _roads(solved, frame)
    for (x, y), radius, colour in zip(centres, radii, circles.colours):
        outline = f'cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}"'
        parts.append(f'<circle {outline} fill="{colour}" stroke="#fff"/>')
    parts += [text(12, 18, title, "start", "bold"), text(12, 34, circles.key, "start")]
    return frame.picture(parts, solved.network.credit)


def _study_area(solved: Solved, marked: IntArray) -> Frame:
    degrees = shapes_of(solved.network).degrees
    reported = degrees[solved.network.junctions.reported]
    most_junctions = np.percentile(reported, _SHOWN_PERCENTILES, axis=0)
    return Frame(np.concatenate([most_junctions, degrees[marked]]))


def _queue_circles(solved: Solved) -> _Circles:
    growth = solved.junctions["dq"][solved.hotspots]
    key = "No hotspot."
    if len(growth):
        key = f"The largest circle is {growth[0]:,.0f} veh/h at one junction."
    return _Circles(solved.hotspots, growth, [_HOTSPOT_COLOUR] * len(growth), key)


def _site_circles(solved: Solved) -> _Circles:
    """Mark the sites that have a hotspot."""
    leads = worst_sites(solved)
    leads = leads[np.isin(leads, solved.hotspots)]
    colours = np.where(solved.junctions["site_dq"][leads] > 0, _HOTSPOT_COLOUR, _COPING_COLOUR)
    hours = solved.junctions["site_lost"][leads]
    key = "No hotspot."
    if len(hours):
        key = f"The largest circle is {hours[0]:,.1f} vehicle-hours lost at one site."
    return _Circles(leads, hours, colours.tolist(), key)


def _roads(solved: Solved, frame: Frame) -> list[str]:
    network = solved.network
    shapes = shapes_of(network)
    vertices = frame.pixels(shapes.vertex_degrees)
    once = each_road_once(network)
    busy = solved.flows.links > solved.flows.links.max() / _BUSY_RATIO
    return [
        f'<path d="{link_path(shapes, vertices, once)}" fill="none" {_ROAD_STROKE}/>',
        f'<path d="{link_path(shapes, vertices, busy)}" fill="none" {_BUSY_ROAD_STROKE}/>',
    ]
