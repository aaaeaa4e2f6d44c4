"""Trips that grow rarer with travel time.

exp(−time / scale) is a product along a route, so the stored routes carry it with no table of pairs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from ..base.messages import InputError
from ..base.progress import Progress
from .interface import Routing
from .ticks import TickGraph, search_matrix
from .trip_blocks import TripBlock, shared_out
from .trips import Trips

MOST_PAIRS = 12_000_000
_STEP = "Sharing out the trips"
# An origin is *lonely* if the attraction that it reaches would drown in rounding: if that is
_LONELY_SHARE = 1e-4  # at most this share of the attraction at the origin itself,
_LEAST_REACH = 1e-100  # or next to nothing.
_NEGLIGIBLE = 1e-13  # As a share of the heaviest destination's weight.


def totals_to_weights(
    trips: Trips, graph: TickGraph, route: Callable[[Trips, Progress], Routing], progress: Progress
) -> Trips:
    """Turn each origin's total into the weight that gives it, by one loading with weights of 1."""
    blocks: list[TripBlock] = []
    for block in trips.blocks:
        if not block.totals:
            blocks.append(block)
            continue
        unit_block = replace(block, generation=np.ones(len(block.origins)), totals=False)
        unit_flows = route(Trips((unit_block,), trips.wanted), progress).free_flow
        reach = unit_flows.starting[block.origins]
        lonely = _is_lonely(block, reach, graph.size)
        if not lonely.all():
            generation = block.generation[~lonely] / reach[~lonely]
            blocks.append(
                replace(unit_block, origins=block.origins[~lonely], generation=generation)
            )
        blocks.extend(_origin_by_origin(block, np.flatnonzero(lonely), graph, progress))
    return replace(trips, blocks=tuple(blocks))


def _is_lonely(block: TripBlock, reach: FloatArray, size: int) -> BoolArray:
    attraction_at_origin = sum_by(block.destinations, block.attraction, size)[block.origins]
    return reach <= np.maximum(_LONELY_SHARE * attraction_at_origin, _LEAST_REACH)


def _origin_by_origin(
    block: TripBlock, rows: IntArray, graph: TickGraph, progress: Progress
) -> Iterator[TripBlock]:
    """Share out the totals of some of a block's origins, with a search from each."""
    forwards = search_matrix(graph.size, graph.tail, graph.head, graph.ticks)
    for row in rows.tolist():
        progress(1.0, _STEP)
        origin = block.origins[row]
        seconds = graph.seconds(dijkstra(forwards, indices=origin)[block.destinations])
        seconds[block.destinations == origin] = np.inf
        if not np.isfinite(seconds).any():
            continue
        # Counting from the nearest destination keeps the weights from underflowing.
        weight = block.attraction * np.exp(-block.decay * (seconds - seconds.min()))
        weight[weight < _NEGLIGIBLE * weight.max()] = 0
        total = block.generation[row]
        yield from shared_out(np.array([origin]), np.array([total]), block.destinations, weight)


def pair_by_pair(trips: Trips, graphs: Sequence[TickGraph], progress: Progress) -> Trips:
    """List trips with a decay by destination, for what does not use the stored routes.

    Each graph is that of one kind of driver, which makes an equal share of the trips.
    """
    decaying = [block for block in trips.blocks if block.decay]
    if not decaying:
        return trips
    size = graphs[0].size
    destinations = np.unique(np.concatenate([block.destinations for block in decaying]))
    _check_pairs(size * len(destinations))
    backwards = [search_matrix(size, graph.head, graph.tail, graph.ticks) for graph in graphs]

    def trips_to(destination: int) -> FloatArray:
        from_junction = np.zeros(size)
        for graph, matrix in zip(graphs, backwards):
            seconds = graph.seconds(dijkstra(matrix, indices=destination))
            for block in decaying:
                attraction = block.attraction[block.destinations == destination].sum() / len(graphs)
                decay_factor = np.exp(-block.decay * seconds[block.origins])
                from_junction[block.origins] += attraction * block.generation * decay_factor
        return from_junction

    blocks = [block for block in trips.blocks if not block.decay]
    for done, destination in enumerate(destinations):
        progress(done / len(destinations), _STEP)
        arriving = trips_to(destination)
        blocks.extend(shared_out(np.arange(size), arriving, np.array([destination]), np.ones(1)))
    return replace(trips, blocks=tuple(blocks))


def _check_pairs(pairs: int) -> None:
    if pairs > MOST_PAIRS:
        raise InputError(
            "This would list the trips of {pairs:,} pairs of junctions, and the limit is {most:,}.",
            cure="Use a demand with no decay, drop the minor roads, or clip the area.",
            pairs=pairs,
            most=MOST_PAIRS,
        )
