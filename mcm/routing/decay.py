"""Trips that grow rarer with travel time.

exp(−time / scale) is a product along a route, so the stored routes carry it with no table of pairs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import IntArray, sum_by
from ..base.messages import InputError
from ..base.progress import Progress
from .graph import Graph, search_matrix
from .interface import Routing
from .trips import TripBlock, Trips, shared_out

_STEP = "Sharing out the trips"
_LONELY = 1e-4  # Of an origin's own attraction: what is elsewhere would drown in rounding.
_NEGLIGIBLE = 1e-13
MOST_PAIRS = 12_000_000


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


def pair_by_pair(trips: Trips, graphs: Sequence[Graph], progress: Progress) -> Trips:
    """List trips with a decay by destination, for what does not use the stored routes."""
    fading = [block for block in trips.blocks if block.decay]
    if not fading:
        return trips
    size, goals = graphs[0].size, np.unique(np.concatenate([x.destinations for x in fading]))
    if size * len(goals) > MOST_PAIRS:
        raise InputError(
            "This would list the trips of {pairs:,} pairs of junctions, and the limit is {most:,}.",
            cure="Use a demand with no decay, drop the minor roads, or clip the area.",
            pairs=size * len(goals),
            most=MOST_PAIRS,
        )
    blocks = [block for block in trips.blocks if not block.decay]
    searches = [(search_matrix(size, x.head, x.tail, x.ticks), x.per_second) for x in graphs]
    for done, goal in enumerate(goals[:, None]):
        progress(done / len(goals), _STEP)
        leaving = np.zeros(size)
        for backwards, per_second in searches:
            time = dijkstra(backwards, indices=goal[0]) / per_second
            for block in fading:
                pull = block.attraction[block.destinations == goal].sum() / len(graphs)
                leaving[block.origins] += (
                    pull * block.generation * np.exp(-block.decay * time[block.origins])
                )
        blocks += shared_out(np.arange(size), leaving, goal, np.ones(1))
    return replace(trips, blocks=tuple(blocks))
