"""The path that the members of an OpenStreetMap turn restriction describe."""

from __future__ import annotations

from itertools import product

import numpy as np

from ..base.arrays import FloatArray
from ..files.osm.extract import NODE, WAY, Extract, Member
from .ban_reasons import MALFORMED, MISSING_ROADS, UnusableBanError

_MOST_MEMBERS = 100  # Far more than any real one has. The work grows with their square.

Nodes = list[int]


def paths_of(members: list[Member], extract: Extract, several: bool) -> list[FloatArray]:
    """Give a path for each pair of a way in and a way out. There may be `several` of either."""
    if len(members) > _MOST_MEMBERS:
        raise UnusableBanError(MALFORMED)
    ways_in = _in_role(members, "from")
    vias = _in_role(members, "via")
    ways_out = _in_role(members, "to")
    pairs = list(product(ways_in, ways_out))
    if not pairs or not vias or (len(pairs) > 1 and not several):
        raise UnusableBanError(MALFORMED)

    paths = []
    failures = []
    for way_in, way_out in pairs:
        try:
            paths.append(_path(way_in, vias, way_out, extract))
        except UnusableBanError as error:  # The other pairs still hold.
            failures.append(error.reason)
    if not paths:
        raise UnusableBanError(failures[0])
    return paths


def _in_role(members: list[Member], role: str) -> list[Member]:
    chosen = [member for member in members if member.role == role]
    return list(dict.fromkeys(chosen))  # One that is listed twice counts once.


def _path(way_in: Member, vias: list[Member], way_out: Member, extract: Extract) -> FloatArray:
    nodes_in = _nodes(way_in, extract)
    nodes_out = _nodes(way_out, extract)
    if len(vias) == 1 and vias[0].kind == NODE:
        candidates = [[vias[0].id]]
    else:
        via_ways = [_nodes(via, extract) for via in vias]
        candidates = [_chain(start, via_ways) for start in _ends(nodes_in)]
    fitting = [via for via in candidates if _joins(nodes_in, via, nodes_out)]
    if len(fitting) != 1:
        raise UnusableBanError(MALFORMED)
    (via,) = fitting

    # A closed way has both its ends there. It is taken as it is drawn, as a roundabout is.
    before = nodes_in[-2] if nodes_in[-1] == via[0] else nodes_in[1]
    after = nodes_out[1] if nodes_out[0] == via[-1] else nodes_out[-2]
    nodes = [before, *via, after]
    if not all(node in extract.places for node in nodes):
        raise UnusableBanError(MISSING_ROADS)
    return np.array([extract.places[node] for node in nodes])


def _nodes(way: Member, extract: Extract) -> Nodes:
    if way.kind != WAY:
        raise UnusableBanError(MALFORMED)
    if way.id not in extract.ways:
        raise UnusableBanError(MISSING_ROADS)
    nodes = extract.ways[way.id]
    # A node that is repeated at once would give a step with no direction.
    nodes = nodes[:1] + [node for previous, node in zip(nodes, nodes[1:]) if node != previous]
    if len(nodes) < 2:
        raise UnusableBanError(MALFORMED)
    return nodes


def _ends(way: Nodes) -> set[int]:
    return {way[0], way[-1]}


def _joins(way_in: Nodes, via: Nodes, way_out: Nodes) -> bool:
    return bool(via) and via[0] in _ends(way_in) and via[-1] in _ends(way_out)


def _chain(start: int, ways: list[Nodes]) -> Nodes:
    """Lay all the ways end to end from a node. Give no nodes if they do not join up."""
    chain = [start]
    left = list(ways)
    while left:
        touching = [way for way in left if chain[-1] in _ends(way)]
        if not touching:
            return []
        way = touching[0]
        left.remove(way)
        onward = way if way[0] == chain[-1] else way[::-1]
        chain.extend(onward[1:])
    return chain
