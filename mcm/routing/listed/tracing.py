"""Read routes off the labels: first as arcs, and then each arc as the edges that it stands for."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...base.arrays import BoolArray, IntArray, offsets
from .labels import Labels
from .paths import Paths
from .sequences import Sequences

# One step of the walkers between nodes and their hubs: who takes it, and by which arc.
Step = tuple[IntArray, IntArray]

_LABELS_AT_ONCE = 8192


def trace(labels: Labels, up_row: IntArray, down_row: IntArray, hub: IntArray) -> Paths:
    """Give one cheapest route for each of some pairs."""
    steps = _walk(labels, np.concatenate([up_row, down_row]), np.tile(hub, 2))
    arcs = in_driving_order(steps, len(hub))
    is_used = np.zeros(len(labels.arc_costs), dtype=bool)
    is_used[arcs.items] = True
    runs = _edges_of(labels, np.flatnonzero(is_used))
    return Paths(arcs.renumbered(np.cumsum(is_used) - 1), runs)


def _walk(labels: Labels, row: IntArray, hub: IntArray) -> list[Step]:
    """Walk from each row's node up to its hub. Those who meet share the look at a label."""
    hierarchy = labels.hierarchy
    height = hierarchy.tree.height
    depth = np.tile(hierarchy.tree.depth, 2)
    walkers = np.arange(len(row))
    steps: list[Step] = []
    while True:
        labels.check_cancelled()
        on_the_way = np.flatnonzero(depth.take(row) > hub)
        if not len(on_the_way):
            return steps
        walkers = walkers.take(on_the_way)
        hub = hub.take(on_the_way)
        reached, own_label = np.unique(row.take(on_the_way) * height + hub, return_inverse=True)

        arc_after = np.empty(len(reached), dtype=np.intp)
        for at in range(0, len(reached), _LABELS_AT_ONCE):
            labels.check_cancelled()
            which, arc = labels.first_arcs(*np.divmod(reached[at : at + _LABELS_AT_ONCE], height))
            arc_after[at + which] = arc

        arc = arc_after.take(own_label)
        steps.append((walkers, arc))
        row = hierarchy.upper_row.take(arc)


def in_driving_order(steps: list[Step], route_count: int) -> Sequences:
    """Join the steps of each route's two walkers. Those from the starts are numbered first."""
    step_counts = np.zeros(2 * route_count, dtype=np.intp)
    for number, (walkers, _) in enumerate(steps, start=1):
        step_counts[walkers] = number
    starts = offsets(step_counts[:route_count] + step_counts[route_count:])
    first_place = np.concatenate([starts[:-1], starts[1:] - 1])
    onward = np.repeat([1, -1], route_count)
    items = np.empty(starts[-1], dtype=np.int32)
    for number, (walkers, arcs) in enumerate(steps):
        items[first_place.take(walkers) + number * onward.take(walkers)] = arcs
    return Sequences(starts, items)


def _edges_of(labels: Labels, arcs: IntArray) -> Sequences:
    first_half = np.full(len(labels.arc_costs), -1)
    second_half = first_half.copy()

    def split(arcs: IntArray) -> tuple[IntArray, IntArray]:
        is_direct = labels.is_direct.take(arcs)
        halved = arcs[~is_direct]
        is_unknown = np.zeros(len(first_half), dtype=bool)
        is_unknown[halved[first_half.take(halved) < 0]] = True
        unknown = np.flatnonzero(is_unknown)
        which, first, second = labels.halves(unknown)
        first_half[unknown.take(which)] = first
        second_half[unknown.take(which)] = second
        edge = np.where(is_direct, labels.edge_of_arc.take(arcs), -1)
        return edge, np.concatenate([first_half.take(halved), second_half.take(halved)])

    return unpack(arcs, split, labels.check_cancelled)


def unpack(
    arcs: IntArray,
    split: Callable[[IntArray], tuple[IntArray, IntArray]],
    check_cancelled: Callable[[], None],
) -> Sequences:
    """Halve arcs again and again, down to edges.

    `split` gives each arc's edge or −1, and for the latter all first halves and then all second.
    """
    generations: list[tuple[IntArray, BoolArray]] = []
    while len(arcs):
        check_cancelled()
        edge, arcs = split(arcs)
        generations.append((edge, edge < 0))

    lengths = np.zeros(0, dtype=np.intp)
    first_lengths = []
    for _, is_halved in reversed(generations):
        first, second = np.split(lengths, 2)
        first_lengths.append(first)
        lengths = np.ones(len(is_halved), dtype=np.intp)
        lengths[is_halved] = first + second

    starts = offsets(lengths)
    items = np.empty(starts[-1], dtype=np.int32)
    place = starts[:-1]
    for (edge, is_halved), first_length in zip(generations, reversed(first_lengths)):
        items[place] = edge  # An arc that is halved leaves its place to its first edge.
        place = place[is_halved]
        place = np.concatenate([place, place + first_length])
    return Sequences(starts, items)
