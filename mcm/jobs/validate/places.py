"""The places at which model and observation are compared, and the junctions near each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import BoolArray, FloatArray, IntArray, ranges, run_starts, sum_by
from ...base.messages import Note, note
from ...geometry.plane import Plane
from ...geometry.wkb import Vertices
from ...junctions.roads import points_near_ends
from ...network.network import Network, shapes_of
from .job import AUTO, COUNTS, LINE_DIRECTION
from .observations import Observations

_STEP_M = 10.0  # Lines are cut into bits of at most this length.
_APPROACH_M = 20.0  # So far before its junction, a link must run beside the line,
_LEAST_COSINE = 0.8  # and within about 35° of it.
_SHARE_WITH_BOTH_WAYS = 0.25  # Of two-way links. With more, lines have a direction.
_FARTHEST_M = 100_000.0  # Of a segment that is cut into bits. A longer one is a stray vertex.


@dataclass(frozen=True)
class Places:
    """Observed points, and the junctions along observed lines. An unmatched line has one place."""

    xy: FloatArray  # In metres.
    feature: IntArray  # The worst that was observed there.
    anchor: FloatArray  # The middle of that feature, so that a line is resampled whole.
    nearest: IntArray  # The nearest junction, or −1 if none is near.
    pair_place: IntArray  # With `pair_junction`: each place and each junction near it.
    pair_junction: IntArray

    @property
    def matched(self) -> BoolArray:
        """Whether each has a junction near."""
        return self.nearest >= 0

    def highest(self, of_junctions: FloatArray) -> FloatArray:
        """Give each place the highest value of the junctions near it, or NaN."""
        highest = np.full(len(self.xy), np.nan)
        np.fmax.at(highest, self.pair_place, of_junctions[self.pair_junction])
        return highest


def find_places(
    observed: Observations,
    network: Network,
    plane: Plane,
    distance_m: float,
    direction: str,
    notes: list[Note],
) -> Places:
    """Put observations on the junctions inside any study area."""
    junction_xy = plane.metres(shapes_of(network).degrees)
    is_candidate = network.junctions.reported & ~network.junctions.centroid
    if observed.kind == COUNTS:
        is_candidate &= ~network.junctions.lane_drop
    points, lines = observed.points, observed.lines
    middles = _middles(lines, len(observed.value))

    on_line, link = _links_along(lines, network, plane, distance_m, direction, notes)
    is_inside = is_candidate[network.heads[link]]
    on_line, link = on_line[is_inside], link[is_inside]
    stray = np.setdiff1d(lines.feature, on_line)
    xy = np.concatenate([points.xy, junction_xy[network.heads[link]], middles[stray]])
    anchor = np.concatenate([points.xy, middles[on_line], middles[stray]])
    feature = np.concatenate([points.feature, on_line, stray])

    kept = _worst_at_each_place(xy, observed.badness[feature])
    repeated_count = len(points.xy) - np.count_nonzero(kept < len(points.xy))
    if repeated_count:
        template = (
            "{count:# point repeats|# points repeat} a place. Each place takes its worst value, "
            "or its highest count."
        )
        notes.append(note(template, count=repeated_count))
    xy, anchor, feature = xy[kept], anchor[kept], feature[kept]

    candidates = np.flatnonzero(is_candidate)
    place, near, gap_m = _pairs_within(xy, junction_xy[candidates], distance_m)
    is_on = ~np.isin(feature[place], stray)  # A line that only crosses a road is not on it.
    place, junction, gap_m = place[is_on], candidates[near[is_on]], gap_m[is_on]
    nearest_first = np.lexsort((gap_m, network.junctions.lane_drop[junction], place))
    firsts = nearest_first[run_starts(place[nearest_first])]
    nearest = np.full(len(xy), -1)
    nearest[place[firsts]] = junction[firsts]
    return Places(xy, feature, anchor, nearest, place, junction)


def _pairs_within(
    first: FloatArray, second: FloatArray, distance_m: float
) -> tuple[IntArray, IntArray, FloatArray]:
    pairs = cKDTree(first).sparse_distance_matrix(
        cKDTree(second), distance_m, output_type="ndarray"
    )
    return pairs["i"], pairs["j"], pairs["v"]


def _worst_at_each_place(xy: FloatArray, badness: FloatArray) -> IntArray:
    x, y = xy.round(1).T
    worst_first = np.lexsort((-badness, y, x))
    return np.sort(worst_first[run_starts(x[worst_first], y[worst_first])])


def _middles(lines: Vertices, feature_count: int) -> FloatArray:
    vertex_counts = np.maximum(np.bincount(lines.feature, minlength=feature_count), 1)
    totals = [sum_by(lines.feature, axis, feature_count) for axis in lines.xy.T]
    middles: FloatArray = np.column_stack(totals) / vertex_counts[:, None]
    return middles


def _links_along(
    lines: Vertices,
    network: Network,
    plane: Plane,
    distance_m: float,
    direction: str,
    notes: list[Note],
) -> tuple[IntArray, IntArray]:
    """Pair each line's feature with the links that run along it as they reach their junction."""
    if not len(lines.xy):
        return lines.feature, lines.feature
    shapes = shapes_of(network)
    vertices = plane.metres(shapes.vertex_degrees)
    _, before_end = points_near_ends(shapes, vertices, _APPROACH_M)
    span = vertices[shapes.vertex_start[1:] - 1] - before_end
    link_heading = span / np.maximum(np.hypot(*span.T), 1e-9)[:, None]

    bit_feature, bit_xy, bit_heading = _bits(lines)
    link, bit, _ = _pairs_within(before_end, bit_xy, distance_m + _STEP_M / 2)
    offset = before_end[link] - bit_xy[bit]
    heading = bit_heading[bit]
    along_m = (offset * heading).sum(axis=1)
    aside_m = offset[:, 0] * heading[:, 1] - offset[:, 1] * heading[:, 0]
    is_beside = (np.abs(along_m) <= _STEP_M) & (np.abs(aside_m) <= distance_m)
    cosine = (link_heading[link] * heading).sum(axis=1)
    runs_with = is_beside & (cosine >= _LEAST_COSINE)
    runs_against = is_beside & (cosine <= -_LEAST_COSINE)
    # Beside a one-way road with a line of its own, the opposite line is of the other carriageway.
    is_two_way = shapes.two_way[shapes.vertex_start[1:] - 1][link]
    runs_against &= is_two_way | ~np.isin(link, link[runs_with])

    if direction == AUTO:
        both_ways = np.intersect1d(link[runs_with], link[runs_against])
        either_way = np.unique(link[(runs_with | runs_against) & is_two_way])
        has_direction = len(both_ways) > _SHARE_WITH_BOTH_WAYS * len(either_way)
    else:
        has_direction = direction == "drawn"
    if has_direction:
        template = "A line stands for the junctions that it leads to, as it is drawn ({setting})."
    else:
        template = "A line stands for the junctions along it, in both directions ({setting})."
    notes.append(note(template, setting=LINE_DIRECTION))
    chosen = runs_with if has_direction else runs_with | runs_against
    return bit_feature[bit[chosen]], link[chosen]


def _bits(lines: Vertices) -> tuple[IntArray, FloatArray, FloatArray]:
    """Cut lines into short bits, and give the feature, the middle and the heading of each."""
    starts = lines.segment_starts()
    span = lines.xy[starts + 1] - lines.xy[starts]
    length_m = np.hypot(*span.T)
    bit_counts = np.where(length_m < _FARTHEST_M, np.ceil(length_m / _STEP_M), 0).astype(np.intp)
    segment = np.repeat(np.arange(len(starts)), bit_counts)
    along = (ranges(np.zeros_like(bit_counts), bit_counts) + 0.5) / bit_counts[segment]
    middle = lines.xy[starts[segment]] + along[:, None] * span[segment]
    return lines.feature[starts[segment]], middle, span[segment] / length_m[segment, None]
