"""Find the junctions among the points, and join the pieces between them into links."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import BoolArray, IntArray, follow_chains, offsets, sum_by
from .pieces import Pieces
from .sorting import rows_in_order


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
        piece_counts = np.diff(self.start)
        return np.repeat(np.arange(len(piece_counts)), piece_counts)


def mark_junctions(pieces: Pieces, pinned: BoolArray) -> BoolArray:
    """Mark the points that are more than a bend in one road, or are pinned by a zone's centroid."""
    point_count = len(pinned)
    leaving = np.bincount(pieces.tail, minlength=point_count)
    arriving = np.bincount(pieces.head, minlength=point_count)
    two_way = sum_by(pieces.tail, pieces.two_way, point_count)
    on_road: BoolArray = leaving + arriving > 0
    one_way_bend = (leaving == 1) & (arriving == 1) & (two_way == 0)
    two_way_bend = (leaving == 2) & (arriving == 2) & (two_way == 2)
    bend: BoolArray = one_way_bend | two_way_bend
    return on_road & (pinned | ~bend)


def join_pieces(pieces: Pieces, junction: IntArray) -> Chains:
    """Join the pieces of a connected network into links, sorted by their ends and then by time.

    `junction` gives each point's number as a junction, or -1.
    """
    last_piece, pieces_after = _follow_to_junctions(pieces, junction)
    first_of_link = _first_pieces_in_order(pieces, junction, last_piece)
    start = offsets(pieces_after[first_of_link] + 1)

    # A link's last piece takes its last row, and the others count back from there.
    piece_count = len(last_piece)
    row_of_last = np.empty(piece_count, dtype=np.intp)
    row_of_last[last_piece[first_of_link]] = start[1:] - 1
    new_row = row_of_last[last_piece] - pieces_after
    order = np.empty(piece_count, dtype=np.intp)
    order[new_row] = np.arange(piece_count)
    return Chains(pieces[order], start)


def _follow_to_junctions(pieces: Pieces, junction: IntArray) -> tuple[IntArray, IntArray]:
    """Give each piece the last piece of its link, and the number of pieces that come after it."""
    ends_at_bend = junction[pieces.head] < 0
    # The pieces are sorted by tail, so the one or two that leave a bend lie together.
    first_leaving = offsets(np.bincount(pieces.tail, minlength=len(junction)))
    onward = first_leaving[pieces.head[ends_at_bend]]
    is_u_turn = pieces.head[onward] == pieces.tail[ends_at_bend]
    onward[is_u_turn] += 1
    next_piece = np.arange(len(pieces.head))  # A link's last piece follows itself.
    next_piece[ends_at_bend] = onward
    return follow_chains(next_piece, ends_at_bend.astype(np.intp))


def _first_pieces_in_order(pieces: Pieces, junction: IntArray, last_piece: IntArray) -> IntArray:
    """Give each link's first piece, in the order that the links will have."""
    first = np.flatnonzero(junction[pieces.tail] >= 0)
    last = last_piece[first]
    from_junction = junction[pieces.tail[first]]
    to_junction = junction[pieces.head[last]]
    # Rounded, so that noise in the sums does not decide between parallel links.
    seconds = sum_by(last_piece, pieces.seconds, len(last_piece))[last].round(3)
    return first[rows_in_order(from_junction, to_junction, seconds)]
