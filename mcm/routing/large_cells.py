"""Halve large cells one by one, searching only from the ways into each half."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from .cells import Cells
from .draft import Draft
from .folding import View, fold
from .graph import SEARCH_SIZE, fastest_links
from .small_cells import MOST_DESTINATIONS, SmallCell


@dataclass(frozen=True)
class LargeCell:
    """A stretch of the cells' order, with its view and the searches made so far."""

    start: int
    stop: int
    view: View
    position: IntArray  # Of each node, in the cells' order.
    # By a target's position: the links on fastest routes to it. A second row is for any basis.
    fastest: dict[int, BoolArray]


@dataclass(frozen=True)
class Splitter:
    """What all the cells of one set of destinations share."""

    draft: Draft
    cells: Cells
    destinations: IntArray  # Positions in the cells' order, ascending.
    attraction: FloatArray
    tick: Callable[[], None]

    def small_cells(self, whole: LargeCell) -> Iterator[SmallCell]:
        """Narrow the whole network to the stretch of the destinations, and halve that."""
        if len(self.destinations) > MOST_DESTINATIONS:
            stretch = int(self.destinations[0]), int(self.destinations[-1]) + 1
            (whole,) = self._narrow(whole, [stretch])
        return self._halve(whole)

    def _halve(self, cell: LargeCell) -> Iterator[SmallCell]:
        own = slice(*np.searchsorted(self.destinations, [cell.start, cell.stop]))
        if own.stop - own.start > MOST_DESTINATIONS:
            middle = self.cells.middle(cell.start, cell.stop)
            for part in self._narrow(cell, [(cell.start, middle), (middle, cell.stop)]):
                yield from self._halve(part)
        elif own.stop > own.start:
            yield self._search_all(cell, self.destinations[own], self.attraction[own])

    def _narrow(self, cell: LargeCell, stretches: list[tuple[int, int]]) -> list[LargeCell]:
        """Fold a cell's view for each of some parts of it.

        Every route into a part passes one of its entries, and is a fastest route to there.
        """
        view = cell.view
        members = [(cell.position >= start) & (cell.position < stop) for start, stop in stretches]
        entries = [
            np.unique(view.head[member.take(view.head) & ~member.take(view.tail)])
            for member in members
        ]
        self._search(cell, np.concatenate(entries))
        parts = []
        for (start, stop), member, nodes in zip(stretches, members, entries):
            self.tick()
            fastest = {at: cell.fastest[at] for at in cell.position[nodes].tolist()}
            useful = member.take(view.tail)
            for links in fastest.values():
                for row in links:
                    useful |= row
            smaller, kept_nodes, kept = fold(self.draft, view, useful, member)
            fastest = {at: links.take(kept, axis=1) for at, links in fastest.items()}
            parts.append(LargeCell(start, stop, smaller, cell.position.take(kept_nodes), fastest))
        cell.fastest.clear()
        return parts

    def _search_all(
        self, cell: LargeCell, positions: IntArray, attraction: FloatArray
    ) -> SmallCell:
        members = np.flatnonzero((cell.position >= cell.start) & (cell.position < cell.stop))
        nodes = members[np.argsort(cell.position[members])][positions - cell.start]
        self._search(cell, nodes)
        view = cell.view
        mask = np.zeros((1 + bool(view.basis), len(view.tail)), dtype=np.uint64)
        for slot, at in enumerate(positions.tolist()):
            mask |= cell.fastest[at] * np.uint64(1 << slot)
        between = self.cells.cut_level[positions[0] + 1 : positions[-1] + 1]
        cut_level = np.zeros(len(positions), dtype=np.intp)
        if len(between):
            cut_level[1:] = np.minimum.reduceat(between, positions[:-1] - positions[0])
        if view.basis:
            view = replace(view, basis=replace(view.basis, mask=mask[1]))
        return SmallCell(view, mask[0], nodes, cut_level, attraction)

    def _search(self, cell: LargeCell, targets: IntArray) -> None:
        """Find the fastest links to each of these nodes, unless a larger cell already has."""
        view = cell.view
        new = [at not in cell.fastest for at in cell.position[targets].tolist()]
        targets = targets[np.array(new, dtype=bool)]
        if not len(targets) or view.ticks is None:
            return
        size = len(view.stream)
        times = (view.ticks, view.basis.ticks) if view.basis else (view.ticks,)
        searches = [fastest_links(size, view.tail, view.head, ticks) for ticks in times]
        step = max(1, SEARCH_SIZE // (size + len(view.tail)))
        for first in range(0, len(targets), step):
            self.tick()
            chosen = targets[first : first + step]
            rows = [search(chosen)[:, None] for search in searches]
            found = np.concatenate(rows, axis=1) if view.basis else rows[0]
            cell.fastest.update(zip(cell.position[chosen].tolist(), found))
