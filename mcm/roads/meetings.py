"""Find where roads nearly meet or cross without a junction, and join them there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import BoolArray, FloatArray, IntArray, ranges, run_starts, sum_by
from .segments import SAME_PLACE_M, Segments, components
from .traffic import Traffic

_PROBE_M = 20.0  # Segments are found by points this far apart along them,
_MOST_PROBES = 5_000_000  # unless there would be more than this.
_CHUNK = 20_000
_OPPOSITE = -0.85  # The cosine of about 150°.


@dataclass(frozen=True)
class NearMisses:
    """Pairs of a loose end and the nearest spot on another road's segment."""

    end: IntArray
    segment: IntArray
    along: FloatArray
    spot: FloatArray
    gap_m: FloatArray

    def __getitem__(self, chosen: IntArray | BoolArray) -> NearMisses:
        return NearMisses(*(array[chosen] for array in vars(self).values()))


@dataclass(frozen=True)
class Crossings:
    """Pairs of segments that cross or touch with no shared point."""

    segment: IntArray  # Two columns.
    along: FloatArray  # Two columns.
    spot: FloatArray


class _Index:
    """Finds the segments near some spots. shapely would, but only fast from version 2 on."""

    def __init__(self, segments: Segments) -> None:
        self.start = segments.metres[segments.ends[:, 0]]
        self.span = segments.metres[segments.ends[:, 1]] - self.start
        self.length = np.maximum(np.hypot(*self.span.T), 1e-9)
        self.step = max(_PROBE_M, self.length.sum() / _MOST_PROBES)
        counts = np.ceil(self.length / self.step).astype(np.intp)
        self.owner = np.repeat(np.arange(len(counts)), counts)
        along = (ranges(np.zeros_like(counts), counts) + 0.5) / counts[self.owner]
        self.probes = self.start[self.owner] + along[:, None] * self.span[self.owner]
        self._tree = cKDTree(self.probes, balanced_tree=False, compact_nodes=False)

    def near(
        self, spots: FloatArray, distance: float, tick: Callable[[], None]
    ) -> Iterator[tuple[IntArray, IntArray]]:
        """Give, in batches, pairs of a spot and a segment that may be within a distance."""
        for first in range(0, max(len(spots), 1), _CHUNK):
            tick()
            tree = cKDTree(spots[first : first + _CHUNK], balanced_tree=False)
            reach = distance + self.step / 2 + SAME_PLACE_M
            pairs = tree.sparse_distance_matrix(self._tree, reach, output_type="ndarray")
            yield pairs["i"] + first, self.owner[pairs["j"]]


def _distinct(one: IntArray, other: IntArray) -> tuple[IntArray, IntArray]:
    pair = np.sort(one.astype(np.int64) << 32 | other)
    pair = pair[run_starts(pair)]
    return pair >> 32, pair & 0xFFFFFFFF


def find_near_misses(
    segments: Segments, traffic: Traffic, distance: float, tick: Callable[[], None]
) -> NearMisses:
    """Pair each loose end with the other loose ends in reach, and with the nearest road.

    An end never meets the middle of a bridge or tunnel, nor the opposite carriageway.
    """
    index, loose = _Index(segments), segments.neighbours == 1
    ends = np.flatnonzero(loose)
    batches = index.near(segments.metres[ends], distance, tick)
    end, segment = _distinct(*map(np.concatenate, zip(*batches)))
    end = ends[end]
    offset, span = segments.metres[end] - index.start[segment], index.span[segment]
    along = np.clip((offset * span).sum(axis=1) / index.length[segment] ** 2, 0, 1)
    spot = index.start[segment] + along[:, None] * span
    found = NearMisses(end, segment, along, spot, np.hypot(*(spot - segments.metres[end]).T))

    own_segment = np.empty(len(loose), dtype=np.intp)
    own_segment[segments.ends.ravel()] = np.repeat(np.arange(len(segments.ends)), 2)
    own = own_segment[end]
    nearer_end = segments.ends[segment, along.round().astype(np.intp)]
    corner = segments.metres[nearer_end]
    corners = NearMisses(
        end, segment, along.round(), corner, np.hypot(*(corner - segments.metres[end]).T)
    )
    way = -np.diff(traffic.allowed[segments.stretch].astype(int), axis=1)  # 0 if two-way.
    travel = way * index.span / index.length[:, None]
    opposite = (travel[own] * travel[segment]).sum(axis=1) < _OPPOSITE
    other_road = ~_same_road(segments, own, segment, distance) & ~opposite
    level = traffic.level[segments.stretch]
    meets = (level[own] == level[segment]) | (level[segment] == 0)  # A bridge ends on the ground.
    at_corner = other_road & (corners.gap_m <= distance)
    tips = corners[at_corner & loose[nearer_end]]
    junctions = corners[at_corner & (segments.neighbours[nearer_end] > 2)]
    on_road = other_road & (found.gap_m <= distance) & meets
    roads = _joined(junctions, found[on_road & ~(at_corner & loose[nearer_end])])
    # A junction wins over a road that is only a little nearer, or a tiny link would be left.
    cost = roads.gap_m.copy()
    cost[: len(junctions.end)] = junctions.gap_m / 2 - 0.25
    least = np.full(len(loose), np.inf)
    np.minimum.at(least, roads.end, cost)
    return _joined(tips, roads[cost <= least[roads.end] + 1e-6])  # A street may be drawn twice.


