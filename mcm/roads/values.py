"""Read attribute values as people type them. Each parser gives None for one it cannot read."""

from __future__ import annotations

import re
from collections.abc import Iterable

FORWARD = 1
BACKWARD = 2
BOTH = FORWARD | BACKWARD
KMH_PER_METRE_A_SECOND = 3.6
FASTEST_KMH = 200.0
MOST_LANES = 20.0
_LONGEST_TIME = 1e7  # In any unit.

_QUOTED = re.compile(r"'([^']*)'|\"([^\"]*)\"")
_NUMBER_AND_UNIT = re.compile(
    r"(?P<number>[+-]?\d{1,9}(?:[.,]\d*)?(?:e[+-]?\d\d?)?)\s*(?P<unit>[a-z/]*)", re.ASCII
)
# As in de:urban, be-vlg:urban or de:zone:30.
_LEGAL_LIMIT = re.compile(
    r"(?P<country>[a-z]{2})(?:-[a-z]{2,3})?:(?P<kind>[a-z_]+):?(?P<number>\d{0,3})", re.ASCII
)

_MPH = 1.609344
KMH_PER_UNIT = {
    **dict.fromkeys(("km/h", "kmh", "kph", "kmph", "km/hr"), 1.0),
    "mph": _MPH,
    "mi/h": _MPH,
    "knots": 1.852,
    "m/s": KMH_PER_METRE_A_SECOND,
}
_SECONDS_PER_UNIT = {"seconds": 1, "minutes": 60, "hours": 3600}
_MPH_COUNTRIES = ("gb", "uk")
_WALKING_KMH = 7.0
_KMH_OF_WORD = {"none": 130.0, "walk": _WALKING_KMH}

_URBAN, _RURAL, _MOTORWAY = range(3)  # The places of the limits in each row below.
_NATIONAL_LIMITS_KMH = {
    **dict.fromkeys(("at", "de"), (50, 100, 130)),
    **dict.fromkeys(("cz", "hu", "it", "ro", "sk", "ua"), (50, 90, 130)),
    **dict.fromkeys(("dk", "fr"), (50, 80, 130)),
    **dict.fromkeys(("es", "pt"), (50, 90, 120)),
    **dict.fromkeys(("ch", "fi"), (50, 80, 120)),
    **dict.fromkeys(("by", "ru"), (60, 90, 110)),
    **dict.fromkeys(_MPH_COUNTRIES, (30 * _MPH, 60 * _MPH, 70 * _MPH)),
    "pl": (50, 90, 140),
}
_LIMITS_ELSEWHERE_KMH = (50, None, None)
_ROAD_KINDS = {
    "urban": _URBAN,
    "nsl_restricted": _URBAN,
    "rural": _RURAL,
    "nsl_single": _RURAL,
    "motorway": _MOTORWAY,
    "nsl_dual": _MOTORWAY,
}

_DIRECTIONS = {
    **dict.fromkeys(("yes", "y", "true", "1", "ft", "forward"), FORWARD),
    **dict.fromkeys(("-1", "reverse", "tf", "backward"), BACKWARD),
    **dict.fromkeys(("no", "n", "false", "0", "b", "both", "alternating", "reversible"), BOTH),
}
_NOT_FOR_CARS = frozenset(
    """no private restricted permit military agricultural forestry delivery emergency
    emergency_access psv bus taxi""".split()
)
_FOR_VISITORS = frozenset("destination customers residents resident residential visitors".split())
_ON_THE_GROUND = ("no", "false", "f", "n", "ground", "building_passage")


def split_list(text: str) -> list[str]:
    """Split a value that lists several: 50;70 or 50|70, or ['50', '70'] as OSMnx writes it."""
    if text.startswith("[") and text.endswith("]"):
        text = ";".join(_bracketed_items(text))
    items = [item.strip() for item in re.split("[;|]", text)]
    return [item for item in items if item]


def _bracketed_items(text: str) -> list[str]:
    quoted = [in_single or in_double for in_single, in_double in _QUOTED.findall(text)]
    return quoted or text[1:-1].split(",")


