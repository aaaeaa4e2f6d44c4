"""Directed pieces of road from point to point, with their times and lanes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, run_starts, sum_by
from ..declarations import road_classes
from .segments import Segments
from .traffic import Traffic


@dataclass(frozen=True)
class Pieces:
    """Straight pieces of road, one for each direction of travel, sorted by tail and head."""

    tail: IntArray
    head: IntArray
    stretch: IntArray
    road_class: IntArray
    length_m: FloatArray
    seconds: FloatArray
    lanes: FloatArray
    lane_capacity: FloatArray
    as_drawn: BoolArray
    speed_given: BoolArray
    lanes_given: BoolArray
    two_way: BoolArray

    def __getitem__(self, chosen: AnyArray) -> Pieces:
        return Pieces(*(array[chosen] for array in vars(self).values()))

    @property
    def road_m(self) -> FloatArray:
        """Length, with the two directions of a street counted as one road."""
        return self.length_m / (1 + self.two_way)

    @property
    def capacity(self) -> FloatArray:
        """Vehicles an hour."""
        return self.lanes * self.lane_capacity


def cut_pieces(
    segments: Segments, traffic: Traffic, lane_capacity: FloatArray
) -> tuple[Pieces, IntArray]:
    """Give the pieces, each only once, and the stretches of those that repeated another."""
    size = len(segments.xy)
    segment, way = np.nonzero(traffic.allowed[segments.stretch])
    stretch, length_m = segments.stretch[segment], segments.length_m[segment]
    road_class = traffic.road_class[stretch]
    whole_m = sum_by(traffic.feature[segments.stretch], segments.length_m, len(traffic.feature))
    timed = (3.6 * whole_m[traffic.feature] / traffic.seconds)[stretch]
    speed = np.where(np.isnan(timed), traffic.speed_kmh[stretch, way], timed)
    lanes = traffic.lanes[stretch, way]
    tail, head = segments.ends[segment, way], segments.ends[segment, 1 - way]
    pieces = Pieces(
        tail=tail,
        head=head,
        stretch=stretch,
        road_class=road_class,
        length_m=length_m,
        seconds=3.6
        * length_m
        / np.where(np.isnan(speed), np.take(road_classes.SPEED_KMH, road_class), speed),
        lanes=np.where(np.isnan(lanes), np.take(road_classes.LANES, road_class), lanes),
        lane_capacity=lane_capacity[road_class],
        as_drawn=way == 0,
        speed_given=~np.isnan(speed),
        lanes_given=~np.isnan(lanes),
        two_way=np.zeros(len(tail), dtype=bool),
    )
    pair = tail.astype(np.int64) * size + head
    order = np.argsort(pair, kind="stable")
    once = run_starts(pair[order])
    # Of repeated pieces the best described one counts, whatever the order of the features.
    shared = ~once | np.append(~once[1:], False)[: len(once)]
    rivals = pieces[order[shared]]
    best = (-rivals.capacity, rivals.seconds, rivals.road_class, ~rivals.speed_given)
    order[shared] = order[shared][np.lexsort((*best, pair[order[shared]]))]
    kept, pairs = pieces[order[once]], pair[order[once]]
    back = kept.head.astype(np.int64) * size + kept.tail
    kept.two_way[:] = pairs.take(np.searchsorted(pairs, back), mode="clip") == back
    return kept, np.unique(stretch[order[~once]])
