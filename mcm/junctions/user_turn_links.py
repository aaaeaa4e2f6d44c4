"""The links of a turn that a user names by its junctions or by its roads."""

from __future__ import annotations

import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..files.ids import KnownIds, caseless_id, id_keys
from ..network.network import Network, shapes_of

Turn = tuple[int, ...]  # The link in, any links between its junctions, and the link out.
Road = tuple[str, str]  # What names it, and the key of that id or name.

LEFT = "left"
RIGHT = "right"
STRAIGHT = "straight"
U_TURN = "u"

_FEATURE = "feature"
_STREET = "street"
_STRAIGHT_DEGREES = 30.0  # At most,
_U_TURN_DEGREES = 170.0  # and at least.


class TurnFinder:
    """Looks up junctions, roads and turns. Each index is made when it is first needed."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._shapes = shapes_of(network)
        keys = id_keys(network.ids)
        self._junction_of_key = {key: junction for junction, key in enumerate(keys)}
        self._ids = KnownIds(keys)

    def junction(self, text: str) -> int | None:
        """Give the junction with an id, if there is one."""
        (key,) = self._ids.keys_of([text])
        return self._junction_of_key.get(key)

    def roads(self, text: str) -> list[Road]:
        """List what a text names: a feature, a street, both or neither."""
        key = _road_key(text)
        return [road for road in ((_FEATURE, key), (_STREET, key)) if road in self._known_roads]

    def through_junctions(self, junctions: Sequence[int]) -> list[Turn]:
        """List the ways through some junctions in order: several, if links are parallel."""
        steps = [self._links_between[pair] for pair in zip(junctions, junctions[1:])]
        return list(product(*steps))

    def between_roads(self, start: Road, end: Road, via: Sequence[int]) -> list[Turn]:
        """List the ways from one road into another: through `via`, or else wherever they meet."""
        turns: list[Turn] = []
        for way_in, way_out in product(self._links_in[start], self._links_out[end]):
            first = self.network.heads[way_in]
            last = self.network.tails[way_out]
            if not via and first == last:
                turns.append((way_in, way_out))
            elif via and first == via[0] and last == via[-1]:
                turns += [(way_in, *middle, way_out) for middle in self.through_junctions(via)]
        return turns

    def junction_ids(self, turn: Turn) -> list[str]:
        """Give the ids of the junctions that a turn comes from, passes and leads to."""
        junctions = [self.network.tails[turn[0]], *self.network.heads[list(turn)]]
        return list(self.network.ids[junctions])

    def path(self, turn: Turn) -> FloatArray:
        """Give a turn's vertices, from the last before its junctions to the first after them."""
        start = self._shapes.vertex_start
        way_in, *middle, way_out = turn
        vertices = [start[way_in + 1] - 2, start[way_in + 1] - 1]
        for link in middle:
            vertices += range(start[link] + 1, start[link + 1])
        vertices.append(start[way_out] + 1)
        return self._shapes.vertex_degrees[vertices]

    def direction(self, turn: Turn) -> str:
        """Tell which way a turn goes, from its first piece of road to its last."""
        path = self.path(turn)
        change = _heading(path[-2], path[-1]) - _heading(path[0], path[1])
        to_the_left = (change + 180) % 360 - 180
        if abs(to_the_left) <= _STRAIGHT_DEGREES:
            return STRAIGHT
        if abs(to_the_left) >= _U_TURN_DEGREES:
            return U_TURN
        return LEFT if to_the_left > 0 else RIGHT

    @cached_property
    def _links_between(self) -> defaultdict[tuple[int, int], list[int]]:
        links = defaultdict(list)
        for link, ends in enumerate(zip(self.network.tails.tolist(), self.network.heads.tolist())):
            links[ends].append(link)
        return links

    @cached_property
    def _known_roads(self) -> set[Road]:
        features = {(_FEATURE, str(feature)) for feature in np.unique(self._shapes.feature)}
        streets = {(_STREET, _road_key(street)) for street in set(self._shapes.street) if street}
        return features | streets

    @cached_property
    def _links_in(self) -> defaultdict[Road, list[int]]:
        """The links that end on each road."""
        return self._links_by_road(self._shapes.vertex_start[1:] - 1)

    @cached_property
    def _links_out(self) -> defaultdict[Road, list[int]]:
        """The links that start on each road."""
        return self._links_by_road(self._shapes.vertex_start[:-1])

    def _links_by_road(self, piece_of_link: IntArray) -> defaultdict[Road, list[int]]:
        features = self._shapes.feature[piece_of_link].tolist()
        streets = self._shapes.street[piece_of_link].tolist()
        key_of_street = {street: _road_key(street) for street in set(streets)}
        links = defaultdict(list)
        for link, (feature, street) in enumerate(zip(features, streets)):
            links[_FEATURE, str(feature)].append(link)
            links[_STREET, key_of_street[street]].append(link)
        return links


def _road_key(text: str) -> str:
    """Spell a feature id or a street, so that neither letter case nor spacing matters."""
    plain = unicodedata.normalize("NFKC", text).replace("’", "'")
    return caseless_id(" ".join(plain.split()))


def _heading(start: FloatArray, end: FloatArray) -> float:
    """Give the direction between two places, in degrees anticlockwise from east."""
    east = (end[0] - start[0]) * math.cos(math.radians(start[1]))
    north = end[1] - start[1]
    return math.degrees(math.atan2(north, east))
