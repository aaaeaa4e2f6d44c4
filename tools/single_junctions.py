"""Single junctions of each kind and their traffic, described for both SUMO and our model."""

from __future__ import annotations

import math
from dataclasses import dataclass

CENTRE = "C"
CYCLE_S = 60  # Of two equal phases,
AMBER_S = 3  # each of which ends with this.

_ARMS = "SENW"  # Anticlockwise. The approach from the south is the one that is studied.
_STREET_M = 400.0
_MOTORWAY_M = 1000.0
_RAMP_ANGLE = 10.0  # Degrees.
_KMH = {"primary": 50, "residential": 50, "motorway": 100, "motorway_link": 80}

Point = tuple[float, float]  # Metres east and north.
Traffic = dict[tuple[str, str], float]  # Vehicles an hour from one end to another.
Split = tuple[float, float, float]  # The shares that go right, ahead and left.


@dataclass(frozen=True)
class Road:
    """One direction of a road."""

    start: str
    end: str
    highway: str
    lanes: int = 1
    bends: tuple[Point, ...] = ()
    on_ring: bool = False

    @property
    def kmh(self) -> int:
        """Its speed limit."""
        return _KMH[self.highway]


@dataclass(frozen=True, eq=False)
class Junction:
    """Some roads, and their control in our model's word, or else "lane_drop"."""

    control: str
    points: dict[str, Point]
    roads: tuple[Road, ...]


def crossing(control: str, arms: str = _ARMS, major: str = _ARMS, lanes: int = 1) -> Junction:
    """Join two-way streets at right angles."""
    points = {CENTRE: (0.0, 0.0)}
    roads = []
    for arm in arms:
        highway = "primary" if arm in major else "residential"
        points[arm] = _towards(_ARMS.index(arm), _STREET_M)
        roads += [Road(arm, CENTRE, highway, lanes), Road(CENTRE, arm, highway, lanes)]
    return Junction(control, points, tuple(roads))


def roundabout(lanes: int, radius_m: float) -> Junction:
    """Join four two-way streets by a ring, all with the same lanes."""
    points = {}
    roads = []
    for quarter, arm in enumerate(_ARMS):
        entry = arm.lower()
        next_entry = _ARMS[(quarter + 1) % 4].lower()
        points[arm] = _towards(quarter, _STREET_M)
        points[entry] = _towards(quarter, radius_m)
        arc = tuple(_towards(quarter + step / 6, radius_m) for step in range(1, 6))
        roads += [Road(arm, entry, "primary", lanes), Road(entry, arm, "primary", lanes)]
        roads.append(Road(entry, next_entry, "primary", lanes, arc, on_ring=True))
    return Junction("roundabout", points, tuple(roads))


def merge() -> Junction:
    """Let a ramp from R join a motorway of two lanes."""
    points = _in_line(_MOTORWAY_M)
    points["R"] = _towards(_RAMP_ANGLE / 90, _MOTORWAY_M)
    roads = (
        Road("S", CENTRE, "motorway", 2),
        Road("R", CENTRE, "motorway_link"),
        Road(CENTRE, "N", "motorway", 2),
    )
    return Junction("merge", points, roads)


def lane_drop(highway: str, lanes: int) -> Junction:
    """Let a road lose one of its lanes."""
    points = _in_line(_MOTORWAY_M if highway == "motorway" else _STREET_M)
    roads = (Road("S", CENTRE, highway, lanes), Road(CENTRE, "N", highway, lanes - 1))
    return Junction("lane_drop", points, roads)


def traffic_from(arms: str, flow: float, split: Split) -> Traffic:
    """Send a flow in from each of some arms."""
    return {
        (arm, _ARMS[(_ARMS.index(arm) + quarters) % 4]): flow * share
        for arm in arms
        for quarters, share in enumerate(split, start=1)
        if flow * share > 0
    }


def _in_line(metres: float) -> dict[str, Point]:
    return {"S": (0.0, -metres), CENTRE: (0.0, 0.0), "N": (0.0, metres)}


def _towards(quarters: float, metres: float) -> Point:
    """Give the point so many quarter turns anticlockwise from the south."""
    angle = quarters * math.pi / 2
    return round(metres * math.sin(angle), 2), round(-metres * math.cos(angle), 2)
