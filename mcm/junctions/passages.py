"""The ways through each crossing: from an approach to an exit, or to where a trip ends.

A crossing may be several junctions, as where dual carriageways meet at signals. Nobody queues on
the links within it, so a passage leads over them in one step.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import BoolArray, IntArray, offsets
from ..network.network import Network
from .legal_turns import LegalTurns, Path
from .roads import Roads

NOWHERE = -1


@dataclass(frozen=True, eq=False)
class Passages:
    """A row for each way on from a state of `LegalTurns`."""

    state: IntArray
    onward: IntArray  # The state that it leads to, or else nowhere,
    end: IntArray  # and the junction at which the trip then ends.
    last_resort: BoolArray
    inner_links: csr_matrix  # A 1 for each link within the crossing that it takes.


class _Passage(NamedTuple):
    state: int
    onward: int
    end: int
    last_resort: bool
    inner_links: Path


def find_passages(
    network: Network, roads: Roads, turns: LegalTurns, is_inner: BoolArray
) -> Passages:
    """List the passages. A trip that starts within a crossing takes its turns one by one."""
    state_is_inner = is_inner[turns.link]
    enters = ~state_is_inner[turns.tail] & state_is_inner[turns.head]
    entries = np.unique(turns.tail[enters])
    search = _CrossingSearch(network, roads, turns, state_is_inner)
    found = [passage for entry in entries.tolist() for passage in search.passages_from(entry)]
    state, onward, end, last_resort = np.array([one[:4] for one in found], np.intp).reshape(-1, 4).T

    is_plain = ~np.isin(turns.tail, entries)
    states = np.arange(len(turns.link))
    ends_here = network.heads[turns.link]
    count_before = int(is_plain.sum()) + len(states)
    link_counts = np.array([0] * count_before + [len(one.inner_links) for one in found])
    links = np.array([link for one in found for link in one.inner_links], dtype=np.intp)
    shape = (len(link_counts), len(network.tails))
    return Passages(
        state=np.concatenate([turns.tail[is_plain], states, state]),
        onward=np.concatenate([turns.head[is_plain], np.full_like(states, NOWHERE), onward]),
        end=np.concatenate([np.full(is_plain.sum(), NOWHERE), ends_here, end]),
        last_resort=np.concatenate(
            [turns.last_resort[is_plain], np.zeros(len(states), dtype=bool), last_resort > 0]
        ),
        inner_links=csr_matrix((np.ones(len(links)), links, offsets(link_counts)), shape),
    )


class _CrossingSearch:
    """Dijkstra's search within a crossing, by length."""

    def __init__(
        self, network: Network, roads: Roads, turns: LegalTurns, state_is_inner: BoolArray
    ) -> None:
        by_tail = np.argsort(turns.tail, kind="stable")
        self._first_turn = offsets(np.bincount(turns.tail, minlength=len(turns.link))).tolist()
        self._turns = list(zip(turns.head[by_tail].tolist(), turns.last_resort[by_tail].tolist()))
        self._link = turns.link.tolist()
        self._is_inner = state_is_inner.tolist()
        self._heads = network.heads.tolist()
        self._length_m = network.links.length_m.tolist()
        self._opposite = roads.opposite.tolist()

    def passages_from(self, entry: int) -> Iterator[_Passage]:
        """Give the shortest to each exit, and to each further junction of the crossing."""
        entry_link = self._link[entry]
        reached = set()
        junctions = {self._heads[entry_link]}
        ahead: list[tuple[int, float, Path, int]] = []

        def go_on(state: int, last_resorts: int, metres: float, inner_links: Path) -> None:
            turns = self._turns[self._first_turn[state] : self._first_turn[state + 1]]
            for onward, is_last_resort in turns:
                heapq.heappush(ahead, (last_resorts + is_last_resort, metres, inner_links, onward))

        go_on(entry, 0, 0.0, ())
        while ahead:
            last_resorts, metres, inner_links, state = heapq.heappop(ahead)
            if state in reached:
                continue
            reached.add(state)
            link = self._link[state]
            last_resort = last_resorts > 0
            if not self._is_inner[state]:
                loops_back = bool(inner_links) and link == self._opposite[entry_link]
                yield _Passage(entry, state, NOWHERE, last_resort or loops_back, inner_links)
                continue
            inner_links = (*inner_links, link)
            if self._heads[link] not in junctions:
                junctions.add(self._heads[link])
                yield _Passage(entry, NOWHERE, self._heads[link], last_resort, inner_links)
            go_on(state, last_resorts, metres + self._length_m[link], inner_links)
