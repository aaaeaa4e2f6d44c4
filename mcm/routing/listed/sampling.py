"""Make any demand one list of weighted pairs: all of them if they are few, or else a sample."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix

from ...base.arrays import FloatArray, IntArray
from ..trip_blocks import TripBlock
from .decaying import DecayingTrips
from .finder import CancelCheck
from .pairs import Part, all_pairs, pair_count, summed
from .rows import Rows

_WHOLE_UP_TO = 2  # Times the wanted number of pairs.
_SPELLED_UP_TO = 15  # Likewise. In any further parts, no pair is looked at on its own.
_REFINEMENTS = 4


def is_listed_whole(parts: Sequence[Part], count: int) -> bool:
    """Tell whether a demand has so few pairs that it needs no sample of about `count`."""
    return sum(map(pair_count, parts)) <= _WHOLE_UP_TO * count


def list_pairs(
    parts: Sequence[Part],
    place: IntArray,
    decaying: DecayingTrips,
    count: int,
    shift: float,
    check: CancelCheck,
) -> csr_matrix:
    """Give about `count` pairs of places with their trips. Another shift gives another sample."""
    with_decay = [part for part in parts if isinstance(part, TripBlock) and part.decay]
    others = [part for part in parts if not (isinstance(part, TripBlock) and part.decay)]
    count_each = None if is_listed_whole(parts, count) else count // max(len(with_decay), 1)
    pairs = [decaying.pairs(block, count_each, shift) for block in with_decay]
    return summed([*pairs, *_without_decay(others, place, count, shift, check)], len(place))


def _without_decay(
    parts: Sequence[Part], place: IntArray, count: int, shift: float, check: CancelCheck
) -> list[coo_matrix]:
    spelled: list[coo_matrix] = []
    large: list[Rows] = []
    room = _SPELLED_UP_TO * count
    for part in sorted(parts, key=pair_count):
        check()
        room -= pair_count(part)
        if room >= 0:
            spelled.append(all_pairs(part, place))
        elif isinstance(part, TripBlock):
            large.append(Rows.of_block(part, place))
        else:
            large.append(Rows.of_table(part, place))
    pairs = summed(spelled, len(place))
    if not large and pairs.nnz <= _WHOLE_UP_TO * count:
        return spelled

    check()
    # A pair with more trips than a draw stands for is listed as it is.
    trips_per_draw = _trips_per_draw(pairs.data, sum(rows.trips.sum() for rows in large), count)
    heavy = pairs.multiply(pairs >= trips_per_draw)
    light = Rows.of_pairs(pairs - heavy)
    drawn = [rows.draw(trips_per_draw, shift) for rows in (light, *large)]
    return [heavy.tocoo(), *drawn]


def _trips_per_draw(pair_trips: FloatArray, other_trips: float, count: int) -> float:
    """Share the trips of the light pairs among the draws that the heavy ones leave."""
    trips_per_draw = np.inf
    for _ in range(_REFINEMENTS):
        is_light = pair_trips < trips_per_draw
        draw_count = max(count - np.count_nonzero(~is_light), 1)
        trips_per_draw = (pair_trips[is_light].sum() + other_trips) / draw_count
    return float(trips_per_draw)
