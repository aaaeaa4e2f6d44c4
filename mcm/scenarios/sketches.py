"""Where each kind of change lies, for a map to draw."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, IntArray, run_starts
from ..network.anchoring import places_of
from ..network.anchors import OneDirection
from ..network.choosing import choose_roads
from ..network.network import Network, shapes_of
from .access import AccessOnly, ModalFilter
from .change import Change
from .development import Development
from .new_road import NewRoad
from .road_changes import Closure, NewDirection
from .turn_paths import path_places
from .turns import TurnChange
from .workbook import Places, Sketch


def sketch_of(change: Change, network: Network) -> Sketch:
    """Draw a change on the network that it is made to."""
    if isinstance(change, NewRoad):
        return Sketch(arrows=change.lines) if change.one_way is True else Sketch(lines=change.lines)
    if isinstance(change, TurnChange):
        return Sketch(arrows=(path_places(network, change.path),))
    if isinstance(change, (ModalFilter, Development)) and isinstance(change.place, tuple):
        return Sketch(points=(change.place,))
    if area := vars(change).get("area"):
        return Sketch(rings=area)

    points = places_of(shapes_of(network).degrees[change.footprint(network).junctions])
    roads = vars(change).get("roads")
    if roads is None:
        return Sketch(points)
    chosen = choose_roads(network, roads, notes=[])
    if isinstance(change, NewDirection) and change.direction != "both":
        links = np.flatnonzero(chosen.links)
        is_right = chosen.as_drawn[links] == (change.direction == "forward")
        lines = zip(_link_lines(network, links), is_right)
        return Sketch(arrows=tuple({line if right else line[::-1]: 0 for line, right in lines}))
    if isinstance(change, (Closure, AccessOnly, NewDirection)):  # These hold for whole links.
        drawn = _link_lines(network, np.flatnonzero(chosen.links))
    else:
        drawn = _piece_lines(network, chosen.pieces)
    if isinstance(roads, OneDirection) or chosen.by_ends:
        return Sketch(points, arrows=tuple(drawn))
    return Sketch(points, lines=_each_once(drawn))


def sketch_of_edits(today: Network, edited: Network) -> Sketch:
    """Draw the roads that an edited layer adds, and those that it lacks."""
    original = edited.links.original
    removed = np.setdiff1d(np.arange(len(today.tails)), original)
    lines = _link_lines(edited, np.flatnonzero(original < 0)) + _link_lines(today, removed)
    return Sketch(lines=_each_once(lines))


def _link_lines(network: Network, links: IntArray) -> list[Places]:
    shapes = shapes_of(network)
    bounds = zip(shapes.vertex_start[links], shapes.vertex_start[links + 1])
    return [places_of(shapes.vertex_degrees[first:stop]) for first, stop in bounds]


def _piece_lines(network: Network, pieces: BoolArray) -> list[Places]:
    """Give each run of pieces, in the direction of its traffic."""
    shapes = shapes_of(network)
    vertex = np.setdiff1d(np.flatnonzero(pieces), shapes.vertex_start)
    starts_run = run_starts(vertex - np.arange(len(vertex)))
    runs = np.split(vertex, np.flatnonzero(starts_run)[1:])
    return [places_of(shapes.vertex_degrees[run[0] - 1 : run[-1] + 1]) for run in runs]


def _each_once(lines: list[Places]) -> tuple[Places, ...]:
    return tuple(dict.fromkeys(min(line, line[::-1]) for line in lines))
