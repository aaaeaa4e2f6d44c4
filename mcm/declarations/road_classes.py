"""Road classes, by OpenStreetMap's names, with what is assumed of each."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class RoadClass:
    """Defaults for a road whose own attributes say nothing."""

    name: str
    speed_kmh: float
    lanes: int  # In each direction.
    lane_capacity: float  # Vehicles an hour.


# Largest first. Lanes and capacities are those of MATSim's OsmNetworkReader; speeds are ours.
CLASSES = (
    RoadClass("motorway", 100, 2, 2000),
    RoadClass("motorway_link", 60, 1, 1500),
    RoadClass("trunk", 70, 1, 2000),
    RoadClass("trunk_link", 50, 1, 1500),
    RoadClass("primary", 50, 1, 1500),
    RoadClass("primary_link", 40, 1, 1500),
    RoadClass("secondary", 45, 1, 1000),
    RoadClass("secondary_link", 40, 1, 1000),
    RoadClass("tertiary", 40, 1, 600),
    RoadClass("tertiary_link", 30, 1, 600),
    RoadClass("unclassified", 30, 1, 600),
    RoadClass("residential", 30, 1, 600),
    RoadClass("unknown", 30, 1, 600),
    RoadClass("living_street", 10, 1, 300),
    RoadClass("service", 15, 1, 300),
)
CLASS_NUMBER = {road_class.name: number for number, road_class in enumerate(CLASSES)}
MOTORWAY = CLASS_NUMBER["motorway"]
UNKNOWN = CLASS_NUMBER["road"] = CLASS_NUMBER["unknown"]
# The class of their slip roads comes next after each.
WITH_SLIP_ROADS = [CLASS_NUMBER[name] for name in CLASS_NUMBER if f"{name}_link" in CLASS_NUMBER]

SPEED_KMH = [float(road_class.speed_kmh) for road_class in CLASSES]
LANES = [float(road_class.lanes) for road_class in CLASSES]
LANE_CAPACITY = [float(road_class.lane_capacity) for road_class in CLASSES]

# Values of `highway` that carry no through traffic of cars.
NOT_FOR_CARS = frozenset(
    """abandoned access_ramp bridleway bus_guideway bus_stop busway construction corridor crossing
    cycleway demolished dismantled disused elevator emergency_bay escalator escape footway ladder no
    path pedestrian planned platform proposed raceway razed removed rest_area services steps
    track via_ferrata""".split()
)


def last_kept(lowest: str) -> int:
    """Give the number of the smallest class that goes with a choice of the lowest."""
    smallest = {"residential": "living_street", "service": "service"}.get(lowest, f"{lowest}_link")
    return CLASS_NUMBER[smallest]
