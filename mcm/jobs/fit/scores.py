"""Hold out whole streets, and score what is predicted for them."""

from __future__ import annotations

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray
from ...network.link_geometry import RANK_OF_CLASS, SECONDARY_RANK
from .matching import Sites

FOLDS = 5
GOOD_GEH = 5.0


def on_main_roads(sites: Sites) -> BoolArray:
    """Mark the sites on secondary and larger roads."""
    return RANK_OF_CLASS[sites.road_class] <= SECONDARY_RANK


def deal_folds(sites: Sites, seed: int) -> IntArray:
    """Deal the streets out in turn, main roads first, so that each fold has some of each kind."""
    street = np.unique(sites.street, return_inverse=True)[1]
    size = np.bincount(street)
    main = 2 * np.bincount(street, on_main_roads(sites)) >= size
    rough_size = size * np.random.default_rng(seed).lognormal(0.0, 0.5, len(size))
    fold = np.empty(len(size), dtype=np.intp)
    fold[np.lexsort((-rough_size, ~main))] = np.arange(len(size)) % FOLDS
    return fold[street]


def by_class(sites: Sites, known: BoolArray) -> FloatArray:
    """Predict each site as the geometric mean of the known counts of its class, or else of all."""
    ways = 1 + sites.half
    counted = np.log1p(sites.vehicles * ways)
    usual = np.full(len(ways), counted[known].mean())
    for road_class in np.unique(sites.road_class[known]):
        own = sites.road_class == road_class
        usual[own] = counted[own & known].mean()
    return np.expm1(usual) / ways


def geh(flows: FloatArray, counts: FloatArray) -> FloatArray:
    """Give the GEH statistic of hourly flows: √(2 (flow − count)² / (flow + count))."""
    return np.abs(flows - counts) * np.sqrt(2 / np.maximum(flows + counts, 1e-300))


def rank_correlation(one: FloatArray, other: FloatArray) -> float | None:
    """Give Spearman's correlation, or None if there is too little to rank."""
    if len(one) < 3 or not np.ptp(one) or not np.ptp(other):
        return None
    return float(np.corrcoef(_ranks(one), _ranks(other))[0, 1])


def _ranks(values: FloatArray) -> FloatArray:
    _, place, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(ties) - ties / 2)[place]


def score(flows: FloatArray, counts: FloatArray, main: BoolArray) -> dict[str, float | None]:
    """Score flows as they are. No line is fitted through them first, so R² can be below 0."""
    counted, errors = np.log1p(counts), geh(flows, counts)
    squares = np.mean((np.log1p(flows) - counted) ** 2)
    return {
        "r2": float(1 - squares / counted.var()) if np.ptp(counted) else None,
        "rank": rank_correlation(flows, counts),
        "main_rank": rank_correlation(flows[main], counts[main]),
        "geh": float(np.median(errors)),
        "geh_under_5": 100 * float(np.mean(errors < GOOD_GEH)),
    }
