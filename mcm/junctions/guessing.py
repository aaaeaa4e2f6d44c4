"""Guess which sites have signals, from their roads alone."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, max_by, offsets, run_starts
from ..declarations.road_classes import CLASSES
from .roads import Roads

_POINTS_BY_CLASS = {"tertiary": 1, "secondary": 2, "primary": 3, "trunk": 3}
_POINTS = np.array([_POINTS_BY_CLASS.get(one.name.removesuffix("_link"), 0) for one in CLASSES])
_FOR_FOUR_ARMS = 3
_FOR_TWO_LANES = 2
_SIGNALS_FROM = 6
_ONE_ARM = 30.0  # Degrees. Roads that leave closer together are carriageways of one.


def likely_signals(roads: Roads, site: IntArray) -> BoolArray:
    """Mark the junctions of the sites whose roads score enough. docs/junctions.md has the rule."""
    size = len(site)
    to_site = site[roads.approach.junction]
    from_site = site[roads.exit.junction]
    outer = (to_site != from_site) & ~roads.is_connector
    arm_site, arm_points = _arms(
        np.concatenate([to_site[outer], from_site[outer]]),
        np.concatenate([roads.approach.heading[outer] + 180, roads.exit.heading[outer]]) % 360,
        _POINTS[np.concatenate([roads.approach.road_class[outer], roads.exit.road_class[outer]])],
    )

    arm_counts = np.bincount(arm_site, minlength=size)
    largest_first = arm_points[np.lexsort((-arm_points, arm_site))]
    sites = np.flatnonzero(arm_counts >= 3)
    largest_arm = offsets(arm_counts)[sites]
    most_lanes = max_by(to_site[outer], roads.approach.lanes[outer], size)
    score = np.zeros(size)
    score[sites] = largest_first[largest_arm] + 2 * largest_first[largest_arm + 2]
    score[sites] += _FOR_FOUR_ARMS * (arm_counts[sites] >= 4)
    score[sites] += _FOR_TWO_LANES * (most_lanes[sites] >= 2)
    is_likely: BoolArray = score[site] >= _SIGNALS_FROM
    return is_likely


def _arms(site: IntArray, angle: FloatArray, points: IntArray) -> tuple[IntArray, FloatArray]:
    """Join the ends of links that leave a site side by side. Give each arm's site and points."""
    around = np.lexsort((angle, site))
    site = site[around]
    angle = angle[around]
    is_first = run_starts(site)
    starts_arm = is_first | (np.diff(angle, prepend=0) > _ONE_ARM)
    arm = np.cumsum(starts_arm) - 1

    # The last arm of a site may go on past east, into its first.
    first = np.flatnonzero(is_first)
    last = np.append(first, len(site))[1:] - 1
    wraps = angle[first] + 360 - angle[last] <= _ONE_ARM
    same_as = np.arange(len(site))
    same_as[arm[last[wraps]]] = arm[first[wraps]]
    _, example, arm = np.unique(same_as[arm], return_index=True, return_inverse=True)
    return site[example], max_by(arm, points[around], len(example))
