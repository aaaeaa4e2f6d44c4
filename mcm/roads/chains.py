"""Find the junctions among the points, and join the pieces between them into links."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import BoolArray, IntArray, follow_chains, offsets, sum_by
from .pieces import Pieces


@dataclass(frozen=True)
class Chains:
    """Link i is made of pieces[start[i] : start[i + 1]], in the order of travel."""

    pieces: Pieces
    start: IntArray

    @cached_property
    def first(self) -> Pieces:
        """Each link's first piece."""
        return self.pieces[self.start[:-1]]

    @cached_property
    def last(self) -> Pieces:
        """Each link's last piece."""
        return self.pieces[self.start[1:] - 1]

    @cached_property
    def link(self) -> IntArray:
        """Each piece's link."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))


def find_junctions(pieces: Pieces, pinned: BoolArray) -> BoolArray:
    """Mark the points that are pinned, or are more than a bend in one road."""
    size = len(pinned)
    leaving = np.bincount(pieces.tail, minlength=size)
    arriving = np.bincount(pieces.head, minlength=size)
    two_way = sum_by(pieces.tail, pieces.two_way, size)
    one_way_bend = (leaving == 1) & (arriving == 1) & (two_way == 0)
    two_way_bend = (leaving == 2) & (arriving == 2) & (two_way == 2)
    return (leaving + arriving > 0) & (pinned | ~(one_way_bend | two_way_bend))


def join_pieces(pieces: Pieces, junction: IntArray) -> Chains:
    """Join the pieces of a connected network into links, sorted by their ends and then by time.

    `junction` gives each point's number as a junction, or -1.
    """
    goes_on = junction[pieces.head] < 0
    onward = offsets(np.bincount(pieces.tail, minlength=len(junction)))[pieces.head[goes_on]]
    following = np.arange(len(goes_on))
    following[goes_on] = onward + (pieces.head[onward] == pieces.tail[goes_on])  # No U-turn.
    last, steps = follow_chains(following, goes_on.astype(np.intp))
    first = np.flatnonzero(junction[pieces.tail] >= 0)
    seconds = sum_by(last, pieces.seconds, 0)[last[first]].round(3)
    ends = junction[pieces.head[last[first]]], junction[pieces.tail[first]]
    first = first[np.lexsort((seconds, *ends))]
    start = offsets(steps[first] + 1)
    place_of_last = np.empty(len(last), dtype=np.intp)
    place_of_last[last[first]] = start[1:] - 1
    order = np.empty(len(last), dtype=np.intp)
    order[place_of_last[last] - steps] = np.arange(len(last))
    return Chains(pieces[order], start)
