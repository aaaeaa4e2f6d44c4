"""The few things that are taken from an OpenStreetMap file."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...base.arrays import FloatArray, IntArray

NODE = "node"
WAY = "way"
RELATION = "relation"

LONGEST_TEXT = 1024  # OpenStreetMap allows 255 characters. Anything beyond this is cut off.

Tags = dict[str, str]
Place = tuple[float, float]  # Longitude and latitude.


class DamageError(Exception):
    """The file breaks the rules of its format. The message says how, in a few words."""


class UnsupportedError(Exception):
    """The file uses a part of its format that is not read. The message names it."""


class Member(NamedTuple):
    """A part of a relation."""

    kind: str  # `NODE`, `WAY` or `RELATION`.
    id: int
    role: str


class Relation(NamedTuple):
    """A turn restriction, as it is mapped."""

    tags: Tags
    members: list[Member]


class Point(NamedTuple):
    """A node with tags."""

    place: Place
    tags: Tags


@dataclass(frozen=True)
class Extract:
    """Each kind of thing by its id. Members that the file lacks are absent here too."""

    restrictions: dict[int, Relation] = field(default_factory=dict)
    ways: dict[int, list[int]] = field(default_factory=dict)  # The nodes of their member ways.
    places: dict[int, Place] = field(default_factory=dict)  # Of the nodes of those ways.
    points: dict[int, Point] = field(default_factory=dict)  # Signs and barriers.

    def wanted_ways(self) -> set[int]:
        """Give the ways that are members of the restrictions."""
        return {
            member.id
            for relation in self.restrictions.values()
            for member in relation.members
            if member.kind == WAY
        }

    def wanted_nodes(self) -> IntArray:
        """Give the nodes of the ways, in rising order."""
        nodes = [node for way in self.ways.values() for node in way]
        return np.unique(np.array(nodes, dtype=np.int64))

    def add_places(self, ids: IntArray, degrees: FloatArray, wanted: IntArray) -> None:
        """Keep the places of those nodes that are among the `wanted_nodes`."""
        if not len(wanted):
            return
        nearest = np.searchsorted(wanted, ids).clip(max=len(wanted) - 1)
        chosen = wanted[nearest] == ids
        for node, place in zip(ids[chosen].tolist(), degrees[chosen].tolist()):
            self.places[node] = as_place(place)


def as_place(degrees: Iterable[float]) -> Place:
    """Check a node's longitude and latitude."""
    longitude, latitude = degrees
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise DamageError("a node is not on Earth")
    return longitude, latitude


def is_restriction(tags: Tags) -> bool:
    """Tell whether a relation is a turn restriction, for any kind of vehicle."""
    return tags.get("type", "").partition(":")[0] == "restriction"


def is_wanted_point(tags: Tags, signs: Collection[str]) -> bool:
    """Tell whether a node is a barrier, or has one of these values of `highway`."""
    return "barrier" in tags or tags.get("highway") in signs
