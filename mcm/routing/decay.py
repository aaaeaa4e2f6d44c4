"""Trips that grow rarer with travel time.

exp(−time / scale) is a product along a route, so the stored fastest routes carry it exactly. On
any other routes they cannot, and the trips must first be frozen.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import FloatArray, IntArray, sum_by
from ..demand.trips import TripBlock, Trips, shared_out
from ..messages import note
from ..progress import Progress
from .cells import make_cells
from .graph import SEARCH_SIZE, Graph, search_matrix
from .groups import split_into_groups
from .interface import Routing

_STEP = "Sharing out the trips"
_LONELY = 1e-4  # Of an origin's own attraction: what is elsewhere would drown in rounding.
_NEGLIGIBLE = 1e-13
EXACT_PAIRS = 100_000  # Up to so many junctions times destinations, frozen trips are exact.
_DISTRICTS = 40


def share_out(
    trips: Trips, graph: Graph, route: Callable[[Trips, Progress], Routing], progress: Progress
) -> Trips:
    """Turn each origin's total into the weight that gives it, by one loading with weights of 1."""
    blocks: list[TripBlock] = []
    for block in trips.blocks:
        if not block.totals:
            blocks.append(block)
            continue
        unit = replace(block, generation=np.ones(len(block.origins)), totals=False)
        reach = route(Trips((unit,), trips.wanted), progress).free_flow.starting[block.origins]
        own = sum_by(block.destinations, block.attraction, graph.size)[block.origins]
        lonely = reach <= np.maximum(_LONELY * own, 1e-100)
        if not lonely.all():
            weight = block.generation[~lonely] / reach[~lonely]
            blocks.append(replace(unit, origins=block.origins[~lonely], generation=weight))
        blocks += _one_by_one(block, np.flatnonzero(lonely), graph, progress)
    return replace(trips, blocks=tuple(blocks))


def _one_by_one(
    block: TripBlock, rows: IntArray, graph: Graph, progress: Progress
) -> Iterator[TripBlock]:
    forwards = search_matrix(graph.size, graph.tail, graph.head, graph.ticks)
    for row in rows.tolist():
        progress(1.0, _STEP)
        origin = block.origins[row : row + 1]
        time = dijkstra(forwards, indices=origin[0])[block.destinations] / graph.per_second
        time[block.destinations == origin[0]] = np.inf
        if np.isfinite(time).any():
            weight = block.attraction * np.exp(-block.decay * (time - time.min()))
            weight[weight < _NEGLIGIBLE * weight.max()] = 0
            yield from shared_out(origin, block.generation[[row]], block.destinations, weight)


def frozen(
    trips: Trips, graphs: Sequence[Graph], progress: Progress, exact_pairs: float | None = None
) -> Trips:
    """Give the same trips with no decay in them, to be carried on other routes.

    On a large network, each origin keeps its trips to each of some districts, and all origins
    share them alike within a district.
    """
    fading = [block for block in trips.blocks if block.decay]
    if not fading:
        return trips
    size, goals = graphs[0].size, np.unique(np.concatenate([x.destinations for x in fading]))
    exact = size * len(goals) <= (exact_pairs or EXACT_PAIRS)
    cells = make_cells(graphs[0], lambda: progress(0.0, _STEP))
    whole = TripBlock(goals, np.ones(len(goals)), goals, np.ones(len(goals)))
    most = 1 if exact else -(-len(goals) // _DISTRICTS)
    districts = [x.destinations for group in split_into_groups([whole], cells, most) for x in group]
    blocks = [block for block in trips.blocks if not block.decay]
    for done, district in enumerate(districts):
        part = progress.part(done / len(districts), (done + 1) / len(districts))
        leaving, arriving = _totals(fading, district, graphs, part)
        blocks += shared_out(np.arange(size), leaving, district, arriving)
    notes = trips.notes
    if not exact:
        template = (
            "To carry trips with a decay on other routes, their destinations were pooled in "
            "{count} districts. Each junction keeps its trips to each district."
        )
        notes += (note(template, count=len(districts)),)
    wanted = np.maximum(trips.wanted, sum(_starting(block, size) for block in blocks))
    return Trips(tuple(blocks), wanted, notes, trips.unplaced)


def _starting(block: TripBlock, size: int) -> FloatArray:
    elsewhere = block.attraction.sum() - sum_by(block.destinations, block.attraction, size)
    return sum_by(block.origins, block.generation, size) * elsewhere


def _totals(
    blocks: list[TripBlock], district: IntArray, graphs: Sequence[Graph], progress: Progress
) -> tuple[FloatArray, FloatArray]:
    """Give the trips from each junction to a district, and to each of its junctions."""
    size = graphs[0].size
    leaving, arriving = np.zeros(size), np.zeros(len(district))
    for graph in graphs:
        backwards = search_matrix(size, graph.head, graph.tail, graph.ticks)
        step = max(1, SEARCH_SIZE // (size + len(graph.tail)))
        for first in range(0, len(district), step):
            progress(first / len(district), _STEP)
            goals = district[first : first + step]
            time = dijkstra(backwards, indices=goals) / graph.per_second
            time[np.arange(len(goals)), goals] = np.inf
            for block in blocks:
                pull = sum_by(block.destinations, block.attraction, size)[goals] / len(graphs)
                pairs = np.exp(-block.decay * time[:, block.origins]) * block.generation
                leaving[block.origins] += pull @ pairs
                arriving[first : first + step] += pull * pairs.sum(axis=1)
    return leaving, arriving
