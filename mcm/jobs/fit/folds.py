"""Fit once to all the counts, and once without each fold of streets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray
from ...base.memory import available_bytes
from ...base.messages import InputError
from ...base.progress import Progress
from ...model.graphs import junction_graph
from ...routing.cells import make_cells
from ...routing.plan import make_plan
from ...routing.ticks import TickGraph
from ...routing.trips import weighted_trips
from .families import DemandFamily
from .loads import BYTES_PER_MOVE
from .scores import deal_folds, predict_by_class
from .search import FIT_STEP, Estimate, Search
from .sites import Sites
from .streets import Streets

_PREPARING_SHARE = 0.35  # Of the time.
_WORKING_KINDS = 2  # Finding and loading one kind's routes takes as much as storing so many more.


@dataclass(frozen=True)
class CrossValidation:
    """The fit to all counts, and each site's predictions from the other folds."""

    fitted: Estimate
    fold: IntArray
    held_out: FloatArray  # By a fitted demand.
    by_class: FloatArray  # By the class of road alone.


def cross_validate(
    streets: Streets, sites: Sites, families: Sequence[DemandFamily], seed: int, progress: Progress
) -> CrossValidation:
    """Fit every family each time, and keep the one that suits the counts that it was given."""
    graph = TickGraph.of(junction_graph(streets.network, streets.network.seconds))
    _check_memory(graph, sum(family.kinds for family in families))
    cells = make_cells(graph, lambda: progress(0.0, FIT_STEP))
    family_work = [family.kinds + 1 for family in families]
    preparing_bars = _share_out(progress.part(0.0, _PREPARING_SHARE), family_work)
    searches = [
        Search(streets, cells, family, sites, bar) for family, bar in zip(families, preparing_bars)
    ]

    def best_estimate(known: BoolArray, fit_bar: Progress) -> Estimate:
        bars = _share_out(fit_bar, family_work)
        estimates = [search.fit(sites, known, bar) for search, bar in zip(searches, bars)]
        return min(estimates, key=lambda estimate: estimate.expected_error)

    site_fold = deal_folds(sites, seed)
    fit_count = int(site_fold.max()) + 2  # One for each fold, and one to all the counts.
    *fold_bars, last_bar = _share_out(progress.part(_PREPARING_SHARE, 1.0), [1] * fit_count)
    held_out = np.zeros(len(site_fold))
    by_class = np.zeros(len(site_fold))
    for fold, fold_bar in enumerate(fold_bars):
        hidden = site_fold == fold
        estimate = best_estimate(~hidden, fold_bar)
        held_out[hidden] = sites[hidden].flows(estimate.flows)
        by_class[hidden] = predict_by_class(sites, ~hidden)[hidden]

    every_site = np.ones(len(site_fold), dtype=bool)
    return CrossValidation(best_estimate(every_site, last_bar), site_fold, held_out, by_class)


def _share_out(progress: Progress, work: Sequence[int]) -> list[Progress]:
    """Give each step a stretch of the bar in proportion to its work."""
    bounds = np.cumsum([0, *work]) / sum(work)
    return [progress.part(start, stop) for start, stop in zip(bounds[:-1], bounds[1:])]


def _check_memory(graph: TickGraph, kind_count: int) -> None:
    trips = weighted_trips(np.ones(graph.size), np.ones(graph.size))
    bytes_per_kind = make_plan(graph, trips, remote=False).moves * BYTES_PER_MOVE
    needed = bytes_per_kind * (kind_count + _WORKING_KINDS)
    free = available_bytes()
    if needed > free:
        raise InputError(
            "The fit needs about {needed:,.0f} MB of memory, and {free:,.0f} MB is free.",
            cure="Drop the minor roads, or clip the roads to the area of the counts.",
            needed=needed / 1e6,
            free=free / 1e6,
        )
