"""The next junction on the fastest routes, from every junction to each of some destinations."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...base.arrays import BoolArray, FloatArray, IntArray, offsets, run_starts, sum_by
from ...base.messages import InputError
from ...routing.ticks import SEARCH_SIZE, TickGraph, search_matrix

MOST_CELLS = 700_000_000  # Each takes a byte or two.
_MOST_TIED_LINKS = 60_000_000
_DRAW_MARGIN = 1e-6  # Keeps a draw clear of the next cell's thresholds, despite rounding.

# What a cell holds.
_NO_ROUTE = 0
_TIED = 1  # Several links are equally fast.
_FIRST_LINK = 2  # The junction's first link; 3 is its second, and so on.


class RouteTable:
    """Sends each vehicle on one of the fastest routes, all whole routes being equally likely.

    The table is flat. It has a row for each destination, and in it a *cell* for each junction.
    """

    def __init__(
        self, graph: TickGraph, destinations: IntArray, progress: Callable[[float], None]
    ) -> None:
        size = graph.size
        check_size(size * len(destinations), MOST_CELLS)
        by_tail = np.argsort(graph.tail, kind="stable")
        self._size = size
        self._tail = graph.tail[by_tail]
        self._head = graph.head[by_tail]
        self._row_start = np.zeros(size, dtype=np.int64)
        self._row_start[destinations] = np.arange(len(destinations)) * size

        link_counts = np.bincount(self._tail, minlength=size)
        self._choice_to_link = offsets(link_counts) - _FIRST_LINK  # To add, at each junction.
        choice_type = np.min_scalar_type(_FIRST_LINK + int(link_counts.max()))
        self._choice = np.zeros(len(destinations) * size, dtype=choice_type)
        self._tied_threshold, self._tied_head = self._fill(
            graph.ticks[by_tail], destinations, progress
        )

    def can_reach(self, junction: IntArray, destination: IntArray) -> BoolArray:
        """Tell which trips have a route."""
        has_route: BoolArray = self._choice[self._row_start[destination] + junction] != _NO_ROUTE
        return has_route

    def next_junctions(
        self, junction: IntArray, destination: IntArray, rng: np.random.Generator
    ) -> IntArray:
        """Give each vehicle's next junction."""
        cell = self._row_start[destination] + junction
        choice = self._choice[cell]
        # At a tie this link is meaningless, and may be out of range. The draw replaces it.
        link = self._choice_to_link[junction] + choice
        onward: IntArray = self._head.take(link, mode="clip")
        tied = np.flatnonzero(choice == _TIED)
        if len(tied):
            draw = cell[tied] + rng.uniform(_DRAW_MARGIN, 1 - _DRAW_MARGIN, len(tied))
            onward[tied] = self._tied_head[np.searchsorted(self._tied_threshold, draw)]
        return onward

    def _fill(
        self, ticks: FloatArray, destinations: IntArray, progress: Callable[[float], None]
    ) -> tuple[FloatArray, IntArray]:
        """Fill the cells, some rows at a time. Gives the threshold and head of each tied link."""
        size = self._size
        backwards = search_matrix(size, self._head, self._tail, ticks)
        rows_per_search = max(1, SEARCH_SIZE // (size + len(ticks)))
        thresholds = [np.zeros(0)]
        tied_heads = [np.zeros(0, dtype=np.int32)]
        for first_row in range(0, len(destinations), rows_per_search):
            progress(first_row / len(destinations))
            targets = destinations[first_row : first_row + rows_per_search]
            ticks_left = dijkstra(backwards, indices=targets)
            # A link is on a fastest route if it brings the destination nearer by all of its time.
            with np.errstate(invalid="ignore"):  # No route gives inf − inf, which equals nothing.
                is_fastest = ticks_left[:, self._tail] - ticks_left[:, self._head] == ticks
            row, link = np.nonzero(is_fastest)

            first_cell = first_row * size  # The cells below count from here.
            from_cell = row * size + self._tail[link]
            to_cell = row * size + self._head[link]
            tied = np.bincount(from_cell)[from_cell] > 1
            link_choice = link - self._choice_to_link[self._tail[link]]
            self._choice[first_cell + from_cell] = np.where(tied, _TIED, link_choice)
            if tied.any():
                chance = _cumulative_chances(ticks_left.size, from_cell, to_cell, tied)
                # With its cell added to each chance, one sorted array serves all the ties.
                thresholds.append(first_cell + (from_cell[tied] + chance))
                tied_heads.append(self._head[link[tied]].astype(np.int32))
                check_size(sum(map(len, thresholds)), _MOST_TIED_LINKS)
        return np.concatenate(thresholds), np.concatenate(tied_heads)


def _cumulative_chances(
    cell_count: int, from_cell: IntArray, to_cell: IntArray, tied: BoolArray
) -> FloatArray:
    """Give each tied link the chance that a vehicle takes it or an earlier link of its tie.

    A link's chance is its share of the whole routes that are left.
    """
    tie_cells, tie = np.unique(from_cell[tied], return_inverse=True)
    cell_ahead = _next_tie_or_destination(cell_count, from_cell, to_cell, tied)
    tie_ahead = np.searchsorted(tie_cells, cell_ahead)
    at_destination = tie_cells.take(tie_ahead, mode="clip") != cell_ahead
    tie_ahead[at_destination] = len(tie_cells)

    routes = _count_routes(tie, tie_ahead, len(tie_cells))
    chance = routes[tie_ahead] / routes[tie]
    cumulative: FloatArray = np.cumsum(chance) - tie  # Each earlier tie has added 1.
    is_last_of_tie = np.roll(run_starts(tie), -1)
    cumulative[is_last_of_tie] = 1.0
    return cumulative.clip(0, 1)


def _next_tie_or_destination(
    cell_count: int, from_cell: IntArray, to_cell: IntArray, tied: BoolArray
) -> IntArray:
    """Follow the route beyond each tied link for as long as there is only one way on."""
    only_way = np.arange(cell_count)
    only_way[from_cell[~tied]] = to_cell[~tied]
    cell = to_cell[tied]
    while (only_way[cell] != cell).any():
        cell = only_way[cell]
    return cell


def _count_routes(tie: IntArray, tie_ahead: IntArray, tie_count: int) -> FloatArray:
    """Count the fastest routes onward from each tie. A last entry stands for the destination."""
    routes = np.ones(tie_count + 1)
    while True:
        counted = sum_by(tie, routes[tie_ahead], tie_count)
        if np.array_equal(counted, routes[:-1]):
            return routes
        routes[:-1] = counted


def check_size(count: int, most: int) -> None:
    """Refuse a table of routes with too many entries."""
    if count > most:
        raise InputError(
            "The network is too large to simulate: its routes would pass {most:,} entries.",
            cure="Drop the minor roads, or clip the area.",
            most=most,
        )
