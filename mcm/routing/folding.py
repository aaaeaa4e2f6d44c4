"""Fold away the junctions at which traffic for a cell has no choice to make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, follow_chains, offsets
from .draft import Draft


@dataclass(frozen=True)
class Basis:
    """For each link of a view, the times that its trips decay by, which are not the routes' own.

    A node is folded only if its one link is the way by both. So a stream's trips are shared among
    its destinations as those that start at its node are, and the decay stays exact.
    """

    decay: float  # Per tick.
    ticks: FloatArray
    lone: BoolArray  # Whether only one of the two networks has the link.
    mask: AnyArray  # In a small cell, a bit for each destination that it is the basis's way to.


@dataclass(frozen=True)
class View:
    """The network as traffic for one cell sees it, or for several cells side by side.

    Its nodes are streams, and its links are legs that lead up to and through their head.
    """

    stream: IntArray
    tail: IntArray
    head: IntArray
    leg: IntArray
    stream_depth: int  # No stream is deeper,
    leg_depth: int  # and no leg.
    ticks: FloatArray | None = None  # Kept only while the view is still to be searched.
    basis: Basis | None = None


def side_by_side(views: Sequence[View]) -> View:
    """Join views into one, so that one array operation serves them all."""
    shifts = offsets(np.array([len(view.stream) for view in views]))
    bases = [view.basis for view in views if view.basis]
    arrays = (np.concatenate([getattr(x, key) for x in bases]) for key in ("ticks", "lone", "mask"))
    return View(
        basis=Basis(bases[0].decay, *arrays) if bases else None,
        stream=np.concatenate([view.stream for view in views]),
        tail=np.concatenate([view.tail + shift for view, shift in zip(views, shifts)]),
        head=np.concatenate([view.head + shift for view, shift in zip(views, shifts)]),
        leg=np.concatenate([view.leg for view in views]),
        stream_depth=max(view.stream_depth for view in views),
        leg_depth=max(view.leg_depth for view in views),
    )


def fold(
    draft: Draft, view: View, useful: BoolArray, pinned: BoolArray
) -> tuple[View, IntArray, IntArray]:
    """Keep the useful links, and fold each unpinned node with one link left into the next.

    Returns the smaller view, and the nodes and links of `view` that it keeps.
    """
    size = len(view.stream)
    links = np.flatnonzero(useful)
    tails = view.tail.take(links)
    choices = np.bincount(tails, minlength=size)
    stays = pinned | (choices > 1)
    if view.basis:
        stays[tails[view.basis.lone.take(links)]] = True
    forced = stays.take(tails)
    np.logical_not(forced, out=forced)
    only_link, links = links.compress(forced), links.compress(~forced)
    folded = view.tail.take(only_link)

    following = np.arange(size)
    following[folded] = view.head.take(only_link)
    steps = np.zeros(size, dtype=np.int32)
    steps[folded] = 1
    root, steps = follow_chains(following, steps)
    to_root = _legs_to_roots(draft, view, folded, only_link, steps)

    def skipped(ticks: FloatArray) -> FloatArray:
        """Give each node the time to the end of its chain."""
        own = np.zeros(size)
        own[folded] = ticks.take(only_link)
        return follow_chains(following, own)[1]

    nodes = np.flatnonzero(stays)
    number = np.full(size, -1)
    number[nodes] = np.arange(len(nodes))
    root = number.take(root)  # -1 where the cell cannot be reached.
    streams = draft.add_streams(len(nodes), view.stream_depth + 1)
    moving = np.flatnonzero(root >= 0)
    target = streams.take(root.take(moving))
    basis, share, depth = view.basis, None, view.stream_depth + 1
    if basis:
        faded = skipped(basis.ticks)
        share = np.exp(-basis.decay * faded.take(moving))
    draft.add_moves(view.stream.take(moving), target, to_root.take(moving), depth, share)

    tail, head = number.take(view.tail.take(links)), root.take(view.head.take(links))
    leads_on = (head >= 0) & (head != tail)
    if not leads_on.all():
        links, tail, head = links[leads_on], tail[leads_on], head[leads_on]
    leg_depth = view.leg_depth + int(steps.max(initial=0)) + 1
    leg, rest = view.leg.take(links), to_root.take(view.head.take(links))
    longer = np.flatnonzero(rest)
    leg[longer] = draft.add_legs(
        leg.take(longer), rest.take(longer), np.full(len(longer), leg_depth)
    )

    ticks = None
    if view.ticks is not None:
        ticks = view.ticks.take(links) + skipped(view.ticks).take(view.head.take(links))
    if basis:
        times = basis.ticks.take(links) + faded.take(view.head.take(links))
        basis = Basis(basis.decay, times, basis.lone.take(links), basis.mask.take(links))
    return View(streams, tail, head, leg, depth, leg_depth, ticks, basis), nodes, links


def _legs_to_roots(
    draft: Draft, view: View, folded: IntArray, only_link: IntArray, steps: IntArray
) -> IntArray:
    """Give each node the leg to the end of its chain: its own link, then the next node's leg."""
    to_root = np.zeros(len(view.stream), dtype=np.int32)
    to_root[folded] = view.leg.take(only_link)
    far = np.flatnonzero(steps.take(folded) > 1)
    nodes, links = folded.take(far), only_link.take(far)
    to_root[nodes] = draft.next_legs(len(nodes))
    rest = to_root.take(view.head.take(links))
    draft.add_legs(view.leg.take(links), rest, view.leg_depth + steps.take(nodes) - 1)
    return to_root
