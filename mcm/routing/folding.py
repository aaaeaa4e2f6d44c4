"""Fold away the junctions at which traffic for a cell has no choice to make.

`routes.py` says what streams and legs are. Their *depth* is the round in which they are loaded.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, follow_chains, offsets
from .builder import RouteBuilder


@dataclass(frozen=True)
class View:
    """The network as traffic for one cell sees it, or for several cells side by side.

    Its nodes are streams, and its links are legs that lead up to and through their head.
    """

    stream: IntArray  # Of each node.
    tail: IntArray
    head: IntArray
    leg: IntArray  # Of each link.
    stream_depth: int  # No stream is deeper,
    leg_depth: int  # and no leg.
    ticks: FloatArray | None = None  # Kept only while the view is still to be searched.

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self.stream)


class Folded(NamedTuple):
    """A smaller view, with the numbers that its nodes and links had in the larger one."""

    view: View
    nodes: IntArray
    links: IntArray


def side_by_side(views: Sequence[View]) -> View:
    """Join views into one, so that one array operation serves them all."""
    first_nodes = offsets(np.array([view.node_count for view in views]))
    return View(
        stream=np.concatenate([view.stream for view in views]),
        tail=np.concatenate([view.tail + first for view, first in zip(views, first_nodes)]),
        head=np.concatenate([view.head + first for view, first in zip(views, first_nodes)]),
        leg=np.concatenate([view.leg for view in views]),
        stream_depth=max(view.stream_depth for view in views),
        leg_depth=max(view.leg_depth for view in views),
    )


def fold(builder: RouteBuilder, view: View, useful: BoolArray, pinned: BoolArray) -> Folded:
    """Keep the useful links, and fold each unpinned node with one link left into the next."""
    nodes, links, forced_links = _find_choices(view, useful, pinned)
    chains = _Chains(builder, view, forced_links)
    new_node = np.full(view.node_count, -1)
    new_node[nodes] = np.arange(len(nodes))
    new_root = new_node.take(chains.root)  # -1 where the cell cannot be reached.

    # Each node's stream moves along its chain, into a new stream at the root.
    stream_depth = view.stream_depth + 1
    streams = builder.add_streams(len(nodes), stream_depth)
    moving = np.flatnonzero(new_root >= 0)
    builder.add_moves(
        source=view.stream.take(moving),
        target=streams.take(new_root.take(moving)),
        leg=chains.leg_to_root.take(moving),
        depth=stream_depth,
    )

    # Each link that stays now runs on to its head's root.
    links, tail, head = _links_between_roots(view, links, new_node, new_root)
    old_head = view.head.take(links)
    leg_depth = view.leg_depth + chains.most_steps + 1
    leg = _extend_legs(builder, view.leg.take(links), chains.leg_to_root.take(old_head), leg_depth)
    ticks = None
    if view.ticks is not None:
        ticks = view.ticks.take(links) + chains.ticks_to_root(view.ticks).take(old_head)
    smaller = View(streams, tail, head, leg, stream_depth, leg_depth, ticks)
    return Folded(smaller, nodes, links)


def _find_choices(
    view: View, useful: BoolArray, pinned: BoolArray
) -> tuple[IntArray, IntArray, IntArray]:
    """Give the nodes that stay, their useful links, and the one link of each node that folds."""
    links = np.flatnonzero(useful)
    tails = view.tail.take(links)
    choices = np.bincount(tails, minlength=view.node_count)
    stays = pinned | (choices > 1)
    tail_stays = stays.take(tails)
    return np.flatnonzero(stays), links.compress(tail_stays), links.compress(~tail_stays)


class _Chains:
    """Where each node's traffic is forced to go: link after link, as far as its *root*.

    A node with no forced link is its own root. The legs to the roots are added to the builder.
    """

    def __init__(self, builder: RouteBuilder, view: View, forced_links: IntArray) -> None:
        self._links = forced_links
        self._tails = view.tail.take(forced_links)
        self._next_node = np.arange(view.node_count)
        self._next_node[self._tails] = view.head.take(forced_links)
        steps = np.zeros(view.node_count, dtype=np.int32)
        steps[self._tails] = 1
        self.root, steps = follow_chains(self._next_node, steps)
        self.most_steps = int(steps.max(initial=0))
        self.leg_to_root = self._add_legs(builder, view, steps)

    def ticks_to_root(self, link_ticks: FloatArray) -> FloatArray:
        """Give each node the time to its root."""
        ticks_to_next = np.zeros(len(self._next_node))
        ticks_to_next[self._tails] = link_ticks.take(self._links)
        _, ticks = follow_chains(self._next_node, ticks_to_next)
        return ticks

    def _add_legs(self, builder: RouteBuilder, view: View, steps: IntArray) -> IntArray:
        """Give each node the leg to its root: its forced link, then the next node's leg."""
        leg_to_root = np.zeros(view.node_count, dtype=np.int32)
        leg_to_root[self._tails] = view.leg.take(self._links)
        # Only a node that is several steps from its root needs a new leg.
        far = np.flatnonzero(steps.take(self._tails) > 1)
        nodes = self._tails.take(far)
        links = self._links.take(far)
        # Numbered first, because one new leg can be the second half of another.
        leg_to_root[nodes] = builder.next_legs(len(nodes))
        builder.add_legs(
            first=view.leg.take(links),
            second=leg_to_root.take(view.head.take(links)),
            depth=view.leg_depth + steps.take(nodes) - 1,
        )
        return leg_to_root


def _links_between_roots(
    view: View, links: IntArray, new_node: IntArray, new_root: IntArray
) -> tuple[IntArray, IntArray, IntArray]:
    """Give the links that lead on to another root, with their new tails and heads."""
    tail = new_node.take(view.tail.take(links))
    head = new_root.take(view.head.take(links))
    leads_on = (head >= 0) & (head != tail)
    if leads_on.all():
        return links, tail, head
    return links[leads_on], tail[leads_on], head[leads_on]


def _extend_legs(builder: RouteBuilder, leg: IntArray, onward: IntArray, depth: int) -> IntArray:
    """Replace each leg by one that goes on along its onward leg, unless that is leg 0 (empty)."""
    longer = np.flatnonzero(onward)
    depths = np.full(len(longer), depth)
    leg[longer] = builder.add_legs(leg.take(longer), onward.take(longer), depths)
    return leg