def _joined(one: NearMisses, other: NearMisses) -> NearMisses:
    return NearMisses(*map(np.concatenate, zip(vars(one).values(), vars(other).values())))


def _same_road(segments: Segments, own: IntArray, other: IntArray, distance: float) -> BoolArray:
    """Tell where a segment is on the end's own street, or on one that its short stub leaves."""
    count, ends = len(segments.ends), segments.ends
    row, side = np.nonzero(segments.neighbours[ends] <= 2)
    street = components(count + len(segments.xy), row, count + ends[row, side])[:count]
    row, side = np.nonzero(segments.neighbours[ends] > 2)
    base = np.full(count + len(segments.xy), -1)
    base[street[row]] = ends[row, side]  # A street with a loose end has one junction at most.
    touching = street[row].astype(np.int64) << 32 | ends[row, side]
    short = sum_by(street, segments.length_m, 0)[street[own]] <= 2 * distance
    leaves = np.isin(street[other].astype(np.int64) << 32 | base[street[own]], touching)
    return (street[own] == street[other]) | (short & leaves)


def snap(segments: Segments, misses: NearMisses) -> Segments:
    """Close the gaps. Ends that reach each other become one point, on a road if one is near."""
    split = segments.split(misses.segment, misses.along, misses.spot)
    size, spots = len(split.xy), len(segments.xy) + np.arange(len(misses.end))
    at_vertex = (misses.along == 0) | (misses.along == 1)
    vertex = segments.ends[misses.segment, misses.along.round().astype(np.intp)]
    group = components(size, np.r_[misses.end, spots[at_vertex]], np.r_[spots, vertex[at_vertex]])
    moves = np.r_[segments.neighbours == 1, at_vertex]
    order = np.lexsort((*split.degrees.round(9).T, moves, group))
    anchor = order[run_starts(group[order])]
    return replace(split, ends=anchor[group[split.ends]]).welded()


def find_crossings(segments: Segments, traffic: Traffic, tick: Callable[[], None]) -> Crossings:
    """Find the segments of one level that cross or touch. Bridges and tunnels never do."""
    index, ends = _Index(segments), segments.ends
    level = traffic.level[segments.stretch]
    found = []
    for probe, other in index.near(index.probes, index.step / 2, tick):
        one: IntArray = index.owner[probe]
        keep = (one < other) & (level[one] == level[other])
        one, other = _distinct(one[keep], other[keep])
        apart = (ends[one][:, :, None] != ends[other][:, None, :]).all(axis=(1, 2))
        pair = np.column_stack([one, other])[apart]
        along = _meeting(index, pair)
        slack = SAME_PLACE_M / index.length[pair]
        found.append(pair[((along >= -slack) & (along <= 1 + slack)).all(axis=1)])
    pair = np.column_stack(_distinct(*np.concatenate(found).T))
    along = np.clip(_meeting(index, pair), 0, 1)
    spots = index.start[pair] + along[:, :, None] * index.span[pair]
    # Where one of them ends there, the spot is that end.
    nearer = np.abs(along - along.round()) * index.length[pair]
    return Crossings(pair, along, spots[np.arange(len(pair)), nearer.argmin(axis=1)])


def _meeting(index: _Index, pair: IntArray) -> FloatArray:
    """Give the share of each segment of a pair at which their lines meet; NaN if parallel."""

    def cross(one: FloatArray, other: FloatArray) -> FloatArray:
        return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]

    first, second = index.span[pair[:, 0]], index.span[pair[:, 1]]
    offset = index.start[pair[:, 1]] - index.start[pair[:, 0]]
    turn = cross(first, second)
    turn[np.abs(turn) < 1e-4 * index.length[pair].prod(axis=1)] = np.nan
    return np.column_stack([cross(offset, second), cross(offset, first)]) / turn[:, None]


def join(segments: Segments, crossings: Crossings) -> Segments:
    """Put a shared point at each crossing."""
    spots = crossings.spot.repeat(2, axis=0)
    return segments.split(crossings.segment.ravel(), crossings.along.ravel(), spots).welded()
