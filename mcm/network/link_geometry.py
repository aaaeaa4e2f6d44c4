"""The straight pieces of all links on a flat map, and each link's rank of road."""

from __future__ import annotations

import numpy as np

from ..base.arrays import sum_by
from ..declarations.road_classes import CLASSES
from ..geometry.plane import Plane
from .network import Network, shapes_of

# A rank holds the classes that a fit treats as one. The largest comes first.
RANK_NAMES = ("motorway", "primary", "secondary", "tertiary", "unclassified", "residential")
MOTORWAY_RANK = RANK_NAMES.index("motorway")
SECONDARY_RANK = RANK_NAMES.index("secondary")
TERTIARY_RANK = RANK_NAMES.index("tertiary")
LOCAL_RANK = RANK_NAMES.index("residential")


def _rank_of(class_name: str) -> int:
    name = class_name.removesuffix("_link")
    if name == "trunk":
        name = "primary"
    return RANK_NAMES.index(name) if name in RANK_NAMES else LOCAL_RANK


RANK_OF_CLASS = np.array([_rank_of(road_class.name) for road_class in CLASSES])


class LinkGeometry:
    """A network in metres."""

    def __init__(self, network: Network, plane: Plane | None = None) -> None:
        shapes = shapes_of(network)
        self.network = network
        self.plane = plane or Plane(shapes.degrees)
        self.junctions = self.plane.metres(shapes.degrees)

        # A row for each piece.
        links = np.arange(len(network.tails))
        vertices = self.plane.metres(shapes.vertex_degrees)
        link_of_vertex = np.repeat(links, np.diff(shapes.vertex_start))
        start_vertex = np.flatnonzero(np.diff(link_of_vertex) == 0)
        span = vertices[start_vertex + 1] - vertices[start_vertex]
        self.link = link_of_vertex[start_vertex]
        self.start = vertices[start_vertex]
        self.length = np.maximum(np.hypot(*span.T), 1e-9)
        self.heading = span / self.length[:, None]
        self.road_class = shapes.road_class[start_vertex + 1]

        # A row for each link: its first, last and middle piece, and its rank.
        self.first = np.searchsorted(self.link, links)
        self.last = np.searchsorted(self.link, links, side="right") - 1
        distance = np.cumsum(self.length)
        halfway = distance[self.last] - sum_by(self.link, self.length, len(links)) / 2
        self.middle = np.clip(np.searchsorted(distance, halfway), self.first, self.last)
        self.rank = RANK_OF_CLASS[self.road_class[self.middle]]

        # A row for each junction: the rank of its largest road.
        self.top_rank = np.full(len(network.ids), LOCAL_RANK)
        np.minimum.at(self.top_rank, network.tails, self.rank)
        np.minimum.at(self.top_rank, network.heads, self.rank)
