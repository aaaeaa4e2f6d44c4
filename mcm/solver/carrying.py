"""Carry the routes of an equilibrium over to changed roads or trips, as a start for a search."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..routing.graph import Graph
from ..routing.listed.paths import Paths
from .choices import Choices, Travellers
from .route_set import merged

GONE = -1
_WHOLE = 1 - 1e-9  # The sum of a pair's shares, but for rounding.


@dataclass(frozen=True)
class Ending:
    """Where a search with turns ended, so that another can start there."""

    travellers: Travellers
    choices: Choices
    passing: FloatArray


def carried_over(
    ending: Ending,
    now: Travellers,
    new_queue: IntArray,
    waits: FloatArray,
    check_cancelled: Callable[[], None],
) -> Ending:
    """Move an ending to other roads, where its queues have other numbers.

    Trips that are new, or whose route is gone, take the cheapest at some waits.
    """
    choices = _still_open(ending.choices, ending.travellers, now, new_queue)
    kept_share = sum_by(choices.routes.pair, choices.shares, len(now.trips))
    bar = np.where(kept_share < _WHOLE, np.inf, 0.0)
    if bar.any():
        _, cheapest = now.cheaper_than(waits, bar, check_cancelled, None)
        shares = np.concatenate([choices.shares, *(1 - kept_share[one.pair] for one in cheapest)])
        routes, source = merged([choices.routes, *cheapest], np.ones(len(shares), dtype=bool))
        choices = Choices(routes, shares[source])
    return Ending(now, choices, moved(ending.passing, new_queue, np.ones(len(waits))))


def matching(keys: IntArray, other_keys: IntArray) -> IntArray:
    """Give each key its place among others, or −1. Keys that repeat are matched in their order."""
    order = np.argsort(keys, kind="stable")
    in_order = keys[order]
    earlier_repeats = np.arange(len(keys)) - np.searchsorted(in_order, in_order)
    other_order = np.argsort(other_keys, kind="stable")
    others = other_keys[other_order]
    place = np.searchsorted(others, in_order) + earlier_repeats
    is_found = place < np.searchsorted(others, in_order, side="right")
    match = np.full(len(keys), GONE)
    match[order[is_found]] = other_order[place[is_found]]
    return match


def moved(values: FloatArray, new_queue: IntArray, otherwise: FloatArray) -> FloatArray:
    """Put the values of some queues in their new places, among those for any other queues."""
    is_kept = new_queue != GONE
    in_place = otherwise.copy()
    in_place[new_queue[is_kept]] = values[is_kept]
    return in_place


def _still_open(
    choices: Choices, before: Travellers, now: Travellers, new_queue: IntArray
) -> Choices:
    """Give the pairs those of their earlier routes that can still be driven."""
    routes = choices.routes
    new_edge = _new_edges(routes.graph, now.graph, new_queue)
    is_whole = routes.paths.sums((new_edge == GONE).astype(float)) == 0
    paths = Paths(routes.paths.routes, routes.paths.runs.renumbered(np.maximum(new_edge, 0)))

    new_pair = matching(before.pair_keys, now.pair_keys)[routes.pair]
    kept = np.flatnonzero(is_whole & (new_pair != GONE))
    kept = kept[now.may_take(new_pair[kept], paths.take(kept))]
    kept = kept[np.argsort(new_pair[kept], kind="stable")]
    return Choices(now.route_set(new_pair[kept], paths.take(kept)), choices.shares[kept])


def _new_edges(old: Graph, new: Graph, new_queue: IntArray) -> IntArray:
    """Match the nodes by their queues. However well that goes, a route stays a chain of edges."""
    old_keys = np.append(new_queue, GONE)[_queue_of_nodes(old)]
    new_node = np.where(old_keys == GONE, GONE, matching(old_keys, _queue_of_nodes(new)))
    shared = min(len(old.start), len(new.start))
    new_node[old.start[:shared]] = new.start[:shared]
    new_node[old.end[:shared]] = new.end[:shared]

    tail = new_node[old.tail]
    head = new_node[old.head]
    edge_keys = np.where((tail == GONE) | (head == GONE), GONE, _key(tail, head, new.size))
    return matching(edge_keys, _key(new.tail, new.head, new.size))


def _key(tail: IntArray, head: IntArray, size: int) -> IntArray:
    return tail.astype(np.int64) * size + head


def _queue_of_nodes(graph: Graph) -> IntArray:
    queue = np.full(graph.size, GONE)
    queue[graph.head] = graph.queue
    queue[graph.end] = GONE
    return queue
