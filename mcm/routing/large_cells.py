"""Halve large cells one by one, searching only from the ways into each half."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from .builder import RouteBuilder
from .cells import Cells
from .folding import View, fold
from .small_cells import MOST_DESTINATIONS, SmallCell
from .ticks import SEARCH_SIZE, fastest_links


@dataclass(frozen=True)
class LargeCell:
    """A stretch of the cells' order, with its view and the searches made so far."""

    start: int
    stop: int
    view: View
    position: IntArray  # Of each node, in the cells' order.
    # By a target's position: the links on fastest routes to it.
    searches: dict[int, BoolArray]

    def nodes_within(self, start: int, stop: int) -> BoolArray:
        """Mark the nodes in a stretch of the cells' order."""
        return (self.position >= start) & (self.position < stop)


@dataclass(frozen=True)
class _Part:
    """A stretch of a large cell, before the view is folded for it."""

    start: int
    stop: int
    inside: BoolArray  # For each node of the cell's view.
    entries: IntArray  # The nodes inside that a link from outside leads to.

    @classmethod
    def of(cls, cell: LargeCell, start: int, stop: int) -> _Part:
        """Find the nodes and the entries of a stretch."""
        view = cell.view
        inside = cell.nodes_within(start, stop)
        entering = inside.take(view.head) & ~inside.take(view.tail)
        return cls(start, stop, inside, np.unique(view.head[entering]))


@dataclass(frozen=True)
class Splitter:
    """Splits the network into small cells, for one set of destinations."""

    builder: RouteBuilder
    cells: Cells
    destinations: IntArray  # Positions in the cells' order, ascending.
    attraction: FloatArray
    check_cancelled: Callable[[], None]

    def small_cells(self, cell: LargeCell) -> Iterator[SmallCell]:
        """Narrow the whole network's cell to the stretch of the destinations, and halve that."""
        if len(self.destinations) > MOST_DESTINATIONS:
            start = int(self.destinations[0])
            stop = int(self.destinations[-1]) + 1
            cell = self._narrow(cell, [(start, stop)])[0]
        return self._halve(cell)

    def _halve(self, cell: LargeCell) -> Iterator[SmallCell]:
        """Halve a cell until each part has few enough destinations. Skip those with none."""
        first, last = np.searchsorted(self.destinations, [cell.start, cell.stop])
        positions = self.destinations[first:last]
        if len(positions) > MOST_DESTINATIONS:
            middle = self.cells.middle(cell.start, cell.stop)
            for half in self._narrow(cell, [(cell.start, middle), (middle, cell.stop)]):
                yield from self._halve(half)
        elif len(positions):
            yield self._small_cell(cell, positions, self.attraction[first:last])

    def _narrow(self, cell: LargeCell, stretches: list[tuple[int, int]]) -> list[LargeCell]:
        """Make a cell of each of some stretches of a cell."""
        parts = [_Part.of(cell, start, stop) for start, stop in stretches]
        self._search(cell, np.concatenate([part.entries for part in parts]))
        narrower = [self._fold_toward(cell, part) for part in parts]
        cell.searches.clear()  # The parts have what they need of them.
        return narrower

    def _fold_toward(self, cell: LargeCell, part: _Part) -> LargeCell:
        """Fold a cell's view for the traffic to one part of it.

        Every route into the part passes one of its entries, and is a fastest route to there.
        """
        self.check_cancelled()
        entry_positions = cell.position[part.entries].tolist()
        useful = part.inside.take(cell.view.tail)
        for position in entry_positions:
            useful |= cell.searches[position]
        view, nodes, links = fold(self.builder, cell.view, useful, pinned=part.inside)
        searches = {position: cell.searches[position].take(links) for position in entry_positions}
        return LargeCell(part.start, part.stop, view, cell.position.take(nodes), searches)

    def _small_cell(
        self, cell: LargeCell, positions: IntArray, attraction: FloatArray
    ) -> SmallCell:
        """Search from each of a cell's destinations, which are at these positions."""
        inside = np.flatnonzero(cell.nodes_within(cell.start, cell.stop))
        in_order = inside[np.argsort(cell.position[inside])]
        destinations = in_order[positions - cell.start]
        self._search(cell, destinations)
        serves = _searches_as_bits(cell, positions)
        cut_level = self.cells.cut_levels_between(positions)
        return SmallCell(cell.view, serves, destinations, cut_level, attraction)

    def _search(self, cell: LargeCell, targets: IntArray) -> None:
        """Find the fastest links to each of these nodes, unless a larger cell already has."""
        view = cell.view
        is_new = [position not in cell.searches for position in cell.position[targets].tolist()]
        targets = targets[np.array(is_new, dtype=bool)]
        if not len(targets) or view.ticks is None:
            return
        search = fastest_links(view.node_count, view.tail, view.head, view.ticks)
        batch_size = max(1, SEARCH_SIZE // (view.node_count + len(view.tail)))
        for first in range(0, len(targets), batch_size):
            self.check_cancelled()
            batch = targets[first : first + batch_size]
            cell.searches.update(zip(cell.position[batch].tolist(), search(batch)))


def _searches_as_bits(cell: LargeCell, positions: IntArray) -> AnyArray:
    """Give each link a bit for each target that it is a fastest way to."""
    serves = np.zeros(len(cell.view.tail), dtype=np.uint64)
    for slot, position in enumerate(positions.tolist()):
        bit = np.uint64(1 << slot)
        serves |= cell.searches[position] * bit
    return serves