def parse_number(text: str) -> float | None:
    """Read a plain number, with either decimal mark."""
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match or match["unit"]:
        return None
    return _number_in(match)


def _number_in(match: re.Match[str]) -> float:
    return float(match["number"].replace(",", "."))


def parse_direction(text: str) -> int | None:
    """Read `oneway`. A list means what its items agree on."""
    items = [re.sub(r"\.0+$", "", item) for item in split_list(text)]  # 1.0 means 1.
    directions = {_DIRECTIONS.get(item) for item in items}
    return directions.pop() if len(directions) == 1 else None


def parse_speed(text: str, unit: str = "km/h") -> float | None:
    """Read `maxspeed`, in km/h. A list means its lowest."""
    items = split_list(text)
    if not items:
        return None
    # A unit at the end holds for all, as in "30;40 mph".
    last = _NUMBER_AND_UNIT.fullmatch(items[-1])
    if last and last["unit"]:
        unit = last["unit"]
    speeds = [_one_speed(item, unit) for item in items]
    return _lowest_plausible(speeds, most=FASTEST_KMH)


def _one_speed(text: str, default_unit: str) -> float | None:
    speed = _NUMBER_AND_UNIT.fullmatch(text)
    if speed:
        unit = speed["unit"] or default_unit
        if unit not in KMH_PER_UNIT:
            return None
        return _number_in(speed) * KMH_PER_UNIT[unit]
    limit = _LEGAL_LIMIT.fullmatch(text)
    if limit:
        return _legal_limit(limit["country"], limit["kind"], limit["number"])
    return _KMH_OF_WORD.get(text)


def _legal_limit(country: str, kind: str, number: str) -> float | None:
    if kind == "zone" and number:
        kmh_per_unit = _MPH if country in _MPH_COUNTRIES else 1.0
        return float(number) * kmh_per_unit
    if kind in _ROAD_KINDS:
        limits = _NATIONAL_LIMITS_KMH.get(country, _LIMITS_ELSEWHERE_KMH)
        return limits[_ROAD_KINDS[kind]]
    if kind in ("living_street", "walk"):
        return _WALKING_KMH
    return None


def parse_lanes(text: str) -> float | None:
    """Read `lanes`. A list means its lowest."""
    counts = [parse_number(item) for item in split_list(text)]
    return _lowest_plausible(counts, most=MOST_LANES)


def _lowest_plausible(numbers: Iterable[float | None], most: float) -> float | None:
    plausible = [number for number in numbers if number is not None and 1 <= number <= most]
    return min(plausible, default=None)


def parse_time(text: str, unit: str = "seconds") -> float | None:
    """Read a travel time, in seconds. A bare 0 is how layers say that they have none."""
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match or (match["unit"] or unit) not in _SECONDS_PER_UNIT:
        return None
    time = _number_in(match)
    if 0 < time < _LONGEST_TIME or (time == 0 and match["unit"]):
        return time * _SECONDS_PER_UNIT[match["unit"] or unit]
    return None


def parse_capacity(text: str) -> float | None:
    """Read a link's vehicles an hour, which are above 0."""
    capacity = parse_number(text)
    return capacity if capacity is not None and capacity > 0 else None


def forbids_cars(access: str) -> bool:
    """Tell whether a value of `access` keeps ordinary cars out."""
    users = split_list(access)
    return bool(users) and _NOT_FOR_CARS.issuperset(users)


def is_for_access_only(access: str) -> bool:
    """Tell whether it lets in only the cars that have business there."""
    admitted = set(split_list(access)) - _NOT_FOR_CARS
    return bool(admitted) and _FOR_VISITORS.issuperset(admitted)


def split_modes(text: str) -> list[str]:
    """Split a list of modes, whatever separates them."""
    return re.findall(r"\w+", text)


def is_off_ground(text: str) -> bool:
    """Tell whether a level, `bridge` or `tunnel` says that a road is above or below others."""
    return any(item not in _ON_THE_GROUND and parse_number(item) != 0 for item in split_list(text))
