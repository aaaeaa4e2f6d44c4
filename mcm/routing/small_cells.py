"""Halve many small cells at once, down to single destinations, with no more searching.

Each destination has a *slot* in its small cell, so that one 64-bit number can stand for any set
of the cell's destinations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import AnyArray, FloatArray, IntArray, offsets, ranges
from .builder import RouteBuilder
from .folding import View, fold, side_by_side
from .ties import share_ties

_SLOTS = 64
MOST_DESTINATIONS = _SLOTS  # In a small cell.
_SLOT_BIT = np.uint64(1) << np.arange(_SLOTS, dtype=np.uint64)
_ALL_BITS = ~np.uint64(0)
_MOST_GROWTH = 1.9  # In nodes, at one halving. Beyond it ties abound, and halving only copies.


@dataclass(frozen=True)
class SmallCell:
    """A cell that has been searched from each of its destinations."""

    view: View
    serves: AnyArray  # For each link, a bit for each destination that it is a fastest way to.
    destinations: IntArray  # Nodes of the view, by slot.
    cut_level: IntArray  # The level at which each parts from the one before.
    attraction: FloatArray


@dataclass(frozen=True)
class _Level:
    """Cells side by side. Each is a stretch of the destinations of all the small cells."""

    view: View
    serves: AnyArray  # Of each link.
    cell: IntArray  # Of each node.
    bit: AnyArray  # Of each node: that of its slot if it is a destination, and else 0.
    start: IntArray  # Of each cell.
    stop: IntArray

    @property
    def destination_counts(self) -> IntArray:
        """The number of destinations in each cell."""
        return self.stop - self.start


def finish_cells(
    builder: RouteBuilder, cells: Sequence[SmallCell], check_cancelled: Callable[[], None]
) -> None:
    """Add the routes to all the destinations of these cells."""
    counts = np.array([len(cell.destinations) for cell in cells])
    slot = ranges(np.zeros_like(counts), counts)
    cut_level = np.concatenate([cell.cut_level for cell in cells])
    attraction = np.concatenate([cell.attraction for cell in cells])

    level = _first_level(cells, counts, slot)
    while (level.destination_counts > 1).any():
        nodes_before = level.view.node_count
        level = _halve(builder, level, cut_level, slot, check_cancelled)
        if level.view.node_count > _MOST_GROWTH * nodes_before:
            break

    view, ends, destinations = _one_by_one(level, slot)
    share_ties(builder, view, ends, attraction[destinations], check_cancelled)


def _first_level(cells: Sequence[SmallCell], counts: IntArray, slot: IntArray) -> _Level:
    """Put the small cells, which have these counts of destinations, side by side."""
    node_counts = np.array([cell.view.node_count for cell in cells])
    first_nodes = offsets(node_counts)[:-1]
    destinations = np.concatenate([cell.destinations for cell in cells])
    destinations = destinations + np.repeat(first_nodes, counts)
    bit = np.zeros(node_counts.sum(), dtype=np.uint64)
    bit[destinations] = _SLOT_BIT[slot]
    bounds = offsets(counts)
    return _Level(
        view=side_by_side([cell.view for cell in cells]),
        serves=np.concatenate([cell.serves for cell in cells]),
        cell=np.repeat(np.arange(len(cells)), node_counts),
        bit=bit,
        start=bounds[:-1],
        stop=bounds[1:],
    )


def _halve(
    builder: RouteBuilder,
    level: _Level,
    cut_level: IntArray,
    slot: IntArray,
    check_cancelled: Callable[[], None],
) -> _Level:
    """Give the next level: the first halves of all the cells, and then their second halves."""
    middle = _middles(level, cut_level)
    check_cancelled()
    first = _fold_toward(builder, level, level.start, middle, slot)
    check_cancelled()
    second = _fold_toward(builder, level, middle, level.stop, slot)
    return _Level(
        view=side_by_side([first.view, second.view]),
        serves=np.concatenate([first.serves, second.serves]),
        cell=np.concatenate([first.cell, second.cell + len(first.start)]),
        bit=np.concatenate([first.bit, second.bit]),
        start=np.concatenate([first.start, second.start]),
        stop=np.concatenate([first.stop, second.stop]),
    )


def _middles(level: _Level, cut_level: IntArray) -> IntArray:
    """Find where each cell's destinations first part. A lone one is all of its first half."""
    most_destinations = max(int(level.destination_counts.max()), 2)
    cuts = level.start[:, np.newaxis] + np.arange(1, most_destinations)  # A row for each cell.
    within_cell = cuts < level.stop[:, np.newaxis]
    levels = np.where(within_cell, cut_level.take(cuts, mode="clip"), np.inf)
    first_cut: IntArray = levels.argmin(axis=1)
    return level.start + 1 + first_cut


