"""The turn that a change is about: by its junctions' ids, or by places along it."""

from __future__ import annotations

import numbers
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.messages import InputError, note
from ..junctions.placing import Placing
from ..junctions.user_turn_links import Turn, TurnFinder
from ..network.anchoring import places_of
from ..network.anchors import checked_line
from ..network.network import Network
from ..network.rules import NEAR_THE_LINE_M, Ban, Place
from ..network.values import id_text, junction_positions

_FEWEST = 3
_MOST_STEPS = 300  # Of the search for ways through a site.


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


def other_ways_through_the_site(
    network: Network, links: Turn, is_open: Callable[[Turn], bool]
) -> list[Turn]:
    """Give the ways by which a turn could be made all the same, as by a slip lane or a loop.

    One that goes round in a circle ends where it first repeats a link.
    """
    site = network.junctions.site
    in_site = np.isin(site, site[network.heads[list(links[:-1])]])
    usable = np.union1d(np.flatnonzero(in_site[network.tails] & in_site[network.heads]), links[-1])
    ways = []
    unfinished = deque([links[:1]])
    for _ in range(_MOST_STEPS):
        if not unfinished:
            break
        start = unfinished.popleft()
        for link in usable[network.tails[usable] == network.heads[start[-1]]].tolist():
            way = (*start, link)
            if way == links or not is_open(way):
                continue
            if link == links[-1] or link in start:
                ways.append(way)
            else:
                unfinished.append(way)
    return ways
