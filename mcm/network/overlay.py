"""Find which pieces of a network lie along some other lines."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import FloatArray, IntArray, ranges
from ..geometry.plane import Plane
from .shapes import Shapes

_PROBE_M = 10.0
_MOST_PROBES = 3_000_000
_NEIGHBOURS = 10
_ASIDE_M = 0.5
_PARALLEL = 0.99  # The cosine of about 8°.


def piece_ends(roads: Shapes, plane: Plane) -> tuple[IntArray, FloatArray, FloatArray]:
    """Give the vertex that each straight piece leads to, and its two ends in metres."""
    vertex = np.setdiff1d(np.arange(len(roads.vertices)), roads.vertex_start)
    metres = plane.metres(roads.vertex_degrees)
    return vertex, metres[vertex - 1], metres[vertex]


def lying_along(
    start: FloatArray, end: FloatArray, other_start: FloatArray, other_end: FloatArray
) -> IntArray:
    """Give each piece the other piece that its middle lies on and that runs the same way, or -1."""
    span = other_end - other_start
    length = np.maximum(np.hypot(*span.T), 1e-9)
    counts = np.ceil(length / max(_PROBE_M, length.sum() / _MOST_PROBES)).astype(np.intp)
    owner = np.repeat(np.arange(len(counts)), counts)
    along = (ranges(0 * counts, counts) + 0.5) / counts[owner]
    tree = cKDTree(other_start[owner] + along[:, None] * span[owner], balanced_tree=False)
    middle, heading = (start + end) / 2, end - start
    heading /= np.maximum(np.hypot(*heading.T), 1e-9)[:, None]
    found, least = np.full(len(start), -1), np.full(len(start), _ASIDE_M)
    count = min(_NEIGHBOURS, len(owner))
    for other in owner[tree.query(middle, k=count)[1].reshape(len(start), count).T]:
        offset, own = middle - other_start[other], span[other] / length[other, None]
        ahead = np.clip((offset * own).sum(axis=1), 0, length[other])
        aside = np.hypot(*(offset - ahead[:, None] * own).T)
        better = (aside < least) & ((heading * own).sum(axis=1) > _PARALLEL)
        found[better], least[better] = other[better], aside[better]
    return found
