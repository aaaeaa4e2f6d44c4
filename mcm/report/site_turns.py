"""The turns through a whole site, from arm to arm: which are banned, and the flow of each."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..base.arrays import FloatArray
from ..junctions.layout import JunctionLayout
from ..junctions.legal_turns import Path
from ..junctions.movements import AHEAD_WITHIN
from ..junctions.user_turn_links import TurnFinder
from ..model.solved import Solved
from ..network.anchoring import places_of
from ..network.network import Network
from .card_parts import AHEAD, BACK, LEFT, RIGHT, Turn
from .site_arms import ArmLinks, SiteLinks, degrees_apart

_BACK_FROM = 160.0  # Degrees.
_LEAST_FLOW = 0.5  # A turn back with less is left out.
_NEGLIGIBLE_FLOW = 1e-3
_UNLIKELY = 1e-6  # The weight of a way that turns back, or that starts within the site.
_FITTING_PASSES = 60

_Steps = dict[int, list[int]]  # The states, or the links, that may follow each.


def site_turns(solved: Solved, layout: JunctionLayout, site: SiteLinks) -> tuple[list[Turn], bool]:
    """List the turns, and tell whether their flows are estimates."""
    network = solved.network
    entries = [(arm, arm.way_in) for arm in site.arms if arm.way_in is not None]
    exits = [(arm, arm.way_out) for arm in site.arms if arm.way_out is not None]
    links = [*(link for _, link in entries), *site.inner]
    legal_steps = _legal_steps(layout, links)
    any_steps = _any_steps(network, layout, links, [*site.inner, *(link for _, link in exits)])
    flows, are_estimated = _through_flows(solved, layout, site)

    turns = []
    for start, way_in in entries:
        legal_ways = _shortest_ways(network, site, way_in, legal_steps, layout.turns.link)
        any_ways = _shortest_ways(network, site, way_in, any_steps, range(len(network.tails)))
        for end, way_out in exits:
            flow = flows[way_in, way_out]
            is_used = flow >= _LEAST_FLOW
            way = legal_ways.get(way_out) or any_ways.get(way_out)
            if way is None and is_used:  # A U-turn that some trips have no choice but to make.
                way = (way_in, way_out)
            word = _word(start, end)
            if way is None or (start is end and not is_used):
                continue
            is_banned = way_out not in legal_ways and not is_used
            path = _path(network, way)
            turns.append(Turn(start.letter, end.letter, word, path, flow, is_banned))
    return turns, are_estimated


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


def _legal_steps(layout: JunctionLayout, links: list[int]) -> _Steps:
    turns = layout.turns
    is_here = np.isin(turns.link, links)[turns.tail] & ~turns.last_resort
    return _grouped(zip(turns.tail[is_here].tolist(), turns.head[is_here].tolist()))


def _any_steps(
    network: Network, layout: JunctionLayout, links: list[int], onward: list[int]
) -> _Steps:
    """Give the steps that the roads would allow with no bans."""
    return _grouped(
        (link, following)
        for link in links
        for following in onward
        if network.heads[link] == network.tails[following]
        and following != layout.roads.opposite[link]
    )


def _grouped(pairs: Iterable[tuple[int, int]]) -> _Steps:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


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


def _through_flows(
    solved: Solved, layout: JunctionLayout, site: SiteLinks
) -> tuple[dict[tuple[int, int], float], bool]:
    """Give the flow that arrives for each pair of a link in and a link out.

    The model counts each movement. Where a way through the site is a chain of them, as round a
    roundabout, the chains are given the likeliest flows that add up to those counts.
    """
    movements = layout.movements
    served = solved.flows.movements
    way_back = {arm.way_in: arm.way_out for arm in site.arms if arm.way_in is not None}
    rows = np.flatnonzero(np.isin(movements.approach, [*way_back, *site.inner]) & (served > 0))
    rows_from = _grouped(zip(movements.approach[rows].tolist(), rows.tolist()))

    chains: list[Path] = []
    weights = []
    unfinished: list[tuple[Path, float]] = [((row,), served[row]) for row in rows.tolist()]
    while unfinished:
        chain, weight = unfinished.pop()
        first = movements.approach[chain[0]]
        last = movements.exit[chain[-1]]
        onward = rows_from[last] if last in site.inner else []
        if not onward:
            is_unlikely = first not in way_back or last == way_back[first]
            chains.append(chain)
            weights.append(weight * _UNLIKELY if is_unlikely else weight)
        for row in onward:
            onward_weight = weight * served[row] / served[onward].sum()
            if row not in chain and onward_weight > _NEGLIGIBLE_FLOW:
                unfinished.append(((*chain, row), onward_weight))

    # The movements into the site come last, so that the flows from each arm add up exactly.
    inner_first = sorted(rows.tolist(), key=lambda row: movements.approach[row] in way_back)
    chain_flows = _fitted(chains, np.array(weights), {row: served[row] for row in inner_first})
    inflow = solved.flows.inflow[len(solved.network.ids) :]
    flows: dict[tuple[int, int], float] = defaultdict(float)
    for chain, flow in zip(chains, chain_flows):
        first = movements.approach[chain[0]]
        with_those_queuing = inflow[first] / served[rows_from[first]].sum()
        flows[first, movements.exit[chain[-1]]] += float(flow * with_those_queuing)
    return flows, any(len(chain) > 1 for chain in chains)


def _fitted(chains: list[Path], weights: FloatArray, counts: dict[int, float]) -> FloatArray:
    """Scale the chains through each movement to its count, over and over."""
    users = _grouped((row, number) for number, chain in enumerate(chains) for row in chain)
    counted = [(np.array(users[row]), count) for row, count in counts.items() if users[row]]
    flows = weights.copy()
    for _ in range(_FITTING_PASSES):
        for numbers, count in counted:
            flows[numbers] *= count / max(flows[numbers].sum(), 1e-300)
    return flows
