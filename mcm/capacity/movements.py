"""Whether the movements through a junction cross, from the order of its arms around it.

A movement leads from an approach to an exit. Two of them cross if their four ends lie around the
junction in the order in, in, out, out. So none cross where there is only one approach or only one
exit, or where two of each alternate. Anywhere else, some do. A U-turn crosses nothing, as its ends
lie side by side.

Which half of a two-way road comes first in that order depends on the side that traffic keeps to.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, IntArray, pairs_by_key, sum_by
from .arms import Arms

RIGHT = 1
LEFT = -1
EITHER_SIDE = 0  # The roads do not show it.

_WIDEST_FORK = 60.0  # Degrees between the two carriageways of one road.


class Movements:
    """The movements through all the junctions of a network."""

    def __init__(self, size: int, approaches: Arms, exits: Arms) -> None:
        self.size = size
        self.approaches = approaches
        self.exits = exits
        self._approach_count = np.bincount(approaches.junction, minlength=size)
        self._exit_count = np.bincount(exits.junction, minlength=size)
        self._cross_keeping_right = self._cross_keeping(RIGHT)
        self._cross_keeping_left = self._cross_keeping(LEFT)
        self.carriageway = self._is_carriageway()  # Of each approach.

    @property
    def side_matters(self) -> BoolArray:
        """Mark the junctions where movements cross only if traffic keeps to one of the sides."""
        return self._cross_keeping_right ^ self._cross_keeping_left

    def driving_side(self) -> int:
        """Give the side that most forks and roundabouts are built for."""
        return int(np.sign(self._side_built_for().sum()))

    def cross(self, driving_side: int) -> BoolArray:
        """Mark the junctions where movements cross. With no side known, those where they may."""
        side = self._side_built_for()
        if driving_side != EITHER_SIDE:
            side[:] = driving_side
        on_the_right: BoolArray = self._cross_keeping_right & (side != LEFT)
        on_the_left: BoolArray = self._cross_keeping_left & (side != RIGHT)
        return on_the_right | on_the_left

    def _side_built_for(self) -> IntArray:
        """Give each fork and roundabout entry the side on which its movements do not cross."""
        approaches = self.approaches
        shows_side = sum_by(
            approaches.junction, self.carriageway | approaches.roundabout, self.size
        )
        side = np.where(self._cross_keeping_left, RIGHT, LEFT)
        return np.where(self.side_matters & (shows_side > 0), side, EITHER_SIDE)

    def _cross_keeping(self, side: int) -> BoolArray:
        several_of_each = (self._approach_count > 1) & (self._exit_count > 1)
        two_of_each = (self._approach_count == 2) & (self._exit_count == 2)

        junction = np.concatenate([self.approaches.junction, self.exits.junction])
        angle = np.concatenate([self.approaches.angle, self.exits.angle])
        inbound = np.arange(len(junction)) < len(self.approaches.junction)
        # Going anticlockwise, a two-way road's exit comes first if traffic keeps to the right.
        comes_second = inbound if side == RIGHT else ~inbound
        around = np.lexsort((comes_second, angle, junction))
        around = around[two_of_each[junction[around]]]
        first, _, third, _ = inbound[around].reshape(-1, 4).T

        alternate = np.zeros(self.size, dtype=bool)
        alternate[two_of_each] = first == third
        cross: BoolArray = several_of_each & ~alternate
        return cross

    def _is_carriageway(self) -> BoolArray:
        """Mark the one-way approaches that have a one-way exit beside them, as a fork has."""
        approaches = self.approaches
        exits = self.exits
        way_in, way_out = pairs_by_key(approaches.junction, exits.junction)  # Each movement.

        turn = approaches.angle[way_in] - exits.angle[way_out]
        degrees_apart = np.abs((turn + 180) % 360 - 180)
        one_way = ~approaches.two_way[way_in] & ~exits.two_way[way_out]
        on_roundabout = approaches.roundabout[way_in] | exits.roundabout[way_out]
        side_by_side = one_way & ~on_roundabout & (degrees_apart < _WIDEST_FORK)
        return sum_by(way_in, side_by_side, len(approaches.junction)) > 0
