"""Roads and junctions that are chosen by where they lie, so that the choice outlives edits."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..base.messages import InputError
from .rules import Place


@dataclass(frozen=True)
class RoadLine:
    """The road that lies along a line."""

    line: tuple[Place, ...]
    street: str = ""  # By which to name it if it has gone.
    one_direction: bool = False  # If so, only the traffic that runs as the line does.


@dataclass(frozen=True)
class OneDirection:
    """One direction of travel on some roads."""

    roads: Any
    travel: str  # "forward" or "backward" as they are drawn, or a point of the compass.


@dataclass(frozen=True)
class JunctionPlace:
    """The junction at a place."""

    place: Place
    name: str = ""  # By which to name it if it has gone.


def checked_place(place: Any) -> Place:
    """Give a longitude and a latitude as plain numbers, or refuse them."""
    try:
        longitude, latitude = map(float, place)
    except (TypeError, ValueError, OverflowError):
        longitude = latitude = float("nan")
    if isinstance(place, str) or not (abs(longitude) <= 360 and abs(latitude) <= 90):
        raise InputError(
            "“{place}” is no place.",
            cure="Give a longitude and a latitude, in degrees.",
            place=str(place)[:60],
        )
    return longitude, latitude


def checked_line(line: Any, fewest: int = 2) -> tuple[Place, ...]:
    """Do the same for the vertices of a line or a ring."""
    if isinstance(line, str) or not hasattr(line, "__len__") or len(line) < fewest:
        raise InputError(
            "“{line}” is no line.",
            cure="Give at least {fewest} places, each a longitude and a latitude.",
            line=str(line)[:60],
            fewest=fewest,
        )
    return tuple(map(checked_place, line))
