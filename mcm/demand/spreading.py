"""Put the features of a layer of points or polygons on a network's junctions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_matrix
from scipy.spatial import cKDTree

from ..base.arrays import BoolArray, IntArray
from ..base.messages import InputError, Note
from ..declarations.settings import REACH
from ..geometry.features import Features
from ..geometry.polygons import spots_in_polygons
from ..network.network import Network
from ..network.places import CENTROID_REACH_M, Spots, trip_ends
from .cut_off import CUT_OFF_CURE, on_dropped_streets


class _Placement(NamedTuple):
    """Pairs of a junction and a feature that has a share there."""

    junction: IntArray
    feature: IntArray


class Placed(NamedTuple):
    """Where a layer's features went."""

    shares: csc_matrix  # Of each feature (column) at each junction (row).
    cut_off: BoolArray  # Of each feature: it has no share, as its own streets were dropped.


def place_features(
    layer: Features, network: Network, reach: float, notes: list[Note], *, zones: bool = False
) -> Placed:
    """Share out each feature among the junctions, unless it is out of reach or cut off.

    A polygon is spread equally over the junctions inside it. A point, or a polygon with none
    inside, goes to the nearest. The point of a zone also takes all the junctions nearest to it.
    """
    spots = Spots.of(layer, network, notes)
    is_trip_end = trip_ends(network)
    candidates = np.flatnonzero(is_trip_end)
    polygon, inside = spots_in_polygons(layer, spots.plane, spots.junctions[candidates])
    placements = [_Placement(candidates[inside], polygon)]
    unplaced = ~np.isin(spots.feature, polygon)

    centroids = network.junctions.centroid
    if zones and centroids.any():
        centroid, centroid_gap_m = spots.nearest(centroids)
        on_centroid = unplaced & (centroid_gap_m <= CENTROID_REACH_M)
        placements.append(_Placement(centroid[on_centroid], spots.feature[on_centroid]))
        unplaced &= ~on_centroid

    nearest, gap_m = spots.nearest(is_trip_end)
    on_dropped = on_dropped_streets(layer, network, spots, unplaced)
    in_reach = unplaced & ~on_dropped & (gap_m <= reach)
    placements.append(_Placement(nearest[in_reach], spots.feature[in_reach]))
    if zones and in_reach.any() and not len(polygon):
        placements.append(_nearest_zones(spots, in_reach, candidates, reach))

    junction = np.concatenate([placement.junction for placement in placements])
    feature = np.concatenate([placement.feature for placement in placements])
    if not len(junction) and on_dropped.any():
        raise InputError(
            "Nothing in “{layer}” lies by the roads that are used.",
            cure=CUT_OFF_CURE,
            layer=layer.name,
        )
    if not len(junction):
        raise InputError(
            "Nothing in “{layer}” is within {reach:,g} m of a junction: the nearest is "
            "{km:,.1f} km away.",
            cure="Check the layer's CRS and that it covers the roads, or raise {setting}.",
            layer=layer.name,
            reach=reach,
            km=gap_m.min() / 1000,
            setting=REACH,
        )
    shape = (len(network.ids), len(layer.wkb))
    shares = equal_shares(csc_matrix((np.ones(len(junction)), (junction, feature)), shape))
    cut_off = np.isin(np.arange(len(layer.wkb)), spots.feature[on_dropped])
    return Placed(shares, cut_off & ~has_junctions(shares))


def equal_shares(members: csc_matrix) -> csc_matrix:
    """Spread each column equally over the rows that it has, in place."""
    row_counts = np.diff(members.indptr)
    members.data = 1.0 / np.repeat(row_counts, row_counts)
    return members


def has_junctions(shares: csc_matrix) -> BoolArray:
    """Tell which columns have a share at any junction."""
    is_placed: BoolArray = np.diff(shares.indptr) > 0
    return is_placed


def _nearest_zones(
    spots: Spots, in_reach: BoolArray, junctions: IntArray, reach: float
) -> _Placement:
    """Give each junction to the nearest zone, unless it lies well beyond all of them."""
    zone_metres = spots.metres[in_reach]
    zone_feature = spots.feature[in_reach]
    tree = cKDTree(zone_metres)
    next_zone_m = np.zeros(1)
    if len(zone_metres) > 1:
        two_nearest_m, _ = tree.query(zone_metres, k=2)
        next_zone_m = two_nearest_m[:, 1]  # The nearest is the zone itself.
    gap_m, zone = tree.query(spots.junctions[junctions])
    within = gap_m <= np.maximum(next_zone_m[zone], reach)
    return _Placement(junctions[within], zone_feature[zone[within]])
