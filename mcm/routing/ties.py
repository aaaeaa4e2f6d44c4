"""Share the traffic for single destinations equally among whole tied routes."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import FloatArray, IntArray, ranges, run_starts
from ..base.messages import InputError
from .draft import Draft
from .folding import View


def share_ties(
    draft: Draft,
    view: View,
    ends: IntArray,
    attraction: FloatArray,
    kept: FloatArray | None,
    tick: Callable[[], None],
) -> None:
    """Lead every stream, or the share `kept` of it, to its destination by the view's links."""
    rounds, routes = _count_routes(view, ends, tick)
    if not np.isfinite(routes).all():
        raise InputError(
            "More than 1e308 routes are exactly as fast as each other, which is too many to count.",
            cure="Remove repeated links, or vary the travel times slightly.",
        )
    stream = np.empty(len(view.stream), dtype=np.int32)
    for depth, (nodes, links) in enumerate(reversed(rounds), view.stream_depth + 1):
        tick()
        stream[nodes] = streams = draft.add_streams(len(nodes), depth)
        own = None if kept is None else kept.take(nodes)
        draft.add_moves(view.stream.take(nodes), streams, np.zeros_like(streams), depth, own)
        tail, head = view.tail.take(links), view.head.take(links)
        share = routes.take(head) / routes.take(tail)
        draft.add_moves(stream.take(tail), stream.take(head), view.leg.take(links), depth, share)
    draft.set_pull(stream[ends], attraction)


def _count_routes(
    view: View, ends: IntArray, tick: Callable[[], None]
) -> tuple[list[tuple[IntArray, IntArray]], FloatArray]:
    """Work back from the destinations, in rounds of nodes and the links into them."""
    size, count = len(view.stream), len(view.tail)
    into = csr_matrix((np.ones(count, bool), (view.head, np.arange(count))), (size, max(count, 1)))
    arriving = np.diff(into.indptr)
    waiting = np.bincount(view.tail, minlength=size)
    routes = np.zeros(size)
    routes[ends] = 1.0
    rounds = []
    nodes = ends
    while len(nodes):
        tick()
        links = into.indices.take(ranges(into.indptr.take(nodes), arriving.take(nodes)))
        rounds.append((nodes, links))
        tails = view.tail.take(links)
        with np.errstate(over="ignore"):
            np.add.at(routes, tails, routes.take(nodes).repeat(arriving.take(nodes)))
        np.subtract.at(waiting, tails, 1)
        nodes = np.sort(tails.compress(waiting.take(tails) == 0))
        nodes = nodes.compress(run_starts(nodes))
    return rounds, routes
