"""Find where a road's loose end nearly meets another road, and close the gap."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, run_starts, sum_by
from ..geometry.segment_index import SegmentIndex
from .nodes import has_nodes
from .segment_pairs import distinct_pairs, index_of, meeting_levels, pair_keys
from .segments import Segments, components
from .traffic import Traffic

_OPPOSITE = -0.85  # The cosine of about 150°.
_TIE_M = 1e-6
# A junction wins over a road that is only a little nearer, or a tiny link would be left.
_JUNCTION_GAP_WEIGHT = 0.5
_JUNCTION_BONUS_M = 0.25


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


def find_near_misses(
    segments: Segments, traffic: Traffic, distance: float, check_cancelled: Callable[[], None]
) -> NearMisses:
    """Pair each loose end with the other loose ends in reach, and with the nearest road.

    An end never meets the middle of a bridge or tunnel, nor the opposite carriageway.
    """
    index = index_of(segments)
    to_segment = _nearest_spots(segments, index, distance, check_cancelled)
    corner, to_corner = _nearer_corners(segments, to_segment)
    segment = to_segment.segment
    stub = _segment_at_points(segments)[to_segment.end]

    same_road = _same_road(segments, stub, segment, distance)
    kept_apart = has_nodes(traffic)[segments.stretch[stub]] | (to_corner.gap_m == 0)
    other_road = ~same_road & ~kept_apart & ~_opposed(segments, traffic, index, stub, segment)
    level = meeting_levels(traffic)[segments.stretch]
    # A bridge ends on the ground.
    levels_meet = (level[stub] == level[segment]) | (level[segment] == 0)

    at_corner = other_road & (to_corner.gap_m <= distance)
    at_loose_end = at_corner & (segments.neighbours[corner] == 1)
    at_junction = at_corner & (segments.neighbours[corner] > 2)
    on_road = other_road & (to_segment.gap_m <= distance) & levels_meet & ~at_loose_end
    best = _best_for_each_end(to_corner[at_junction], to_segment[on_road], len(segments.xy))
    return to_corner[at_loose_end].followed_by(best)


def _nearest_spots(
    segments: Segments, index: SegmentIndex, distance: float, check_cancelled: Callable[[], None]
) -> NearMisses:
    """Pair each loose end with the nearest spot of every segment that may be in reach."""
    loose_ends = np.flatnonzero(segments.neighbours == 1)
    rows, nearby = zip(*index.around_each(segments.metres[loose_ends], distance, check_cancelled))
    row, segment = distinct_pairs(np.concatenate(rows), np.concatenate(nearby))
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
    point_node = segment_count + ends[segment, side]
    street = components(node_count, segment, point_node)[:segment_count]

    segment, side = np.nonzero(at_junction)
    junction = ends[segment, side]
    junction_of_street = np.full(node_count, -1)
    junction_of_street[street[segment]] = junction  # With a loose end, it has one at most.
    streets_at_junctions = pair_keys(street[segment], junction)

    stub_street = street[stub]
    other_street = street[other]
    street_m = sum_by(street, segments.length_m, 0)
    short = street_m[stub_street] <= 2 * distance
    other_at_stubs_junction = pair_keys(other_street, junction_of_street[stub_street])
    leaves_other = np.isin(other_at_stubs_junction, streets_at_junctions)
    same: BoolArray = (stub_street == other_street) | (short & leaves_other)
    return same


def _best_for_each_end(junctions: NearMisses, roads: NearMisses, point_count: int) -> NearMisses:
    """Keep each loose end's nearest junction or road. Ties stay, as a street may be drawn twice."""
    misses = junctions.followed_by(roads)
    junction_cost = junctions.gap_m * _JUNCTION_GAP_WEIGHT - _JUNCTION_BONUS_M
    cost = np.concatenate([junction_cost, roads.gap_m])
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
