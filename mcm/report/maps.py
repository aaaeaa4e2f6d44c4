"""A map of a solution's hotspots over its roads."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..declarations.fields import HOTSPOTS
from ..drawing.charts import round_steps
from ..drawing.svg import picture, text
from ..files.map_layers import shapes_of
from ..geometry.plane import Plane
from ..model.solution import Solution
from ..model.tables import site_leads
from ..network.network import Shapes

_SIDE, _MARGIN = 900, 45
_LARGEST_RADIUS = 16
_LABEL_PIXELS = 15


def hotspot_map(solution: Solution, title: str = "", numbered: int = 0) -> str:
    """Draw the links, the busy ones darker, and a circle as large as each Δq. North is up."""
    network, hot = solution.network, solution._rows[HOTSPOTS]
    roads = shapes_of(network)
    plane = Plane(roads.degrees)
    spots = plane.metres(roads.degrees) * (1, -1)
    # A few far-flung dead ends should not shrink the city.
    frame = np.r_[np.percentile(spots[roads.reported], [0.2, 99.8], axis=0), spots[hot]]
    low, span = frame.min(axis=0), np.ptp(frame, axis=0)
    scale = (_SIDE - 2 * _MARGIN) / (span.max() or 1.0)
    height = round(span[1] * scale) + 2 * _MARGIN
    corner = np.array([(_SIDE - span[0] * scale) / 2, _MARGIN]) - low * scale
    vertices = plane.metres(roads.vertex_degrees) * (scale, -scale) + corner
    flow = solution._link_flows
    once = (network.tails <= network.heads) | ~roads.two_way[roads.vertex_start[:-1]]
    parts = [
        f'<path d="{_path(roads, vertices, np.flatnonzero(chosen))}" fill="none" stroke="{colour}" '
        f'stroke-width="{width}"/>'
        for chosen, colour, width in (
            (once, "#a9c9e4", 0.6),
            (flow > flow.max() / 5, "#1a5c9e", 1.4),
        )
    ]
    growth, centres = solution.hotspots["dq"], spots[hot] * scale + corner
    radii = np.maximum(_LARGEST_RADIUS * np.sqrt(growth / growth.max(initial=1e-300)), 2.5)
    for (x, y), radius in zip(centres, radii):
        parts.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="#d24644" stroke="#fff"/>'
        )
    leads = site_leads(solution.hotspots)[:numbered]
    parts += _numbers(centres[leads], radii[leads])
    key = (
        f"The largest circle is {growth[0]:,.0f} veh/h at one junction."
        if len(growth)
        else "No hotspot."
    )
    parts += [text(12, 18, title, "start", "bold"), text(12, 34 if title else 18, key, "start")]
    metres = round_steps(_SIDE / scale / 2)[1]
    parts.append(
        f'<path d="M12 {height - 16}v6h{metres * scale:.1f}v-6" fill="none" stroke="#000"/>'
    )
    parts.append(text(18 + metres * scale, height - 10, f"{metres / 1000:g} km", "start"))
    if any("OpenStreetMap" in str(note) for note in network.notes):
        parts.append(text(_SIDE - 8, height - 10, "Road data © OpenStreetMap contributors", "end"))
    return picture(_SIDE, height, parts)


def _path(roads: Shapes, vertices: FloatArray, links: IntArray) -> str:
    """Spell links, without the vertices that would fall on the same pixel."""
    pixels = vertices.round()
    kept = np.r_[True, (pixels[1:] != pixels[:-1]).any(axis=1)]
    kept[roads.vertex_start[:-1]] = kept[roads.vertex_start[1:] - 1] = True
    own = (slice(*roads.vertex_start[link : link + 2]) for link in links.tolist())
    return "".join("M" + " ".join(f"{x:.1f}" for x in vertices[at][kept[at]].ravel()) for at in own)


def _numbers(centres: FloatArray, radii: FloatArray) -> list[str]:
    """Put each rank beside its circle, on the side that is furthest from those before."""
    turns = np.exp(2j * np.pi * (np.arange(8) - 1) / 8)
    spots, parts = centres @ [1, 1j], []
    taken: list[complex] = []
    for rank, (spot, radius) in enumerate(zip(spots, radii), 1):
        sides = spot + (radius + 9) * turns
        room = abs(sides[:, None] - np.r_[taken, spots]).min(axis=1).clip(max=_LABEL_PIXELS)
        taken.append(side := sides[room.round().argmax()])
        parts.append(text(side.real, side.imag + 5, str(rank), weight="bold"))
    halo = 'font-size="14" stroke="#fff" stroke-width="3" paint-order="stroke"'
    return [f"<g {halo}>", *parts, "</g>"]
