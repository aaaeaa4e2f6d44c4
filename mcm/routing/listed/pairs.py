"""Trips pair by pair. A junction is known here by its *place* in a line of near neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Union

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix

from ...base.arrays import FloatArray, IntArray
from ..trip_blocks import TripBlock
from ..zone_table import ZoneTable

Part = Union[TripBlock, ZoneTable]  # Of a demand.

GOLDEN = (5**0.5 - 1) / 2  # Its multiples spread more evenly between 0 and 1 than any other's.


def pair_count(part: Part) -> int:
    """Count the pairs of junctions that have trips, or a few more."""
    if isinstance(part, ZoneTable):
        return part.pair_count()
    return len(part.origins) * len(part.destinations)


def all_pairs(part: Part, place: IntArray) -> coo_matrix:
    """Give a part's trips between all places, without any decay."""
    if isinstance(part, ZoneTable):
        pairs = part.between_junctions()
        return pair_matrix(place[pairs.row], place[pairs.col], pairs.data, len(place))
    origin = np.repeat(place[part.origins], len(part.destinations))
    destination = np.tile(place[part.destinations], len(part.origins))
    trips = np.outer(part.generation, part.attraction).ravel()
    return pair_matrix(origin, destination, trips, len(place))


def pair_matrix(
    origin: IntArray, destination: IntArray, trips: FloatArray, size: int
) -> coo_matrix:
    """Hold the trips of some pairs, but for those that go nowhere."""
    kept = (origin != destination) & (trips > 0)
    return coo_matrix((trips[kept], (origin[kept], destination[kept])), shape=(size, size))


def summed(matrices: Sequence[coo_matrix], size: int) -> csr_matrix:
    """Add up the trips of each pair, and sort them by origin and then by destination."""
    none = coo_matrix((size, size))
    columns = zip(*((matrix.row, matrix.col, matrix.data) for matrix in (none, *matrices)))
    origin, destination, trips = map(np.concatenate, columns)
    return csr_matrix((trips, (origin, destination)), shape=(size, size))
