"""The roads and junctions that a user means."""

from __future__ import annotations

import difflib
import numbers
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arguments import as_list, check_kind
from ..base.arrays import BoolArray, FloatArray, IntArray
from ..base.messages import InputError, Note, note, some, warning
from ..geometry.features import Features
from ..geometry.plane import Plane
from .along_lines import along_layer, along_saved_lines
from .anchors import JunctionPlace, OneDirection, RoadLine
from .directions import TRAVEL, running, travel_words
from .in_polygons import inside_polygons
from .network import Network, shapes_of
from .places import Spots
from .shapes import Shapes
from .values import id_text, junction_positions

_FARTHEST_M = 100.0  # From a point to its junction.
_MOVED_M = 25.0  # As far as a saved junction may have been moved.
_TINY = 1e-300  # In place of a total of 0, so that its share is 0.


@dataclass(frozen=True)
class ChosenLinks:
    """Some links. On a map, maybe only a part of each."""

    length_share: FloatArray  # Of each link's length that is chosen,
    time_share: FloatArray  # and of its time.
    as_drawn: BoolArray  # Whether each runs the way in which its chosen line was drawn.
    by_ends: bool  # Whether links were named by their junctions, and so only in one direction.
    pieces: BoolArray  # On a map, the chosen part of each link.
    travel: str = ""  # If they were narrowed to one direction.

    @property
    def links(self) -> BoolArray:
        """Whether any part of each link is chosen."""
        return self.length_share > 0

    def words(self, network: Network) -> Note:
        """Count the links, and name their streets. For a single one, say where it leads."""
        all_names = list(network.links.name[self.links])
        if network.shapes:  # A link may run along several streets.
            all_names = _longest_streets_first(network.shapes, self.pieces)
        streets = [name for name in dict.fromkeys(all_names) if name]
        names = note(" of {all}", all=some(streets, 3)) if streets else ""
        links = note("{count:# link|# links}{names}", count=int(self.links.sum()), names=names)
        ends = network.junctions.name[network.heads[self.links]]
        if len(ends) == 1 and ends[0]:  # A street has many links, so say which it is.
            links = note("{links} towards {junction}", links=links, junction=ends[0])
        if self.travel:
            return note("{links} ({travel})", links=links, travel=travel_words(self.travel))
        return links


def _longest_streets_first(shapes: Shapes, pieces: BoolArray) -> list[str]:
    metres_of: dict[str, float] = defaultdict(float)
    rows = np.flatnonzero(pieces & (shapes.piece_m > 0))
    for street, metres in zip(shapes.street[rows], shapes.piece_m[rows].tolist()):
        metres_of[street] += metres
    return sorted(metres_of, key=lambda street: -round(metres_of[street]))


def choose_roads(network: Network, roads: Any, notes: list[Note]) -> ChosenLinks:
    """Take a layer of lines; or street names, feature ids, saved lines and pairs of junction ids.

    A layer's polygons mean the streets inside them. Any of those may be narrowed to `OneDirection`.
    """
    if isinstance(roads, OneDirection):
        return _in_direction(network, choose_roads(network, roads.roads, notes), roads.travel)
    if isinstance(roads, Features):
        no_links = np.zeros(len(network.tails), dtype=bool)
        shapes = shapes_of(network)
        on_lines, forward = along_layer(shapes, roads)
        forward = np.where(on_lines, forward, shapes.as_drawn)
        pieces = on_lines | inside_polygons(shapes, roads)
        chosen = _with_pieces(network, no_links, pieces, forward)
    elif isinstance(roads, (str, tuple, numbers.Integral, RoadLine)):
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
    lines = []
    for item in items:
        if isinstance(item, RoadLine):
            lines.append(item)
        elif isinstance(item, tuple):
            whole |= _links_between(network, item)
        else:
            check_kind(
                "roads", item, (str, numbers.Real), "names, feature ids or pairs of junctions"
            )
            names_and_ids.append(item)
    if network.shapes is None and not (names_and_ids or lines):
        share = whole.astype(float)
        return ChosenLinks(share, share, whole, bool(whole.any()), pieces=np.zeros(0, dtype=bool))
    shapes = shapes_of(network)
    pieces = _by_name_or_id(shapes, names_and_ids, notes)
    if not lines:
        return _with_pieces(network, whole, pieces, shapes.as_drawn)
    on_lines, forward = along_saved_lines(shapes, lines, notes)
    forward = np.where(on_lines, forward, shapes.as_drawn)
    chosen = _with_pieces(network, whole, pieces | on_lines, forward)
    return replace(chosen, by_ends=chosen.by_ends or any(line.one_direction for line in lines))


def _in_direction(network: Network, chosen: ChosenLinks, travel: str) -> ChosenLinks:
    """Keep the links whose traffic runs one way."""
    travel = TRAVEL.check_given(travel)
    kept = running(network, chosen.links, chosen.as_drawn, travel)
    if not kept.any():
        raise InputError(
            "No traffic runs “{travel}” on {roads}.",
            cure="Choose another direction of travel.",
            travel=travel,
            roads=chosen.words(network),
        )
    pieces = chosen.pieces
    if network.shapes:
        pieces = pieces & np.repeat(kept, np.diff(network.shapes.vertex_start))
    return replace(
        chosen,
        length_share=chosen.length_share * kept,
        time_share=chosen.time_share * kept,
        as_drawn=kept,
        by_ends=True,
        pieces=pieces,
        travel=travel,
    )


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
        pieces=pieces | np.repeat(whole, np.diff(shapes.vertex_start)),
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
    if not items:  # Saved lines come alone, and need no pass over the names.
        return np.zeros(len(shapes.vertices), dtype=bool)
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


def choose_junctions(network: Network, wanted: Any, notes: list[Note]) -> IntArray:
    """Take the junctions nearest to a layer's points; or ids, names and saved places."""
    if isinstance(wanted, Features):
        return _nearest_junctions(network, wanted, notes)
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        wanted = [wanted]
    junctions = [
        _junction_at(network, item)
        if isinstance(item, JunctionPlace)
        else _junction_called(network, id_text(item))
        for item in wanted
    ]
    return np.unique(junctions).astype(np.intp)


def _junction_at(network: Network, saved: JunctionPlace) -> int:
    degrees = shapes_of(network).degrees
    plane = Plane(degrees)
    gap_m = np.hypot(*(plane.metres(degrees) - plane.metres(np.array([saved.place]))).T)
    if gap_m.min() > _MOVED_M:
        raise InputError(
            "Its junction has gone from the network: {name} at {place}.",
            cure="Remove that change, and choose the junction again.",
            name=saved.name or note("a junction"),
            place=[f"{degree:.5f}" for degree in saved.place],
        )
    return int(gap_m.argmin())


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
