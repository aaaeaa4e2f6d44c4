"""Ids and names for junctions and links, the same whatever the order of the features."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, FloatArray, IntArray, run_starts
from .chains import Chains

_MOST_STREETS = 3


def position_ids(degrees: FloatArray) -> list[str]:
    """Spell positions to about a centimetre, as in N45.4642035E9.1899820."""
    longitude, latitude = np.round(degrees, 7).T
    north, east = np.where(latitude < 0, "S", "N"), np.where(longitude < 0, "W", "E")
    columns = (array.tolist() for array in (north, np.abs(latitude), east, np.abs(longitude)))
    ids = list(map("{}{:.7f}{}{:.7f}".format, *columns))
    # The junctions are sorted by position, so any that share an id are neighbours.
    own = np.arange(len(ids))
    before = own - np.maximum.accumulate(own * run_starts(longitude, latitude))
    for junction in np.flatnonzero(before).tolist():
        ids[junction] += f"_{before[junction] + 1}"
    return ids


def street_names(
    chains: Chains, stretch_name: AnyArray, tails: IntArray, heads: IntArray, size: int
) -> tuple[AnyArray, AnyArray]:
    """Name each junction after the streets that meet there, and each link after its longest."""
    names = np.array(sorted({"", *stretch_name}), dtype=object)
    number = {name: index for index, name in enumerate(names)}
    code = np.array([number[name] for name in stretch_name], dtype=np.intp)

    junction = np.r_[tails, heads]
    street = code[np.r_[chains.first.stretch, chains.last.stretch]]
    road_class = np.r_[chains.first.road_class, chains.last.road_class]
    order = np.flatnonzero(street)
    order = order[
        np.argsort((junction[order] * 64 + road_class[order]) * len(names) + street[order])
    ]
    order = order[
        np.sort(np.unique(junction[order] * len(names) + street[order], return_index=True)[1])
    ]
    junction, street = junction[order], street[order]
    place = np.arange(len(junction)) - np.searchsorted(junction, junction)
    junction_names = np.full(size, "", dtype=object)
    for turn in range(_MOST_STREETS):
        junction_names[junction[place == turn]] += (" / " if turn else "") + names[
            street[place == turn]
        ]

    pair = chains.link.astype(np.int64) * len(names) + code[chains.pieces.stretch]
    pairs, which = np.unique(pair, return_inverse=True)
    link, street = np.divmod(pairs, len(names))
    length = np.bincount(which, chains.pieces.length_m).round(3)
    order = np.lexsort((street, -length, street == 0, link))
    return junction_names, names[street[order][run_starts(link[order])]]
