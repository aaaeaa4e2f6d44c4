"""What the tags of a point in OpenStreetMap mean for cars."""

from __future__ import annotations

from collections.abc import Mapping

from .rules import (
    ALL_WAY_STOP,
    BACKWARD,
    EITHER_WAY,
    FORWARD,
    GIVE_WAY,
    ROUNDABOUT,
    SIGNALS,
    Place,
    Sign,
)

# By the value of `highway`.
CONTROL_OF_SIGN = {
    "traffic_signals": SIGNALS,
    "stop": GIVE_WAY,
    "give_way": GIVE_WAY,
    "mini_roundabout": ROUNDABOUT,
}
# Signals that do not share out a junction's time: they are for people, flash, or seldom turn red.
_OTHER_SIGNALS = frozenset(
    """pedestrian_crossing crossing crossing_only pedestrian crossing_on_demand cyclist_crossing
    bicycle_crossing blinker blink_mode ramp_meter emergency bus_priority tram_priority
    train_priority level_crossing bridge movable_bridge tunnel lane_control no""".split()
)
_FACING = {"forward": FORWARD, "backward": BACKWARD}

_OBSTACLES = frozenset(
    """bollard block jersey_barrier planter log debris stone rock boulder tank_trap chain rope
    bus_trap sump_buster cycle_barrier motorcycle_barrier stile horse_stile turnstile
    full-height_turnstile kissing_gate wicket_gate fence wall retaining_wall hedge ditch
    guard_rail""".split()
)
_NO_OBSTACLES = frozenset("no cattle_grid toll_booth border_control entrance".split())
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # The narrowest first.
_LETS_THROUGH = frozenset("yes permissive designated destination customers".split())
_KEEPS_OUT = frozenset(["no", "private"])


def sign_of(tags: Mapping[str, str], place: Place) -> Sign | None:
    """Give the signal or sign at a point, if it has one that may control a junction."""
    highway = _value(tags, "highway")
    control = CONTROL_OF_SIGN.get(highway)
    if control is None:
        return None
    if control == SIGNALS:
        return _signal(tags, place)
    if control == ROUNDABOUT:  # Its `direction` is the way round.
        return Sign(place, control)
    if highway == "stop" and _value(tags, "stop") == "all":
        control = ALL_WAY_STOP
    return Sign(place, control, _FACING.get(_value(tags, "direction"), EITHER_WAY))


def _signal(tags: Mapping[str, str], place: Place) -> Sign | None:
    kinds = listed(tags.get("traffic_signals", ""))
    if kinds and kinds <= _OTHER_SIGNALS:
        return None
    direction = _value(tags, "traffic_signals:direction") or _value(tags, "direction")
    at_crossing = _value(tags, "crossing") not in ("", "no")
    return Sign(place, SIGNALS, _FACING.get(direction, EITHER_WAY), at_crossing)


def stops_cars(tags: Mapping[str, str]) -> bool:
    """Tell whether a point is a barrier that cars cannot pass."""
    barrier = _value(tags, "barrier")
    if not barrier or barrier in _NO_OBSTACLES:
        return False
    if barrier == "kerb" and _value(tags, "kerb") != "raised":
        return False
    access = _access_of_cars(tags)
    if barrier == "kerb" or barrier in _OBSTACLES:
        return access.isdisjoint(_LETS_THROUGH)
    # A gate is taken to open, and so is a barrier of an unknown kind.
    return bool(access) and access <= _KEEPS_OUT


def _access_of_cars(tags: Mapping[str, str]) -> set[str]:
    for key in _ACCESS_KEYS:
        access = listed(tags.get(key, ""))
        if access:
            return access
    return set()


def listed(value: str) -> set[str]:
    """Give the items of a tag's value, which semicolons separate."""
    items = {item.strip() for item in value.lower().split(";")}
    return items - {""}


def _value(tags: Mapping[str, str], key: str) -> str:
    return tags.get(key, "").strip().lower()
