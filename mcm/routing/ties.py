"""Share the traffic for single destinations equally among whole tied routes."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import FloatArray, IntArray, ranges, run_starts
from ..base.messages import InputError
from .builder import RouteBuilder
from .folding import View


class _Round(NamedTuple):
    """Nodes whose links all lead to earlier rounds, and the links into them."""

    nodes: IntArray
    links: IntArray


def share_ties(
    builder: RouteBuilder,
    view: View,
    ends: IntArray,
    attraction: FloatArray,
    check_cancelled: Callable[[], None],
) -> None:
    """Lead each node's stream by the view's links to one of the ends."""
    rounds, route_count = _count_routes(view, ends, check_cancelled)
    check_route_counts(route_count)
    new_stream = np.empty(view.node_count, dtype=np.int32)
    for depth, (nodes, links) in enumerate(reversed(rounds), start=view.stream_depth + 1):
        check_cancelled()
        streams = builder.add_streams(len(nodes), depth)
        new_stream[nodes] = streams

        # A node's new stream takes the traffic that is there already,
        empty_leg = np.zeros_like(streams)
        builder.add_moves(view.stream.take(nodes), streams, empty_leg, depth)

        # and from each link into it, the share of the tail's routes that go this way.
        tail = view.tail.take(links)
        head = view.head.take(links)
        share = route_count.take(head) / route_count.take(tail)
        leg = view.leg.take(links)
        builder.add_moves(new_stream.take(tail), new_stream.take(head), leg, depth, share)
    builder.set_pull(new_stream[ends], attraction)


def check_route_counts(route_count: FloatArray) -> None:
    """Refuse counts that have overflowed."""
    if not np.isfinite(route_count).all():
        raise InputError(
            "More than 1e308 routes are exactly as fast as each other, which is too many to count.",
            cure="Remove repeated links, or vary the travel times slightly.",
        )


def _count_routes(
    view: View, ends: IntArray, check_cancelled: Callable[[], None]
) -> tuple[list[_Round], FloatArray]:
    """Work back from the ends in rounds, and count the routes from each node."""
    links_by_head, first_link = _links_by_head(view)
    in_degree = np.diff(first_link)
    uncounted_links = np.bincount(view.tail, minlength=view.node_count)  # Out of each node.
    route_count = np.zeros(view.node_count)
    route_count[ends] = 1.0
    rounds = []
    nodes = ends
    while len(nodes):
        check_cancelled()
        link_counts = in_degree.take(nodes)
        links = links_by_head.take(ranges(first_link.take(nodes), link_counts))
        rounds.append(_Round(nodes, links))
        tails = view.tail.take(links)
        with np.errstate(over="ignore"):  # The caller refuses an infinite count.
            np.add.at(route_count, tails, route_count.take(nodes).repeat(link_counts))
        np.subtract.at(uncounted_links, tails, 1)
        counted = np.sort(tails.compress(uncounted_links.take(tails) == 0))
        nodes = counted.compress(run_starts(counted))
    return rounds, route_count


def _links_by_head(view: View) -> tuple[IntArray, IntArray]:
    """Give the links in order of their heads, and where each node's begin among them."""
    link_count = len(view.head)
    # Making a sparse matrix sorts them in linear time.
    places = (view.head, np.arange(link_count))
    shape = (view.node_count, max(link_count, 1))
    matrix = csr_matrix((np.ones(link_count, dtype=bool), places), shape)
    return matrix.indices, matrix.indptr
