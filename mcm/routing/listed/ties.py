"""Share trips equally among whole tied routes, as the paper does, by counting those routes.

A trip with few tied routes gets each of them: its routes are numbered, and a *rank* picks one.
One with too many gets some at random, and its rank is NaN.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...base.arrays import FloatArray, IntArray, offsets, ranges, sum_by
from ..ties import check_route_counts
from .labels import Labels, Pairs
from .paths import Paths
from .sequences import Sequences
from .tracing import Step, in_driving_order, unpack

_BATCH = 4096  # Labels that are looked into at once.


class _Options:
    """For each of some choices, the options that tie, each with its number of routes."""

    def __init__(self, which: IntArray, counts: FloatArray, choice_count: int) -> None:
        self._totals = sum_by(which, counts, choice_count)
        self._bounds = offsets(np.bincount(which, minlength=choice_count))
        self._before = np.concatenate([[0.0], np.cumsum(counts / self._totals[which])])

    def choose(
        self, choice: IntArray, rank: FloatArray, rng: np.random.Generator
    ) -> tuple[IntArray, FloatArray]:
        """Give the option that holds each rank, and the rank among that option's routes."""
        option = self._bounds.take(choice)
        last = self._bounds.take(choice + 1) - 1
        open_ = np.flatnonzero(last > option)
        first = option.take(open_)
        total = self._totals.take(choice.take(open_))
        open_rank = rank.take(open_)
        share = np.where(np.isnan(open_rank), rng.random(len(open_)), (open_rank + 0.5) / total)
        start = self._before.take(first)
        found = np.searchsorted(self._before, start + share, side="right") - 1
        found = np.clip(found, first, last.take(open_))
        option[open_] = found
        rank = rank.copy()
        rank[open_] -= np.rint((self._before.take(found) - start) * total)
        return option, rank


