"""A scenario's network, capacities and further trips, while its changes are being made.

Today's junctions always come first and in today's order, so today's trips hold as they are.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, offsets, ranges
from ..base.messages import Note, note
from ..files.map_layers import shapes_of
from ..network.choosing import Chosen
from ..network.network import Network, Shapes
from ..routing.trips import Trips, weighted_trips


@dataclass
class Draft:
    """What a scenario makes of today's model."""

    network: Network
    capacity: FloatArray
    old_link: IntArray  # Of each link: today's that it is or lies along, or -1.
    developments: list[tuple[int, float, float]] = field(default_factory=list)
    words: list[Note] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    takes_away: bool = False  # Whether some road is closed or slower.

    def close(self, chosen: Chosen) -> None:
        """Remove links."""
        self._relink(np.flatnonzero(~chosen.links))
        self.words.append(note("closing {roads}", roads=chosen.words))

    def set_speed(self, chosen: Chosen, kmh: float) -> None:
        """Drive the chosen part of each link at a speed."""
        network, roads = self.network, shapes_of(self.network)
        seconds = (
            network.seconds * (1 - chosen.time_share) + chosen.share * roads.length_m * 3.6 / kmh
        )
        seconds = np.where(chosen.links, seconds, network.seconds)
        self.takes_away |= bool((seconds > network.seconds).any())
        factor = np.repeat(
            seconds / np.maximum(network.seconds, 1e-300), np.diff(roads.vertex_start)
        )
        roads = replace(roads, piece_seconds=roads.piece_seconds * factor)
        self.network = Network(list(network.ids), network.tails, network.heads, seconds, _map=roads)
        self.words.append(note("{kmh:g} km/h on {roads}", kmh=kmh, roads=chosen.words))

    def set_direction(self, chosen: Chosen, direction: str) -> None:
        """Let traffic run only as the lines are drawn, only against that, or both ways."""
        network = self.network
        if network._map:
            two_way = np.logical_and.reduceat(network._map.two_way, network._map.vertex_start[:-1])
        else:
            size = len(network.ids)
            two_way = np.isin(
                network.heads * size + network.tails, network.tails * size + network.heads
            )
        wrong = {"forward": ~chosen.as_drawn, "backward": chosen.as_drawn}.get(direction, False)
        wrong = chosen.links & wrong
        if direction == "forward" and chosen.by_ends:  # Its opposite was not chosen with it.
            pairs = set(zip(network.heads[chosen.links], network.tails[chosen.links]))
            wrong = (
                np.array([pair in pairs for pair in zip(network.tails, network.heads)])
                & ~chosen.links
            )
        turned = chosen.links & ~two_way & (wrong | (direction == "both"))
        self._relink(np.flatnonzero(~wrong), np.flatnonzero(turned))
        words = (
            "two-way traffic on {roads}" if direction == "both" else "one-way traffic on {roads}"
        )
        self.words.append(note(words, roads=chosen.words))

    def further_trips(self, starting: FloatArray, ending: FloatArray) -> Trips:
        """Give the developments' trips, to where today's trips end and from where they start."""
        size = len(self.network.ids)
        trips = Trips.none(size)
        for junction, leaving, arriving in self.developments:
            here, elsewhere = np.arange(size) == junction, np.arange(size) != junction
            starts, ends = (np.pad(x, (0, size - len(x))) * elsewhere for x in (starting, ending))
            starts, ends = (x if x.any() else 1.0 * elsewhere for x in (starts, ends))
            trips = trips.plus(weighted_trips(leaving * here, ends))
            trips = trips.plus(weighted_trips(arriving * starts / starts.sum(), 1.0 * here))
        return trips

    def _relink(self, kept: IntArray, turned: IntArray | None = None) -> None:
        """Keep some links, and add the opposites of some."""
        network, links = self.network, kept if turned is None else np.r_[kept, turned]
        back = np.arange(len(links)) >= len(kept)
        self.takes_away |= len(kept) < len(network.tails)
        tails, heads = network.tails[links], network.heads[links]
        self.network = Network(
            list(network.ids),
            np.where(back, heads, tails),
            np.where(back, tails, heads),
            network.seconds[links],
            _map=network._map and _relinked(network._map, links, back),
        )
        self.old_link = np.where(back, -1, self.old_link[links])


def _relinked(roads: Shapes, links: IntArray, back: BoolArray) -> Shapes:
    start, counts = roads.vertex_start[links], np.diff(roads.vertex_start)[links]
    step, against = ranges(0 * counts, counts), np.repeat(back, counts)
    first, last = np.repeat(start, counts), np.repeat(start + counts - 1, counts)
    vertex = np.where(against, last - step, first + step)
    piece = np.where(against, np.minimum(vertex + 1, last), vertex)
    return replace(
        roads,
        link_name=roads.link_name[links],
        length_m=roads.length_m[links],
        vertices=roads.vertices[vertex],
        vertex_degrees=roads.vertex_degrees[vertex],
        vertex_start=offsets(counts),
        feature=roads.feature[piece],
        street=roads.street[piece],
        road_class=roads.road_class[piece],
        lanes=roads.lanes[piece],
        two_way=roads.two_way[piece] | against,
        as_drawn=roads.as_drawn[piece] ^ against,
        piece_m=roads.piece_m[piece] * (step > 0),
        piece_seconds=roads.piece_seconds[piece] * (step > 0),
    )
