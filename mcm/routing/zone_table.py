"""Trips between zones, each spread over its junctions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix, csc_matrix, diags

from ..base.arrays import FloatArray, IntArray
from .trip_blocks import TripBlock, shared_out

_ROUNDING_ERROR = 1e-12


@dataclass(frozen=True, eq=False)
class ZoneTable:
    """Those who start in the zone that they go to share its other junctions, or else stay."""

    trips: csc_matrix  # With a row for each origin zone.
    # These have a row for each junction, and a column for each zone.
    starting: csc_matrix  # The share of a zone's trips that start there,
    ending: csc_matrix  # and that end there.

    def times(self, origin_factor: FloatArray) -> ZoneTable:
        """Multiply the trips from each junction."""
        factors = diags(origin_factor[: self.starting.shape[0]])
        return replace(self, starting=csc_matrix(factors @ self.starting))

    @cached_property
    def staying(self) -> csc_matrix:
        """The trips, by junction and origin zone, to a zone that has no other junction."""
        is_single = np.diff(self.ending.indptr) == 1
        to_only_junction = self.ending[:, is_single] @ self.trips[:, is_single].T
        return csc_matrix(self.starting.multiply(to_only_junction))

    @cached_property
    def leaving(self) -> coo_matrix:
        """The other trips, by junction and origin zone."""
        all_trips = self.starting @ diags(np.ravel(self.trips.sum(axis=1)))
        leaving = all_trips - self.staying
        return coo_matrix(leaving.multiply(leaving > _ROUNDING_ERROR * all_trips))

    @property
    def destination_zones(self) -> IntArray:
        """Those that any trips go to."""
        return np.flatnonzero(np.diff(self.trips.indptr))

    def pair_count(self) -> int:
        """Count the pairs of junctions that have trips, or a few more."""
        sizes = np.diff(self.ending.indptr)
        zones = self.destination_zones
        origin_counts = np.add.reduceat(sizes[self.trips.indices], self.trips.indptr[zones])
        return int(origin_counts.astype(np.int64) @ sizes[zones])

    def between_junctions(self) -> coo_matrix:
        """Give the trips of every pair of junctions. Its diagonal means nothing."""
        to_zones = self.starting @ self.trips
        # The other junctions of a zone make up for an origin's own share of it.
        own_share = self.ending.copy()
        elsewhere = 1 - own_share.data
        own_share.data = np.divide(own_share.data, elsewhere, out=elsewhere, where=elsewhere > 0)
        return coo_matrix((to_zones + to_zones.multiply(own_share)) @ self.ending.T)

    def blocks(self) -> Iterator[TripBlock]:
        """Give a block for each destination zone."""
        for zone in self.destination_zones.tolist():
            # Two sparse columns, each with a row for each junction.
            arriving_share = self.ending[:, zone]
            leaving = self.starting @ self.trips[:, zone]
            if arriving_share.nnz == 1:
                leaving.data[leaving.indices == arriving_share.indices[0]] = 0
            yield from shared_out(
                leaving.indices, leaving.data, arriving_share.indices, arriving_share.data
            )
