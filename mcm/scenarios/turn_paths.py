"""The turn that a change is about: by its junctions' ids, or by places along it."""

from __future__ import annotations

import heapq
import numbers
from typing import Any

import numpy as np

from ..base.messages import InputError, note
from ..junctions.legal_turns import LegalTurns
from ..junctions.placing import Placing
from ..junctions.user_turn_links import Turn, TurnFinder
from ..network.anchoring import places_of
from ..network.anchors import checked_line
from ..network.network import Network
from ..network.rules import NEAR_THE_LINE_M, Ban, Place
from ..network.values import id_text, junction_positions

_FEWEST = 3
_MOST_DETOURS = 300  # That a ban leaves open within its site, beside the shortest ways.


def checked_path(path: Any) -> tuple[Any, ...]:
    """Give a path as ids or as places, or refuse it."""
    if not isinstance(path, (tuple, list, np.ndarray)) or len(path) < _FEWEST:
        raise InputError(
            "“{path}” is no turn.",
            cure="Give the ids of at least three junctions (from, via and to), or at least three "
            "places through the turn, each a longitude and a latitude.",
            path=str(path)[:60],
        )
    if all(isinstance(step, (str, numbers.Real)) for step in path):
        return tuple(map(id_text, path))
    return checked_line(path, _FEWEST)


def path_places(network: Network, path: tuple[Any, ...]) -> tuple[Place, ...]:
    """Give a checked path as places."""
    if not isinstance(path[0], str):
        return path
    return places_of(TurnFinder(network).path(path_links(network, path)))


def as_ban(places: tuple[Place, ...]) -> Ban:
    """Give places in the form that the junction model puts on its links."""
    return Ban("a scenario's turn", np.array(places), reach_m=NEAR_THE_LINE_M)


def path_links(network: Network, path: tuple[Any, ...]) -> Turn:
    """Give the links of a checked path, or refuse one that is no turn of the network."""
    if isinstance(path[0], str):
        junctions = junction_positions(network.ids, path).tolist()
        way_in, *middle, way_out = (_way(network, *ends) for ends in zip(junctions, junctions[1:]))
        return (way_in[-1], *(link for way in middle for link in way), way_out[0])

    placed, unused = Placing(network).bans([as_ban(path)], check_cancelled=lambda: None)
    if unused:
        raise InputError(
            "The turn at {place} lies {reason}.",
            cure="Draw it in the direction of travel, within {most:g} m of the roads, with a "
            "vertex at each junction. If its road has gone, remove that change.",
            place=[f"{degree:.5f}" for degree in path[1]],
            reason=note(unused[0].reason),
            most=NEAR_THE_LINE_M,
        )
    return placed[0].links


def _way(network: Network, start: int, end: int) -> list[int]:
    """Give the link from one junction to the next, or its parts if a new road has split it."""
    ways = []
    original = network.links.original
    for first in np.flatnonzero(network.tails == start).tolist():
        way = [first]
        parts = np.flatnonzero((original == original[first]) & (original >= 0)).tolist()
        part_from = {network.tails[part]: part for part in parts if part != first}
        while network.heads[way[-1]] != end and network.heads[way[-1]] in part_from:
            way.append(part_from.pop(network.heads[way[-1]]))
        if network.heads[way[-1]] == end:
            ways.append(way)
    if len(ways) != 1:
        raise InputError(
            "{count:,} links lead from {start} to {end}, and a turn needs just one.",
            cure="Give neighbouring junctions in the direction of travel, or places that are "
            "drawn through the turn.",
            count=len(ways),
            start=network.ids[start],
            end=network.ids[end],
        )
    return ways[0]


def other_ways_through_the_site(network: Network, links: Turn, turns: LegalTurns) -> list[Turn]:
    """Give what else must be banned, so that no slip lane or loop makes a turn all the same.

    Circles have no end, and a large site has too many detours to list. Such a way is cut short
    where a shorter one has been in the same state, so that every other turn stays possible.
    """
    way_in, way_out = links[0], links[-1]
    next_links = _steps_towards(network, links)
    steps = _open_steps(turns, list(next_links))
    ways = []
    reached = set()
    detour_count = 0
    ahead: list[tuple[bool, float, Turn, Turn]] = [(False, 0.0, (way_in,), (way_in,))]
    while ahead:
        is_last_resort, metres, way, states = heapq.heappop(ahead)
        state = states[-1]
        if state in reached:
            if state in states[:-1] or detour_count == _MOST_DETOURS:
                ways.append(way)
                continue
            detour_count += 1
        reached.add(state)
        for link in next_links[way[-1]]:
            # A step that is shut today counts too: a ban opens a U-turn if it leaves no other way.
            if link == way_out or (state, link) not in steps:
                ways.append((*way, link))
                continue
            onward, is_last_step = steps[state, link]
            further_m = metres + network.links.length_m[link]
            longer = (is_last_resort or is_last_step, further_m, (*way, link), (*states, onward))
            heapq.heappush(ahead, longer)
    return [way for way in ways if way != links]


def _steps_towards(network: Network, links: Turn) -> dict[int, list[int]]:
    """Give the links that follow each in a turn's site, if they can lead to its way out."""
    tails, heads = network.tails, network.heads
    way_in, way_out = links[0], links[-1]
    site = network.junctions.site
    in_site = np.isin(site, site[heads[list(links[:-1])]])
    is_within = in_site[tails] & in_site[heads] & (tails != heads)
    is_within[way_in] = False  # Whoever comes back to it meets the same bans again.
    within = np.flatnonzero(is_within)

    leading = np.array([way_out])
    count_before = 0
    while len(leading) > count_before:
        count_before = len(leading)
        leading = np.union1d(leading, within[np.isin(heads[within], tails[leading])])
    starts = [way_in, *leading.tolist()]
    return {link: leading[tails[leading] == heads[link]].tolist() for link in starts}


def _open_steps(turns: LegalTurns, links: list[int]) -> dict[tuple[int, int], tuple[int, bool]]:
    """Give the state that follows each state and next link, and whether that is a last resort."""
    rows = np.flatnonzero(np.isin(turns.link, links)[turns.tail])
    steps = zip(turns.tail[rows].tolist(), turns.link[turns.head[rows]].tolist())
    outcomes = zip(turns.head[rows].tolist(), turns.last_resort[rows].tolist())
    return dict(zip(steps, outcomes))
