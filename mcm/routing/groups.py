"""Find the routes of one group of destinations. Groups need nothing from each other."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from .cells import Cells
from .draft import Draft
from .folding import Basis, View
from .graph import Graph
from .large_cells import LargeCell, Splitter
from .reduction import reduce_routes
from .routes import Routes
from .small_cells import SmallCell, finish_cells
from .threads import Report
from .trips import TripBlock

# Searching holds the interpreter lock, so two threads that search only get in each other's way.
_SEARCHING = threading.Lock()
_BATCH_SIZE = 3_000_000  # Links times destinations that are folded in one go.


def find_routes(
    graph: Graph,
    cells: Cells,
    blocks: Sequence[TripBlock],
    report: Report,
) -> Routes:
    """Find all the fastest routes of these trips, which have one decay.

    The single legs are the links, each standing for its head, and then the junctions,
    where trips start.
    """
    size, link_count = graph.size, len(graph.tail)
    draft = Draft(np.r_[graph.head, np.arange(size)].astype(np.int32))
    position = np.argsort(cells.order)
    links = np.arange(1, link_count + 1, dtype=np.int32)
    done, total = 0, sum(len(block.destinations) for block in blocks)
    decay, basis = blocks[0].decay, None
    if decay and graph.basis:
        times = graph.basis.ticks
        lone = np.isinf(graph.ticks + times)
        basis = Basis(decay / graph.basis.per_second, times, lone, np.zeros(link_count, np.uint64))

    def tick() -> None:
        report(0.85 * done / total)

    def small_cells(block: TripBlock) -> Iterator[SmallCell]:
        streams = draft.add_streams(size, 1)
        starts = link_count + 1 + block.origins
        draft.add_moves(np.zeros_like(starts), streams[block.origins], starts, 1, block.generation)
        view = View(streams, graph.tail, graph.head, links, 1, 0, graph.ticks, basis)
        order = np.argsort(position[block.destinations])
        destinations = position[block.destinations[order]]
        splitter = Splitter(draft, cells, destinations, block.attraction[order], tick)
        return splitter.small_cells(LargeCell(0, size, view, position, {}))

    found = chain.from_iterable(map(small_cells, blocks))
    while done < total:
        batch, batch_size = [], 0
        with _SEARCHING:
            for cell in found:
                batch.append(cell)
                done += len(cell.nodes)
                batch_size += len(cell.nodes) * len(cell.mask)
                if batch_size > _BATCH_SIZE:
                    break
        finish_cells(draft, batch, tick)
    if basis:
        draft.drop_unused_legs()  # Those of the basis alone are no routes.
    routes = draft.finish(tick)
    if decay and not basis:
        kept = np.exp(-decay * graph.ticks / graph.per_second)
        routes = routes.with_shares(np.r_[kept, np.ones(size)])
    routes.spread_pull(tick)
    if 4 * max(len(block.origins) for block in blocks) < size:  # Most routes carry no trips.
        every_leg = np.arange(1, len(routes.junction) + 1, dtype=np.int32)
        return reduce_routes(routes, every_leg, routes.junction, tick)
    return routes


def split_into_groups(
    blocks: Sequence[TripBlock], cells: Cells, most_destinations: int
) -> list[list[TripBlock]]:
    """Cut large blocks along the cells, and gather small ones, into groups of a like size."""
    position = np.argsort(cells.order)

    def parts(block: TripBlock, start: int, stop: int) -> Iterator[TripBlock]:
        at = position[block.destinations]
        inside = (at >= start) & (at < stop)
        part = replace(
            block, destinations=block.destinations[inside], attraction=block.attraction[inside]
        )
        if inside.sum() > most_destinations:
            middle = cells.middle(start, stop)
            yield from parts(part, start, middle)
            yield from parts(part, middle, stop)
        elif inside.any():
            yield part

    groups: list[list[TripBlock]] = []
    room = 0
    for block in blocks:
        for part in parts(block, 0, len(position)):
            if len(part.destinations) > room or part.decay != groups[-1][0].decay:
                groups.append([])
                room = most_destinations
            groups[-1].append(part)
            room -= len(part.destinations)
    return groups
