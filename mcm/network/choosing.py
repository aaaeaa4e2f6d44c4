"""The roads and junctions that a user means."""

from __future__ import annotations

import difflib
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..base.messages import InputError, Note, note, some, warning
from ..files.map_layers import shapes_of
from ..geometry.features import Features
from ..geometry.plane import Plane
from .network import Network, id_text, junction_positions
from .overlay import lying_along, piece_ends
from .places import Spots

_NEAREST_M = 100.0


@dataclass(frozen=True)
class Chosen:
    """Some links. On a map, maybe only a part of each."""

    links: BoolArray
    share: FloatArray  # Of each link's length that is chosen,
    time_share: FloatArray  # and of its time.
    as_drawn: BoolArray  # Whether each runs the way in which its chosen line was drawn.
    words: Note
    by_ends: bool  # Whether links were named by their junctions, and so only in one direction.


def choose_roads(network: Network, roads: Any, notes: list[Note]) -> Chosen:
    """Take a layer of lines; or street names, feature ids and pairs of junction ids."""
    links, pieces = np.zeros(len(network.tails), dtype=bool), None
    if isinstance(roads, Features):
        pieces, forward = _along_lines(network, roads)
    else:
        items = [roads] if isinstance(roads, (str, tuple, numbers.Integral)) else list(roads)
        for pair in (item for item in items if isinstance(item, tuple)):
            links |= _between(network, pair)
        if others := [item for item in items if not isinstance(item, tuple)]:
            pieces, forward = _by_name_or_id(network, others, notes), shapes_of(network).as_drawn
    share = time_share = links * 1.0
    as_drawn = links
    if pieces is not None:
        own = shapes_of(network)

        def part(amount: FloatArray) -> FloatArray:
            whole, chosen = (
                np.add.reduceat(x, own.vertex_start[:-1]) for x in (amount, amount * pieces)
            )
            return np.maximum(links, chosen / np.maximum(whole, 1e-300))

        share, time_share = part(own.piece_m), part(own.piece_seconds)
        as_drawn = links | _mostly(network, pieces, forward)
    if not share.any():
        raise InputError(
            "No road is chosen, or none of the chosen ones is in the network.",
            cure="Select at least one road that cars may use, and that is connected to the rest.",
        )
    streets: Any = network._map.link_name[share > 0] if network._map else []
    names = list(dict.fromkeys(filter(None, streets)))
    words = note(
        "{count:# link|# links}{names}",
        count=int((share > 0).sum()),
        names=note(" of {all}", all=some(names, 3)) if names else "",
    )
    return Chosen(share > 0, share, time_share, as_drawn, words, bool(links.any()))


def _mostly(network: Network, pieces: BoolArray, forward: BoolArray) -> BoolArray:
    roads = shapes_of(network)
    signed = roads.piece_m * pieces * np.where(forward, 1, -1)
    return np.add.reduceat(signed, roads.vertex_start[:-1]) > 0


def _between(network: Network, pair: tuple[Any, ...]) -> BoolArray:
    ends = junction_positions(network.ids, pair)
    found = (network.tails == ends[0]) & (network.heads == ends[-1]) & (len(pair) == 2)
    if not found.any():
        raise InputError(
            "There is no link {pair}.",
            cure="Give the ids of the junctions at a link's start and end, in that order.",
            pair=" → ".join(map(id_text, pair)),
        )
    return found


def _by_name_or_id(network: Network, items: list[Any], notes: list[Note]) -> BoolArray:
    roads = shapes_of(network)
    streets = set(roads.street)
    for name in (item for item in items if isinstance(item, str) and item not in streets):
        raise InputError(
            "The network has no street “{name}”.",
            cure="Spell it as the road layer does{like}.",
            name=name,
            like=_like(name, streets),
        )
    ids = [item for item in items if not isinstance(item, str)]
    if missing := sorted(set(ids) - set(roads.feature.tolist())):
        notes.append(warning("These features are not in the network: {ids}.", ids=some(missing)))
    return np.isin(roads.feature, ids) | np.array([name in items for name in roads.street])


def _along_lines(network: Network, layer: Features) -> tuple[BoolArray, BoolArray]:
    """Mark the pieces on some lines, and those among them that run as the lines are drawn."""
    roads = shapes_of(network)
    pieces, forward = np.zeros((2, len(roads.vertices)), dtype=bool)
    lines = layer.lines()
    first = np.flatnonzero(np.diff(lines.line) == 0)
    if len(first):
        plane = Plane(roads.degrees)
        metres, (vertex, start, end) = (
            plane.metres(layer.degrees(lines.xy)),
            piece_ends(roads, plane),
        )
        ends = metres[first], metres[first + 1]
        forward[vertex] = lying_along(start, end, *ends) >= 0
        pieces[vertex] = forward[vertex] | (lying_along(end, start, *ends) >= 0)
    return pieces, forward


def choose_junctions(network: Network, wanted: Any, notes: list[Note]) -> IntArray:
    """Take the junctions nearest to a layer's points; or ids, or the names of junctions."""
    if isinstance(wanted, Features):
        junctions, metres = Spots.of(wanted, network, notes).nearest(~shapes_of(network).centroid)
        if metres.max() > _NEAREST_M:
            raise InputError(
                "A point of “{layer}” is {metres:,.0f} m from any junction.",
                cure="Move it within {most:g} m of one, and check the layer's CRS.",
                layer=wanted.name,
                metres=metres.max(),
                most=_NEAREST_M,
            )
        return np.unique(junctions)
    items = [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else wanted
    return np.unique([_junction(network, id_text(item)) for item in items]).astype(np.intp)


def _junction(network: Network, text: str) -> int:
    names = network._map.junction_name if network._map else network.ids
    found = np.flatnonzero(network.ids == text)
    found = found if len(found) else np.flatnonzero(names == text)
    if len(found) > 1:
        raise InputError(
            "{count} junctions are named “{name}”.",
            cure="Give the id of one: {ids}.",
            count=len(found),
            name=text,
            ids=some(network.ids[found]),
        )
    if not len(found):
        raise InputError(
            "The junction “{name}” is not in the network.",
            cure="Give its `jid` or its `name`, as a result lists them{like}.",
            name=text,
            like=_like(text, {*names}),
        )
    return int(found[0])


def _like(text: str, known: set[str]) -> Note | str:
    close = difflib.get_close_matches(text, sorted(known), 3)
    return note(", such as {close}", close=close) if close else ""
