"""A graph's nodes as a tree, with the shortcuts by which any route goes up it and then down.

Nodes are taken out in the order of a dissection, and the neighbours of each are joined by
*arcs*. All of a node's arcs upward lead to its ancestors. None of this depends on the costs.
It is the customizable contraction hierarchy of Dibbelt, Strasser and Wagner (2016).

Arcs come in pairs: arc a leads up, and arc `pair_count` + a leads down between the same nodes.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...base.arrays import BoolArray, IntArray, offsets, ranges, run_starts

_CHECK_EVERY = 4096  # Nodes.
_BATCH_ENTRIES = 60_000  # Of labels. So many stay in the processor's cache.


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes are numbered by their depth, from the roots down."""

    node_of: IntArray  # For each of the graph's nodes.
    depth: IntArray
    parent: IntArray  # A root is its own.
    first_pair: IntArray  # Of each node's arcs upward, and the end of the last node's.
    upper: IntArray  # For each pair of arcs.

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.depth)

    @property
    def height(self) -> int:
        """The most nodes on the way from one to its root."""
        return int(self.depth[-1]) + 1

    @property
    def triangle_count(self) -> int:
        """The number of ways in which a pair of arcs can be made of two others."""
        degree = np.diff(self.first_pair)
        return int((degree * (degree - 1) // 2).sum())

    def shared_ancestors(self, one: IntArray, other: IntArray) -> IntArray:
        """Count the ancestors that each two nodes share. A node is among its own."""
        jumps = [self.parent]  # To the ancestor 1, 2, 4… above.
        for _ in range(self.height.bit_length() - 1):
            jumps.append(jumps[-1].take(jumps[-1]))
        deeper = np.maximum(one, other)
        higher = np.minimum(one, other)
        rise = self.depth.take(deeper) - self.depth.take(higher)
        for bit, jump in enumerate(jumps):
            deeper = np.where(rise >> bit & 1, jump.take(deeper), deeper)
        for jump in reversed(jumps):
            above_deeper = jump.take(deeper)
            above_higher = jump.take(higher)
            still_apart = above_deeper != above_higher
            deeper = np.where(still_apart, above_deeper, deeper)
            higher = np.where(still_apart, above_higher, higher)
        shared: IntArray = self.depth.take(deeper) + (deeper == higher)
        return np.where(self.parent.take(deeper) == self.parent.take(higher), shared, 0)


def make_tree(
    order: IntArray,
    tail: IntArray,
    head: IntArray,
    most_pairs: float,
    check_cancelled: Callable[[], None],
) -> Tree | None:
    """Take the nodes out in this order. None if that needs more than so many pairs of arcs."""
    size = len(order)
    rank = np.argsort(order)
    above: list[set[int]] = [set() for _ in range(size)]
    lower_ends = np.minimum(rank[tail], rank[head]).tolist()
    upper_ends = np.maximum(rank[tail], rank[head]).tolist()
    for lower_end, upper_end in zip(lower_ends, upper_ends):
        above[lower_end].add(upper_end)

    parents = list(range(size))
    degrees = []
    uppers: list[int] = []
    for node, neighbours in enumerate(above):
        if node % _CHECK_EVERY == 0:
            check_cancelled()
        neighbours.discard(node)
        if neighbours:
            parents[node] = min(neighbours)
            above[parents[node]] |= neighbours  # The parent joins them to each other in its turn.
        degrees.append(len(neighbours))
        uppers.extend(neighbours)
        neighbours.clear()
        if len(uppers) > most_pairs:
            return None

    depths = [0] * size
    for node in reversed(range(size)):
        if parents[node] != node:
            depths[node] = depths[parents[node]] + 1
    return _by_depth(rank, np.array(depths), np.array(parents), np.array(degrees), uppers)


def _by_depth(
    rank: IntArray, depth: IntArray, parent: IntArray, degree: IntArray, uppers: list[int]
) -> Tree:
    order = np.lexsort((degree, depth))
    number = np.argsort(order)
    size = len(order)
    pairs = np.sort(np.repeat(number, degree) * size + number[np.array(uppers, dtype=np.intp)])
    return Tree(
        number[rank], depth[order], number[parent[order]], offsets(degree[order]), pairs % size
    )


@dataclass(frozen=True, eq=False)
class TriangleLevel:
    """The triangles of the arcs that lead up from one depth."""

    triangles: slice
    pairs: IntArray  # Those that have any,
    starts: IntArray  # and where the triangles of each start, within the slice.


@dataclass(frozen=True, eq=False)
class Batch:
    """Nodes of one depth, with a row of arcs for each. A short row repeats its last."""

    depth: int
    rows: IntArray  # Of the labels.
    arcs: IntArray
    upper_rows: IntArray


class Hierarchy:
    """A tree, with all that each making of labels needs laid out beforehand.

    A *triangle* lets a pair of arcs go by a node below both of its ends. Labels have a row
    for the ways up from each node, and then one for the ways down to each. A *terminal* is a leaf
    with no triangles, so that routes only start and end there.
    """

    def __init__(
        self,
        tree: Tree,
        tail: IntArray,
        head: IntArray,
        check_cancelled: Callable[[], None],
        is_terminal: BoolArray,
    ) -> None:
        self.tree = tree
        self._is_passable = np.ones(tree.size, dtype=bool)
        self._is_passable[tree.node_of[is_terminal]] = False
        self.pair_count = len(tree.upper)
        self._degree = np.diff(tree.first_pair)
        self._lower = np.repeat(np.arange(tree.size, dtype=np.int64), self._degree)
        self._pair_keys = self._lower * tree.size + tree.upper

        self.edges = np.flatnonzero(tail != head)  # No route takes a loop.
        start = tree.node_of[tail[self.edges]]
        end = tree.node_of[head[self.edges]]
        pair = self._pair_between(np.maximum(start, end), np.minimum(start, end))
        self.arc_of_edge = np.where(start > end, pair, pair + self.pair_count)

        self.first_arc = np.concatenate([tree.first_pair[:-1], tree.first_pair + self.pair_count])
        self.upper_row = np.concatenate([tree.upper, tree.upper + tree.size])  # Of each arc.
        self._find_triangles(check_cancelled)
        check_cancelled()
        self.batches = self._batches()

    def _pair_between(self, lower: IntArray, upper: IntArray) -> IntArray:
        return np.searchsorted(self._pair_keys, lower * self.tree.size + upper)

    def _find_triangles(self, check_cancelled: Callable[[], None]) -> None:
        """List them by pair: the pair from the node below to its lower end, and to its upper."""
        tree = self.tree
        # Each pair from a node makes one with each earlier pair from there, which leads higher.
        by_upper = np.argsort(tree.upper, kind="stable")
        by_upper = by_upper[self._is_passable[self._lower[by_upper]]]
        level_bounds = np.searchsorted(tree.depth[tree.upper[by_upper]], np.arange(tree.height + 1))
        self.to_lower = np.empty(tree.triangle_count, dtype=np.int32)
        self.to_upper = np.empty(tree.triangle_count, dtype=np.int32)
        triangle_counts = np.zeros(self.pair_count, dtype=np.intp)
        self.levels: list[TriangleLevel] = []
        done = 0
        for start, stop in zip(level_bounds, level_bounds[1:]):
            check_cancelled()
            to_lower = by_upper[start:stop]
            first = tree.first_pair[self._lower[to_lower]]
            to_upper = ranges(first, to_lower - first)
            to_lower = np.repeat(to_lower, to_lower - first)
            if not len(to_lower):
                continue
            pair = self._pair_between(tree.upper[to_lower], tree.upper[to_upper])
            order = np.argsort(pair, kind="stable")
            triangles = slice(done, done + len(pair))
            done = triangles.stop
            self.to_lower[triangles] = to_lower[order]
            self.to_upper[triangles] = to_upper[order]
            starts = np.flatnonzero(run_starts(pair[order]))
            pairs = pair[order[starts]]
            triangle_counts[pairs] = np.diff(starts, append=len(pair))
            self.levels.append(TriangleLevel(triangles, pairs, starts))
        self.first_triangle = offsets(triangle_counts)

    def _batches(self) -> list[Batch]:
        tree = self.tree
        degree_class = np.ceil(np.log(np.maximum(self._degree, 1)) / np.log(1.6))
        starts = np.flatnonzero(run_starts(tree.depth, degree_class))
        batches = []
        for start, stop in zip(starts, [*starts[1:], tree.size]):
            depth = int(tree.depth[start])
            width = self._degree[stop - 1]
            if not depth:
                continue
            rows = np.concatenate([np.arange(start, stop), np.arange(start, stop) + tree.size])
            last_arc = self.first_arc[rows + 1] - 1
            arcs = np.minimum(self.first_arc[rows] + np.arange(width)[:, None], last_arc)
            most_rows = max(_BATCH_ENTRIES // (depth * width), 2)
            for at in range(0, len(rows), most_rows):
                some_arcs = np.ascontiguousarray(arcs[:, at : at + most_rows])
                some_rows = rows[at : at + most_rows]
                batches.append(Batch(depth, some_rows, some_arcs, self.upper_row[some_arcs]))
        return batches
