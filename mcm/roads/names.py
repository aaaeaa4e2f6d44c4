"""Ids and names for junctions and links, the same whatever the order of the features."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..arrays import AnyArray, FloatArray, IntArray, run_starts
from .chains import Chains

_MOST_STREETS = 3


def position_ids(degrees: FloatArray) -> list[str]:
    """Spell positions to about a centimetre, as in N45.4642035E9.1899820."""
    seen: Counter[str] = Counter()
    ids = []
    for longitude, latitude in np.round(degrees, 7).tolist():
        north, east = "NS"[latitude < 0], "EW"[longitude < 0]
        text = f"{north}{abs(latitude):.7f}{east}{abs(longitude):.7f}"
        seen[text] += 1
        ids.append(text if seen[text] == 1 else f"{text}_{seen[text]}")
    return ids


def street_names(
    chains: Chains, stretch_name: AnyArray, tails: IntArray, heads: IntArray, size: int
) -> tuple[AnyArray, AnyArray]:
    """Name each junction after the streets that meet there, and each link after its longest."""
    names = np.array(sorted({"", *stretch_name}), dtype=object)
    number = {name: index for index, name in enumerate(names)}
    code = np.array([number[name] for name in stretch_name], dtype=np.intp)

    ends = chains.pieces[np.r_[chains.start[:-1], chains.start[1:] - 1]]
    junction, street = np.r_[tails, heads], code[ends.stretch]
    order = np.lexsort((street, ends.road_class, junction))
    order = order[street[order] > 0]
    meeting: list[dict[str, None]] = [{} for _ in range(size)]
    for at, name in zip(junction[order].tolist(), names[street[order]]):
        meeting[at][name] = None
    junction_names = [" / ".join(list(streets)[:_MOST_STREETS]) for streets in meeting]

    pair = chains.link.astype(np.int64) * len(names) + code[chains.pieces.stretch]
    pairs, which = np.unique(pair, return_inverse=True)
    link, street = np.divmod(pairs, len(names))
    length = np.bincount(which, chains.pieces.length_m).round(3)
    order = np.lexsort((street, -length, street == 0, link))
    return np.array(junction_names, dtype=object), names[street[order][run_starts(link[order])]]
