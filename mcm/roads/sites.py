"""Group the junctions of one crossing or roundabout into a site. Sites only label junctions."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..declarations import road_classes
from .chains import Chains
from .sorting import rows_in_order
from .traffic import Traffic

# Each is a multiple of the site distance.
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
    """Give each junction the first junction of its site.

    `metres` has the junctions on the flat map, and `longest_m` is the site distance.
    """
    junction_count = len(metres)
    if longest_m <= 0:
        return np.arange(junction_count)
    pieces = chains.pieces
    starts = chains.start[:-1]
    length_m = np.add.reduceat(pieces.length_m, starts).round(3)
    on_roundabout = np.logical_and.reduceat(traffic.roundabout[pieces.stretch], starts)
    off_ground = np.logical_or.reduceat(traffic.off_ground[pieces.stretch], starts)
    # Ramps lead to another level, whether or not the layer says so.
    ramp = _has_one_end_on_motorway(chains, tails, heads, junction_count)

    divided = _has_one_way_road_at_both_ends(chains, tails, heads, junction_count)
    factor = np.where(divided, 1.0, _TWO_WAY_FACTOR)
    factor[on_roundabout] = _ROUNDABOUT_FACTOR
    short = length_m <= longest_m * factor

    links = np.flatnonzero(short & ~off_ground & ~ramp)
    # Roundabouts go first, and then the shortest links.
    links = links[rows_in_order(~on_roundabout[links], length_m[links])]
    widest_m = _WIDEST_FACTOR * longest_m
    return _grow_sites(tails[links], heads[links], on_roundabout[links], metres, widest_m)


def _has_one_end_on_motorway(
    chains: Chains, tails: IntArray, heads: IntArray, junction_count: int
) -> BoolArray:
    on_motorway = np.zeros(junction_count, dtype=bool)
    on_motorway[tails[chains.first.road_class == road_classes.MOTORWAY]] = True
    on_motorway[heads[chains.last.road_class == road_classes.MOTORWAY]] = True
    return on_motorway[tails] ^ on_motorway[heads]


def _has_one_way_road_at_both_ends(
    chains: Chains, tails: IntArray, heads: IntArray, junction_count: int
) -> BoolArray:
    """Mark the links that may lie within a crossing of dual carriageways."""
    one_way = ~chains.first.two_way
    on_one_way_road = np.zeros(junction_count, dtype=bool)
    on_one_way_road[tails[one_way]] = True
    on_one_way_road[heads[one_way]] = True
    return on_one_way_road[tails] & on_one_way_road[heads]


def _grow_sites(
    tails: IntArray, heads: IntArray, on_roundabout: BoolArray, metres: FloatArray, widest_m: float
) -> IntArray:
    """Merge the sites at the two ends of each link in turn, unless they would get too wide."""
    site = list(range(len(metres)))
    members: dict[int, list[int]] = {}  # Only of the sites that have several junctions.
    spots = (metres[:, 0] + 1j * metres[:, 1]).tolist()  # As complex numbers, abs is a distance.
    for tail, head, roundabout in zip(tails.tolist(), heads.tolist(), on_roundabout.tolist()):
        earlier, later = sorted((site[tail], site[head]))
        if earlier == later:
            continue
        staying = members.get(earlier, [earlier])
        joining = members.get(later, [later])
        width_m = max([abs(spots[one] - spots[other]) for one in staying for other in joining])
        if roundabout or width_m <= widest_m:
            members[earlier] = staying + joining
            members.pop(later, None)
            for junction in joining:
                site[junction] = earlier
    return np.array(site)
