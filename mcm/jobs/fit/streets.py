"""The links as streets: their shapes, their classes, and which belong together."""

from __future__ import annotations

from collections import defaultdict
from typing import Callable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...base.arrays import FloatArray, IntArray
from ...geometry.segment_index import SegmentIndex
from ...network.link_geometry import LOCAL_RANK, LinkGeometry
from ...network.network import Network
from .street_names import street_words

_SAMPLE_M = 40.0
_WIDEST_MEDIAN_M = 50.0
_IN_LINE = 0.8  # The cosine of the largest angle between parts of one street.


class Streets(LinkGeometry):
    """Shapes that can be searched, with each link's opposite direction and whole street."""

    def __init__(self, network: Network, tick: Callable[[], None]) -> None:
        super().__init__(network)
        spans = self.heading * self.length[:, None]
        self._index = SegmentIndex(self.start, spans, spacing_m=_SAMPLE_M)
        words = {name: street_words(name) for name in set(self.network.links.name)}
        self.words = sorted({(), *words.values()})
        number = {own: n for n, own in enumerate(self.words)}
        self.name = np.array(
            [number[words[name]] for name in self.network.links.name]
        )  # 0 if none.
        self._reverse = self._reverses()
        self.twin = self._reverse.copy()  # The other direction or carriageway, or −1.
        for link in np.flatnonzero(self.twin < 0).tolist():
            tick()
            piece = self.middle[link]
            spot = self.start[piece] + self.heading[piece] * self.length[piece] / 2
            self.twin[link] = self.opposite(piece, spot)
        self.street = self._whole_streets()

    def near(self, spot: FloatArray, metres: float) -> tuple[IntArray, FloatArray]:
        """Give the pieces within reach and their distances, the nearest first."""
        pieces = self._index.around(spot, metres)
        gaps = self._index.gaps_m(spot, pieces).round(3)
        order = np.argsort(gaps, kind="stable")[: np.count_nonzero(gaps <= metres)]
        return pieces[order], gaps[order]

    def opposite(self, piece: int, spot: FloatArray) -> int:
        """Give the link that carries a street's other direction past a spot, or −1."""
        link = self.link[piece]
        if self._reverse[link] >= 0:
            return int(self._reverse[link])
        heading = self.heading[piece]
        spot = self.start[piece] + heading * ((spot - self.start[piece]) @ heading)
        pieces, gaps = self.near(spot, _WIDEST_MEDIAN_M)
        links = self.link[pieces]
        fits = (self.name[links] == self.name[link]) & (self._reverse[links] < 0) & (links != link)
        fits &= self.heading[pieces] @ heading < -_IN_LINE
        # Side by side, and not a one-way street that changes its direction further on.
        along = ((spot - self.start[pieces]) * self.heading[pieces]).sum(axis=1)
        fits &= np.abs(along - np.clip(along, 0, self.length[pieces])) <= gaps / 2
        if not self.name[link]:
            fits &= (self.road_class[pieces] == self.road_class[piece]) & (
                self.rank[link] < LOCAL_RANK
            )
        return int(links[fits][0]) if fits.any() else -1

    def _reverses(self) -> IntArray:
        tails, heads = self.network.tails.tolist(), self.network.heads.tolist()
        ahead, back = (
            map(tuple, way.round(4).tolist())
            for way in (self.heading[self.first], -self.heading[self.last])
        )
        link = {key: n for n, key in enumerate(zip(tails, heads, ahead))}
        return np.array([link.get(key, -1) for key in zip(heads, tails, back)])

    def _whole_streets(self) -> IntArray:
        """Join the links of one name, and nameless links that go straight on."""
        size, network = len(self.name), self.network
        nameless = np.flatnonzero(self.name == 0).tolist()
        leaving = defaultdict(list)
        for link in nameless:
            leaving[network.tails[link]].append(link)
        pairs = [(link, after) for link in nameless for after in leaving[network.heads[link]]]
        before, after = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        turn = (self.heading[self.last[before]] * self.heading[self.first[after]]).sum(axis=1)
        straight = (turn > _IN_LINE) & (self.rank[before] == self.rank[after])
        named, paired = np.flatnonzero(self.name), np.flatnonzero(self.twin >= 0)
        one = np.r_[before[straight], named, paired]
        other = np.r_[after[straight], size + self.name[named], self.twin[paired]]
        joins = coo_matrix((np.ones(len(one)), (one, other)), shape=[size + len(self.words)] * 2)
        return connected_components(joins, directed=False)[1][:size]

    def both_ways(self, flows: FloatArray) -> FloatArray:
        """Add to each link's flow that of the other direction."""
        return flows + np.where(self.twin >= 0, flows[self.twin], 0.0)
