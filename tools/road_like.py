"""Generated networks that route like a city's roads, of any size."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from mcm import Network


def road_like_network(junctions: int, seed: int = 0) -> Network:
    """Make an uneven grid with gaps, one-way streets, arterials and a few fast roads."""
    rng = np.random.default_rng(seed)
    side = math.ceil(math.sqrt(junctions * 1.06))  # Some are cut off by the gaps.
    grid = np.arange(side * side).reshape(side, side)
    xy = 120 * (np.indices((side, side)).reshape(2, -1).T + rng.uniform(-0.35, 0.35, (side**2, 2)))
    one = np.r_[grid[:, :-1].ravel(), grid.T[:, :-1].ravel()]
    other = np.r_[grid[:, 1:].ravel(), grid.T[:, 1:].ravel()]
    street = np.tile(np.repeat(np.arange(side), side - 1), 2)
    kmh = np.select([street % 40 == 20, street % 8 == 4], [90, 50], 30)
    seconds = 3.6 * np.hypot(*(xy[one] - xy[other]).T) / kmh
    luck = np.where(kmh == 30, rng.random(len(one)), 1.0)
    forward, backward = (luck > 0.45) | (luck < 0.07), luck > 0.38
    tails, heads = np.r_[one[forward], other[backward]], np.r_[other[forward], one[backward]]
    seconds = np.r_[seconds[forward], seconds[backward]]
    links = coo_matrix((seconds, (tails, heads)), shape=(side**2, side**2))
    part = connected_components(links, connection="strong")[1]
    inside = part == np.bincount(part).argmax()
    kept = inside[tails] & inside[heads]
    return Network.from_links(tails[kept].tolist(), heads[kept].tolist(), seconds[kept])
