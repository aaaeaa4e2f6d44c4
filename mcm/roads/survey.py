"""All the drivable roads of a layer, joined up, and the part of them that is used."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from ..base.messages import InputError, Note, note, warning
from ..base.progress import Progress
from ..capacity.lanes import lane_capacities
from ..declarations.fields import are_result_fields
from ..declarations.settings import CLASS_CAPACITY, ROAD_DEFAULTS, TIME_UNIT
from ..declarations.values import SettingValues
from ..geometry.features import Features
from ..network.usual_values import Learnt
from ..routing.ticks import search_matrix
from .chains import mark_junctions
from .joining import drivable_segments
from .learning import learn, with_learnt_defaults
from .model_points import ModelPoints, model_points
from .osm_lines import with_its_ways
from .pieces import Pieces, cut_pieces
from .pins import NO_PINS, Pins
from .repairs import repair
from .schemas import TRAVEL_MODEL
from .segments import Segments, components
from .sorting import rows_in_order
from .tags import Tags, read_tags
from .traffic import Traffic, read_traffic
from .values import FASTEST_KMH, KMH_PER_METRE_A_SECOND

STEP = "Building the network"
_ROUNDING_ALLOWANCE = 1.001  # So that a road of exactly the fastest speed is not too fast.


@dataclass(frozen=True)
class Survey:
    """What the network and its check are both made from."""

    layer: Features
    schema: str  # Its name, or empty.
    keeps_left: bool  # If the schema says so.
    tags: Tags
    traffic: Traffic
    segments: Segments
    pieces: Pieces
    used: BoolArray  # Of each piece.
    is_junction: BoolArray  # Of each point.
    pinned: IntArray  # The point of each pin, or -1.
    model: ModelPoints
    learnt: Learnt


def survey_roads(
    layer: Features,
    settings: SettingValues,
    notes: list[Note],
    progress: Progress,
    pins: Pins = NO_PINS,
    learnt: Learnt | None = None,
) -> Survey:
    """Read and join the roads, adding to `notes` what was assumed and left out.

    What is usual on them is found here, unless it is given as `learnt`.
    """
    layer, ways = with_its_ways(layer, notes, partial(progress, 0.0, STEP))
    if not len(layer.wkb):
        raise _empty(layer, is_osm=ways is not None)
    _warn_if_a_result(layer, notes)
    tags = read_tags(layer, settings, notes, partial(progress, 0.0, STEP))
    traffic = read_traffic(tags, settings, notes)
    check_cancelled = partial(progress, 0.3, STEP)
    segments = drivable_segments(layer, ways, tags, traffic, settings, notes, check_cancelled)
    progress(0.6, STEP)
    layer.check_scale(segments.length_m)
    segments = repair(segments, traffic, settings, notes, partial(progress, 0.6, STEP))

    lane_capacity = lane_capacities(settings[CLASS_CAPACITY], notes)
    pieces, repeated_stretches = cut_pieces(segments, traffic, lane_capacity)
    if len(repeated_stretches) and not tags.schema.row_per_direction:
        template = "{count:# road repeats|# roads repeat} a stretch of another, which counts once."
        notes.append(note(template, count=len(repeated_stretches)))
    if tags.schema is not TRAVEL_MODEL:  # Its unit is sure, and its lines may be schematic.
        _warn_if_too_fast(pieces, notes)
    learns = settings[ROAD_DEFAULTS] == "layer"
    learnt = learnt or learn(pieces, traffic, assumes_wide=learns)
    if learns:
        pieces = with_learnt_defaults(pieces, traffic, learnt, notes)
    progress(0.85, STEP)

    pinned = pins.points(segments)
    model = model_points(segments, traffic, tags)
    stays_junction = _mark_points(np.concatenate([pinned, model.zones]), len(segments.xy))
    used, is_junction = _largest_part(pieces, stays_junction)
    schema = tags.schema
    return Survey(
        layer,
        schema.name,
        schema.keeps_left,
        tags,
        traffic,
        segments,
        pieces,
        used,
        is_junction,
        pinned,
        model,
        learnt,
    )


def _empty(layer: Features, is_osm: bool) -> InputError:
    cure = "Choose a layer that has road lines, and check its filter and selection."
    if is_osm:
        cure = (
            "Check its filter, and that the file has roads with their nodes. From Overpass, end "
            "the query with “(._;>;); out;” or “out geom;”."
        )
    return InputError("The layer “{layer}” is empty.", cure=cure, layer=layer.name)


def _warn_if_a_result(layer: Features, notes: list[Note]) -> None:
    if are_result_fields(layer.attributes):
        template = (
            "“{layer}” is a result of Congestion Hotspots, by its fields. It lacks the roads' own "
            "speeds, lanes or directions, so choose the layer that it was made from."
        )
        notes.append(warning(template, layer=layer.name))


def _warn_if_too_fast(pieces: Pieces, notes: list[Note]) -> None:
    """Only a travel time can make a piece too fast, as such a speed counts as unreadable."""
    limit_kmh = _ROUNDING_ALLOWANCE * FASTEST_KMH
    too_fast = KMH_PER_METRE_A_SECOND * pieces.length_m > limit_kmh * pieces.seconds
    if too_fast.any():
        template = (
            "The travel times of {count:# line|# lines} mean over {kmh:g} km/h. Check {unit}."
        )
        count = len(np.unique(pieces.stretch[too_fast]))
        notes.append(warning(template, count=count, kmh=FASTEST_KMH, unit=TIME_UNIT))


def _mark_points(points: IntArray, point_count: int) -> BoolArray:
    """Mark some of the points. A -1 among them marks none."""
    marked = np.zeros(point_count, dtype=bool)
    marked[points[points >= 0]] = True
    return marked


def _largest_part(pieces: Pieces, is_pinned: BoolArray) -> tuple[BoolArray, BoolArray]:
    """Mark the pieces and junctions of the strongly connected part with the most junctions."""
    part_of_point = components(len(is_pinned), pieces.tail, pieces.head, "strong")
    part_count = part_of_point.max() + 1
    part_of_piece = part_of_point[pieces.tail]
    within_part = part_of_piece == part_of_point[pieces.head]
    is_junction = mark_junctions(pieces[within_part], is_pinned)

    junction_count = sum_by(part_of_point, is_junction, part_count)
    length_m = sum_by(part_of_piece[within_part], pieces.road_m[within_part], part_count)
    largest = rows_in_order(junction_count, length_m)[-1]
    return within_part & (part_of_piece == largest), is_junction & (part_of_point == largest)


def between_pins(survey: Survey) -> Survey:
    """Use every piece that is on a way from one pin to another, in place of the largest part."""
    pieces = survey.pieces
    is_pinned = _mark_points(survey.pinned, len(survey.is_junction))
    reached_from_pin = _reachable(is_pinned, pieces.tail, pieces.head)
    leads_to_pin = _reachable(is_pinned, pieces.head, pieces.tail)
    used = reached_from_pin[pieces.tail] & leads_to_pin[pieces.head]
    return replace(survey, used=used, is_junction=mark_junctions(pieces[used], is_pinned))


def _reachable(is_start: BoolArray, tails: IntArray, heads: IntArray) -> BoolArray:
    """Mark the points that steps from tail to head reach, from any of some starts."""
    if not is_start.any():
        return np.zeros(len(is_start), dtype=bool)
    matrix = search_matrix(len(is_start), tails, heads, np.ones(len(tails)))
    steps: FloatArray = dijkstra(matrix, indices=np.flatnonzero(is_start), min_only=True)
    return np.isfinite(steps)
