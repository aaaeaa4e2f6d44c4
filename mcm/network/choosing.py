"""The roads and junctions that a user means."""

from __future__ import annotations

import difflib
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arguments import as_list, check_kind
from ..base.arrays import BoolArray, FloatArray, IntArray
from ..base.messages import InputError, Note, note, some, warning
from ..geometry.features import Features
from ..geometry.plane import Plane
from .network import Network, shapes_of
from .overlay import lying_along, piece_ends
from .places import Spots
from .shapes import Shapes
from .values import id_text, junction_positions

_FARTHEST_M = 100.0  # From a point to its junction.
_TINY = 1e-300  # In place of a total of 0, so that its share is 0.


@dataclass(frozen=True)
class ChosenLinks:
    """Some links. On a map, maybe only a part of each."""

    length_share: FloatArray  # Of each link's length that is chosen,
    time_share: FloatArray  # and of its time.
    as_drawn: BoolArray  # Whether each runs the way in which its chosen line was drawn.
    by_ends: bool  # Whether links were named by their junctions, and so only in one direction.

    @property
    def links(self) -> BoolArray:
        """Whether any part of each link is chosen."""
        return self.length_share > 0

    def words(self, network: Network) -> Note:
        """Count the links, and name their streets."""
        streets = [name for name in dict.fromkeys(network.links.name[self.links]) if name]
        names = note(" of {all}", all=some(streets, 3)) if streets else ""
        return note("{count:# link|# links}{names}", count=int(self.links.sum()), names=names)


def choose_roads(network: Network, roads: Any, notes: list[Note]) -> ChosenLinks:
    """Take a layer of lines; or street names, feature ids and pairs of junction ids."""
    if isinstance(roads, Features):
        no_links = np.zeros(len(network.tails), dtype=bool)
        pieces, forward = _along_lines(network, roads)
        chosen = _with_pieces(network, no_links, pieces, forward)
    elif isinstance(roads, (str, tuple, numbers.Integral)):
        chosen = _listed_roads(network, [roads], notes)
    else:
        chosen = _listed_roads(network, as_list("roads", roads), notes)
    if not chosen.links.any():
        raise InputError(
            "No road is chosen, or none of the chosen ones is in the network.",
            cure="Select at least one road that cars may use, and that is connected to the rest.",
        )
    return chosen


def _listed_roads(network: Network, items: list[Any], notes: list[Note]) -> ChosenLinks:
    whole = np.zeros(len(network.tails), dtype=bool)
    names_and_ids = []
    for item in items:
        if isinstance(item, tuple):
            whole |= _links_between(network, item)
        else:
            check_kind(
                "roads", item, (str, numbers.Real), "names, feature ids or pairs of junctions"
            )
            names_and_ids.append(item)
    if not names_and_ids:
        share = whole.astype(float)
        return ChosenLinks(share, share, as_drawn=whole, by_ends=bool(whole.any()))
    shapes = shapes_of(network)
    pieces = _by_name_or_id(shapes, names_and_ids, notes)
    return _with_pieces(network, whole, pieces, shapes.as_drawn)


def _with_pieces(
    network: Network, whole: BoolArray, pieces: BoolArray, forward: BoolArray
) -> ChosenLinks:
    """Choose some whole links, and some pieces, of which `forward` run as their line is drawn."""
    shapes = shapes_of(network)

    def share_of(amount: FloatArray) -> FloatArray:
        total = np.maximum(shapes.sum_by_link(amount), _TINY)
        chosen = shapes.sum_by_link(np.where(pieces, amount, 0.0))
        return np.where(whole, 1.0, chosen / total)

    chosen_m = np.where(pieces, shapes.piece_m, 0.0)
    net_forward_m = shapes.sum_by_link(np.where(forward, chosen_m, -chosen_m))
    return ChosenLinks(
        length_share=share_of(shapes.piece_m),
        time_share=share_of(shapes.piece_seconds),
        as_drawn=whole | (net_forward_m > 0),
        by_ends=bool(whole.any()),
    )


