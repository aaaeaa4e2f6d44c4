"""Give an untagged road the lanes and speed that tagged roads of its class and name have."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, run_starts, sum_by
from ..base.messages import Note, note
from ..declarations.road_classes import CLASS_NUMBER, CLASSES, LANES
from ..declarations.settings import ROAD_DEFAULTS
from ..network.usual_values import Learnt, UsualValues
from .columns import Column
from .pieces import Pieces
from .tag_reader import nan_to_default
from .traffic import Traffic
from .values import KMH_PER_METRE_A_SECOND

# For lanes, a kind of road is a class in one of these forms. For speeds it is a class.
_FORMS = _ONE_WAY, _TWO_WAY, _RING = range(3)
_KIND_COUNT = len(CLASSES) * len(_FORMS)
_CLASS_OF_KIND = np.arange(_KIND_COUNT) // len(_FORMS)

# The tagged roads speak for the others if they are so long, or such a share of their length.
_TELLING_M = 1000.0
_TELLING_SHARE = 0.3
# Where few are tagged, those are the unusual ones: the widest roads, and the slowest streets.
_MOST_TAGGED = 0.5
_WIDE = 2.0  # Lanes.
_SMALLEST_MAIN = CLASS_NUMBER["tertiary"]
_WIDE_WITH_NO_DATA = [CLASS_NUMBER[name] for name in ("trunk", "primary", "secondary")]


class _Medians(NamedTuple):
    """For each group of pieces."""

    value: FloatArray  # By length, or NaN if too few are tagged.
    tagged_share: FloatArray


def learn(pieces: Pieces, traffic: Traffic, assumes_wide: bool) -> Learnt:
    """Find what is usual in a layer. With `assumes_wide`, main roads are if it has no lanes."""
    names = Column.of(traffic.name.tolist())[pieces.stretch]
    kind = _kinds(pieces, traffic)
    with np.errstate(divide="ignore", invalid="ignore"):  # A connector may take no time.
        speed_kmh = (KMH_PER_METRE_A_SECOND * pieces.length_m / pieces.seconds).round(3)
    has_speed = pieces.speed_given & np.isfinite(speed_kmh)

    speeds = _medians(pieces.road_class, len(CLASSES), speed_kmh, has_speed, pieces.length_m)
    is_small = np.arange(len(CLASSES)) > _SMALLEST_MAIN
    speeds.value[is_small & (speeds.tagged_share < _TELLING_SHARE)] = np.nan
    return Learnt(
        lanes=UsualValues(
            _by_street(kind, names, pieces.lanes, pieces.lanes_given, pieces.length_m),
            _lanes_by_kind(pieces, kind, assumes_wide),
        ),
        speed_kmh=UsualValues(
            _by_street(pieces.road_class, names, speed_kmh, has_speed, pieces.length_m),
            speeds.value,
        ),
    )


def likely_lanes(pieces: Pieces, traffic: Traffic, learnt: Learnt) -> FloatArray:
    """Give each piece its own lanes, or else the usual ones."""
    usual = _looked_up(learnt.lanes, _kinds(pieces, traffic), pieces, traffic)
    return np.where(pieces.lanes_given, pieces.lanes, nan_to_default(usual, pieces.lanes))


def with_learnt_defaults(
    pieces: Pieces, traffic: Traffic, learnt: Learnt, notes: list[Note]
) -> Pieces:
    """Replace the defaults by class."""
    lanes = likely_lanes(pieces, traffic, learnt)
    speed_kmh = _looked_up(learnt.speed_kmh, pieces.road_class, pieces, traffic)
    takes_speed = ~pieces.speed_given & ~np.isnan(speed_kmh)
    seconds = KMH_PER_METRE_A_SECOND * pieces.length_m / speed_kmh
    seconds = np.where(takes_speed, seconds, pieces.seconds)
    capacity = pieces.capacity * np.where(pieces.capacity_given, 1.0, lanes / pieces.lanes)

    reason = note("tagged roads of their class and name have")
    if not pieces.lanes_given.any():
        reason = note("is usual: with no lanes in the layer, secondary and larger roads get two")
    notes.append(
        note(
            "By {setting}, {lanes_km:,.1f} km of untagged road take other lanes than their class's "
            "default and {speed_km:,.1f} km another speed, as {reason}.",
            setting=ROAD_DEFAULTS,
            lanes_km=pieces.road_m[lanes != pieces.lanes].sum() / 1000,
            speed_km=pieces.road_m[~np.isclose(seconds, pieces.seconds)].sum() / 1000,
            reason=reason,
        )
    )
    return replace(pieces, lanes=lanes, seconds=seconds, capacity=capacity)


def _kinds(pieces: Pieces, traffic: Traffic) -> IntArray:
    on_ring = traffic.roundabout[pieces.stretch]
    form = np.select([on_ring, pieces.two_way], [_RING, _TWO_WAY], _ONE_WAY)
    kind: IntArray = pieces.road_class.astype(np.intp) * len(_FORMS) + form
    return kind


def _lanes_by_kind(pieces: Pieces, kind: IntArray, assumes_wide: bool) -> FloatArray:
    lanes, tagged_share = _medians(
        kind, _KIND_COUNT, pieces.lanes, pieces.lanes_given, pieces.length_m
    )
    by_class = np.take(LANES, _CLASS_OF_KIND)
    cautious = np.maximum(np.where(lanes >= _WIDE, _WIDE, 1.0), by_class)
    cautious[np.isnan(lanes) | (_CLASS_OF_KIND > _SMALLEST_MAIN)] = np.nan
    lanes = np.where(tagged_share > _MOST_TAGGED, lanes, cautious)
    if assumes_wide and not pieces.lanes_given.any():
        lanes[np.isin(_CLASS_OF_KIND, _WIDE_WITH_NO_DATA)] = _WIDE

    # Or else a roundabout would be a narrowing on every dual carriageway.
    rings = np.arange(_RING, _KIND_COUNT, len(_FORMS))
    of_one_way = np.minimum(lanes[rings - _RING + _ONE_WAY], _WIDE)
    lanes[rings] = nan_to_default(lanes[rings], of_one_way)
    return lanes


def _streets(kind: IntArray, names: Column) -> tuple[list[tuple[int, str]], IntArray]:
    """List the pairs of a kind and a name, and give each piece its pair."""
    keys, street = np.unique(names.code * _KIND_COUNT + kind, return_inverse=True)
    pairs = [(key % _KIND_COUNT, names.vocabulary[key // _KIND_COUNT]) for key in keys.tolist()]
    return pairs, street


def _by_street(
    kind: IntArray, names: Column, values: FloatArray, tagged: BoolArray, length_m: FloatArray
) -> dict[tuple[int, str], float]:
    pairs, street = _streets(kind, names)
    medians = _medians(street, len(pairs), values, tagged, length_m).value
    known = np.flatnonzero(~np.isnan(medians)).tolist()
    return {pairs[row]: float(medians[row]) for row in known if pairs[row][1]}


def _medians(
    group: IntArray, count: int, values: FloatArray, tagged: BoolArray, length_m: FloatArray
) -> _Medians:
    tagged_m = sum_by(group, length_m * tagged, count)
    tagged_share = tagged_m / np.maximum(sum_by(group, length_m, count), 1e-9)
    rows = np.flatnonzero(tagged)
    rows = rows[np.lexsort((values[rows], group[rows]))]
    earlier_groups_m = np.cumsum(tagged_m) - tagged_m
    so_far_m = np.cumsum(length_m[rows]) - earlier_groups_m[group[rows]]
    past_middle = rows[so_far_m >= 0.499 * tagged_m[group[rows]]]  # Of two halves, the lower.
    middle = past_middle[run_starts(group[past_middle])]

    median = np.full(count, np.nan)
    median[group[middle]] = values[middle]
    median[(tagged_m < _TELLING_M) & (tagged_share < _TELLING_SHARE)] = np.nan
    return _Medians(median, tagged_share)


def _looked_up(usual: UsualValues, kind: IntArray, pieces: Pieces, traffic: Traffic) -> FloatArray:
    """Give each piece the value of its street, or else of its kind, or NaN."""
    pairs, street = _streets(kind, Column.of(traffic.name.tolist())[pieces.stretch])
    of_street = np.array([usual.of_street.get(pair, np.nan) for pair in pairs])
    return nan_to_default(of_street[street], usual.of_kind[kind])
