"""An invented town to try things on: a river with three bridges, a ring road, one-way streets."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Point = tuple[float, float]
Line = tuple[dict[str, str], list[Point]]

_RADIUS = 11  # In blocks.
_BLOCK_DEGREES = 0.0014  # About 150 m. The town lies in the sea, at the equator.
_AVENUES = {-4: "Mill", 0: "Market", 5: "Station"}
_BRIDGES = {0: "Old Bridge"}  # The ring road has the other two.
_STREETS = {-6: "Harbour Road", 3: "High Street", 7: "North Road"}
_TREES = "Alder Ash Beech Birch Cedar Elm Fir Hazel Holly Larch Lime Maple".split()


def write_sample_town(path: Path) -> None:
    """Write the town as GeoJSON with OpenStreetMap's tags. It is the same every time."""
    features: list[dict[str, Any]] = [
        {
            "type": "Feature",
            "properties": tags,
            "geometry": {"type": "LineString", "coordinates": [_degrees(*p) for p in points]},
        }
        for tags, points in (*_streets(), *_ring_road(), _river())
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def _degrees(x: float, y: float) -> list[float]:
    """Bend the plan a little, as real towns are bent, so that few routes tie."""
    east = x + 0.35 * math.sin(y / 2.3) + 0.08 * math.sin(7.1 * x + 3.3 * y)
    north = y + 0.5 * math.sin(x / 3.1) + 0.08 * math.sin(4.7 * x - 5.9 * y)
    return [round(_BLOCK_DEGREES * east - 20, 7), round(_BLOCK_DEGREES * north, 7)]


def _inside(x: int, y: int) -> bool:
    return math.hypot(x, y) < _RADIUS - 0.5


def _streets() -> Iterator[Line]:
    for x in range(-_RADIUS, _RADIUS):
        for y in range(-_RADIUS, _RADIUS):
            if _inside(x, y) and _inside(x + 1, y) and (y in _STREETS or (3 * x + 5 * y) % 11):
                yield (
                    _street(y, _STREETS, "Street", abs(x) < 4 and 0 <= y < 7),
                    [(x, y), (x + 1, y)],
                )
            if _inside(x, y) and _inside(x, y + 1) and (y != -1 or x in _BRIDGES):
                tags = _street(x, _AVENUES, "Lane", abs(x) < 4 and 0 <= y < 7)
                if y == -1:
                    tags.update(name=_BRIDGES[x], bridge="yes")
                yield tags, [(x, y), (x, y + 1)]


def _street(number: int, main: dict[int, str], kind: str, central: bool) -> dict[str, str]:
    if number in main:
        name = main[number] if " " in main[number] else f"{main[number]} Avenue"
        return {"highway": "secondary", "name": name, "maxspeed": "50", "lanes": "2"}
    side = "Upper " if number > 0 else ""
    tags = {"highway": "residential", "name": f"{side}{_TREES[abs(number)]} {kind}"}
    return {**tags, "oneway": "yes" if number % 2 else "-1"} if central else tags


def _ring_road() -> Iterator[Line]:
    """Give the ring, and the main roads' ends that reach out to it."""
    ring = [
        (_RADIUS * math.cos(angle), _RADIUS * math.sin(angle))
        for angle in (math.tau * step / 72 for step in range(72))
    ]
    for numbers, turn in ((_AVENUES, 1), (_STREETS, -1)):
        for number in numbers:
            last = max(along for along in range(_RADIUS) if _inside(number, along))
            for sign in (1, -1):
                reach = math.sqrt(_RADIUS**2 - number**2)
                inner, outer = [(number, sign * along)[::turn] for along in (last, reach)]
                ring.append((outer[0], outer[1]))
                tags = _street(number, numbers, "", central=False)
                yield tags, [(inner[0], inner[1]), ring[-1]]
    ring.sort(key=lambda point: math.atan2(*point))
    tags = {"highway": "primary", "name": "Ring Road", "maxspeed": "70", "lanes": "2"}
    yield tags, [*ring, ring[0]]


def _river() -> Line:
    reach = 2 * (_RADIUS + 3)
    return {"waterway": "river"}, [(step / 2, -0.5) for step in range(-reach, reach + 1)]
