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
from .matching import Sites
from .scores import by_class, deal_folds
from .search import STEP, Fitted, Search
from .streets import Streets

_PREPARING = 0.35  # Of the time.


@dataclass(frozen=True)
class Trial:
    """The fit to all counts, and each site's predictions from the other folds."""

    fitted: Fitted
    fold: IntArray
    held_out: FloatArray
    by_class: FloatArray


def cross_validate(
    streets: Streets, sites: Sites, families: Sequence[DemandFamily], seed: int, progress: Progress
) -> Trial:
    """Fit every family each time, and keep the one that suits the counts that it was given."""
    graph = TickGraph.of(junction_graph(streets.network, streets.network.seconds))
    _check_room(graph, sum(family.kinds for family in families))
    cells = make_cells(graph, lambda: progress(0.0, STEP))

    def parts(bar: Progress) -> list[Progress]:
        ends = np.cumsum([0, *(family.kinds + 1 for family in families)])
        return [bar.part(*own) for own in zip(ends[:-1] / ends[-1], ends[1:] / ends[-1])]

    bars = parts(progress.part(0.0, _PREPARING))
    searches = [Search(streets, cells, x, sites, bar) for x, bar in zip(families, bars)]
    fold = deal_folds(sites, seed)
    ends = np.linspace(_PREPARING, 1.0, fold.max() + 3)

    def best(known: BoolArray, turn: int) -> Fitted:
        bars = parts(progress.part(ends[turn], ends[turn + 1]))
        fits = [search.fit(sites, known, bar) for search, bar in zip(searches, bars)]
        return min(fits, key=lambda fit: fit.error)

    held_out, usual = np.zeros((2, len(fold)))
    for turn in range(fold.max() + 1):
        hidden = fold == turn
        held_out[hidden] = sites[hidden].flows(best(~hidden, turn).flows)
        usual[hidden] = by_class(sites, ~hidden)[hidden]
    return Trial(best(fold >= 0, fold.max() + 1), fold, held_out, usual)


def _check_room(graph: TickGraph, kinds: int) -> None:
    trips = weighted_trips(np.ones(graph.size), np.ones(graph.size))
    # Finding and loading one kind's routes takes as much as storing two more.
    needed = make_plan(graph, trips, remote=False).moves * BYTES_PER_MOVE * (kinds + 2)
    if needed > available_bytes():
        raise InputError(
            "The fit needs about {needed:,.0f} MB of memory, and {free:,.0f} MB is free.",
            cure="Drop the minor roads, or clip the roads to the area of the counts.",
            needed=needed / 1e6,
            free=available_bytes() / 1e6,
        )
