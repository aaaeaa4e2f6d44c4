"""A quick map of a solution's hotspots over its roads."""

from __future__ import annotations

import numpy as np

from ..fields import HOTSPOTS
from ..io.layers import road_map_of
from ..roads.plane import Plane
from ..solution import Solution
from .charts import picture, text

_SIDE, _MARGIN = 900, 40
_LARGEST_RADIUS = 13


def hotspot_map(solution: Solution, title: str) -> str:
    """Draw straight links, the busy ones darker, and a circle as large as each Δq."""
    network = solution.network
    roads = road_map_of(network)
    spots = Plane(roads.degrees).metres(roads.degrees) * (1, -1)
    # A few far-flung dead ends should not shrink the city.
    low, high = np.percentile(spots, [0.2, 99.8], axis=0)
    spots = (
        (spots - (low + high) / 2) / (high - low).max() * (_SIDE - 2 * _MARGIN) + _SIDE / 2
    ).round(1)
    flow = solution._link_flows
    parts = []
    for chosen, colour, width in (
        (flow >= 0, "#b8d4ea", 0.5),
        (flow > flow.max() / 5, "#1a5c9e", 1.3),
    ):
        pairs = np.unique(np.sort(np.c_[network.tails, network.heads][chosen], axis=1), axis=0)
        lines = "".join("M{:g} {:g}L{:g} {:g}".format(*x) for x in spots[pairs].reshape(-1, 4))
        parts.append(f'<path d="{lines}" stroke="{colour}" stroke-width="{width}"/>')
    growth = solution.hotspots["dq"]
    for (x, y), dq in zip(spots[solution._rows[HOTSPOTS]], growth):
        radius = max(_LARGEST_RADIUS * np.sqrt(dq / growth[0]), 2)
        parts.append(f'<circle cx="{x}" cy="{y}" r="{radius:.1f}" fill="#d24644" stroke="#fff"/>')
    key = f"The largest queue grows by {growth[0]:,.0f} veh/h." if len(growth) else "No hotspot."
    parts += [text(12, 20, title, "start", "bold"), text(12, 38, key, "start")]
    if any("OpenStreetMap" in str(note) for note in network.notes):
        parts.append(text(_SIDE - 8, _SIDE - 8, "Road data © OpenStreetMap contributors", "end"))
    return picture(_SIDE, _SIDE, parts)
