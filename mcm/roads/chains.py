"""Find the junctions among the points, and join the pieces between them into links."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, IntArray, follow_chains, offsets, ranges, run_starts, sum_by
from .pieces import Pieces


@dataclass(frozen=True)
class Chains:
    """Link i is made of pieces[start[i] : start[i + 1]], in the order of travel."""

    pieces: Pieces
    start: IntArray

    @property
    def first(self) -> Pieces:
        """Each link's first piece."""
        return self.pieces[self.start[:-1]]

    @property
    def last(self) -> Pieces:
        """Each link's last piece."""
        return self.pieces[self.start[1:] - 1]

    @property
    def link(self) -> IntArray:
        """Each piece's link."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def sorted_by(self, junction: IntArray) -> Chains:
        """Order the links by the numbers of their end points, then by time."""
        seconds = np.add.reduceat(self.pieces.seconds, self.start[:-1]).round(3)
        order = np.lexsort((seconds, junction[self.last.head], junction[self.first.tail]))
        counts = np.diff(self.start)[order]
        return Chains(self.pieces[ranges(self.start[order], counts)], offsets(counts))


def find_junctions(pieces: Pieces, pinned: BoolArray) -> BoolArray:
    """Mark the points that are pinned, or are more than a bend in one road."""
    size = len(pinned)
    leaving = np.bincount(pieces.tail, minlength=size)
    arriving = np.bincount(pieces.head, minlength=size)
    two_way = sum_by(pieces.tail, pieces.two_way, size)
    one_way_bend = (leaving == 1) & (arriving == 1) & (two_way == 0)
    two_way_bend = (leaving == 2) & (arriving == 2) & (two_way == 2)
    return (leaving + arriving > 0) & (pinned | ~(one_way_bend | two_way_bend))


def join_pieces(pieces: Pieces, is_junction: BoolArray) -> Chains:
    """Join the pieces of a connected network, which has at least one junction."""
    own = np.arange(len(pieces.tail))
    goes_on = ~is_junction[pieces.head]
    onward = offsets(np.bincount(pieces.tail, minlength=len(is_junction)))[pieces.head[goes_on]]
    following = own.copy()
    following[goes_on] = onward + (pieces.head[onward] == pieces.tail[goes_on])  # No U-turn.
    last, steps = follow_chains(following, goes_on.astype(np.intp))
    order = np.lexsort((-steps, last))
    return Chains(pieces[order], np.append(np.flatnonzero(run_starts(last[order])), len(order)))
