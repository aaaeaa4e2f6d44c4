"""Draw destinations for the rows of an OD matrix, evenly along the line of places."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, identity

from ...base.arrays import FloatArray, IntArray, ranges, sum_by
from ..trip_blocks import TripBlock
from ..zone_table import ZoneTable
from .pairs import GOLDEN, pair_matrix

_MOST_REDRAWS = 30


@dataclass(frozen=True)
class Rows:
    """Each row shares its trips among zones by a pattern, and then within those zones."""

    origin: IntArray  # In ascending order.
    trips: FloatArray
    pattern: IntArray
    patterns: csr_matrix  # With a column for each zone.
    zones: csr_matrix  # With a column for each place.

    @classmethod
    def of_block(cls, block: TripBlock, place: IntArray) -> Rows:
        """Take all of a block's destinations as one zone."""
        attraction = sum_by(place[block.destinations], block.attraction, len(place))
        generation = sum_by(place[block.origins], block.generation, len(place))
        origin = np.flatnonzero(generation)
        trips = generation[origin] * (attraction.sum() - attraction[origin])
        return cls(
            origin, trips, np.zeros_like(origin), csr_matrix([[1.0]]), csr_matrix(attraction)
        )

    @classmethod
    def of_table(cls, table: ZoneTable, place: IntArray) -> Rows:
        """Line the zones up by the mean place of their junctions."""
        members = table.ending.tocoo()
        zone_count = members.shape[1]
        mean_place = sum_by(members.col, members.data * place[members.row], zone_count)
        in_line = np.argsort(mean_place, kind="stable")
        zone_places = (np.argsort(in_line)[members.col], place[members.row])
        zones = csr_matrix((members.data, zone_places), shape=(zone_count, len(place)))

        leaving = table.leaving
        order = np.argsort(place[leaving.row], kind="stable")
        origin = place[leaving.row[order]]
        patterns = table.trips[:, in_line].tocsr()
        return cls(origin, leaving.data[order], leaving.col[order], patterns, zones)

    @classmethod
    def of_pairs(cls, pairs: csr_matrix) -> Rows:
        """Take each place as a zone."""
        origin = np.flatnonzero(np.diff(pairs.indptr))
        trips = np.ravel(pairs.sum(axis=1))[origin]
        return cls(origin, trips, origin, pairs, identity(pairs.shape[1], format="csr"))

    def draw(self, trips_per_draw: float, shift: float) -> coo_matrix:
        """Give each row at least one draw, so that every origin keeps just its own trips."""
        draw_counts = np.maximum(np.rint(self.trips / trips_per_draw), 1).astype(np.intp)
        row = np.repeat(np.arange(len(draw_counts)), draw_counts)
        # A row's draws are equally far apart, and those of the next row fall between them.
        offset = (row * GOLDEN + shift) % 1
        fraction = (ranges(np.zeros_like(draw_counts), draw_counts) + offset) / draw_counts[row]

        patterns = _Shares(self.patterns)
        zones = _Shares(self.zones)
        origin = self.origin[row]
        destination = origin.copy()
        to_draw = np.arange(len(row))
        for _ in range(_MOST_REDRAWS):  # A zone may have no junction but the origin.
            zone, within_zone = patterns.pick(self.pattern[row[to_draw]], fraction[to_draw])
            destination[to_draw] = zones.pick_other(zone, within_zone, origin[to_draw])
            to_draw = np.flatnonzero(destination == origin)
            if not len(to_draw):
                break
            fraction[to_draw] = (fraction[to_draw] + GOLDEN) % 1

        arriving_counts = np.bincount(row[destination != origin], minlength=len(draw_counts))
        trips = self.trips / np.maximum(arriving_counts, 1)
        return pair_matrix(origin, destination, trips[row], self.zones.shape[1])


class _Shares:
    """Each row of a matrix as a stretch from 0 to 1, of which each entry has its share."""

    def __init__(self, weights: csr_matrix) -> None:
        self._weights = weights
        totals = np.ravel(weights.sum(axis=1))
        self._before = np.zeros(weights.nnz + 1)
        np.divide(weights.data, np.repeat(totals, np.diff(weights.indptr)), out=self._before[1:])
        np.cumsum(self._before, out=self._before)

    def pick(self, row: IntArray, fraction: FloatArray) -> tuple[IntArray, FloatArray]:
        """Give the column at a fraction of each row, and how far into its share that is."""
        first = self._weights.indptr[row]
        last = self._weights.indptr[row + 1] - 1
        point = self._before[first] + fraction
        entry = np.clip(np.searchsorted(self._before, point, side="right") - 1, first, last)
        share = np.maximum(self._before[entry + 1] - self._before[entry], 1e-300)
        return self._weights.indices[entry], np.clip((point - self._before[entry]) / share, 0, 1)

    def pick_other(self, row: IntArray, fraction: FloatArray, left_out: IntArray) -> IntArray:
        """Give the column at a fraction of each row, as if one column were not there."""
        entries = self._weights.tocoo()
        width = self._weights.shape[1]
        keys = entries.row.astype(np.int64) * width + entries.col
        own_key = row.astype(np.int64) * width + left_out
        gap_start = self._before[np.searchsorted(keys, own_key)]
        gap = self._before[np.searchsorted(keys, own_key, side="right")] - gap_start
        fraction = fraction * (1 - gap)
        is_beyond = self._before[self._weights.indptr[row]] + fraction >= gap_start
        column, _ = self.pick(row, fraction + gap * is_beyond)
        return column
