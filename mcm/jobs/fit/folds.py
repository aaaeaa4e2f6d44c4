"""Fit once to all the counts, and once without each fold of streets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray
from ...base.progress import Progress
from ...junctions.layout import JunctionLayout
from ...model.graphs import junction_graph
from ...routing.plan import check_list
from ...routing.ticks import TickGraph
from .families import DemandFamily
from .pattern import LAYERS
from .route_finder import RouteFinder
from .sample import sample_size
from .scores import deal_folds, predict_by_class
from .search import FIT_STEP, Estimate, Search
from .sites import Sites
from .streets import Streets

# The shares of the time that have passed when the searches are ready, and when they are done.
_PREPARED = 0.25
_FITTED = 0.7


@dataclass(frozen=True)
class CrossValidation:
    """The fit to all counts, and each site's predictions from the other folds."""

    fitted: Estimate
    fold: IntArray
    held_out: FloatArray  # By a fitted demand.
    by_class: FloatArray  # By the class of road alone.


def cross_validate(
    streets: Streets,
    sites: Sites,
    families: Sequence[DemandFamily],
    junctions: JunctionLayout | None,
    seed: int,
    progress: Progress,
) -> CrossValidation:
    """Fit every family each time, and keep the one that suits the counts that it was given."""
    graph = junction_graph(streets.network, streets.network.seconds)
    pair_count = sum(family.kinds for family in families) * LAYERS * sample_size(len(graph.start))
    check_list(TickGraph.of(graph), pair_count, remote=False)
    finder = RouteFinder(streets.network, junctions, lambda: progress(0.0, FIT_STEP))
    family_work = [family.kinds + 1 for family in families]
    preparing_bars = _share_out(progress.part(0.0, _PREPARED), family_work)
    searches = [
        Search(streets, finder, family, sites, bar) for family, bar in zip(families, preparing_bars)
    ]

    def best_estimate(known: BoolArray, fit_bar: Progress) -> Estimate:
        bars = _share_out(fit_bar, family_work)
        estimates = [search.fit(sites, known, bar) for search, bar in zip(searches, bars)]
        return min(estimates, key=lambda estimate: estimate.expected_error)

    site_fold = deal_folds(sites, seed)
    fit_count = int(site_fold.max()) + 2  # One for each fold, and one to all the counts.
    *fold_bars, last_bar = _share_out(progress.part(_PREPARED, _FITTED), [1] * fit_count)
    held_out = np.zeros(len(site_fold))
    by_class = np.zeros(len(site_fold))
    for fold, fold_bar in enumerate(fold_bars):
        hidden = site_fold == fold
        estimate = best_estimate(~hidden, fold_bar)
        held_out[hidden] = sites[hidden].flows(estimate.flows)
        by_class[hidden] = predict_by_class(sites, ~hidden)[hidden]

    every_site = np.ones(len(site_fold), dtype=bool)
    best = best_estimate(every_site, last_bar)
    best_search = searches[families.index(best.family)]
    fitted = best_search.exactly_loaded(best, progress.part(_FITTED, 1.0))
    return CrossValidation(fitted, site_fold, held_out, by_class)


def _share_out(progress: Progress, work: Sequence[int]) -> list[Progress]:
    """Give each step a stretch of the bar in proportion to its work."""
    bounds = np.cumsum([0, *work]) / sum(work)
    return [progress.part(start, stop) for start, stop in zip(bounds[:-1], bounds[1:])]
