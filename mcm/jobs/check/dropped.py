"""The lines of a road layer that are not in the network, each with its reason."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np

from ...base.arrays import AnyArray, BoolArray, IntArray, run_starts, sum_by
from ...base.tables import Table, select, stack
from ...declarations.road_classes import CLASSES, last_kept
from ...declarations.settings import LOWEST_CLASS
from ...files.map_layers import MapLayer
from ...geometry.wkb import polyline_shapes, read_vertices
from ...model.result import on_map
from ...network.network import shapes_of
from ...roads.assembly import Built
from ...roads.segments import Segments, components, make_segments
from ...roads.sorting import pair_keys
from ...roads.survey import Survey
from .job import DROPPED
from .style import CLOSED, ISLAND, LOW_CLASS, NO_WAY, NOT_FOR_CARS, REPEATED

_LARGEST_DEGREES = (360, 90)


def dropped_layer(built: Built, check_cancelled: Callable[[], None]) -> MapLayer:
    """Give a line for each stretch of a feature that was left out for one reason."""
    survey = built.survey
    lowest_class = shapes_of(built.network).settings[LOWEST_CLASS]
    parts = [_segment_table(survey.segments, _reasons_among_roads(survey))]
    check_cancelled()
    undrivable = _undrivable_segments(survey, check_cancelled)
    if undrivable:
        reasons = _reasons_by_tags(survey, lowest_class)[undrivable.stretch]
        parts.append(_segment_table(undrivable, reasons))
    segments = stack(parts)
    check_cancelled()

    starts_line = run_starts(segments["stretch"], segments["reason"])
    starts_line[1:] |= (segments["start"][1:] != segments["stop"][:-1]).any(axis=1)
    first = np.flatnonzero(starts_line)
    stretch = segments["stretch"][first]
    feature_ids = np.asarray(survey.layer.ids)[survey.traffic.feature[stretch]]
    table = {
        "reason": segments["reason"][first],
        "detail": _details(survey, stretch),
        "name": survey.traffic.name[stretch],
        "length_m": sum_by(np.cumsum(starts_line) - 1, segments["length_m"], len(first)),
        "feature": feature_ids.astype(str).astype(object),
    }
    return on_map(DROPPED, built.network, table, partial(_line_wkb, segments, first))


def _reasons_among_roads(survey: Survey) -> AnyArray:
    """Give each drivable segment the reason why it is not used, or the empty text."""
    segments, pieces = survey.segments, survey.pieces
    point_count = len(segments.xy)
    start, stop = segments.ends.T
    piece_keys = pair_keys(pieces.tail, pieces.head, point_count)  # These are in order.
    has_piece: BoolArray = np.zeros(len(start), dtype=bool)
    is_used: BoolArray = np.zeros(len(start), dtype=bool)
    for tail, head in ((start, stop), (stop, start)):
        keys = pair_keys(tail, head, point_count)
        piece = np.minimum(np.searchsorted(piece_keys, keys), len(piece_keys) - 1)
        is_own = (piece_keys[piece] == keys) & (pieces.stretch[piece] == segments.stretch)
        has_piece |= is_own
        is_used |= is_own & survey.used[piece]

    part = components(point_count, start, stop)
    touches_network = part[start] == part[survey.is_junction.argmax()]
    reasons = np.array(["", REPEATED, NO_WAY, ISLAND], dtype=object)
    chosen: AnyArray = reasons[np.select([is_used, ~has_piece, touches_network], [0, 1, 2], 3)]
    return chosen


def _undrivable_segments(survey: Survey, check_cancelled: Callable[[], None]) -> Segments | None:
    """Read the lines that the network never needed. Those not on Earth cannot be drawn."""
    traffic = survey.traffic
    features = np.unique(traffic.feature[~traffic.drivable])
    vertices = read_vertices(survey.layer.wkb, features, check_cancelled)
    if not len(vertices.xy):
        return None
    degrees = survey.layer.to_degrees(vertices.xy)
    on_earth = np.flatnonzero((np.abs(degrees) <= _LARGEST_DEGREES).all(axis=1))
    if not len(on_earth):
        return None
    segments = make_segments(vertices[on_earth], degrees[on_earth], survey.tags)
    return segments.only(~traffic.drivable[segments.stretch])


def _reasons_by_tags(survey: Survey, lowest_class: str) -> AnyArray:
    """Give each stretch the reason that it has if it is not drivable."""
    road_class = survey.traffic.road_class
    reasons = np.full(len(road_class), CLOSED, dtype=object)
    reasons[road_class > last_kept(lowest_class)] = LOW_CLASS
    reasons[road_class < 0] = NOT_FOR_CARS
    return reasons


def _details(survey: Survey, stretch: IntArray) -> AnyArray:
    """Give the tag that closes each of some stretches, or else its class."""
    traffic = survey.traffic
    road_class = traffic.road_class[stretch]
    class_names = np.array([one.name for one in CLASSES], dtype=object)
    kind = np.where(road_class < 0, survey.tags["highway"].texts[stretch], class_names[road_class])
    return np.where(traffic.closed_by[stretch] != "", traffic.closed_by[stretch], kind)


def _segment_table(segments: Segments, reasons: AnyArray) -> Table:
    table = {
        "stretch": segments.stretch,
        "reason": reasons,
        "start": segments.xy[segments.ends[:, 0]],
        "stop": segments.xy[segments.ends[:, 1]],
        "length_m": segments.length_m,
    }
    return select(table, np.flatnonzero(reasons != ""))


def _line_wkb(segments: Table, first: IntArray) -> list[bytes]:
    """Join the segments from each first one to the next."""
    vertices = np.insert(segments["stop"], first, segments["start"][first], axis=0)
    bounds = np.append(first + np.arange(len(first)), len(vertices))
    return polyline_shapes(vertices, bounds[:-1], bounds[1:])
