"""Generated networks that route like a city's roads, of any size."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from mcm import Network

_BLOCK_M = 120
_JITTER = 0.35  # Of a block.
_SPARE_JUNCTIONS = 1.06  # Some are cut off by the gaps.
_FAST_KMH = 90
_ARTERIAL_KMH = 50
_LOCAL_KMH = 30

# A local street draws a number from 0 to 1, which makes it one of these.
_FORWARD_ONLY_BELOW = 0.07
_MISSING_UP_TO = 0.38
_BACKWARD_ONLY_UP_TO = 0.45  # The rest are two-way.


def road_like_network(junctions: int, seed: int = 0) -> Network:
    """Make an uneven grid with gaps, one-way streets, arterials and a few fast roads."""
    rng = np.random.default_rng(seed)
    side = math.ceil(math.sqrt(junctions * _SPARE_JUNCTIONS))
    size = side * side
    grid = np.arange(size).reshape(side, side)
    row_and_column = np.indices((side, side)).reshape(2, -1).T
    xy = _BLOCK_M * (row_and_column + rng.uniform(-_JITTER, _JITTER, (size, 2)))

    # The blocks' sides: along the rows, and then along the columns.
    starts = np.r_[grid[:, :-1].ravel(), grid.T[:, :-1].ravel()]
    ends = np.r_[grid[:, 1:].ravel(), grid.T[:, 1:].ravel()]
    street = np.tile(np.repeat(np.arange(side), side - 1), 2)
    fast = street % 40 == 20
    arterial = street % 8 == 4
    kmh = np.select([fast, arterial], [_FAST_KMH, _ARTERIAL_KMH], _LOCAL_KMH)
    metres = np.hypot(*(xy[starts] - xy[ends]).T)
    side_seconds = 3.6 * metres / kmh

    draw = np.where(kmh == _LOCAL_KMH, rng.random(len(starts)), 1.0)
    forward = (draw < _FORWARD_ONLY_BELOW) | (draw > _BACKWARD_ONLY_UP_TO)
    backward = draw > _MISSING_UP_TO
    tails = np.r_[starts[forward], ends[backward]]
    heads = np.r_[ends[forward], starts[backward]]
    seconds = np.r_[side_seconds[forward], side_seconds[backward]]

    links = coo_matrix((seconds, (tails, heads)), shape=(size, size))
    _, part = connected_components(links, connection="strong")
    in_largest_part = part == np.bincount(part).argmax()
    kept = in_largest_part[tails] & in_largest_part[heads]
    return Network.from_links(tails[kept].tolist(), heads[kept].tolist(), seconds[kept])