def _fold_toward(
    builder: RouteBuilder, level: _Level, start: IntArray, stop: IntArray, slot: IntArray
) -> _Level:
    """Fold the view for the traffic to one stretch of each cell. Empty stretches are dropped."""
    filled = stop > start
    start = start[filled]
    stop = stop[filled]
    cell_wants = np.zeros(len(filled), dtype=np.uint64)
    cell_wants[filled] = _bits_from_to(slot[start], slot[stop - 1])
    node_wants = cell_wants.take(level.cell)

    bit = level.bit & node_wants
    useful = (level.serves & node_wants.take(level.view.tail)) != 0
    view, nodes, links = fold(builder, level.view, useful, pinned=bit != 0)

    new_cell = np.cumsum(filled) - 1
    cell = new_cell.take(level.cell.take(nodes))
    return _Level(view, level.serves.take(links), cell, bit.take(nodes), start, stop)


def _bits_from_to(first_slot: IntArray, last_slot: IntArray) -> AnyArray:
    """Set the bits from each first slot up to and including its last."""
    from_first: AnyArray = _ALL_BITS << first_slot.astype(np.uint64)
    to_last: AnyArray = _ALL_BITS >> (_SLOTS - 1 - last_slot).astype(np.uint64)
    return from_first & to_last


def _one_by_one(level: _Level, slot: IntArray) -> tuple[View, IntArray, IntArray]:
    """Give a view with a copy of each node for each destination of its cell.

    With it come the nodes at which traffic has arrived, and their destinations.
    """
    view = level.view
    copies = _Copies(level, slot)
    links, tail, head = copies.of_links(level.serves)
    copied_view = View(
        stream=view.stream.repeat(copies.count),
        tail=tail,
        head=head,
        leg=view.leg.take(links),
        stream_depth=view.stream_depth,
        leg_depth=view.leg_depth,
    )
    nodes, copy = copies.named_by(level.bit, np.arange(view.node_count))
    ends = copies.first[nodes] + copy
    destinations = level.start[level.cell[nodes]] + copy
    return copied_view, ends, destinations


class _Copies:
    """Numbers the copies of a level's nodes: one for each destination of the node's cell."""

    def __init__(self, level: _Level, slot: IntArray) -> None:
        self._view = level.view
        self.count = level.destination_counts.take(level.cell)  # Of each node.
        self.first = offsets(self.count)[:-1]  # The number of each node's first copy.
        self._first_slot = slot[level.start].astype(np.uint64).take(level.cell)

    def of_links(self, serves: AnyArray) -> tuple[IntArray, IntArray, IntArray]:
        """List each link once for each destination that it serves, with that copy's two ends."""
        links, copy = self.named_by(serves, self._view.tail)
        tail = self.first.take(self._view.tail).take(links) + copy
        head = self.first.take(self._view.head).take(links) + copy
        return links, tail, head

    def named_by(self, bits: AnyArray, node: IntArray) -> tuple[IntArray, IntArray]:
        """List the set bits that are destinations of each item's node: which item, which copy."""
        # Bring the cell's first slot to bit 0, and clear the slots beyond its last.
        cell_bits = bits >> self._first_slot.take(node)
        cell_bits &= _ALL_BITS >> (_SLOTS - self.count.take(node)).astype(np.uint64)
        # Unpack only the bytes that any cell uses.
        byte_count = (int(self.count.max()) + 7) // 8
        cell_bytes = cell_bits.astype("<u8").view(np.uint8).reshape(-1, 8)[:, :byte_count]
        is_set = np.unpackbits(cell_bytes.ravel(), bitorder="little").view(bool)
        item, copy = np.divmod(np.flatnonzero(is_set), 8 * byte_count)
        return item, copy
