"""Find where roads nearly meet or cross without a junction, and join them there."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, run_starts, sum_by
from ..geometry.segment_index import SegmentIndex
from .segments import SAME_PLACE_M, Segments, components
from .traffic import Traffic

_PROBE_SPACING_M = 20.0
_OPPOSITE = -0.85  # The cosine of about 150°.
_PARALLEL = 1e-4  # The sine of the largest angle between parallel segments.
_TIE_M = 1e-6


@dataclass(frozen=True)
class NearMisses:
    """Pairs of a loose end and the nearest spot on another road's segment."""

    end: IntArray
    segment: IntArray
    along: FloatArray  # The share of the segment that lies before the spot.
    spot: FloatArray
    gap_m: FloatArray

    def __getitem__(self, chosen: IntArray | BoolArray) -> NearMisses:
        return NearMisses(
            end=self.end[chosen],
            segment=self.segment[chosen],
            along=self.along[chosen],
            spot=self.spot[chosen],
            gap_m=self.gap_m[chosen],
        )

    def followed_by(self, others: NearMisses) -> NearMisses:
        """Give these pairs, and then the others."""
        return NearMisses(
            end=np.concatenate([self.end, others.end]),
            segment=np.concatenate([self.segment, others.segment]),
            along=np.concatenate([self.along, others.along]),
            spot=np.concatenate([self.spot, others.spot]),
            gap_m=np.concatenate([self.gap_m, others.gap_m]),
        )


@dataclass(frozen=True)
class Crossings:
    """Pairs of segments that cross or touch with no shared point."""

    segment: IntArray  # Two columns.
    along: FloatArray  # Two columns.
    spot: FloatArray


def find_near_misses(
    segments: Segments, traffic: Traffic, distance: float, tick: Callable[[], None]
) -> NearMisses:
    """Pair each loose end with the other loose ends in reach, and with the nearest road.

    An end never meets the middle of a bridge or tunnel, nor the opposite carriageway.
    """
    index = _index_of(segments)
    to_segment = _nearest_spots(segments, index, distance, tick)
    corner, to_corner = _nearer_corners(segments, to_segment)
    segment = to_segment.segment
    stub = _segment_at_points(segments)[to_segment.end]

    same_road = _same_road(segments, stub, segment, distance)
    other_road = ~same_road & ~_opposed(segments, traffic, index, stub, segment)
    level = traffic.level[segments.stretch]
    # A bridge ends on the ground.
    levels_meet = (level[stub] == level[segment]) | (level[segment] == 0)

    at_corner = other_road & (to_corner.gap_m <= distance)
    at_loose_end = at_corner & (segments.neighbours[corner] == 1)
    at_junction = at_corner & (segments.neighbours[corner] > 2)
    on_road = other_road & (to_segment.gap_m <= distance) & levels_meet & ~at_loose_end
    best = _best_for_each_end(to_corner[at_junction], to_segment[on_road], len(segments.xy))
    return to_corner[at_loose_end].followed_by(best)


def _nearest_spots(
    segments: Segments, index: SegmentIndex, distance: float, tick: Callable[[], None]
) -> NearMisses:
    """Pair each loose end with the nearest spot of every segment that may be in reach."""
    loose_ends = np.flatnonzero(segments.neighbours == 1)
    rows, nearby = zip(*index.around_each(segments.metres[loose_ends], distance, tick))
    row, segment = _distinct_pairs(np.concatenate(rows), np.concatenate(nearby))
    end = loose_ends[row]
    offset = segments.metres[end] - index.start[segment]
    span = index.span[segment]
    along = np.clip((offset * span).sum(axis=1) / index.length[segment] ** 2, 0, 1)
    spot = index.start[segment] + along[:, None] * span
    gap_m = np.hypot(*(spot - segments.metres[end]).T)
    return NearMisses(end, segment, along, spot, gap_m)


def _nearer_corners(segments: Segments, misses: NearMisses) -> tuple[IntArray, NearMisses]:
    """Give the point at the nearer end of each pair's segment, and the pairs moved to there."""
    along = misses.along.round()
    corner = segments.ends[misses.segment, along.astype(np.intp)]
    spot = segments.metres[corner]
    gap_m = np.hypot(*(spot - segments.metres[misses.end]).T)
    return corner, replace(misses, along=along, spot=spot, gap_m=gap_m)


def _segment_at_points(segments: Segments) -> IntArray:
    """Give each point one of the segments that end at it."""
    segment = np.empty(len(segments.xy), dtype=np.intp)
    segment[segments.ends.ravel()] = np.repeat(np.arange(len(segments.ends)), 2)
    return segment


def _opposed(
    segments: Segments, traffic: Traffic, index: SegmentIndex, one: IntArray, other: IntArray
) -> BoolArray:
    """Tell where two segments are both one-way, and are driven in opposite directions."""

    def travel(segment: IntArray) -> FloatArray:
        forward, backward = traffic.allowed[segments.stretch[segment]].astype(int).T
        sign = forward - backward  # 0 if two-way.
        direction: FloatArray = sign[:, None] * index.headings(segment)
        return direction

    cosine: FloatArray = (travel(one) * travel(other)).sum(axis=1)
    return cosine < _OPPOSITE


