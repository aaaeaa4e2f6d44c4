"""The turns that a driver may make.

A driver's *state* is the link that they are on. Where a ban spans several junctions, it also
matters how they got there, so each start of such a ban is a further state of its last link.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ..base.arrays import BoolArray, IntArray, pairs_by_key, sum_by
from ..network.network import Network
from ..routing.ticks import search_matrix
from .placing import LinkBan
from .roads import Roads

_HAIRPIN = 120.0  # Degrees. At a fork, such a turn leads back along the other carriageway.

Path = tuple[int, ...]  # Links that follow each other.


@dataclass(frozen=True, eq=False)
class LegalTurns:
    """Turns from state to state. The first states are the links themselves."""

    link: IntArray  # Of each state.
    tail: IntArray
    head: IntArray
    last_resort: BoolArray  # Taken only by trips that have no other route.

    def lead_along(self, links: Path, *, as_last_resort: bool = False) -> bool:
        """Tell whether a driver may take some links one after the other."""
        is_open = ~self.last_resort | as_last_resort
        states = np.array(links[:1])
        for link in links[1:]:
            onward = self.head[is_open & np.isin(self.tail, states)]
            states = onward[self.link[onward] == link]
        return bool(len(states))

    def cut_off(self, network: Network) -> BoolArray:
        """Mark the junctions that the bulk of the roads cannot reach, or cannot be reached from."""
        forwards = _matrix(len(self.link), self.tail, self.head)
        _, part = connected_components(forwards, connection="strong")
        in_bulk = int(np.argmax(part == np.bincount(part).argmax()))
        reached = breadth_first_order(forwards, in_bulk, return_predecessors=False)
        leading = breadth_first_order(forwards.T.tocsr(), in_bulk, return_predecessors=False)
        junctions = np.arange(len(network.ids))
        has_way_in = np.isin(junctions, network.heads[self.link[reached]])
        has_way_out = np.isin(junctions, network.tails[leading[leading < len(network.tails)]])
        return ~(has_way_in & has_way_out) & ~network.junctions.lane_drop


def legal_turns(
    network: Network,
    roads: Roads,
    bans: Sequence[LinkBan],
    new_turns: Sequence[tuple[Path, bool]],
    link_is_blocked: BoolArray,
    junction_is_blocked: BoolArray,
) -> LegalTurns:
    """List the turns that no ban or barrier stops, with only those U-turns that some trip needs.

    Each of the `new_turns` is then allowed or banned, in their order.
    """
    approach, exit_ = pairs_by_key(network.heads, network.tails)
    is_open = ~link_is_blocked[approach] & ~link_is_blocked[exit_]
    turns_back = exit_ == roads.opposite[approach]
    is_open &= turns_back | ~junction_is_blocked[network.heads[approach]]
    link, tail, head = _obeying(
        bans, new_turns, len(network.tails), approach[is_open], exit_[is_open]
    )

    is_u_turn = _are_u_turns(network, roads, link[tail], link[head])
    has_other_way = sum_by(tail, ~is_u_turn, len(link)) > 0
    for path in (path for path, is_allowed in new_turns if is_allowed):
        for way_in, way_out in zip(path, path[1:]):
            is_u_turn &= (link[tail] != way_in) | (link[head] != way_out)
    through_centroid = network.junctions.centroid[network.heads[link[tail]]]
    last_resort = (is_u_turn & has_other_way[tail]) | through_centroid

    ordinary = _matrix(len(link), tail[~last_resort], head[~last_resort])
    _, part = connected_components(ordinary, connection="strong")
    kept = ~last_resort | (part[tail] != part[head])
    return LegalTurns(link, tail[kept], head[kept], last_resort[kept])


def closed_links(bans: Sequence[LinkBan], link_count: int) -> BoolArray:
    """Mark the links that a ban closes, as it lies between their junctions."""
    return np.isin(np.arange(link_count), [ban.links[0] for ban in bans if len(ban.links) == 1])


def _matrix(size: int, tail: IntArray, head: IntArray) -> csr_matrix:
    return search_matrix(size, tail, head, np.ones(len(tail)))


def _are_u_turns(network: Network, roads: Roads, approach: IntArray, exit_: IntArray) -> BoolArray:
    """Mark the turns back along the same road, be it one line or two carriageways."""
    size = len(network.ids)
    is_two_way = roads.opposite >= 0
    is_fork = (
        (sum_by(network.heads, is_two_way, size) == 1)
        & (sum_by(network.heads, ~is_two_way & ~roads.approach.roundabout, size) == 1)
        & (sum_by(network.tails, ~is_two_way & ~roads.exit.roundabout, size) == 1)
        & (np.bincount(network.heads, minlength=size) == 2)
        & (np.bincount(network.tails, minlength=size) == 2)
    )
    one_way = ~is_two_way[approach] & ~is_two_way[exit_]
    is_sharp = np.abs(roads.turn_degrees(approach, exit_)) > _HAIRPIN
    is_hairpin = is_fork[network.heads[approach]] & one_way & is_sharp
    is_u_turn: BoolArray = (exit_ == roads.opposite[approach]) | is_hairpin
    return is_u_turn


def _obeying(
    bans: Sequence[LinkBan],
    new_turns: Sequence[tuple[Path, bool]],
    link_count: int,
    approach: IntArray,
    exit_: IntArray,
) -> tuple[IntArray, IntArray, IntArray]:
    """Give each state's link, and the turns between states. `approach` is sorted."""
    first_turn = np.searchsorted(approach, np.arange(link_count + 1))

    def exits_of(link: int) -> list[int]:
        exits: list[int] = exit_[first_turn[link] : first_turn[link + 1]].tolist()
        return exits

    banned = {ban.links for ban in bans if not ban.only}
    for path, allowed in _required_links(bans).items():
        banned.update((*path, link) for link in exits_of(path[-1]) if link not in allowed)
    for path, is_allowed in new_turns:
        if is_allowed:
            banned -= {path[start:stop] for start, stop in combinations(range(len(path) + 1), 2)}
        else:
            banned.add(path)
    starts = sorted({path[:length] for path in banned for length in range(2, len(path))})
    state_of = {path: link_count + number for number, path in enumerate(starts)}

    first_links = sorted({path[0] for path in banned})
    turns = []
    for path in [*((link,) for link in first_links), *starts]:
        for link in exits_of(path[-1]):
            endings = [(*path[skipped:], link) for skipped in range(len(path))]  # Longest first.
            if banned.isdisjoint(endings):
                onward = next((state_of[end] for end in endings if end in state_of), link)
                turns.append((state_of.get(path, path[0]), onward))

    is_free = ~np.isin(approach, first_links)
    tail, head = np.array(turns, dtype=np.intp).reshape(-1, 2).T
    last_links = np.array([path[-1] for path in starts], dtype=np.intp)
    return (
        np.concatenate([np.arange(link_count), last_links]),
        np.concatenate([approach[is_free], tail]),
        np.concatenate([exit_[is_free], head]),
    )


def _required_links(bans: Sequence[LinkBan]) -> dict[Path, set[int]]:
    """Give the links by which a driver may go on, after each start of a path that is required."""
    allowed = defaultdict(set)
    for ban in bans:
        if ban.only:
            for length in range(1, len(ban.links)):
                allowed[ban.links[:length]].add(ban.links[length])
    return allowed
