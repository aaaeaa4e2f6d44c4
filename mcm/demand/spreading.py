"""Put the features of a layer of points or polygons on a network's junctions."""

from __future__ import annotations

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


def place_features(
    layer: Features, network: Network, reach: float, notes: list[Note], *, zones: bool = False
) -> csc_matrix:
    """Give the share of each feature (column) at each junction (row); none if it is out of reach.

    A polygon is spread equally over the junctions inside it. A point, or a polygon with none
    inside, goes to the nearest. The point of a zone also takes all the junctions nearest to it.
    """
    spots, allowed = Spots.of(layer, network, notes), trip_ends(network)
    candidates, count = np.flatnonzero(allowed), len(layer.wkb)
    owner, inside = spots_in_polygons(layer, spots.plane, spots.junctions[candidates])
    pairs: list[tuple[IntArray, IntArray]] = [(candidates[inside], owner)]
    loose = ~np.isin(spots.feature, owner)
    nearest, metres = spots.nearest(allowed)
    centroids = network.junctions.centroid
    if zones and centroids.any():
        centroid, gap = spots.nearest(centroids)
        connected = loose & (gap <= CENTROID_REACH_M)
        pairs.append((centroid[connected], spots.feature[connected]))
        loose &= ~connected
    near = loose & (metres <= reach)
    pairs.append((nearest[near], spots.feature[near]))
    if zones and near.any() and not len(owner):
        pairs.append(_nearest_zones(spots, near, candidates, reach))
    junction, feature = (np.concatenate(side) for side in zip(*pairs))
    if not len(junction):
        raise InputError(
            "Nothing in “{layer}” is within {reach:,g} m of a junction: the nearest is "
            "{km:,.1f} km away.",
            cure="Check the layer's CRS and that it covers the roads, or raise {setting}.",
            layer=layer.name,
            reach=reach,
            km=metres.min() / 1000,
            setting=REACH,
        )
    return equal_shares(
        csc_matrix((np.ones(len(junction)), (junction, feature)), (len(allowed), count))
    )


def equal_shares(members: csc_matrix) -> csc_matrix:
    """Spread each column equally over the rows that it has, in place."""
    sizes = np.diff(members.indptr)
    members.data = 1.0 / np.repeat(sizes, sizes)
    return members


def _nearest_zones(
    spots: Spots, near: BoolArray, junctions: IntArray, reach: float
) -> tuple[IntArray, IntArray]:
    """Give each junction to the nearest zone, unless it lies well beyond all of them."""
    tree = cKDTree(spots.metres[near])
    spacing = tree.query(spots.metres[near], k=2)[0][:, 1] if near.sum() > 1 else np.zeros(1)
    metres, zone = tree.query(spots.junctions[junctions])
    within = metres <= np.maximum(spacing[zone], reach)
    return junctions[within], spots.feature[near][zone[within]]
