"""All the drivable roads of a layer, joined up, and the part of them that is used."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..base.arrays import BoolArray, FloatArray, IntArray, run_starts, sum_by
from ..base.messages import InputError, Note, note, warning
from ..base.progress import Progress
from ..capacity.lanes import lane_capacities
from ..declarations.settings import (
    CLASS_CAPACITY,
    CLASS_FIELD,
    JOIN_CROSSINGS,
    LOWEST_CLASS,
    SNAP,
    TIME_UNIT,
)
from ..declarations.values import SettingValues
from ..geometry.features import Features
from ..geometry.wkb import read_vertices
from ..routing.graph import search_matrix
from . import meetings
from .chains import find_junctions
from .pieces import Pieces, cut_pieces
from .segments import Segments, components, make_segments
from .tags import read_tags
from .traffic import Traffic, read_traffic
from .values import FASTEST_KMH

STEP = "Building the network"
_MANY_EMPTY = 0.05


@dataclass(frozen=True)
class Survey:
    """What the network and its check are both made from."""

    layer: Features
    schema: str  # Its name, or empty.
    traffic: Traffic
    segments: Segments
    pieces: Pieces
    used: BoolArray  # Of each piece.
    is_junction: BoolArray  # Of each point.
    pinned: IntArray  # The point of each pin, or -1.


@dataclass(frozen=True)
class Pins:
    """Places that stay junctions even where the road only bends."""

    degrees: FloatArray
    reach_m: float

    def points(self, segments: Segments) -> IntArray:
        """Give each pin the nearest point of a road, or -1. A point takes only its nearest pin."""
        used = np.unique(segments.ends)
        if not len(used) or not len(self.degrees):
            return np.full(len(self.degrees), -1)
        metres, found = cKDTree(segments.metres[used]).query(segments.plane.metres(self.degrees))
        order = np.lexsort((metres, found))
        first = np.zeros(len(found), dtype=bool)
        first[order[run_starts(found[order])]] = True
        return np.where(first & (metres <= self.reach_m), used[found], -1)


NO_PINS = Pins(np.zeros((0, 2)), 0.0)


def survey_roads(
    layer: Features,
    settings: SettingValues,
    notes: list[Note],
    progress: Progress,
    pins: Pins = NO_PINS,
) -> Survey:
    """Read and join the roads, adding to `notes` what was assumed and left out."""
    if not len(layer.wkb):
        raise InputError(
            "The layer “{layer}” is empty.",
            cure="Choose a layer that has road lines, and check its filter and selection.",
            layer=layer.name,
        )
    tags = read_tags(layer, settings, notes, partial(progress, 0.0, STEP))
    traffic = read_traffic(tags, settings, notes)
    roads = np.unique(traffic.feature[traffic.drivable])
    vertices = read_vertices(layer.wkb, roads, partial(progress, 0.3, STEP))
    if not len(vertices.xy):
        raise InputError(
            "None of the {count:,} features of “{layer}” is a line that cars may use. {notes}",
            cure="Choose a layer of roads' centre lines, or check {settings}.",
            settings=(LOWEST_CLASS, CLASS_FIELD),
            count=len(layer.wkb),
            layer=layer.name,
            notes=[item for item in notes if "count" in item.values],
        )
    segments = make_segments(vertices, layer.degrees(vertices.xy), tags)
    progress(0.6, STEP)
    empty = len(roads) - len(np.unique(traffic.feature[segments.stretch]))
    if empty:
        say = warning if empty > _MANY_EMPTY * len(roads) else note
        notes.append(say("Left out {count:# road|# roads} with no line or no length.", count=empty))
    segments = segments.only(traffic.drivable[segments.stretch])
    layer.check_scale(segments.length_m)
    if len(segments.ends):
        segments = _repair(segments, traffic, settings, notes, progress)
    pieces, repeated = cut_pieces(
        segments, traffic, lane_capacities(settings[CLASS_CAPACITY], notes)
    )
    if len(repeated) and not tags.schema.row_per_direction:
        template = "{count:# road repeats|# roads repeat} a stretch of another, which counts once."
        notes.append(note(template, count=len(repeated)))
    too_fast = 3.6 * pieces.length_m > 1.001 * FASTEST_KMH * pieces.seconds
    if too_fast.any():
        template = (
            "The travel times of {count:# line|# lines} mean over {kmh:g} km/h. Check {unit}."
        )
        count = len(np.unique(pieces.stretch[too_fast]))
        notes.append(warning(template, count=count, kmh=FASTEST_KMH, unit=TIME_UNIT))
    progress(0.85, STEP)
    points = pins.points(segments)
    pinned = np.isin(np.arange(len(segments.xy)), points)
    return Survey(
        layer, tags.schema.name, traffic, segments, pieces, *_largest_part(pieces, pinned), points
    )


def between_pins(survey: Survey) -> Survey:
    """Use every piece that is on a way from one pin to another, in place of the largest part."""
    pieces, size = survey.pieces, len(survey.is_junction)
    pins = survey.pinned[survey.pinned >= 0]
    used = np.full(len(pieces.tail), bool(len(pins)))
    for start, end in ((pieces.tail, pieces.head), (pieces.head, pieces.tail)) if len(pins) else ():
        matrix = search_matrix(size, start, end, np.ones(len(start)))
        used &= np.isfinite(dijkstra(matrix, indices=pins, min_only=True))[start]
    is_junction = find_junctions(pieces[used], np.isin(np.arange(size), pins))
    return replace(survey, used=used, is_junction=is_junction)


def _repair(
    segments: Segments,
    traffic: Traffic,
    settings: SettingValues,
    notes: list[Note],
    progress: Progress,
) -> Segments:
    tick = partial(progress, 0.6, STEP)
    # Snapping comes first, so that a slight overshoot leaves no stub.
    if settings[SNAP]:
        misses = meetings.find_near_misses(segments, traffic, settings[SNAP], tick)
        segments = meetings.snap(segments, misses)
        template = "Snapped {count:# loose end|# loose ends} to a road within {metres:g} m."
        notes.append(note(template, count=len(np.unique(misses.end)), metres=settings[SNAP]))
    if settings[JOIN_CROSSINGS] and len(segments.ends):
        crossings = meetings.find_crossings(segments, traffic, tick)
        segments = meetings.join(segments, crossings)
        count = len(np.unique(crossings.spot.round(2), axis=0))
        notes.append(note("Joined lines at {count:# crossing|# crossings}.", count=count))
        if not traffic.off_ground.any():
            notes.append(
                warning("No line is marked as a bridge or tunnel, so flyovers joined too.")
            )
    return segments


def _largest_part(pieces: Pieces, pinned: BoolArray) -> tuple[BoolArray, BoolArray]:
    """Mark the pieces and junctions of the strongly connected part with the most junctions."""
    part = components(len(pinned), pieces.tail, pieces.head, "strong")
    own = part[pieces.tail]
    inside = own == part[pieces.head]
    is_junction = find_junctions(pieces[inside], pinned)
    length = sum_by(own, pieces.road_m * inside, 1 + part.max())
    largest = np.lexsort((length, sum_by(part, is_junction, 0)))[-1]
    return inside & (own == largest), is_junction & (part == largest)