def _same_road(segments: Segments, stub: IntArray, other: IntArray, distance: float) -> BoolArray:
    """Tell where a segment is on a stub's street, or on one that the stub leaves, if it is short.

    A street here is a run of segments with no junction between them.
    """
    ends = segments.ends
    segment_count = len(ends)
    node_count = segment_count + len(segments.xy)  # Of a graph of the segments, then the points.
    at_junction = segments.neighbours[ends] > 2
    segment, side = np.nonzero(~at_junction)
    street = components(node_count, segment, segment_count + ends[segment, side])[:segment_count]

    segment, side = np.nonzero(at_junction)
    junction = ends[segment, side]
    junction_of_street = np.full(node_count, -1)
    junction_of_street[street[segment]] = junction  # With a loose end, it has one at most.
    streets_at_junctions = _pair_keys(street[segment], junction)

    stub_street = street[stub]
    other_street = street[other]
    short = sum_by(street, segments.length_m, 0)[stub_street] <= 2 * distance
    other_at_stubs_junction = _pair_keys(other_street, junction_of_street[stub_street])
    leaves_other = np.isin(other_at_stubs_junction, streets_at_junctions)
    same: BoolArray = (stub_street == other_street) | (short & leaves_other)
    return same


def _best_for_each_end(junctions: NearMisses, roads: NearMisses, point_count: int) -> NearMisses:
    """Keep each loose end's nearest junction or road. Ties stay, as a street may be drawn twice."""
    misses = junctions.followed_by(roads)
    # A junction wins over a road that is only a little nearer, or a tiny link would be left.
    cost = np.concatenate([junctions.gap_m / 2 - 0.25, roads.gap_m])
    least = np.full(point_count, np.inf)
    np.minimum.at(least, misses.end, cost)
    return misses[cost <= least[misses.end] + _TIE_M]


def snap(segments: Segments, misses: NearMisses) -> Segments:
    """Close the gaps. Ends that reach each other become one point, on a road if one is near."""
    split = segments.split(misses.segment, misses.along, misses.spot)
    new_points = len(segments.xy) + np.arange(len(misses.end))
    at_vertex = (misses.along == 0) | (misses.along == 1)
    vertex = segments.ends[misses.segment, misses.along.round().astype(np.intp)]
    # A loose end joins its new point, and that joins the vertex on which it lies, if any.
    group = components(
        len(split.xy),
        np.concatenate([misses.end, new_points[at_vertex]]),
        np.concatenate([new_points, vertex[at_vertex]]),
    )
    # A group gathers at a point that should not move, or else at its southernmost.
    may_move = np.concatenate([segments.neighbours == 1, at_vertex])
    longitude, latitude = split.degrees.round(9).T
    order = np.lexsort((longitude, latitude, may_move, group))
    anchor = order[run_starts(group[order])]
    return replace(split, ends=anchor[group[split.ends]]).welded()


def find_crossings(segments: Segments, traffic: Traffic, tick: Callable[[], None]) -> Crossings:
    """Find the segments of one level that cross or touch. Bridges and tunnels never do."""
    index = _index_of(segments)
    level = traffic.level[segments.stretch]
    batches = []
    for one, other in index.close_pairs(tick):
        wanted = (one < other) & (level[one] == level[other])
        pairs = np.column_stack(_distinct_pairs(one[wanted], other[wanted]))
        pairs = pairs[~_share_a_point(segments, pairs)]
        batches.append(pairs[_cross_or_touch(index, pairs)])
    pairs = np.concatenate(batches)
    pairs = np.column_stack(_distinct_pairs(pairs[:, 0], pairs[:, 1]))
    along = np.clip(_meeting_shares(index, pairs), 0, 1)
    spots = index.start[pairs] + along[:, :, None] * index.span[pairs]
    # Where one of them ends there, the spot is that end.
    from_end_m = np.abs(along - along.round()) * index.length[pairs]
    return Crossings(pairs, along, spots[np.arange(len(pairs)), from_end_m.argmin(axis=1)])


def _share_a_point(segments: Segments, pairs: IntArray) -> BoolArray:
    first_ends = segments.ends[pairs[:, 0]]
    second_ends = segments.ends[pairs[:, 1]]
    shared: BoolArray = (first_ends[:, :, None] == second_ends[:, None, :]).any(axis=(1, 2))
    return shared


def _cross_or_touch(index: SegmentIndex, pairs: IntArray) -> BoolArray:
    along = _meeting_shares(index, pairs)
    slack = SAME_PLACE_M / index.length[pairs]
    on_segment: BoolArray = (along >= -slack) & (along <= 1 + slack)
    return on_segment[:, 0] & on_segment[:, 1]


def _meeting_shares(index: SegmentIndex, pairs: IntArray) -> FloatArray:
    """Give the share of each segment of a pair at which their lines meet; NaN if parallel."""

    def cross(one: FloatArray, other: FloatArray) -> FloatArray:
        return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]

    first = index.span[pairs[:, 0]]
    second = index.span[pairs[:, 1]]
    offset = index.start[pairs[:, 1]] - index.start[pairs[:, 0]]
    turn = cross(first, second)
    turn[np.abs(turn) < _PARALLEL * index.length[pairs].prod(axis=1)] = np.nan
    return np.column_stack([cross(offset, second), cross(offset, first)]) / turn[:, None]


def join(segments: Segments, crossings: Crossings) -> Segments:
    """Put a shared point at each crossing."""
    spots = crossings.spot.repeat(2, axis=0)
    return segments.split(crossings.segment.ravel(), crossings.along.ravel(), spots).welded()


def _index_of(segments: Segments) -> SegmentIndex:
    start = segments.metres[segments.ends[:, 0]]
    span = segments.metres[segments.ends[:, 1]] - start
    return SegmentIndex(start, span, spacing_m=_PROBE_SPACING_M)


def _pair_keys(one: IntArray, other: IntArray) -> IntArray:
    """Pack each pair of numbers into one, which is much quicker to sort and to look up."""
    return (one.astype(np.int64) << 32) | other


def _distinct_pairs(one: IntArray, other: IntArray) -> tuple[IntArray, IntArray]:
    keys = np.sort(_pair_keys(one, other))
    keys = keys[run_starts(keys)]
    return keys >> 32, keys & 0xFFFFFFFF
