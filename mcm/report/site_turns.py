"""The turns through a whole site, from arm to arm: which are banned, and the flow of each."""

from __future__ import annotations

import heapq
from collections import defaultdict
from typing import Any

import numpy as np

from ..junctions.layout import JunctionLayout
from ..junctions.legal_turns import Path
from ..junctions.movements import AHEAD_WITHIN
from ..junctions.placing import Placing
from ..junctions.user_turn_links import TurnFinder
from ..model.solved import Solved
from ..network.anchoring import places_of
from ..network.network import Network
from .card_parts import AHEAD, BACK, LEFT, RIGHT, Turn
from .site_arms import ArmLinks, SiteLinks, degrees_apart
from .site_flows import grouped, streams_through

_BACK_FROM = 160.0  # Degrees.
_LEAST_FLOW = 0.5  # A turn back with less is left out.

_Steps = dict[int, list[int]]  # The states, or the links, that may follow each.


def site_turns(solved: Solved, layout: JunctionLayout, site: SiteLinks) -> tuple[list[Turn], bool]:
    """List the turns, and tell whether their flows are estimates."""
    network = solved.network
    entries = [(arm, arm.way_in) for arm in site.arms if arm.way_in is not None]
    exits = [(arm, arm.way_out) for arm in site.arms if arm.way_out is not None]
    links = [*(link for _, link in entries), *site.inner]
    legal_steps = _legal_steps(layout, links)
    last_steps = _legal_steps(layout, links, as_last_resort=True)
    users_bans = _users_bans(network, layout)
    any_steps = _any_steps(network, layout, links, [*site.inner, *(link for _, link in exits)])
    streams = streams_through(solved, layout, site)
    flows: dict[tuple[int, int], float] = defaultdict(float)
    for stream in streams:
        flows[stream.queues[0], stream.exit] += stream.flow

    turns = []
    for start, way_in in entries:
        legal_ways = _shortest_ways(network, site, way_in, legal_steps, layout.turns.link)
        last_ways = _shortest_ways(network, site, way_in, last_steps, layout.turns.link)
        any_ways = _shortest_ways(network, site, way_in, any_steps, range(len(network.tails)))
        for end, way_out in exits:
            flow = flows[way_in, way_out]
            is_used = flow >= _LEAST_FLOW
            is_banned = way_out not in legal_ways and not is_used
            way = legal_ways.get(way_out) or any_ways.get(way_out)
            if way is None and is_used:  # A U-turn that some trips have no choice but to make.
                way = last_ways.get(way_out)
            if is_banned and (way_in, way_out) in users_bans:
                way = users_bans[way_in, way_out]  # Only the same path takes a ban back.
            elif start is end and not is_used:
                continue
            if way is None:
                continue
            word = _word(start, end)
            path = _path(network, way)
            turns.append(Turn(start.letter, end.letter, word, path, flow, is_banned))
    return turns, any(len(stream.queues) > 1 for stream in streams)


def _word(start: ArmLinks, end: ArmLinks) -> str:
    to_the_right = degrees_apart(start.course + 180, end.course)
    if start is end or abs(to_the_right) > _BACK_FROM:
        return BACK
    if abs(to_the_right) <= AHEAD_WITHIN:
        return AHEAD
    return RIGHT if to_the_right > 0 else LEFT


def _path(network: Network, way: Path) -> tuple[Any, ...]:
    """Spell a way as a scenario takes it."""
    ends = [(network.tails[link], network.heads[link]) for link in way]
    if any(((network.tails == tail) & (network.heads == head)).sum() > 1 for tail, head in ends):
        return places_of(TurnFinder(network).path(way))
    return tuple(network.ids[[ends[0][0], *(head for _, head in ends)]])


def _users_bans(network: Network, layout: JunctionLayout) -> dict[tuple[int, int], Path]:
    """Give the way by which the user banned each turn, by its way in and its way out."""
    bans = [turn for turn, is_allowed in layout.data.new_turns if not is_allowed]
    if not bans:
        return {}
    placed, _ = Placing(network).bans(bans, check_cancelled=lambda: None)
    ways: dict[tuple[int, int], Path] = {}
    for ban in placed:  # The user's own way comes before the others through its site.
        ways.setdefault((ban.links[0], ban.links[-1]), ban.links)
    return ways


def _legal_steps(
    layout: JunctionLayout, links: list[int], *, as_last_resort: bool = False
) -> _Steps:
    turns = layout.turns
    is_open = ~turns.last_resort | as_last_resort
    is_here = np.isin(turns.link, links)[turns.tail] & is_open
    return grouped(zip(turns.tail[is_here].tolist(), turns.head[is_here].tolist()))


def _any_steps(
    network: Network, layout: JunctionLayout, links: list[int], onward: list[int]
) -> _Steps:
    """Give the steps that the roads would allow with no bans."""
    return grouped(
        (link, following)
        for link in links
        for following in onward
        if network.heads[link] == network.tails[following]
        and following != layout.roads.opposite[link]
    )


def _shortest_ways(
    network: Network, site: SiteLinks, way_in: int, steps: _Steps, link_of_state: Any
) -> dict[int, Path]:
    """Give the shortest way to each link out of the site."""
    ways: dict[int, Path] = {}
    reached = set()
    ahead: list[tuple[float, Path, int]] = [(0.0, (way_in,), way_in)]
    while ahead:
        metres, way, state = heapq.heappop(ahead)
        if state in reached:
            continue
        reached.add(state)
        for onward in steps[state]:
            link = int(link_of_state[onward])
            if link in site.inner:
                further_m = metres + network.links.length_m[link]
                heapq.heappush(ahead, (further_m, (*way, link), onward))
            else:
                ways.setdefault(link, (*way, link))
    return ways
