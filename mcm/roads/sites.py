"""Group the junctions of one crossing or roundabout into a site. Sites only label junctions."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..declarations import road_classes
from .chains import Chains
from .traffic import Traffic

_ROUNDABOUT_FACTOR = 3.0  # Its links may be this much longer than others within a site.
_TWO_WAY_FACTOR = 0.5  # Ordinary junctions are one place only if they nearly touch.
_WIDEST_FACTOR = 2.5  # A site stops growing here, or a street of close junctions would be one.


def find_sites(
    chains: Chains,
    traffic: Traffic,
    tails: IntArray,
    heads: IntArray,
    metres: FloatArray,
    longest_m: float,
) -> IntArray:
    """Give each junction the first junction of its site, joining the shortest links first."""
    size, starts, pieces = len(metres), chains.start[:-1], chains.pieces
    length = np.add.reduceat(pieces.length_m, starts).round(3)
    circular = np.logical_and.reduceat(traffic.roundabout[pieces.stretch], starts)
    separated = np.logical_or.reduceat(traffic.off_ground[pieces.stretch], starts)
    # Ramps lead to another level, whether or not the layer says so.
    on_motorway = sum_by(tails, chains.first.road_class == road_classes.MOTORWAY, size) > 0
    on_motorway |= sum_by(heads, chains.last.road_class == road_classes.MOTORWAY, size) > 0
    separated |= on_motorway[tails] != on_motorway[heads]
    one_way = ~chains.first.two_way
    divided = sum_by(tails, one_way, size) + sum_by(heads, one_way, size) > 0
    factor = np.where(divided[tails] & divided[heads], 1.0, _TWO_WAY_FACTOR)
    short = length <= longest_m * np.where(circular, _ROUNDABOUT_FACTOR, factor)
    links = np.flatnonzero(short & ~separated & (longest_m > 0))
    links = links[np.lexsort((length[links], ~circular[links]))]

    site = list(range(size))
    members: dict[int, list[int]] = {}
    spots = (metres[:, 0] + 1j * metres[:, 1]).tolist()
    for tail, head, ring in zip(*(array[links].tolist() for array in (tails, heads, circular))):
        first, second = sorted((site[tail], site[head]))
        if first == second:
            continue
        one, other = members.get(first, [first]), members.get(second, [second])
        width = max([abs(spots[a] - spots[b]) for a in one for b in other])
        if ring or width <= _WIDEST_FACTOR * longest_m:
            members[first] = one + members.pop(second, other)
            for junction in other:
                site[junction] = first
    return np.array(site)
