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
_SHORTEST_PIECE_M = 1e-9  # A heading is a span divided by its length.


def _rank_of(class_name: str) -> int:
    name = class_name.removesuffix("_link")
    if name == "trunk":
        name = "primary"
    return RANK_NAMES.index(name) if name in RANK_NAMES else LOCAL_RANK


RANK_OF_CLASS = np.array([_rank_of(road_class.name) for road_class in CLASSES])


class LinkGeometry:
    """A network in metres. A *piece* is the straight line between two vertices of a link.

    Attributes
    ----------
    network, plane
        The roads, and the flat map that they are laid on.
    link, start, length, heading, road_class
        Of each piece. A heading is a vector of length 1.
    first, middle, last
        Those pieces of each link.
    rank
        Of each link, by the class of its middle piece.
    junctions, top_rank
        Each junction's place, and the rank of its largest road.
    """

    def __init__(self, network: Network, plane: Plane | None = None) -> None:
        shapes = shapes_of(network)
        self.network = network
        self.plane = plane or Plane(shapes.degrees)
        self.junctions = self.plane.metres(shapes.degrees)

        links = np.arange(len(network.tails))
        vertices = self.plane.metres(shapes.vertex_degrees)
        link_of_vertex = np.repeat(links, np.diff(shapes.vertex_start))
        start_vertex = np.flatnonzero(np.diff(link_of_vertex) == 0)
        span = vertices[start_vertex + 1] - vertices[start_vertex]
        self.link = link_of_vertex[start_vertex]
        self.start = vertices[start_vertex]
        self.length = np.maximum(np.hypot(*span.T), _SHORTEST_PIECE_M)
        self.heading = span / self.length[:, None]
        self.road_class = shapes.road_class[start_vertex + 1]

        self.first = np.searchsorted(self.link, links)
        self.last = np.searchsorted(self.link, links, side="right") - 1
        piece_end_m = np.cumsum(self.length)  # With all the links laid end to end.
        link_length_m = sum_by(self.link, self.length, len(links))
        halfway_m = piece_end_m[self.last] - link_length_m / 2
        self.middle = np.clip(np.searchsorted(piece_end_m, halfway_m), self.first, self.last)
        self.rank = RANK_OF_CLASS[self.road_class[self.middle]]

        self.top_rank = np.full(len(network.ids), LOCAL_RANK)
        np.minimum.at(self.top_rank, network.tails, self.rank)
        np.minimum.at(self.top_rank, network.heads, self.rank)
