"""Ids and names for junctions and links, the same whatever the order of the features."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, FloatArray, IntArray
from ..declarations import road_classes
from ..network.values import spell_position
from .chains import Chains
from .sorting import first_in_groups, pair_keys, rank_in_run

_MOST_STREETS = 3  # In a junction's name.
_UNNAMED = 0  # Streets are numbered in the order of their names, and the empty name is first.


def position_ids(degrees: FloatArray) -> list[str]:
    """Spell positions to about a centimetre, as in N45.4642035E9.1899820.

    The junctions are sorted by position. Of those with the same id, the second gets _2, and so on.
    """
    longitude, latitude = np.round(degrees, 7).T
    ids = [spell_position(lon, lat) for lon, lat in zip(longitude.tolist(), latitude.tolist())]
    earlier_with_id = rank_in_run(longitude, latitude)
    for junction in np.flatnonzero(earlier_with_id).tolist():
        ids[junction] += f"_{earlier_with_id[junction] + 1}"
    return ids


def street_names(
    chains: Chains, stretch_name: AnyArray, tails: IntArray, heads: IntArray, size: int
) -> tuple[AnyArray, AnyArray]:
    """Name each junction after the streets that meet there, and each link after its longest."""
    names = np.array(sorted({"", *stretch_name}), dtype=object)
    street_of_name = {name: street for street, name in enumerate(names)}
    street_of_stretch = np.array([street_of_name[name] for name in stretch_name], dtype=np.intp)

    junction, street = _streets_at_junctions(chains, street_of_stretch, len(names), tails, heads)
    junction_names = _join_names(junction, names[street], size)
    link_names = names[_longest_streets(chains, street_of_stretch, len(names))]
    return junction_names, link_names


def _streets_at_junctions(
    chains: Chains, street_of_stretch: IntArray, street_count: int, tails: IntArray, heads: IntArray
) -> tuple[IntArray, IntArray]:
    """Pair each junction with its named streets: the largest first, and then by name."""
    # A row for each end of each link.
    junction = np.concatenate([tails, heads])
    street = street_of_stretch[np.concatenate([chains.first.stretch, chains.last.stretch])]
    road_class = np.concatenate([chains.first.road_class, chains.last.road_class])

    rows = np.flatnonzero(street != _UNNAMED)
    junction_and_class = pair_keys(junction[rows], road_class[rows], len(road_classes.CLASSES))
    rows = rows[np.argsort(pair_keys(junction_and_class, street[rows], street_count))]

    # A street counts once at a junction, with its largest class.
    junction_and_street = pair_keys(junction[rows], street[rows], street_count)
    _, first_mentions = np.unique(junction_and_street, return_index=True)
    rows = rows[np.sort(first_mentions)]
    return junction[rows], street[rows]


def _join_names(junction: IntArray, street_name: AnyArray, junction_count: int) -> AnyArray:
    """Join the first few names of each junction, as in High Street / Mill Avenue."""
    rank_at_junction = rank_in_run(junction)
    junction_names = np.full(junction_count, "", dtype=object)
    for rank in range(_MOST_STREETS):
        rows = rank_at_junction == rank
        separator = " / " if rank > 0 else ""
        junction_names[junction[rows]] += separator + street_name[rows]
    return junction_names


def _longest_streets(chains: Chains, street_of_stretch: IntArray, street_count: int) -> IntArray:
    """Give the named street that makes up most of each link, if it has one."""
    key_of_piece = pair_keys(chains.link, street_of_stretch[chains.pieces.stretch], street_count)
    # A row for each street of each link.
    keys, row_of_piece = np.unique(key_of_piece, return_inverse=True)
    link, street = np.divmod(keys, street_count)
    length_m = np.bincount(row_of_piece, chains.pieces.length_m).round(3)
    longest: IntArray = street[first_in_groups(link, street == _UNNAMED, -length_m, street)]
    return longest