def _links_between(network: Network, pair: tuple[Any, ...]) -> BoolArray:
    ends = junction_positions(network.ids, pair)
    links = np.zeros(len(network.tails), dtype=bool)
    if len(ends) == 2:
        links = (network.tails == ends[0]) & (network.heads == ends[1])
    if not links.any():
        raise InputError(
            "There is no link {pair}.",
            cure="Give the ids of the junctions at a link's start and end, in that order.",
            pair=" → ".join(map(id_text, pair)),
        )
    return links


def _by_name_or_id(shapes: Shapes, items: list[Any], notes: list[Note]) -> BoolArray:
    """Mark the pieces of some streets and features."""
    names = dict.fromkeys(item for item in items if isinstance(item, str))
    ids = [item for item in items if not isinstance(item, str)]
    streets = set(shapes.street)
    for name in names:
        if name not in streets:
            raise InputError(
                "The network has no street “{name}”.",
                cure="Spell it as the road layer does{like}.",
                name=name,
                like=_close_spellings(name, streets),
            )
    missing = sorted(set(ids) - set(shapes.feature.tolist()))
    if missing:
        notes.append(warning("These features are not in the network: {ids}.", ids=some(missing)))
    named = np.array([street in names for street in shapes.street])
    pieces: BoolArray = np.isin(shapes.feature, ids) | named
    return pieces


def _along_lines(network: Network, layer: Features) -> tuple[BoolArray, BoolArray]:
    """Mark the pieces on some lines, and those among them that run as the lines are drawn."""
    shapes = shapes_of(network)
    forward = np.zeros(len(shapes.vertices), dtype=bool)
    backward = np.zeros(len(shapes.vertices), dtype=bool)
    lines = layer.lines()
    segment_starts = np.flatnonzero(np.diff(lines.line) == 0)  # All but a line's last vertex.
    if len(segment_starts):
        plane = Plane(shapes.degrees)
        metres = plane.metres(layer.degrees(lines.xy))
        segments = metres[segment_starts], metres[segment_starts + 1]
        vertex, start, end = piece_ends(shapes, plane)
        forward[vertex] = lying_along(start, end, *segments) >= 0
        backward[vertex] = lying_along(end, start, *segments) >= 0
    return forward | backward, forward


def choose_junctions(network: Network, wanted: Any, notes: list[Note]) -> IntArray:
    """Take the junctions nearest to a layer's points; or ids, or the names of junctions."""
    if isinstance(wanted, Features):
        return _nearest_junctions(network, wanted, notes)
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        wanted = [wanted]
    return np.unique([_junction_called(network, id_text(item)) for item in wanted]).astype(np.intp)


def _nearest_junctions(network: Network, points: Features, notes: list[Note]) -> IntArray:
    junctions, gap_m = Spots.of(points, network, notes).nearest_queues(network)
    if gap_m.max() > _FARTHEST_M:
        raise InputError(
            "A point of “{layer}” is {metres:,.0f} m from any junction.",
            cure="Move it within {most:g} m of one, and check the layer's CRS.",
            layer=points.name,
            metres=gap_m.max(),
            most=_FARTHEST_M,
        )
    return np.unique(junctions)


def _junction_called(network: Network, text: str) -> int:
    names = network.junctions.name if network.shapes else network.ids
    matches = np.flatnonzero(network.ids == text)
    if not len(matches):
        matches = np.flatnonzero(names == text)
    if len(matches) > 1:
        raise InputError(
            "{count} junctions are named “{name}”.",
            cure="Give the id of one: {ids}.",
            count=len(matches),
            name=text,
            ids=some(network.ids[matches]),
        )
    if not len(matches):
        raise InputError(
            "The junction “{name}” is not in the network.",
            cure="Give its `jid` or its `name`, as a result lists them{like}.",
            name=text,
            like=_close_spellings(text, set(names)),
        )
    return int(matches[0])


def _close_spellings(text: str, known: set[str]) -> Note | str:
    close = difflib.get_close_matches(text, sorted(known), 3)
    return note(", such as {close}", close=close) if close else ""
