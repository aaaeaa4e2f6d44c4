"""Read attribute values as people type them. Each parser gives None for one it cannot read."""

from __future__ import annotations

import re

FORWARD, BACKWARD, BOTH = 1, 2, 3

_MPH = 1.609344
_KMH_PER_UNIT = {
    **dict.fromkeys(("km/h", "kmh", "kph", "kmph", "km/hr"), 1.0),
    "mph": _MPH,
    "mi/h": _MPH,
    "knots": 1.852,
    "m/s": 3.6,
}
FASTEST_KMH = 200.0
_MOST_LANES = 20.0
_NUMBER = re.compile(r"([+-]?\d{1,9}(?:[.,]\d*)?(?:e[+-]?\d\d?)?)\s*([a-z/]*)", re.ASCII)
_LEGAL_LIMIT = re.compile(r"([a-z]{2})(?:-[a-z]{2,3})?:([a-z_]+):?(\d{0,3})", re.ASCII)
_SPEED_WORDS = {"none": 130.0, "walk": 7.0}
# In km/h: urban, rural, motorway. Elsewhere only "urban" is read, as 50.
_NATIONAL_LIMITS = {
    **dict.fromkeys(("at", "de"), (50, 100, 130)),
    **dict.fromkeys(("cz", "hu", "it", "ro", "sk", "ua"), (50, 90, 130)),
    **dict.fromkeys(("dk", "fr"), (50, 80, 130)),
    **dict.fromkeys(("es", "pt"), (50, 90, 120)),
    **dict.fromkeys(("ch", "fi"), (50, 80, 120)),
    **dict.fromkeys(("by", "ru"), (60, 90, 110)),
    **dict.fromkeys(("gb", "uk"), (30 * _MPH, 60 * _MPH, 70 * _MPH)),
    "pl": (50, 90, 140),
}
_ROAD_KINDS = {
    "urban": 0,
    "nsl_restricted": 0,
    "rural": 1,
    "nsl_single": 1,
    "motorway": 2,
    "nsl_dual": 2,
}
_DIRECTIONS = {
    **dict.fromkeys(("yes", "y", "true", "1", "ft", "forward"), FORWARD),
    **dict.fromkeys(("-1", "reverse", "tf", "backward"), BACKWARD),
    **dict.fromkeys(("no", "n", "false", "0", "b", "both", "alternating", "reversible"), BOTH),
}


def split_list(text: str) -> list[str]:
    """Split a value that lists several, as OpenStreetMap or OSMnx writes it."""
    if text.startswith("[") and text.endswith("]"):
        quoted = ["".join(parts) for parts in re.findall(r"'([^']*)'|\"([^\"]*)\"", text)]
        text = ";".join(quoted or text[1:-1].split(","))
    return [item for part in re.split("[;|]", text) if (item := part.strip())]


def parse_number(text: str) -> float | None:
    """Read a plain number, with either decimal mark."""
    match = _NUMBER.fullmatch(text)
    return float(match[1].replace(",", ".")) if match and not match[2] else None


def parse_direction(text: str) -> int | None:
    """Read `oneway`. A list means what its items agree on."""
    items = (re.sub(r"\.0+$", "", item) for item in split_list(text))
    directions = {_DIRECTIONS.get(item) for item in items}
    return directions.pop() if len(directions) == 1 else None


def parse_speed(text: str, unit: str = "km/h") -> float | None:
    """Read `maxspeed`, in km/h. A list means its lowest."""
    last = _NUMBER.fullmatch((split_list(text) or [""])[-1])
    unit = last[2] if last and last[2] else unit  # As in "30;40 mph".
    speeds = (_one_speed(item, unit) for item in split_list(text))
    return min((speed for speed in speeds if speed and 1 <= speed <= FASTEST_KMH), default=None)


def _one_speed(text: str, unit: str) -> float | None:
    if match := _NUMBER.fullmatch(text):
        return float(match[1].replace(",", ".")) * _KMH_PER_UNIT.get(match[2] or unit, 0.0)
    if match := _LEGAL_LIMIT.fullmatch(text):
        country, kind, number = match.groups()
        if kind == "zone" and number:
            return float(number) * (_MPH if country in ("gb", "uk") else 1.0)
        if kind in _ROAD_KINDS:
            return _NATIONAL_LIMITS.get(country, (50, None, None))[_ROAD_KINDS[kind]]
        return _SPEED_WORDS["walk"] if kind in ("living_street", "walk") else None
    return _SPEED_WORDS.get(text)


def parse_lanes(text: str) -> float | None:
    """Read `lanes`. A list means its lowest."""
    counts = map(parse_number, split_list(text))
    return min((count for count in counts if count and 1 <= count <= _MOST_LANES), default=None)


def parse_time(text: str) -> float | None:
    """Read a travel time, which is above 0."""
    number = parse_number(text)
    return number if number and 0 < number < 1e7 else None


def is_off_ground(text: str) -> bool:
    """Tell whether a level, `bridge` or `tunnel` says that a road is above or below others."""
    ground = ("no", "false", "f", "n", "ground", "building_passage")
    return any(item not in ground and parse_number(item) != 0 for item in split_list(text))
