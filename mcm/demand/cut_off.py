"""Find the places whose own streets were dropped, such as those on an island.

At the nearest junction, across the water, their trips would make a false hotspot.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.messages import note
from ..geometry.features import Features
from ..geometry.polygons import spots_in_polygons
from ..geometry.segment_index import SegmentIndex
from ..network.link_geometry import LinkGeometry
from ..network.network import Network, shapes_of
from ..network.places import Spots

CUT_OFF = note(
    "lie on streets that were dropped as not connected (add the roads that join those, which the "
    "network check shows)"
)
CUT_OFF_CURE = "Its own streets were dropped as not connected. Add the roads that join them."

_BY_THE_ROAD_M = 100.0  # A place so near to a road that is used has a way to it.
_MUCH_NEARER = 0.5
_PROBE_SPACING_M = 20.0


def on_dropped_streets(
    layer: Features, network: Network, spots: Spots, wanted: BoolArray
) -> BoolArray:
    """Mark those of some spots that are far from the roads in use, and have dropped streets.

    Those lie inside the spot's polygon, or are much nearer to the spot.
    """
    dropped = shapes_of(network).dropped
    is_cut_off = np.zeros(len(wanted), dtype=bool)
    if not len(dropped) or not wanted.any():
        return is_cut_off
    start = spots.plane.metres(dropped[:, 0])
    span = spots.plane.metres(dropped[:, 1]) - start
    used = LinkGeometry(network, spots.plane)
    dropped_m = _gaps_m(spots.metres[wanted], start, span)
    used_m = _gaps_m(spots.metres[wanted], used.start, used.heading * used.length[:, None])

    enclosing_features, _ = spots_in_polygons(layer, spots.plane, start + span / 2)
    encloses = np.isin(spots.feature[wanted], enclosing_features) & (dropped_m < used_m)
    has_own_streets = encloses | (dropped_m < _MUCH_NEARER * used_m)
    is_cut_off[wanted] = has_own_streets & (used_m > _BY_THE_ROAD_M)
    return is_cut_off


def _gaps_m(spots: FloatArray, start: FloatArray, span: FloatArray) -> FloatArray:
    """Give about the distance from each spot to the nearest of some segments."""
    index = SegmentIndex(start, span, spacing_m=_PROBE_SPACING_M)
    (nearest,) = index.of_nearest_probes(spots, 1)
    return index.gaps_m(spots, nearest)
