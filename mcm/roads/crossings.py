"""Find where roads cross without a junction, and join them there."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..geometry.segment_index import SegmentIndex
from .segment_pairs import distinct_pairs, index_of, meeting_levels
from .segments import SAME_PLACE_M, Segments
from .traffic import Traffic

_PARALLEL = 1e-4  # The sine of the largest angle between parallel segments.


@dataclass(frozen=True)
class Crossings:
    """Pairs of segments that cross or touch with no shared point."""

    segment: IntArray  # Two columns.
    along: FloatArray  # Two columns.
    spot: FloatArray


def find_crossings(
    segments: Segments, traffic: Traffic, check_cancelled: Callable[[], None]
) -> Crossings:
    """Find the segments of one level that cross or touch. Bridges and tunnels never do."""
    index = index_of(segments)
    level = meeting_levels(traffic)[segments.stretch]
    batches = []
    for one, other in index.close_pairs(check_cancelled):
        wanted = (one < other) & (level[one] == level[other])
        pairs = np.column_stack(distinct_pairs(one[wanted], other[wanted]))
        pairs = pairs[~_share_a_spot(segments, pairs)]
        batches.append(pairs[_cross_or_touch(index, pairs)])
    pairs = np.concatenate(batches)
    pairs = np.column_stack(distinct_pairs(pairs[:, 0], pairs[:, 1]))
    along = np.clip(_meeting_shares(index, pairs), 0, 1)
    spots = index.start[pairs] + along[:, :, None] * index.span[pairs]
    # Where one of them ends there, the spot is that end.
    from_end_m = np.abs(along - along.round()) * index.length[pairs]
    nearer_to_an_end = from_end_m.argmin(axis=1)
    return Crossings(pairs, along, spots[np.arange(len(pairs)), nearer_to_an_end])


def _share_a_spot(segments: Segments, pairs: IntArray) -> BoolArray:
    """Mark the pairs that are joined, or were kept apart at a vertex of both."""
    first_ends = segments.spot[segments.ends[pairs[:, 0]]]
    second_ends = segments.spot[segments.ends[pairs[:, 1]]]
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
