"""Find the links and junctions on which bans, barriers and signs lie."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import BoolArray, FloatArray, IntArray, offsets
from ..declarations.settings import SNAP
from ..geometry.plane import Plane
from ..geometry.segment_index import SHORTEST_M, SegmentIndex
from ..network.network import Network, shapes_of
from ..network.overlay import piece_ends
from ..network.rules import BACKWARD, FORWARD, ON_THE_LINE_M, Ban, Place, Sign, UnusedBan

_ON_VERTEX_M = 0.25
_ON_PIECE_M = 0.1  # A bus lane that is not in the model may run within a metre of a road that is.
STOP_LINE_M = 30.0  # A sign belongs to a junction that lies at most so far ahead.
_BESIDE_TURN_M = 10.0  # A ban's way in and way out are looked for so far from its junctions.
_SAME_WAY = 0.5  # The cosine of 60°.
_METRES_FOR_A_WRONG_HEADING = 20.0  # Among the roads near a drawn line, it weighs as much.
_PROBE_SPACING_M = 20.0

OFF_THE_ROADS = "on roads or directions that are not in the model"
AT_NO_JUNCTION = "at no junction of the model"


@dataclass(frozen=True)
class LinkBan:
    """A ban as the links that follow each other. One with a single link closes that."""

    name: str
    links: tuple[int, ...]
    only: bool


@dataclass(frozen=True)
class PlacedSigns:
    """A row for each sign on a junction, and for each approach that any other sign binds."""

    sign: IntArray
    junction: IntArray
    approach: IntArray  # −1 for a sign on the junction itself.


class Placing:
    """A network on the flat map."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._shapes = shapes_of(network)
        self._plane = Plane(self._shapes.degrees)

    def barriers(self, places: Sequence[Place]) -> tuple[BoolArray, BoolArray, int]:
        """Mark the links and the junctions that are blocked, and count the barriers on them."""
        barrier, vertex = self._vertices_at(places)
        junction = self._junction_at(vertex)
        link_is_blocked = np.zeros(len(self._network.tails), dtype=bool)
        link_is_blocked[self._shapes.link_of(vertex[junction < 0])] = True
        junction_is_blocked = np.zeros(len(self._network.ids), dtype=bool)
        junction_is_blocked[junction[junction >= 0]] = True
        return link_is_blocked, junction_is_blocked, len(np.unique(barrier))

    def signs(self, signs: Sequence[Sign]) -> PlacedSigns:
        """Tie each sign to the junction that it lies on, or to the one just ahead."""
        shapes = self._shapes
        sign, vertex = self._vertices_at([one.place for one in signs])
        junction = self._junction_at(vertex)
        link = shapes.link_of(vertex)
        behind_m = shapes.sum_up_to(vertex, shapes.piece_m)
        ahead_m = self._network.links.length_m[link] - behind_m

        facing = np.array([one.facing for one in signs], dtype=np.intp)[sign]
        travel = np.where(shapes.as_drawn[vertex], FORWARD, BACKWARD)
        faces_traffic = np.where(facing != 0, facing == travel, ahead_m <= behind_m)
        binds = (faces_traffic | ~shapes.two_way[vertex]) & (ahead_m <= STOP_LINE_M)

        on_junction = junction >= 0
        kept = on_junction | binds
        return PlacedSigns(
            sign=sign[kept],
            junction=np.where(on_junction, junction, self._network.heads[link])[kept],
            approach=np.where(on_junction, -1, link)[kept],
        )

    def bans(
        self, bans: Sequence[Ban], check_cancelled: Callable[[], None]
    ) -> tuple[list[LinkBan], list[UnusedBan]]:
        """Give the links of each ban, or the reason why it has none."""
        if not bans:
            return [], []
        bounds = offsets(np.array([len(ban.path) for ban in bans]))
        all_points = self._plane.metres(np.concatenate([ban.path for ban in bans]))
        paths = [_without_repeats(path) for path in np.split(all_points, bounds[1:-1])]
        probes = [_probes(path) for path in paths]
        probe_counts = np.array([len(spots) for spots, _ in probes])
        links = self._links_at(
            np.concatenate([spots for spots, _ in probes]),
            np.concatenate([headings for _, headings in probes]),
            np.repeat([self._probe_reach_m(ban) for ban in bans], probe_counts),
            check_cancelled,
        )

        junction_metres = self._plane.metres(self._shapes.degrees)
        placed = []
        unused = []
        for ban, path, own_links in zip(bans, paths, np.split(links, offsets(probe_counts)[1:-1])):
            if (own_links < 0).any():
                unused.append(UnusedBan(ban.name, OFF_THE_ROADS))
            elif in_turn := self._in_turn(own_links, path, junction_metres, ban.reach_m):
                placed.append(LinkBan(ban.name, in_turn, ban.only))
            elif self._closes_a_link(ban, own_links):
                placed.append(LinkBan(ban.name, (int(own_links[0]),), only=False))
            else:
                unused.append(UnusedBan(ban.name, AT_NO_JUNCTION))
        return placed, unused

    def _probe_reach_m(self, ban: Ban) -> float:
        """Have a mapped ban lie right on its roads, unless snapping may have moved those."""
        if ban.reach_m > ON_THE_LINE_M:
            return ban.reach_m
        return float(min(ban.reach_m, _ON_PIECE_M + self._shapes.settings[SNAP]))

    def _closes_a_link(self, ban: Ban, links: IntArray) -> bool:
        """Tell whether a mapped ban forbids the only way on, between two junctions."""
        if ban.only or ban.reach_m > ON_THE_LINE_M or len(set(links.tolist())) != 1:
            return False
        return bool(self._network.tails[links[0]] != self._network.heads[links[0]])

    def _in_turn(
        self, links: IntArray, path: FloatArray, junction_metres: FloatArray, reach_m: float
    ) -> tuple[int, ...]:
        """Give each of a path's links once, or none unless they meet where the path changes."""
        changes = np.flatnonzero(np.diff(links))
        if not len(changes):
            return ()
        junction = self._network.heads[links[changes]]
        meet = junction == self._network.tails[links[changes + 1]]
        gap_m = np.hypot(*(junction_metres[junction] - path[changes + 1]).T)
        if not (meet & (gap_m <= 2 * reach_m)).all():
            return ()
        return (int(links[0]), *links[changes + 1].tolist())

    def _links_at(
        self,
        spots: FloatArray,
        headings: FloatArray,
        reach_m: FloatArray,
        check_cancelled: Callable[[], None],
    ) -> IntArray:
        """Give the link that best fits each spot and heading, or −1."""
        end_vertex, start, end = piece_ends(self._shapes, self._plane)
        index = SegmentIndex(start, end - start, spacing_m=_PROBE_SPACING_M)
        links = np.full(len(spots), -1)
        for spot, piece in index.around_each(spots, reach_m.max(initial=0), check_cancelled):
            gap_m = index.gaps_m(spots[spot], piece)
            cosine = (headings[spot] * index.headings(piece)).sum(axis=1)
            fits = np.flatnonzero((gap_m <= reach_m[spot]) & (cosine > _SAME_WAY))
            misfit = gap_m + _METRES_FOR_A_WRONG_HEADING * (1 - cosine)
            best_last = fits[np.argsort(-misfit[fits], kind="stable")]
            links[spot[best_last]] = self._shapes.link_of(end_vertex[piece[best_last]])
        return links

    def _vertices_at(self, places: Sequence[Place]) -> tuple[IntArray, IntArray]:
        """Give each pair of a place and a link's vertex that lies on it."""
        if not places:
            return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp)
        spots = cKDTree(self._plane.metres(np.array(places)))
        vertices = cKDTree(self._plane.metres(self._shapes.vertex_degrees), balanced_tree=False)
        pairs = spots.sparse_distance_matrix(vertices, _ON_VERTEX_M, output_type="ndarray")
        return pairs["i"], pairs["j"]

    def _junction_at(self, vertex: IntArray) -> IntArray:
        """Give the junction of each vertex that ends its link, and else −1."""
        link = self._shapes.link_of(vertex)
        is_first = vertex == self._shapes.vertex_start[link]
        is_last = vertex == self._shapes.vertex_start[link + 1] - 1
        ends = [self._network.tails[link], self._network.heads[link]]
        return np.select([is_first, is_last], ends, -1)


def _without_repeats(path: FloatArray) -> FloatArray:
    moves_on = np.hypot(*np.diff(path, axis=0).T) > SHORTEST_M
    return np.concatenate([path[:1], path[1:][moves_on]])


def _probes(path: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give a spot on each straight piece of a path, and its heading."""
    span = np.diff(path, axis=0)
    length_m = np.hypot(*span.T)
    heading = span / length_m[:, None]
    along_m = length_m / 2
    # Further out, a straight line may have left a road that bends.
    along_m[:1] = np.maximum(along_m[:1], length_m[:1] - _BESIDE_TURN_M)
    along_m[-1:] = np.minimum(along_m[-1:], _BESIDE_TURN_M)
    return path[:-1] + along_m[:, None] * heading, heading
