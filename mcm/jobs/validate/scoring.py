"""How well some rankings of places agree with what was observed there. It needs only arrays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Callable, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import BoolArray, FloatArray, IntArray, sum_by

CHANCE = "Chance"
BAD_SHARE = 0.1
MOST_TOP_SITES = 50
TOP_SPACING_M = 150.0
HIT_DISTANCE_M = 100.0
SQUARE_M = 1000.0
FEWEST_SQUARES = 5  # With fewer, resampling tells nothing.
_RESAMPLES = 1000
_TIE_DRAWS = 100
_INTERVAL_PERCENTILES = (2.5, 97.5)


class Estimate(NamedTuple):
    """A figure with its 95% interval, whose ends are NaN if there are too few squares."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Scores:
    """Each dict of measures has the keys `hit_rate`, `auc` and `rank`."""

    model: dict[str, Estimate]
    baselines: dict[str, dict[str, Estimate]]  # By name, with chance first.
    best: dict[str, str]  # The name of the best baseline, by each measure.
    lead: dict[str, Estimate]  # Of the model over that one.
    top_count: int
    square_count: int


def worst_tenth(values: FloatArray) -> BoolArray:
    """Mark the highest tenth, or what is nearest to it without parting equal values."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 2:
        return np.zeros(len(values), dtype=bool)
    at_least = np.cumsum(counts[::-1])[::-1]
    cut = 1 + np.abs(at_least[1:] - BAD_SHARE * len(values)).argmin()
    marked: BoolArray = values >= distinct[cut]
    return marked


def percentiles(values: FloatArray) -> FloatArray:
    """Give the percentage of values below each, with equal ones counting half."""
    return 100 * _shares_below(_levels(values), np.ones(len(values)))


def auc(score: FloatArray, is_bad: BoolArray) -> float:
    """Give the chance that a bad place has a higher score than another. A tie counts half."""
    weight = np.ones(len(score))
    return _auc(_shares_below(_levels(score), weight), is_bad, weight)


def rank_correlation(first: FloatArray, second: FloatArray) -> float:
    """Give Spearman's correlation, or 0 if either has only one value."""
    return _correlation(percentiles(first) / 100, percentiles(second) / 100, np.ones(len(first)))


def top_site_chances(
    score: FloatArray, xy: FloatArray, count: int, draws: np.random.Generator
) -> FloatArray:
    """Give each place's chance to be among the highest that lie apart, if lots decide ties."""
    tree = cKDTree(xy)
    level = _levels(score)
    times_chosen = np.zeros(len(score))
    for _ in range(_TIE_DRAWS):
        standing = level + draws.random(len(score)) / 2
        for _ in range(count):
            place = standing.argmax()
            if standing[place] < 0:
                break
            times_chosen[place] += 1
            standing[tree.query_ball_point(xy[place], TOP_SPACING_M)] = -1
    return times_chosen / _TIE_DRAWS


