"""Hold out whole streets, and score what is predicted for them."""

from __future__ import annotations

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray
from ...network.link_geometry import RANK_OF_CLASS, SECONDARY_RANK
from .groups import group_by
from .sites import Sites

_FOLD_COUNT = 5
_SIZE_NOISE = 0.5  # The standard deviation of the logarithm, so that each seed deals anew.
_GOOD_GEH = 5.0
_FEWEST_TO_RANK = 3
_TINY_FLOW = 1e-300  # So that no flow against no count has a GEH of 0.


def on_main_roads(sites: Sites) -> BoolArray:
    """Mark the sites on secondary and larger roads."""
    return RANK_OF_CLASS[sites.road_class] <= SECONDARY_RANK


def scored_sites(sites: Sites) -> BoolArray:
    """Mark the sites on streets, or all if there is none. Mixed in, junctions would flatter R²."""
    return sites.at_junction if sites.at_junction.all() else ~sites.at_junction


def deal_folds(sites: Sites, seed: int) -> IntArray:
    """Deal the streets out in turn, main roads first, so that each fold has some of each kind."""
    _, site_street = np.unique(sites.street, return_inverse=True)
    site_count = np.bincount(site_street)
    street_count = len(site_count)
    is_main = np.bincount(site_street, on_main_roads(sites)) >= site_count / 2
    noise = np.random.default_rng(seed).lognormal(0.0, _SIZE_NOISE, street_count)
    rough_size = site_count * noise
    main_then_largest_first = np.lexsort((-rough_size, ~is_main))
    street_fold: IntArray = np.empty(street_count, dtype=np.intp)
    street_fold[main_then_largest_first] = np.arange(street_count) % _FOLD_COUNT
    return street_fold[site_street]


def predict_by_class(sites: Sites, known: BoolArray) -> FloatArray:
    """Predict each site as the geometric mean of the known counts of its class, or else of all.

    A junction's class is that of its largest road, together with that of the road that crosses.
    """
    log_count = np.log1p(sites.two_way_vehicles)
    log_usual = np.full(len(log_count), log_count[known].mean())
    for group in (sites.at_junction, group_by(sites.road_class, sites.crossing_rank)):
        for value in np.unique(group[known]):
            in_group = group == value
            log_usual[in_group] = log_count[in_group & known].mean()
    two_way_flow: FloatArray = np.expm1(log_usual)
    return np.where(sites.half, two_way_flow / 2, two_way_flow)


def geh(flows: FloatArray, counts: FloatArray) -> FloatArray:
    """Give the GEH statistic of hourly flows: √(2 (flow − count)² / (flow + count))."""
    return np.abs(flows - counts) * np.sqrt(2 / np.maximum(flows + counts, _TINY_FLOW))


def rank_correlation(one: FloatArray, other: FloatArray) -> float | None:
    """Give Spearman's correlation, or None if there is too little to rank."""
    from scipy.stats import rankdata  # Slow to import.

    if len(one) < _FEWEST_TO_RANK or np.ptp(one) == 0 or np.ptp(other) == 0:
        return None
    return float(np.corrcoef(rankdata(one), rankdata(other))[0, 1])


def score(
    flows: FloatArray, counts: FloatArray, on_main_road: BoolArray
) -> dict[str, float | None]:
    """Score flows as they are. No line is fitted through them first, so R² can be below 0."""
    site_geh = geh(flows, counts)
    return {
        "r2": log_r_squared(flows, counts),
        "rank": rank_correlation(flows, counts),
        "main_rank": rank_correlation(flows[on_main_road], counts[on_main_road]),
        "geh": float(np.median(site_geh)),
        "geh_under_5": 100 * float(np.mean(site_geh < _GOOD_GEH)),
    }


def log_r_squared(flows: FloatArray, counts: FloatArray) -> float | None:
    """Give R² of ln(1 + vehicles), or None if the counts do not vary."""
    if len(np.unique(counts)) < 2:
        return None
    predicted = np.log1p(flows)
    observed = np.log1p(counts)
    mean_square_error = np.mean((predicted - observed) ** 2)
    return float(1 - mean_square_error / observed.var())
