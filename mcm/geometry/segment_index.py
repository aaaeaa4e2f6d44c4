"""Find the straight segments near some spots on the flat map.

shapely has such an index too, but it is fast only from version 2 on.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import FloatArray, IntArray, ranges

SHORTEST_M = 1e-9  # So that a segment of no length can be divided by.
_SLACK_M = 0.001  # So that rounding cannot hide a segment at the very edge of a search.
_BATCH = 20_000


class SegmentIndex:
    """Segments, found by probes: points spaced evenly along each, and kept in a k-d tree.

    A segment runs from its `start` to `start + span`. Its probes are at most `spacing_m` apart,
    so every point of it is within half of that of a probe. The spacing is widened if there would
    be more than about `most_probes`.
    """

    def __init__(
        self, start: FloatArray, span: FloatArray, *, spacing_m: float, most_probes: int = 5_000_000
    ) -> None:
        self.start = start
        self.span = span
        self.length: FloatArray = np.maximum(np.hypot(*span.T), SHORTEST_M)
        self.spacing_m: float = max(spacing_m, self.length.sum() / most_probes)
        counts = np.ceil(self.length / self.spacing_m).astype(np.intp)
        segment = np.repeat(np.arange(len(counts)), counts)
        along = (ranges(np.zeros_like(counts), counts) + 0.5) / counts[segment]
        self._probes = start[segment] + along[:, None] * span[segment]
        self._segment_of_probe = segment
        self._tree = cKDTree(self._probes, balanced_tree=False)

    def headings(self, segments: IntArray) -> FloatArray:
        """Give the directions of some segments, as vectors of length 1."""
        return self.span[segments] / self.length[segments, None]

    def gaps_m(self, spots: FloatArray, segments: IntArray) -> FloatArray:
        """Give the distance to each segment from its spot, or from one spot for all."""
        offset = spots - self.start[segments]
        heading = self.headings(segments)
        ahead_m = np.clip((offset * heading).sum(axis=1), 0, self.length[segments])
        gaps: FloatArray = np.hypot(*(offset - ahead_m[:, None] * heading).T)
        return gaps

    def around(self, spot: FloatArray, metres: float) -> IntArray:
        """Give, in order, all segments within a distance of one spot, and some beyond it."""
        probes = self._tree.query_ball_point(spot, self._probe_reach(metres))
        return np.unique(self._segment_of_probe[np.array(probes, dtype=np.intp)])

    def around_each(
        self, spots: FloatArray, metres: float, check_cancelled: Callable[[], None]
    ) -> Iterator[tuple[IntArray, IntArray]]:
        """Give, in batches, all pairs of a spot and a segment within a distance, and some beyond.

        A pair may come more than once. There is always a batch, if only an empty one.
        """
        reach_m = self._probe_reach(metres)
        for first in range(0, max(len(spots), 1), _BATCH):
            check_cancelled()
            batch = cKDTree(spots[first : first + _BATCH], balanced_tree=False)
            pairs = batch.sparse_distance_matrix(self._tree, reach_m, output_type="ndarray")
            yield pairs["i"] + first, self._segment_of_probe[pairs["j"]]

    def pairs_within(self, spots: FloatArray, metres: float) -> tuple[IntArray, IntArray]:
        """Give just the pairs of a spot and a segment within a distance. They may repeat."""
        batches = self.around_each(spots, metres, check_cancelled=lambda: None)
        spot, segment = map(np.concatenate, zip(*batches))
        within = self.gaps_m(spots[spot], segment) <= metres
        return spot[within], segment[within]

    def close_pairs(
        self, check_cancelled: Callable[[], None]
    ) -> Iterator[tuple[IntArray, IntArray]]:
        """Give, in batches, all pairs of segments that cross or touch, and some that do not.

        A pair comes both ways round, maybe more than once, and a segment pairs with itself too.
        """
        for probe, other in self.around_each(self._probes, self.spacing_m / 2, check_cancelled):
            yield self._segment_of_probe[probe], other

    def of_nearest_probes(self, spots: FloatArray, count: int) -> IntArray:
        """Give the segment of each spot's nearest probe as a row, then of the next, and so on."""
        count = min(count, len(self._probes))
        _, probes = self._tree.query(spots, k=count)
        segments: IntArray = self._segment_of_probe[probes.reshape(len(spots), count).T]
        return segments

    def _probe_reach(self, metres: float) -> float:
        return metres + self.spacing_m / 2 + _SLACK_M
