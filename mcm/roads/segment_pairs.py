"""What the searches for near misses and for crossings share: an index, levels and pairs."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray, run_starts
from ..geometry.segment_index import SegmentIndex
from .nodes import has_nodes
from .segments import Segments
from .traffic import Traffic

_PROBE_SPACING_M = 20.0


def index_of(segments: Segments) -> SegmentIndex:
    """Index the segments by where they lie."""
    start = segments.metres[segments.ends[:, 0]]
    span = segments.metres[segments.ends[:, 1]] - start
    return SegmentIndex(start, span, spacing_m=_PROBE_SPACING_M)


def meeting_levels(traffic: Traffic) -> FloatArray:
    """Give each stretch the level on which others may meet it in mid-line, or NaN if none may."""
    leaves_ground = np.nan_to_num(traffic.end_level).any(axis=1)
    return np.where(leaves_ground | has_nodes(traffic), np.nan, traffic.level)


def pair_keys(one: IntArray, other: IntArray) -> IntArray:
    """Pack each pair of numbers into one, which is much quicker to sort and to look up."""
    return (one.astype(np.int64) << 32) | other


def distinct_pairs(one: IntArray, other: IntArray) -> tuple[IntArray, IntArray]:
    """Sort some pairs, and drop the repeats."""
    keys = np.sort(pair_keys(one, other))
    keys = keys[run_starts(keys)]
    return keys >> 32, keys & 0xFFFFFFFF
