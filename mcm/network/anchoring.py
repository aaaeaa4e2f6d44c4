"""Tie a choice of roads or junctions to places, and no longer to feature ids or junction ids."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arguments import as_list
from ..base.arrays import FloatArray, run_starts
from ..geometry.features import Features
from .anchors import JunctionPlace, OneDirection, RoadLine
from .choosing import choose_junctions, choose_roads
from .network import Network, shapes_of
from .rules import Place

_DIGITS = 7  # Of degrees: about a centimetre.


def anchored_roads(network: Network, roads: Any) -> Any:
    """Give roads as lines. A table's links keep their ends."""
    if isinstance(roads, OneDirection):
        return OneDirection(anchored_roads(network, roads.roads), roads.travel)
    is_one = isinstance(roads, (Features, tuple, str)) or not hasattr(roads, "__iter__")
    items = [roads] if is_one else as_list("roads", roads)
    if network.shapes is None:
        return items
    kept = [item for item in items if isinstance(item, RoadLine)]
    links = [item for item in items if isinstance(item, tuple)]
    others = [item for item in items if not isinstance(item, (RoadLine, tuple))]
    if links:
        kept += _as_lines(network, links, one_direction=True)
    if others:
        kept += _as_lines(network, roads if isinstance(roads, Features) else others)
    return kept


def _as_lines(network: Network, roads: Any, one_direction: bool = False) -> list[RoadLine]:
    """Give each run of chosen pieces as a line, drawn as its road was."""
    shapes = shapes_of(network)
    chosen = choose_roads(network, roads, notes=[])
    vertex = np.setdiff1d(np.flatnonzero(chosen.pieces), shapes.vertex_start)
    starts_run = run_starts(vertex - np.arange(len(vertex)))
    lines: dict[tuple[Place, ...], RoadLine] = {}
    for run in np.split(vertex, np.flatnonzero(starts_run)[1:]):
        degrees = shapes.vertex_degrees[run[0] - 1 : run[-1] + 1]
        if not chosen.as_drawn[shapes.link_of(run[0])]:
            degrees = degrees[::-1]
        line = places_of(degrees)
        both_ways = line if one_direction else min(line, line[::-1])  # Its directions count once.
        lines.setdefault(both_ways, RoadLine(line, shapes.street[run[0]], one_direction))
    return list(lines.values())


def anchored_junctions(network: Network, junctions: Any) -> list[Any]:
    """Give junctions as places. A table's keep their ids."""
    if isinstance(junctions, list) and all(isinstance(one, JunctionPlace) for one in junctions):
        return junctions
    rows = choose_junctions(network, junctions, notes=[])
    if network.shapes is None:
        return list(network.ids[rows])
    places = places_of(network.shapes.degrees[rows])
    return [JunctionPlace(place, name) for place, name in zip(places, network.junctions.name[rows])]


def places_of(degrees: FloatArray) -> tuple[Place, ...]:
    """Give some rows of longitude and latitude as plain numbers."""
    return tuple((longitude, latitude) for longitude, latitude in degrees.round(_DIGITS).tolist())