def score_rankings(
    badness: FloatArray,
    xy: FloatArray,
    model: FloatArray,
    baselines: Mapping[str, FloatArray],
    *,
    anchors: FloatArray | None = None,
    seed: int = 0,
    tick: Callable[[float], None] = lambda share: None,
) -> Scores:
    """Score a model beside chance and some baselines. All have a value for each place.

    Parameters
    ----------
    badness
        What was observed, high where it is bad. It must not be the same everywhere.
    xy, anchors
        In metres: each place, and the point that decides its square, by default the same.
    model, baselines
        High where a place is expected to be bad.
    seed
        Of the resampling, and of the lots that decide ties.
    tick
        Called with the share done.
    """
    corners = np.floor((xy if anchors is None else anchors) / SQUARE_M)
    square = np.unique(corners, axis=0, return_inverse=True)[1].ravel()
    square_count = int(square.max()) + 1
    top_count = int(np.clip(BAD_SHARE * len(xy), 1, MOST_TOP_SITES))
    named = {CHANCE: np.zeros(len(xy)), **baselines}
    trial = Trial(badness, xy, [model, *named.values()], top_count, seed)

    whole = trial.measures(np.ones(len(xy)))
    draws = np.random.default_rng(seed)
    resamples = np.empty((_RESAMPLES if square_count >= FEWEST_SQUARES else 0, *whole.shape))
    for number in range(len(resamples)):
        tick(number / len(resamples))
        drawn = draws.integers(square_count, size=square_count)
        times_drawn = np.bincount(drawn, minlength=square_count)
        resamples[number] = trial.measures(times_drawn[square].astype(float))

    rows: list[dict[str, Estimate]] = [{} for _ in whole]
    best, lead = {}, {}
    for column, key in enumerate(("hit_rate", "auc", "rank")):
        values, drawn_values = whole[:, column], resamples[:, :, column]
        for row, estimates in enumerate(rows):
            estimates[key] = _estimate(values[row], drawn_values[:, row])
        rival = 1 + int(values[1:].argmax())
        best[key] = list(named)[rival - 1]
        drawn_leads = drawn_values[:, 0] - drawn_values[:, rival]
        lead[key] = _estimate(values[0] - values[rival], drawn_leads)
    return Scores(rows[0], dict(zip(named, rows[1:])), best, lead, top_count, square_count)


class Trial:
    """What resampling leaves as it is: the order of the places, the bad ones, and the top sites."""

    def __init__(
        self,
        badness: FloatArray,
        xy: FloatArray,
        rankings: list[FloatArray],
        top_count: int,
        seed: int,
    ) -> None:
        self._observed_level = _levels(badness)
        self._is_bad = worst_tenth(badness)
        gap_m, _ = cKDTree(xy[self._is_bad]).query(xy)
        self._is_hit = gap_m <= HIT_DISTANCE_M
        self._levels = [_levels(score) for score in rankings]
        # All draw the same lots, so that equal rankings get equal scores.
        self._top_chances = [
            top_site_chances(score, xy, top_count, np.random.default_rng(seed))
            for score in rankings
        ]

    def measures(self, weight: FloatArray) -> FloatArray:
        """Give each ranking's hit rate, AUC and correlation, if each place counts so many times."""
        observed = _shares_below(self._observed_level, weight)
        rows = []
        for level, top_chance in zip(self._levels, self._top_chances):
            below = _shares_below(level, weight)
            hit_rate = _mean(self._is_hit, weight * top_chance)
            area = _auc(below, self._is_bad, weight)
            rows.append((hit_rate, area, _correlation(below, observed, weight)))
        return np.array(rows)


def _levels(values: FloatArray) -> IntArray:
    return np.unique(values, return_inverse=True)[1]


def _shares_below(level: IntArray, weight: FloatArray) -> FloatArray:
    at_level = sum_by(level, weight, 0)
    shares: FloatArray = (np.cumsum(at_level) - at_level / 2) / weight.sum()
    return shares[level]


def _mean(values: FloatArray | BoolArray, weight: FloatArray) -> float:
    total = weight.sum()
    return float(weight @ values / total) if total else np.nan


def _auc(below: FloatArray, is_bad: BoolArray, weight: FloatArray) -> float:
    """Use that the AUC is a half more than the difference of the two groups' mean ranks."""
    return 0.5 + _mean(below, weight * is_bad) - _mean(below, weight * ~is_bad)


def _correlation(first: FloatArray, second: FloatArray, weight: FloatArray) -> float:
    """Correlate two sets of shares below, whose mean is always a half."""
    first, second = first - 0.5, second - 0.5
    spread = np.sqrt((weight @ first**2) * (weight @ second**2))
    return float(weight @ (first * second) / spread) if spread else 0.0


def _estimate(value: float, resampled: FloatArray) -> Estimate:
    known = resampled[~np.isnan(resampled)]  # A resample may have no bad place, or no top site.
    if not len(known):
        return Estimate(float(value), np.nan, np.nan)
    low, high = np.percentile(known, _INTERVAL_PERCENTILES)
    return Estimate(float(value), float(low), float(high))
