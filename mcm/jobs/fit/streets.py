"""The links as streets: their shapes, their classes, and which belong together."""

from __future__ import annotations

from collections import defaultdict
from typing import Callable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...base.arrays import FloatArray, IntArray
from ...declarations.road_classes import CLASSES
from ...geometry.segment_index import SegmentIndex
from ...network.link_geometry import LOCAL_RANK, LinkGeometry
from ...network.network import Network, shapes_of
from .street_names import street_words

IS_SLIP_ROAD = np.array([road_class.name.endswith("_link") for road_class in CLASSES])
NAMELESS = 0  # The id of the name with no words, which sorts first.
_SAMPLE_M = 40.0
_WIDEST_MEDIAN_M = 50.0
_IN_LINE = 0.8  # The cosine of the largest angle between parts of one street.


class Streets(LinkGeometry):
    """Shapes that can be searched, with each link's opposite direction and whole street.

    Attributes
    ----------
    name_words
        The words of each distinct name.
    name_id
        Each link's place in `name_words`.
    road_number
        Each piece's, such as A12, or empty. It may list several.
    twin
        Each link's other direction or carriageway, or −1.
    directions
        Those of each link's street: 1 or 2.
    street
        The number of the whole street that each link is part of.
    """

    def __init__(self, network: Network, check_cancelled: Callable[[], None]) -> None:
        super().__init__(network)
        spans = self.heading * self.length[:, None]
        self._index = SegmentIndex(self.start, spans, spacing_m=_SAMPLE_M)

        words_of = {name: street_words(name) for name in set(network.links.name)}
        self.name_words = sorted({(), *words_of.values()})
        id_of = {words: name_id for name_id, words in enumerate(self.name_words)}
        self.name_id = np.array([id_of[words_of[name]] for name in network.links.name])

        shapes = shapes_of(network)
        self.road_number = np.delete(shapes.road_number, shapes.vertex_start[:-1])

        self._reverse = self._reverse_links()
        self.twin = self._twin_links(check_cancelled)
        self.directions: IntArray = np.where(self.twin < 0, 1, 2)
        self.street = self._whole_streets()

    def near(self, spot: FloatArray, metres: float) -> tuple[IntArray, FloatArray]:
        """Give the pieces within reach and their distances, the nearest first."""
        pieces = self._index.around(spot, metres)
        gaps_m = self._index.gaps_m(spot, pieces).round(3)
        nearest_first = np.argsort(gaps_m, kind="stable")
        in_reach = nearest_first[gaps_m[nearest_first] <= metres]
        return pieces[in_reach], gaps_m[in_reach]

    def opposite(self, piece: int, spot: FloatArray) -> int:
        """Give the link that carries a street's other direction past a spot, or −1."""
        reverse = int(self._reverse[self.link[piece]])
        return reverse if reverse >= 0 else self._other_carriageway(piece, spot)

    def both_ways(self, flows: FloatArray) -> FloatArray:
        """Add to each link's flow that of the other direction."""
        return flows + np.where(self.twin >= 0, flows[self.twin], 0.0)

    def _other_carriageway(self, piece: int, spot: FloatArray) -> int:
        """Give the nearest one-way link of the same road that runs the other way, or −1."""
        link = self.link[piece]
        heading = self.heading[piece]
        on_the_road = self.start[piece] + heading * ((spot - self.start[piece]) @ heading)
        pieces, gaps_m = self.near(on_the_road, _WIDEST_MEDIAN_M)
        links = self.link[pieces]

        same_road = self.name_id[links] == self.name_id[link]
        if self.name_id[link] == NAMELESS:
            if self.rank[link] >= LOCAL_RANK:
                return -1
            same_road &= self.road_class[pieces] == self.road_class[piece]
        other_one_way = (self._reverse[links] < 0) & (links != link)
        opposed = self.heading[pieces] @ heading < -_IN_LINE
        # Side by side, and not a one-way street that changes its direction further on.
        along_m = ((on_the_road - self.start[pieces]) * self.heading[pieces]).sum(axis=1)
        beyond_end_m = np.abs(along_m - np.clip(along_m, 0, self.length[pieces]))
        alongside = beyond_end_m <= gaps_m / 2

        carriageways = links[same_road & other_one_way & opposed & alongside]
        return int(carriageways[0]) if len(carriageways) else -1

    def _reverse_links(self) -> IntArray:
        """Give the link that runs back along each link's own line, or −1."""
        tails = self.network.tails.tolist()
        heads = self.network.heads.tolist()
        # The heading tells apart two roads between the same junctions.
        setting_out = map(tuple, self.heading[self.first].round(4).tolist())
        turning_back = map(tuple, (-self.heading[self.last]).round(4).tolist())
        link_of = {key: link for link, key in enumerate(zip(tails, heads, setting_out))}
        return np.array([link_of.get(key, -1) for key in zip(heads, tails, turning_back)])

    def _twin_links(self, check_cancelled: Callable[[], None]) -> IntArray:
        twin = self._reverse.copy()
        for link in np.flatnonzero(twin < 0).tolist():
            check_cancelled()
            piece = self.middle[link]
            midpoint = self.start[piece] + self.heading[piece] * self.length[piece] / 2
            twin[link] = self._other_carriageway(piece, midpoint)
        return twin

    def _whole_streets(self) -> IntArray:
        """Join the links of one name, twins, and nameless links that go straight on."""
        # The graph to join has a node for each link, and then one for each name.
        link_count = len(self.name_id)
        node_count = link_count + len(self.name_words)
        before, after = self._nameless_straight_on()
        named = np.flatnonzero(self.name_id != NAMELESS)
        twinned = np.flatnonzero(self.twin >= 0)
        one_end = np.concatenate([before, named, twinned])
        other_end = np.concatenate([after, link_count + self.name_id[named], self.twin[twinned]])
        joins = coo_matrix(
            (np.ones(len(one_end)), (one_end, other_end)), shape=(node_count, node_count)
        )
        street_of_node: IntArray
        _, street_of_node = connected_components(joins, directed=False)
        return street_of_node[:link_count]

    def _nameless_straight_on(self) -> tuple[IntArray, IntArray]:
        """Give the links before and after each turn that keeps to a nameless road."""
        nameless = np.flatnonzero(self.name_id == NAMELESS).tolist()
        leaving = defaultdict(list)
        for link in nameless:
            leaving[self.network.tails[link]].append(link)
        turns = [
            (link, onward) for link in nameless for onward in leaving[self.network.heads[link]]
        ]
        before, after = np.array(turns, dtype=np.intp).reshape(-1, 2).T
        cosine = (self.heading[self.last[before]] * self.heading[self.first[after]]).sum(axis=1)
        straight_on = (cosine > _IN_LINE) & (self.rank[before] == self.rank[after])
        return before[straight_on], after[straight_on]
