"""Find the routes of one group of destinations. Groups need nothing from each other."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..base.arrays import IntArray
from .builder import RouteBuilder
from .cells import Cells
from .folding import View
from .large_cells import LargeCell, Splitter
from .reduction import reduce_routes
from .routes import Routes
from .small_cells import SmallCell, finish_cells
from .threads import Report
from .ticks import TickGraph
from .trip_blocks import TripBlock

BATCH_SIZE = 3_000_000  # Links times destinations that are folded in one go.
# Searching holds the interpreter lock, so two threads that search only get in each other's way.
_SEARCHING = threading.Lock()
_FOLDING_SHARE = 0.85  # Of a group's progress.
_FEW_ORIGINS = 0.25  # As a share of the junctions. With fewer, most routes carry no trips.


def split_into_groups(
    blocks: Sequence[TripBlock], cells: Cells, most_destinations: int
) -> list[list[TripBlock]]:
    """Cut large blocks along the cells, and gather small ones, into groups of a like size."""
    position = cells.positions()

    def parts_within(block: TripBlock, start: int, stop: int) -> Iterator[TripBlock]:
        positions = position[block.destinations]
        inside = (positions >= start) & (positions < stop)
        part = replace(
            block, destinations=block.destinations[inside], attraction=block.attraction[inside]
        )
        if len(part.destinations) > most_destinations:
            middle = cells.middle(start, stop)
            yield from parts_within(part, start, middle)
            yield from parts_within(part, middle, stop)
        elif len(part.destinations):
            yield part

    groups: list[list[TripBlock]] = []
    room = 0  # For more destinations in the last group.
    for block in blocks:
        for part in parts_within(block, 0, len(position)):
            joins_last = len(part.destinations) <= room and part.decay == groups[-1][0].decay
            if not joins_last:
                groups.append([])
                room = most_destinations
            groups[-1].append(part)
            room -= len(part.destinations)
    return groups


def find_routes(
    graph: TickGraph,
    cells: Cells,
    blocks: Sequence[TripBlock],
    report: Report,
) -> Routes:
    """Find all the fastest routes of these trips, which have one decay.

    The single legs are the links, each standing for its head, and then the junctions,
    where trips start.
    """
    single_leg_junctions = np.concatenate([graph.head, np.arange(graph.size)])
    builder = RouteBuilder(single_leg_junctions.astype(np.int32))
    decay = blocks[0].decay
    _GroupSearch(builder, graph, cells, blocks, report).add_routes()

    check_cancelled = partial(report, _FOLDING_SHARE)
    routes = builder.finish(check_cancelled)
    if decay:
        link_factor = np.exp(-decay * graph.without_entries(graph.ticks) / graph.ticks_per_second)
        routes = routes.with_shares(np.concatenate([link_factor, np.ones(graph.size)]))
    routes.spread_pull(check_cancelled)

    most_origins = max(len(block.origins) for block in blocks)
    if most_origins < _FEW_ORIGINS * graph.size:
        # Watching every leg drops just the routes with no trips.
        every_leg = np.arange(1, len(routes.junction) + 1, dtype=np.int32)
        return reduce_routes(routes, every_leg, routes.junction, check_cancelled)
    return routes


class _GroupSearch:
    """Takes a group's blocks through large cells and batches of small cells, into a builder."""

    def __init__(
        self,
        builder: RouteBuilder,
        graph: TickGraph,
        cells: Cells,
        blocks: Sequence[TripBlock],
        report: Report,
    ) -> None:
        self._builder = builder
        self._graph = graph
        self._cells = cells
        self._blocks = blocks
        self._report = report
        self._destination_count = sum(len(block.destinations) for block in blocks)
        self._searched_count = 0

    def add_routes(self) -> None:
        """Add the routes to every destination."""
        small_cells = self._small_cells()
        while self._searched_count < self._destination_count:
            finish_cells(self._builder, self._next_batch(small_cells), self._check_cancelled)

    def _next_batch(self, small_cells: Iterator[SmallCell]) -> list[SmallCell]:
        batch = []
        batch_size = 0
        with _SEARCHING:  # The searches are made as the cells are drawn.
            for cell in small_cells:
                batch.append(cell)
                self._searched_count += len(cell.destinations)
                batch_size += len(cell.destinations) * len(cell.view.tail)
                if batch_size > BATCH_SIZE:
                    break
        return batch

    def _small_cells(self) -> Iterator[SmallCell]:
        """Split the whole network afresh for each block."""
        graph = self._graph
        position = self._cells.positions()
        link_legs = np.arange(1, len(graph.tail) + 1, dtype=np.int32)
        for block in self._blocks:
            view = View(
                stream=self._start_trips(block),
                tail=graph.tail,
                head=graph.head,
                leg=link_legs,
                stream_depth=1,
                leg_depth=0,
                ticks=graph.ticks,
            )
            order = np.argsort(position[block.destinations])
            destinations = position[block.destinations[order]]
            attraction = block.attraction[order]
            splitter = Splitter(
                self._builder, self._cells, destinations, attraction, self._check_cancelled
            )
            yield from splitter.small_cells(LargeCell(0, graph.size, view, position, searches={}))

    def _start_trips(self, block: TripBlock) -> IntArray:
        """Add a stream at each junction, and move the block's trips into those at its origins."""
        streams = self._builder.add_streams(self._graph.size, depth=1)
        first_junction_leg = len(self._graph.tail) + 1
        self._builder.add_moves(
            source=np.zeros_like(block.origins),
            target=streams[block.origins],
            leg=first_junction_leg + block.origins,
            depth=1,
            share=block.generation,
        )
        return streams

    def _check_cancelled(self) -> None:
        self._report(_FOLDING_SHARE * self._searched_count / self._destination_count)
