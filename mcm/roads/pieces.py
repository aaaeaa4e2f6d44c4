"""Directed pieces of road from point to point, with their times and lanes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, run_starts, sum_by
from ..declarations import road_classes
from .segments import Segments
from .sorting import pair_keys, rows_in_order
from .tag_reader import nan_to_default
from .traffic import Traffic
from .values import KMH_PER_METRE_A_SECOND, MOST_LANES

_FULLEST_LANE = 2400.0  # Vehicles an hour.


@dataclass(frozen=True)
class Pieces:
    """Straight pieces of road, one for each direction of travel, sorted by tail and head."""

    tail: IntArray  # The point that it leaves.
    head: IntArray  # The point that it reaches.
    stretch: IntArray
    road_class: IntArray
    length_m: FloatArray
    seconds: FloatArray
    lanes: FloatArray
    capacity: FloatArray  # Vehicles an hour.
    as_drawn: BoolArray  # It runs the way in which its line is drawn.
    speed_given: BoolArray  # By the layer, and not by the default of its class.
    lanes_given: BoolArray  # Or worked out from a capacity that is.
    capacity_given: BoolArray
    two_way: BoolArray  # Another piece runs back from its head to its tail.

    def __getitem__(self, chosen: AnyArray) -> Pieces:
        return Pieces(**{name: array[chosen] for name, array in vars(self).items()})

    @property
    def road_m(self) -> FloatArray:
        """Length, with the two directions of a street counted as one road."""
        direction_count = np.where(self.two_way, 2, 1)
        return self.length_m / direction_count


def cut_pieces(
    segments: Segments, traffic: Traffic, lane_capacity: FloatArray
) -> tuple[Pieces, IntArray]:
    """Give the pieces, each only once, and the stretches of those that repeated another."""
    point_count = len(segments.xy)
    with_repeats = _piece_per_direction(segments, traffic, lane_capacity)
    best_rows, repeat_rows = _choose_among_repeats(with_repeats, point_count)
    pieces = with_repeats[best_rows]
    pieces = replace(pieces, two_way=_has_piece_back(pieces, point_count))
    return pieces, np.unique(with_repeats.stretch[repeat_rows])


def _piece_per_direction(segments: Segments, traffic: Traffic, lane_capacity: FloatArray) -> Pieces:
    """Give each segment a piece for each direction that is allowed. None is yet marked two-way."""
    segment, direction = np.nonzero(traffic.allowed[segments.stretch])  # 0 is forward, 1 backward.
    stretch = segments.stretch[segment]
    length_m = segments.length_m[segment]
    road_class = traffic.road_class[stretch]

    # A travel time wins over a speed, and either over the default.
    timed_kmh = _speeds_from_times(segments, traffic)[stretch, direction]
    given_kmh = nan_to_default(timed_kmh, traffic.speed_kmh[stretch, direction])
    speed_kmh = nan_to_default(given_kmh, np.take(road_classes.SPEED_KMH, road_class))
    given_capacity = traffic.capacity[stretch, direction]
    lanes_needed = np.minimum(np.ceil(given_capacity / _FULLEST_LANE), MOST_LANES)
    given_lanes = nan_to_default(traffic.lanes[stretch, direction], lanes_needed)
    lanes = nan_to_default(given_lanes, np.take(road_classes.LANES, road_class))
    return Pieces(
        tail=segments.ends[segment, direction],
        head=segments.ends[segment, 1 - direction],
        stretch=stretch,
        road_class=road_class,
        length_m=length_m,
        seconds=KMH_PER_METRE_A_SECOND * length_m / speed_kmh,
        lanes=lanes,
        capacity=nan_to_default(given_capacity, lanes * lane_capacity[road_class]),
        as_drawn=direction == 0,
        speed_given=~np.isnan(given_kmh),
        lanes_given=~np.isnan(given_lanes),
        capacity_given=~np.isnan(given_capacity),
        two_way=np.zeros(len(segment), dtype=bool),
    )


def _speeds_from_times(segments: Segments, traffic: Traffic) -> FloatArray:
    """Give each stretch and direction the km/h at which its feature takes its time, or NaN."""
    feature_m = sum_by(traffic.feature[segments.stretch], segments.length_m, len(traffic.feature))
    with np.errstate(divide="ignore", invalid="ignore"):  # A connector may take no time.
        return KMH_PER_METRE_A_SECOND * feature_m[traffic.feature, None] / traffic.seconds


def _choose_among_repeats(pieces: Pieces, point_count: int) -> tuple[IntArray, IntArray]:
    """Give the row that counts for each tail and head, in their order, and all the other rows."""
    ends_key = pair_keys(pieces.tail, pieces.head, point_count)
    order = np.argsort(ends_key, kind="stable")
    is_repeat = ~run_starts(ends_key[order])
    has_rival = is_repeat.copy()
    has_rival[:-1] |= is_repeat[1:]  # So has the piece before a repeat.

    # The best described of the rivals goes first, whatever the order of the features.
    rival_rows = order[has_rival]
    rivals = pieces[rival_rows]
    ranking = rows_in_order(
        ends_key[rival_rows],
        ~rivals.speed_given,
        rivals.road_class,
        rivals.seconds,
        -rivals.capacity,
    )
    order[has_rival] = rival_rows[ranking]
    return order[~is_repeat], order[is_repeat]


def _has_piece_back(pieces: Pieces, point_count: int) -> BoolArray:
    ends_key = pair_keys(pieces.tail, pieces.head, point_count)  # These are in order.
    back_key = pair_keys(pieces.head, pieces.tail, point_count)
    row_if_present = np.searchsorted(ends_key, back_key)
    has_piece_back: BoolArray = ends_key.take(row_if_present, mode="clip") == back_key
    return has_piece_back
