"""Read attribute values as people type them. Each parser gives None for one it cannot read."""

from __future__ import annotations

import math
import re
from typing import Any

FORWARD, BACKWARD, BOTH = 1, 2, 3

KMH_PER_UNIT = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852, "m/s": 3.6}
_FASTEST_KMH = 200.0
_MOST_LANES = 20.0
_NUMBER = re.compile(r"(\d{1,9}(?:[.,]\d*)?)\s*([a-z/]*)", re.ASCII)
_SPEED_WORDS = {"none": 130.0, "walk": 7.0}
_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1"), FORWARD),
    **dict.fromkeys(("-1", "reverse"), BACKWARD),
    **dict.fromkeys(("no", "false", "0", "alternating", "reversible"), BOTH),
}


def as_text(value: Any) -> str:
    """Spell any attribute value as stripped text. NULL is empty."""
    if value is None:
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value) if value.is_integer() else value)
    return str(value).strip()


def split_list(text: str) -> list[str]:
    """Split a value that lists several."""
    return [item for part in re.split("[;|]", text) if (item := part.strip())]


def parse_direction(text: str) -> int | None:
    """Read `oneway`. A list means what its items agree on."""
    directions = {_DIRECTIONS.get(item) for item in split_list(text)}
    return directions.pop() if len(directions) == 1 else None


def parse_speed(text: str) -> float | None:
    """Read `maxspeed`, in km/h. A list means its lowest."""
    speeds = [speed for item in split_list(text) if (speed := _one_speed(item))]
    return min(speeds, default=None)


def _one_speed(text: str) -> float | None:
    match = _NUMBER.fullmatch(text)
    if not match:
        return _SPEED_WORDS.get(text)
    speed = float(match[1].replace(",", ".")) * KMH_PER_UNIT.get(match[2] or "km/h", 0.0)
    return speed if 1 <= speed <= _FASTEST_KMH else None


def parse_lanes(text: str) -> float | None:
    """Read `lanes`. A list means its lowest."""
    matches = [_NUMBER.fullmatch(item) for item in split_list(text)]
    counts = [float(match[1].replace(",", ".")) for match in matches if match and not match[2]]
    return min((count for count in counts if 1 <= count <= _MOST_LANES), default=None)
