"""An invented town to try things on: a river with three bridges, a ring road, one-way streets.

It is planned on a grid of blocks, with x to the east and y to the north of its centre.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..files.writing import write_text

Point = tuple[float, float]
Line = tuple[dict[str, str], list[Point]]  # Its tags and its points.

_RADIUS = 11  # Of the ring road, in blocks.
_RING_POINTS = 72
_BLOCK_DEGREES = 0.0014  # About 150 m.
_LONGITUDE = -20  # The town lies in the sea, at the equator.
_SOUTH_BANK = -1  # The river runs between this y and the next.
_MAIN_NORTH_SOUTH = {-4: "Mill Avenue", 0: "Market Avenue", 5: "Station Avenue"}  # By x.
_MAIN_EAST_WEST = {-6: "Harbour Road", 3: "High Street", 7: "North Road"}  # By y.
_BRIDGES = {0: "Old Bridge"}  # By x. The ring road has the other two.
_TREES = "Alder Ash Beech Birch Cedar Elm Fir Hazel Holly Larch Lime Maple".split()


def write_sample_town(path: Path) -> None:
    """Write the town as GeoJSON with OpenStreetMap's tags. It is the same every time."""
    spokes = list(_spokes())
    lines = [*_grid(), *spokes, _ring_road(spokes), _river()]
    features = [_feature(tags, points) for tags, points in lines]
    write_text(path, json.dumps({"type": "FeatureCollection", "features": features}))


def _feature(tags: dict[str, str], points: list[Point]) -> dict[str, Any]:
    geometry = {"type": "LineString", "coordinates": [_degrees(x, y) for x, y in points]}
    properties = {**tags, "credit": "A made-up town"}  # Or OpenStreetMap would be credited.
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _degrees(x: float, y: float) -> list[float]:
    """Bend the plan a little, as real towns are bent, so that few routes tie."""
    east = x + 0.35 * math.sin(y / 2.3) + 0.08 * math.sin(7.1 * x + 3.3 * y)
    north = y + 0.5 * math.sin(x / 3.1) + 0.08 * math.sin(4.7 * x - 5.9 * y)
    return [round(_BLOCK_DEGREES * east + _LONGITUDE, 7), round(_BLOCK_DEGREES * north, 7)]


def _in_town(x: int, y: int) -> bool:
    return math.hypot(x, y) < _RADIUS - 0.5


def _in_centre(x: int, y: int) -> bool:
    return abs(x) < 4 and 0 <= y < 7


def _grid() -> Iterator[Line]:
    """Give the streets, one block at a time."""
    for x in range(-_RADIUS, _RADIUS):
        for y in range(-_RADIUS, _RADIUS):
            if _has_street_eastwards(x, y):
                yield _east_west_tags(x, y), [(x, y), (x + 1, y)]
            if _has_street_northwards(x, y):
                yield _north_south_tags(x, y), [(x, y), (x, y + 1)]


def _has_street_eastwards(x: int, y: int) -> bool:
    # Side streets lack one block in eleven, so that the grid is not perfect.
    is_gap = y not in _MAIN_EAST_WEST and (3 * x + 5 * y) % 11 == 0
    return _in_town(x, y) and _in_town(x + 1, y) and not is_gap


def _has_street_northwards(x: int, y: int) -> bool:
    stops_at_river = y == _SOUTH_BANK and x not in _BRIDGES
    return _in_town(x, y) and _in_town(x, y + 1) and not stops_at_river


def _east_west_tags(x: int, y: int) -> dict[str, str]:
    if y in _MAIN_EAST_WEST:
        return _main_road_tags(_MAIN_EAST_WEST[y])
    return _side_street_tags(y, "Street", one_way=_in_centre(x, y))


def _north_south_tags(x: int, y: int) -> dict[str, str]:
    if y == _SOUTH_BANK:
        return {**_main_road_tags(_BRIDGES[x]), "bridge": "yes"}
    if x in _MAIN_NORTH_SOUTH:
        return _main_road_tags(_MAIN_NORTH_SOUTH[x])
    return _side_street_tags(x, "Lane", one_way=_in_centre(x, y))


def _main_road_tags(name: str) -> dict[str, str]:
    return {"highway": "secondary", "name": name, "maxspeed": "50", "lanes": "2"}


def _side_street_tags(grid_line: int, kind: str, one_way: bool) -> dict[str, str]:
    name = f"{_TREES[abs(grid_line)]} {kind}"
    if grid_line > 0:
        name = f"Upper {name}"
    tags = {"highway": "residential", "name": name}
    if one_way:
        tags["oneway"] = "yes" if grid_line % 2 else "-1"  # Neighbours run opposite ways.
    return tags


def _spokes() -> Iterator[Line]:
    """Give the ends of the main roads, each drawn from the grid out to the ring road."""
    for x, name in _MAIN_NORTH_SOUTH.items():
        for inner_y, outer_y in _spoke_spans(x):
            yield _main_road_tags(name), [(x, inner_y), (x, outer_y)]
    for y, name in _MAIN_EAST_WEST.items():
        for inner_x, outer_x in _spoke_spans(y):
            yield _main_road_tags(name), [(inner_x, y), (outer_x, y)]


def _spoke_spans(grid_line: int) -> list[tuple[float, float]]:
    """Give where a grid line leaves the town and where it meets the ring, at both its ends."""
    last_corner = max(along for along in range(_RADIUS) if _in_town(grid_line, along))
    on_ring = math.sqrt(_RADIUS**2 - grid_line**2)
    return [(last_corner, on_ring), (-last_corner, -on_ring)]


def _ring_road(spokes: list[Line]) -> Line:
    """Give a circle, with a vertex where each spoke meets it."""
    angles = [math.tau * step / _RING_POINTS for step in range(_RING_POINTS)]
    ring = [(_RADIUS * math.cos(angle), _RADIUS * math.sin(angle)) for angle in angles]
    ring += [points[-1] for _, points in spokes]
    ring.sort(key=lambda point: math.atan2(*point))  # By compass bearing.
    tags = {"highway": "primary", "name": "Ring Road", "maxspeed": "70", "lanes": "2"}
    return tags, [*ring, ring[0]]


def _river() -> Line:
    half_blocks = 2 * (_RADIUS + 3)  # On each side of the centre.
    y = _SOUTH_BANK + 0.5
    return {"waterway": "river"}, [(step / 2, y) for step in range(-half_blocks, half_blocks + 1)]
