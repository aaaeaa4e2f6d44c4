"""From a layer's features to the segments that cars may use, joined where they meet."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import InputError, Note, note, warning
from ..base.tables import stack
from ..declarations.settings import CLASS_FIELD, LEVEL_FIELD, LOWEST_CLASS
from ..declarations.values import SettingValues
from ..files.osm.ways import Ways
from ..geometry.features import Features
from ..geometry.wkb import POLYGON, Vertices, read_vertices
from .credit import has_osm_ids
from .flyovers import Flyover, find_flyovers, part
from .nodes import join_at_nodes
from .osm_lines import VertexNodes
from .schemas import OVERTURE
from .segments import Segments, make_segments
from .tags import Tags
from .traffic import Traffic

_MANY_EMPTY = 0.05  # Of the roads.


def drivable_segments(
    layer: Features,
    ways: Ways | None,
    tags: Tags,
    traffic: Traffic,
    settings: SettingValues,
    notes: list[Note],
    check_cancelled: Callable[[], None],
) -> Segments:
    """Read the lines of the features that cars may use, in whole or in part."""
    roads = np.unique(traffic.feature[traffic.drivable])
    vertices = read_vertices(layer.wkb, roads, check_cancelled)
    if not len(vertices.xy):
        raise _no_lines(layer, notes)
    vertices = _with_rings(layer, roads, vertices, notes, check_cancelled)
    osm_nodes = VertexNodes(layer, vertices, ways) if ways else None
    if osm_nodes:
        vertices = osm_nodes.cut_at_gaps(notes)

    segments = make_segments(vertices, layer.degrees(vertices.xy), tags)
    segments = join_at_nodes(segments, traffic, notes).welded()
    check_cancelled()
    _note_empty(len(roads), len(np.unique(traffic.feature[segments.stretch])), notes)
    segments = segments.only(traffic.drivable[segments.stretch])

    flyovers = find_flyovers(segments, traffic, tags)
    if osm_nodes:  # A node that two ways share is a junction, whatever their levels.
        are_apart = osm_nodes.are_several(segments.xy[[flyover.point for flyover in flyovers]])
        flyovers = [flyover for flyover, is_apart in zip(flyovers, are_apart) if is_apart]
    elif (tags.schema is OVERTURE or has_osm_ids(layer)) and not settings[LEVEL_FIELD]:
        flyovers = _stated_only(flyovers, notes)
    if not flyovers:
        return segments
    template = "Kept roads on different levels apart at {count:# shared vertex|# shared vertices}."
    notes.append(note(template, count=len(flyovers)))
    return part(segments, flyovers)


def _no_lines(layer: Features, notes: list[Note]) -> InputError:
    what_was_left_out = [earlier for earlier in notes if "count" in earlier.values]
    return InputError(
        "None of the {count:,} features of “{layer}” is a line that cars may use. {notes}",
        cure="Choose a layer of roads' centre lines, or check {settings}.",
        settings=(LOWEST_CLASS, CLASS_FIELD),
        count=len(layer.wkb),
        layer=layer.name,
        notes=what_was_left_out,
    )


def _with_rings(
    layer: Features,
    roads: IntArray,
    lines: Vertices,
    notes: list[Note],
    check_cancelled: Callable[[], None],
) -> Vertices:
    """Add the outlines of roads that are polygons, as some programs write any closed way."""
    lacking_lines = np.setdiff1d(roads, lines.feature)
    rings = read_vertices(layer.wkb, lacking_lines, check_cancelled, kind=POLYGON)
    if not len(rings.xy):
        return lines
    template = (
        "Took the outline of {count:# polygon|# polygons} as a road. Filter out any that is "
        "an area. If it is one-way, as a roundabout is, check that it is drawn the way cars go."
    )
    notes.append(warning(template, count=len(np.unique(rings.feature))))
    rings = replace(rings, line=rings.line + lines.line[-1] + 1)
    both = Vertices(**stack([vars(lines), vars(rings)]))
    return both[np.argsort(both.feature, kind="stable")]


def _note_empty(road_count: int, count_with_length: int, notes: list[Note]) -> None:
    empty_count = road_count - count_with_length
    if empty_count:
        make_note = warning if empty_count > _MANY_EMPTY * road_count else note
        template = "Left out {count:# road|# roads} with no line or no length."
        notes.append(make_note(template, count=empty_count))


def _stated_only(flyovers: list[Flyover], notes: list[Note]) -> list[Flyover]:
    """In lines made from OpenStreetMap's ways, a shared vertex is nearly always a shared node."""
    doubtful = [flyover for flyover in flyovers if flyover.is_in_mid_line and not flyover.is_stated]
    if doubtful:
        template = (
            "Joined roads on different levels at {count:# shared vertex|# shared vertices} in "
            "mid-line, as OpenStreetMap does. To keep them apart, set {setting}."
        )
        notes.append(note(template, count=len(doubtful), setting=LEVEL_FIELD))
    return [flyover for flyover in flyovers if flyover.is_stated]
