"""Halve many small cells at once, down to single destinations, with no more searching."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import AnyArray, FloatArray, IntArray, follow_chains, offsets, ranges
from .draft import Draft
from .folding import View, fold, side_by_side
from .ties import share_ties

MOST_DESTINATIONS = 64  # One bit each in a link's mask.
_BIT = np.uint64(1) << np.arange(MOST_DESTINATIONS, dtype=np.uint64)
_ALL = ~np.uint64(0)


@dataclass(frozen=True)
class SmallCell:
    """A cell that has been searched from each of its destinations."""

    view: View
    mask: AnyArray  # For each link, a bit for each destination that it is a fastest way to.
    nodes: IntArray  # The destinations.
    cut_level: IntArray  # The level at which each parts from the one before.
    attraction: FloatArray


@dataclass(frozen=True)
class _Level:
    """Cells side by side. Each is a stretch of the batch's destinations."""

    view: View
    mask: AnyArray
    cell: IntArray  # Of each node.
    bit: AnyArray  # Of each node: its own, if it is a destination.
    start: IntArray
    stop: IntArray


def finish_cells(draft: Draft, cells: Sequence[SmallCell], tick: Callable[[], None]) -> None:
    """Add the routes to all the destinations of these cells."""
    counts = np.array([len(cell.nodes) for cell in cells])
    sizes = np.array([len(cell.view.stream) for cell in cells])
    slot = ranges(np.zeros_like(counts), counts)
    cut_level = np.concatenate([cell.cut_level for cell in cells])
    bit = np.zeros(sizes.sum(), dtype=np.uint64)
    nodes = np.concatenate([cell.nodes for cell in cells]) + np.repeat(offsets(sizes)[:-1], counts)
    bit[nodes] = _BIT[slot]
    level = _Level(
        view=side_by_side([cell.view for cell in cells]),
        mask=np.concatenate([cell.mask for cell in cells]),
        cell=np.repeat(np.arange(len(cells)), sizes),
        bit=bit,
        start=offsets(counts)[:-1],
        stop=offsets(counts)[1:],
    )
    attraction = np.concatenate([cell.attraction for cell in cells])
    while (level.stop - level.start > 1).any():
        before = len(level.cell)
        level = _split(draft, level, _halves(level, cut_level), slot, tick)
        if len(level.cell) > 1.9 * before:  # Ties abound, and more halving would only copy.
            break
    view, ends, destination, kept = _one_by_one(level, slot)
    share_ties(draft, view, ends, attraction[destination], kept, tick)


def _one_by_one(
    level: _Level, slot: IntArray
) -> tuple[View, IntArray, IntArray, FloatArray | None]:
    """Give a view with a copy of each node for each destination of its cell.

    With it come the nodes at which traffic has arrived, their destinations, and with a basis the
    decay from each node to its destination.
    """
    view = level.view
    copies = (level.stop - level.start).take(level.cell)
    first_copy = offsets(copies)[:-1]
    first_slot = slot[level.start].astype(np.uint64).take(level.cell)

    def set_bits(masks: AnyArray, node: IntArray) -> tuple[IntArray, IntArray]:
        """List each mask's bits for the destinations of its node's cell."""
        own = (masks >> first_slot.take(node)) & (
            _ALL >> (64 - copies.take(node)).astype(np.uint64)
        )
        width = (int(copies.max()) + 7) // 8
        octets = own.astype("<u8").view(np.uint8).reshape(-1, 8)[:, :width]
        bits = np.unpackbits(octets.ravel(), bitorder="little").view(bool)
        return np.divmod(np.flatnonzero(bits), 8 * width)

    def copied_links(masks: AnyArray) -> tuple[IntArray, ...]:
        links, copy = set_bits(masks, view.tail)
        return links, *(first_copy.take(end).take(links) + copy for end in (view.tail, view.head))

    links, tail, head = copied_links(level.mask)
    stream, leg = view.stream.repeat(copies), view.leg.take(links)
    nodes, copy = set_bits(level.bit, np.arange(len(copies)))
    single = View(stream, tail, head, leg, view.stream_depth, view.leg_depth)
    ends, kept = first_copy[nodes] + copy, None
    if view.basis:
        links, tail, head = copied_links(view.basis.mask)
        way = np.zeros(len(stream), dtype=np.intp)
        way[tail] = np.arange(len(tail))  # Any of a node's tied links will do.
        following, time = np.arange(len(stream)), np.zeros(len(stream))
        following[tail], time[tail] = head[way[tail]], view.basis.ticks[links[way[tail]]]
        last, time = follow_chains(following, time)
        kept = np.exp(-view.basis.decay * time) * np.isin(last, ends)
    return single, ends, level.start[level.cell[nodes]] + copy, kept


def _halves(level: _Level, cut_level: IntArray) -> list[IntArray]:
    """Cut each cell where its destinations first part."""
    width = int((level.stop - level.start).max())
    inner = level.start[:, None] + np.arange(1, max(width, 2))
    levels = np.where(inner < level.stop[:, None], cut_level.take(inner, mode="clip"), np.inf)
    return [level.start, level.start + 1 + levels.argmin(axis=1), level.stop]


def _split(
    draft: Draft, level: _Level, cuts: list[IntArray], slot: IntArray, tick: Callable[[], None]
) -> _Level:
    """Fold the view for the part of each cell between each two cuts."""
    parts = []
    cell_count = 0
    for start, stop in zip(cuts, cuts[1:]):
        tick()
        filled = np.flatnonzero(stop > start)
        wanted = np.zeros(len(start), dtype=np.uint64)
        low, high = slot[start[filled]].astype(np.uint64), slot[stop[filled] - 1].astype(np.uint64)
        wanted[filled] = (_ALL << low) & (_ALL >> (np.uint64(63) - high))
        wanted = wanted.take(level.cell)
        bit = level.bit & wanted
        mask = level.mask | level.view.basis.mask if level.view.basis else level.mask
        useful = (mask & wanted.take(level.view.tail)) != 0
        view, nodes, links = fold(draft, level.view, useful, bit != 0)
        cell = (np.cumsum(stop > start) + (cell_count - 1)).take(level.cell.take(nodes))
        cell_count += len(filled)
        parts.append(
            (view, level.mask.take(links), cell, bit.take(nodes), start[filled], stop[filled])
        )
    views, *arrays = zip(*parts)
    return _Level(side_by_side(views), *(np.concatenate(array) for array in arrays))
