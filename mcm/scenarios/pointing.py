"""The road, the junction or the turn that a click on a map means."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import InputError
from ..geometry.plane import Plane
from ..junctions.user_turn_links import Turn, TurnFinder
from ..network.anchoring import places_of
from ..network.anchors import JunctionPlace, RoadLine
from ..network.network import Network, shapes_of
from ..network.overlay import piece_ends
from ..network.rules import NEAR_THE_LINE_M, Place
from ..network.splicing import nearest_spots

_CARRIAGEWAYS_APART_M = 40.0  # At most.
_OPPOSITE = -0.85  # The cosine of about 150°.
_SAME_ROAD_M = 0.01  # The two directions of a road are equally near, but for rounding.
_LONGEST_TURN_M = 80.0  # From its first junction to its last.


class Click(NamedTuple):
    """A place, and how far off it may be at the map's scale."""

    place: Place
    slack_m: float = 0.0

    @property
    def reach_m(self) -> float:
        """How far to look for what it means."""
        return max(self.slack_m, NEAR_THE_LINE_M)


class Pointer:
    """Making one takes a task. Each question is then one pass over the roads."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._shapes = shapes_of(network)
        self._plane = Plane(self._shapes.degrees)
        self._junction_metres = self._plane.metres(self._shapes.degrees)
        vertex, start, end = piece_ends(self._shapes, self._plane)
        link = self._shapes.link_of(vertex)
        centroid = network.junctions.centroid
        is_road = ~(centroid[network.tails[link]] | centroid[network.heads[link]])
        # Each has a row for each straight piece of road.
        self._vertex = vertex[is_road]
        self._link = link[is_road]
        self._start = start[is_road]
        self._end = end[is_road]

    def road(self, click: Click, *, both_carriageways: bool) -> tuple[RoadLine, ...]:
        """Give the nearest road, from one junction to the next."""
        _, gap_m = self._gaps(click)
        pieces = [int(gap_m.argmin())]
        if both_carriageways:
            pieces += self._opposite_carriageway(pieces[0], gap_m)
        return tuple(map(self._whole_road, pieces))

    def junction(self, click: Click) -> JunctionPlace:
        """Give the nearest junction at which roads meet."""
        junctions = self.network.junctions
        gap_m = np.hypot(*(self._junction_metres - self._metres(click)).T)
        gap_m[junctions.centroid | junctions.lane_drop] = np.inf
        nearest = int(gap_m.argmin())
        if gap_m[nearest] > 2 * click.reach_m:
            raise InputError(
                "The nearest junction is {metres:,.0f} m from there.",
                cure="Click where roads meet.",
                metres=gap_m[nearest],
            )
        (place,) = places_of(self._shapes.degrees[[nearest]])
        return JunctionPlace(place, junctions.name[nearest])

    def on_road(self, click: Click) -> Place:
        """Give the nearest place that lies on a road."""
        along, gap_m = self._gaps(click)
        piece = gap_m.argmin()
        spot = self._start[piece] + along[piece] * (self._end[piece] - self._start[piece])
        return places_of(self._plane.degrees(spot[None]))[0]

    def turn(self, before: Click, after: Click) -> tuple[Place, ...]:
        """Give the shortest turn from one clicked road into another, whether or not it is legal."""
        length_m = self.network.links.length_m
        ways = []
        for way_in, driven_m in self._links_at(before).items():
            for way_out, to_drive_m in self._links_at(after).items():
                turn = self._shortest_turn(way_in, way_out)
                if turn:
                    ways.append((length_m[list(turn[:-1])].sum() - driven_m + to_drive_m, turn))
        if not ways:
            raise InputError(
                "No turn leads from the first road into the second.",
                cure="Click both close to their junction, and first the one that traffic comes "
                "from. A one-way road may run the other way.",
            )
        return places_of(TurnFinder(self.network).path(min(ways)[1]))

    def _metres(self, click: Click) -> FloatArray:
        spot: FloatArray = self._plane.metres(np.array([click.place]))[0]
        return spot

    def _gaps(self, click: Click) -> tuple[FloatArray, FloatArray]:
        """Give each piece its share before the click, and its distance. Refuse a miss."""
        along, gap_m = nearest_spots(self._metres(click), self._start, self._end)
        if gap_m.min() > click.reach_m:
            raise InputError(
                "The nearest road of the model is {metres:,.0f} m from there.",
                cure="Click a road that cars may use, and that is connected to the rest.",
                metres=gap_m.min(),
            )
        return along, gap_m

    def _whole_road(self, piece: int) -> RoadLine:
        """Give a piece's link as it is drawn, so that both its directions give the same line."""
        shapes = self._shapes
        link = self._link[piece]
        first, stop = shapes.vertex_start[link : link + 2]
        line = places_of(shapes.vertex_degrees[first:stop])
        is_as_drawn = shapes.as_drawn[self._vertex[piece]]
        return RoadLine(line if is_as_drawn else line[::-1], self.network.links.name[link])

    def _opposite_carriageway(self, piece: int, gap_m: FloatArray) -> list[int]:
        """List the nearest one-way piece of the same street that runs against a one-way piece."""
        shapes = self._shapes
        vertex = self._vertex[piece]
        name = shapes.street if shapes.street[vertex] else shapes.road_number
        if shapes.two_way[vertex] or shapes.roundabout[vertex] or not name[vertex]:
            return []
        near = np.flatnonzero(gap_m <= gap_m[piece] + _CARRIAGEWAYS_APART_M)
        is_against = self._headings(near) @ self._headings(np.array([piece]))[0] < _OPPOSITE
        is_same_street = name[self._vertex[near]] == name[vertex]
        is_other_link = self._link[near] != self._link[piece]
        fits = near[
            is_against & is_same_street & is_other_link & ~shapes.two_way[self._vertex[near]]
        ]
        return [int(fits[gap_m[fits].argmin()])] if len(fits) else []

    def _headings(self, pieces: IntArray) -> FloatArray:
        span = self._end[pieces] - self._start[pieces]
        headings: FloatArray = span / np.maximum(np.hypot(*span.T), _SAME_ROAD_M)[:, None]
        return headings

    def _links_at(self, click: Click) -> dict[int, float]:
        """Give the links of the nearest road, each with the metres from its start to the click."""
        along, gap_m = self._gaps(click)
        pieces = np.flatnonzero(gap_m <= gap_m.min() + _SAME_ROAD_M)
        vertex = self._vertex[pieces]
        piece_m = self._shapes.piece_m
        metres = self._shapes.sum_up_to(vertex, piece_m) - (1 - along[pieces]) * piece_m[vertex]
        return dict(zip(self._link[pieces].tolist(), metres.tolist()))

    def _shortest_turn(self, way_in: int, way_out: int) -> Turn:
        """Give the links from one into another, or none if they are far apart."""
        network = self.network
        unfinished: list[tuple[float, Turn]] = [(0.0, (way_in,))]
        reached = set()
        while unfinished and way_in != way_out:
            metres, links = heapq.heappop(unfinished)
            junction = network.heads[links[-1]]
            if junction == network.tails[way_out]:
                return (*links, way_out)
            if junction in reached:
                continue
            reached.add(junction)
            for link in np.flatnonzero(network.tails == junction).tolist():
                further_m = metres + network.links.length_m[link]
                if further_m <= _LONGEST_TURN_M:
                    heapq.heappush(unfinished, (further_m, (*links, link)))
        return ()