def _split(rank: FloatArray, second_count: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Turn the rank of a route in two parts into that of each part."""
    first = np.floor(rank / second_count)
    return first, rank - first * second_count


class TiedRoutes:
    """The number of cheapest ways along each arc, and for each label. Costs must be whole."""

    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._rng = np.random.default_rng(0)
        hierarchy = labels.hierarchy
        is_cheapest = labels.edge_costs[hierarchy.edges] == labels.arc_costs[hierarchy.arc_of_edge]
        self._edges = hierarchy.edges[is_cheapest]
        self._arc_of_edge = hierarchy.arc_of_edge[is_cheapest]
        with np.errstate(over="ignore", invalid="ignore"):
            self._arc_counts = self._count_arcs()
            self._counts = self._count_labels()

    def _count_arcs(self) -> FloatArray:
        labels = self._labels
        hierarchy = labels.hierarchy
        counts = np.bincount(self._arc_of_edge, minlength=len(labels.arc_costs)).astype(float)
        self._halves = [(self._arc_of_edge, np.full(len(self._edges), -1), self._edges)]
        for level in reversed(hierarchy.levels):
            labels.check_cancelled()
            arcs = np.concatenate([level.pairs, level.pairs + hierarchy.pair_count])
            arcs = arcs[np.isfinite(labels.arc_costs.take(arcs))]
            which, first, second = labels.halves(arcs)
            counts[arcs] += sum_by(which, counts.take(first) * counts.take(second), len(arcs))
            self._halves.append((arcs.take(which), first, second))
        return counts

    def _count_labels(self) -> FloatArray:
        labels = self._labels
        depth = np.tile(labels.hierarchy.tree.depth, 2)
        counts = np.zeros(labels.costs.shape)
        for rows in np.array_split(np.arange(len(depth)), len(depth) // _BATCH + 1):
            labels.check_cancelled()  # The first use of fresh memory is slow.
            counts[rows, depth[rows]] = 1.0
        for batch in labels.batches():
            by_each_arc = labels.by_each_arc(batch)
            is_cheapest = by_each_arc == labels.costs[batch.rows, : batch.depth]
            arc_counts = self._arc_counts.take(batch.arcs)
            arc_counts[1:][batch.arcs[1:] == batch.arcs[:-1]] = 0  # It only fills a short row.
            onward = counts[batch.upper_rows, : batch.depth]
            onward *= is_cheapest
            counts[batch.rows, : batch.depth] = np.einsum("ar,ard->rd", arc_counts, onward)
        return counts

    def route_counts(self, pairs: Pairs, least: FloatArray) -> FloatArray:
        """Count each pair's cheapest routes."""
        totals = np.zeros(len(pairs))
        for chunk, up_row, down_row, width in pairs.chunks(self._labels.check_cancelled):
            which, _, counts = self._hubs(up_row, down_row, width, least.take(chunk))
            totals[chunk] = sum_by(which, counts, len(chunk))
        check_route_counts(totals)
        return totals

    def _hubs(
        self, up_row: IntArray, down_row: IntArray, width: int, least: FloatArray
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """List the hubs of cheapest routes: for which pair, the hub, and how many go by it."""
        by_each_hub = self._labels.costs[up_row, :width]
        by_each_hub += self._labels.costs[down_row, :width]
        least = np.where(np.isfinite(least), least, -1.0)
        which, hub = np.divmod(np.flatnonzero(by_each_hub == least[:, None]), width)
        with np.errstate(over="ignore"):
            counts = self._counts[up_row.take(which), hub] * self._counts[down_row.take(which), hub]
        return which, hub, counts

    def draw(self, pairs: Pairs, least: FloatArray, rank: FloatArray) -> Paths:
        """Give each of some pairs its route of that rank."""
        hub = np.zeros(len(pairs), dtype=np.intp)
        rank = rank.copy()
        for chunk, up_row, down_row, width in pairs.chunks(self._labels.check_cancelled):
            which, hubs, counts = self._hubs(up_row, down_row, width, least.take(chunk))
            options = _Options(which, counts, len(chunk))
            option, rank[chunk] = options.choose(np.arange(len(chunk)), rank[chunk], self._rng)
            hub[chunk] = hubs.take(option)

        rows = np.concatenate([pairs.up_row, pairs.down_row])
        ranks = np.concatenate(_split(rank, self._counts[pairs.down_row, hub]))
        steps, arcs, arc_ranks = self._walk(rows, np.tile(hub, 2), ranks)
        # An arc with one way is one run. Any other is a run of its own each time that it is taken.
        is_tied = self._arc_counts.take(arcs) > 1
        run_key = np.where(is_tied, len(self._arc_counts) + np.arange(len(arcs)), arcs)
        _, example, run = np.unique(run_key, return_index=True, return_inverse=True)
        runs = self._edges_of(arcs.take(example), arc_ranks.take(example))
        return Paths(in_driving_order(steps, len(pairs)).renumbered(run), runs)

    def _walk(
        self, row: IntArray, hub: IntArray, rank: FloatArray
    ) -> tuple[list[Step], IntArray, FloatArray]:
        """Walk up to the hubs. The steps give places in the lists of arcs and of their ranks."""
        hierarchy = self._labels.hierarchy
        height = hierarchy.tree.height
        depth = np.tile(hierarchy.tree.depth, 2)
        walkers = np.arange(len(row))
        steps: list[Step] = []
        taken_arcs = []
        arc_ranks = []
        done = 0
        while (on_the_way := depth.take(row) > hub).any():
            walkers = walkers[on_the_way]
            hub = hub[on_the_way]
            labels, choice = np.unique(row[on_the_way] * height + hub, return_inverse=True)
            options, arcs = self._first_arcs(*np.divmod(labels, height))
            option, rank = options.choose(choice, rank[on_the_way], self._rng)
            arc = arcs.take(option)
            row = hierarchy.upper_row.take(arc)
            arc_rank, rank = _split(rank, self._counts[row, hub])

            steps.append((walkers, np.arange(done, done + len(arc))))
            done += len(arc)
            taken_arcs.append(arc)
            arc_ranks.append(arc_rank)
        return steps, np.concatenate(taken_arcs), np.concatenate(arc_ranks)

    def _first_arcs(self, row: IntArray, hub: IntArray) -> tuple[_Options, IntArray]:
        found = []
        for at in range(0, len(row), _BATCH):
            self._labels.check_cancelled()
            which, arc = self._labels.first_arcs(row[at : at + _BATCH], hub[at : at + _BATCH])
            found.append((which + at, arc))
        which, arc = map(np.concatenate, zip(*found))
        onward = self._counts[self._labels.hierarchy.upper_row.take(arc), hub.take(which)]
        return _Options(which, self._arc_counts.take(arc) * onward, len(row)), arc

    @cached_property
    def _ways(self) -> tuple[_Options, IntArray, IntArray]:
        """The cheapest ways to make each arc: two halves, or −1 and an edge."""
        arc, first, second = map(np.concatenate, zip(*self._halves))
        order = np.argsort(arc, kind="stable")
        first = first[order]
        second = second[order]
        is_halved = first >= 0
        counts = np.ones(len(arc))
        counts[is_halved] = self._arc_counts[first[is_halved]] * self._arc_counts[second[is_halved]]
        return _Options(arc[order], counts, len(self._arc_counts)), first, second

    def _edges_of(self, arcs: IntArray, rank: FloatArray) -> Sequences:
        options, first, second = self._ways

        def split(arcs: IntArray) -> tuple[IntArray, IntArray]:
            nonlocal rank
            option, rank = options.choose(arcs, rank, self._rng)
            first_half = first.take(option)
            edge = second.take(option)
            halved = np.flatnonzero(first_half >= 0)
            second_half = edge.take(halved)
            edge[halved] = -1
            rank = np.concatenate(_split(rank.take(halved), self._arc_counts.take(second_half)))
            return edge, np.concatenate([first_half.take(halved), second_half])

        return unpack(arcs, split, self._labels.check_cancelled)


def ranks_for(route_counts: FloatArray, most_routes: int) -> tuple[IntArray, FloatArray]:
    """Give the number of routes to draw for each tied pair, and then the rank of each route."""
    # Pairs with few routes leave more to the others.
    fewest_first = np.sort(np.minimum(route_counts, most_routes))
    left_over = most_routes - (np.cumsum(fewest_first) - fewest_first)
    most_each = max((left_over // np.arange(len(route_counts), 0, -1)).max(), 1)
    copies = np.minimum(route_counts, most_each).astype(np.intp)
    rank = ranges(np.zeros_like(copies), copies).astype(float)
    rank[np.repeat(route_counts > copies, copies)] = np.nan
    return copies, rank
