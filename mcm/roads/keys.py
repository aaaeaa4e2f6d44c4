"""The OpenStreetMap tags that are read."""

from __future__ import annotations

CONDITIONAL = ":conditional"
HEADINGS = (":forward", ":backward")
ACCESS_KEYS = ("access", "vehicle", "motor_vehicle", "motorcar")  # The narrowest last.
CAR_ONEWAY_KEYS = ("oneway:motor_vehicle", "oneway:motorcar")  # Likewise.
BUS_COUNT_KEYS = ("lanes:psv", "lanes:bus")
BUS_PATTERN_KEYS = ("psv:lanes", "bus:lanes")
ACCESS_PATTERN_KEYS = tuple(f"{key}:lanes" for key in ACCESS_KEYS)
BUSWAY_SIDE_KEYS = ("busway:left", "busway:right")

_PLAIN_KEYS = """highway name ref junction area service route bridge tunnel layer layer:start
    layer:end node:start node:end zone:start zone:end centroid:start centroid:end allowed_uses
    lanes:both_ways turn:lanes:both_ways centre_turn_lane busway busway:both""".split()


def with_headings(*keys: str) -> list[str]:
    """Follow each key with its forms for one direction."""
    return [key + heading for key in keys for heading in ("", *HEADINGS)]


# These may have a twin that holds at some hours only.
TIMED_KEYS = [
    "oneway",
    *with_headings("maxspeed", *ACCESS_KEYS),
    *with_headings(*BUS_COUNT_KEYS, *BUS_PATTERN_KEYS, *ACCESS_PATTERN_KEYS),
]
TAG_KEYS = [
    *_PLAIN_KEYS,
    *CAR_ONEWAY_KEYS,
    *BUSWAY_SIDE_KEYS,
    *with_headings("lanes"),
    *TIMED_KEYS,
    *(key + CONDITIONAL for key in TIMED_KEYS),
]


def plain_key(key: str) -> str:
    """Give a tag's key without what narrows it, such as :forward."""
    return key.partition(":")[0]
