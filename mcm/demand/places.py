"""Put the features of a layer of points or polygons on a network's junctions."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_matrix
from scipy.spatial import cKDTree

from ..arrays import BoolArray, FloatArray, IntArray, sum_by
from ..declarations.settings import REACH
from ..io.layers import road_map_of
from ..io.tables import TextTable, id_key
from ..messages import InputError, Note, Option, note, some, warning
from ..network import Network
from ..roads import classes
from ..roads.area import spots_in_polygons
from ..roads.build import CENTROID_REACH_M
from ..roads.lines import POINT, POLYGON, LineLayer, read_vertices
from ..roads.plane import Plane
from ..roads.values import as_text


@dataclass(frozen=True)
class Spots:
    """Where a layer's features are, on the flat map of a network."""

    plane: Plane
    junctions: FloatArray
    feature: IntArray  # Of each spot: each point, or the middle of each polygon.
    metres: FloatArray

    @classmethod
    def of(cls, layer: LineLayer, network: Network, notes: list[Note]) -> Spots:
        """Read a layer's places, in any CRS."""
        roads, every = road_map_of(network), np.arange(len(layer.wkb))
        plane = Plane(roads.degrees)
        points, rings = (read_vertices(layer.wkb, every, lambda: None, x) for x in (POINT, POLYGON))
        owners, own, counts = np.unique(rings.feature, return_inverse=True, return_counts=True)
        middles = np.column_stack([sum_by(own, axis, len(owners)) / counts for axis in rings.xy.T])
        feature, xy = np.r_[points.feature, owners], np.r_[points.xy, middles]
        known = np.isfinite(xy).all(axis=1)
        if not known.any():
            raise InputError(
                "The layer “{layer}” has no points or polygons.",
                cure="Choose another layer, and check its filter and selection.",
                layer=layer.name,
            )
        metres = plane.metres(layer.degrees(xy[known]))
        if layer.crs != roads.crs:
            notes.append(
                note("“{layer}” is in another CRS, and was reprojected.", layer=layer.name)
            )
        return cls(plane, plane.metres(roads.degrees), feature[known], metres)

    def nearest(self, allowed: BoolArray) -> tuple[IntArray, FloatArray]:
        """Give each spot's nearest allowed junction, and the metres to it."""
        metres, found = cKDTree(self.junctions[allowed]).query(self.metres)
        return np.flatnonzero(allowed)[found], metres


def trip_ends(network: Network) -> BoolArray:
    """Mark the junctions at which a place's trips may start: not on a motorway, nor a centroid."""
    roads = road_map_of(network)
    fast = roads.road_class <= classes.CLASS_NUMBER["motorway_link"]
    size, start = len(network.ids), roads.vertex_start
    street = sum_by(network.tails, ~fast[start[:-1]], size)
    street += sum_by(network.heads, ~fast[start[1:] - 1], size)
    return ((street > 0) | ~street.any()) & ~roads.centroid


def place_features(
    layer: LineLayer, network: Network, reach: float, notes: list[Note], *, zones: bool = False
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
    centroids = road_map_of(network).centroid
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


def find_field(layer: LineLayer, name: str, setting: Option) -> str:
    """Find a field in any letter case."""
    found = [x for x in layer.attributes if x.casefold() == name.strip('"').casefold()]
    if not found:
        raise InputError(
            "The layer “{layer}” has no field “{name}”.",
            cure="Set {setting} to one of: {fields}.",
            layer=layer.name,
            name=name,
            setting=setting,
            fields=list(layer.attributes),
        )
    return name if name in found else found[0]


def read_amounts(layer: LineLayer, name: str, setting: Option, notes: list[Note]) -> FloatArray:
    """Read a field of numbers of 0 or more, which may be stored as text. An empty one is NaN."""
    field = find_field(layer, name, setting)
    cells = [as_text(value) for value in layer.attributes[field]]
    table = TextTable(layer.name, {field: cells}, list(layer.ids), ",", [], features=True)
    (values,) = table.numbers(field)
    table.refuse(field, values < 0, "Enter a number of 0 or more, or filter the feature out.")
    empty = np.isnan(values)
    if not (values[~empty] > 0).any():
        raise InputError(
            "The field “{field}” of “{layer}” has no number above 0.",
            cure="Fill it in, or set {setting} to another field.",
            field=field,
            layer=layer.name,
            setting=setting,
        )
    if empty.any():
        template = "Left out {count:# feature|# features} of “{layer}” with no “{field}”: {ids}."
        ids = some(np.asarray(layer.ids)[empty].tolist())
        notes.append(warning(template, count=empty.sum(), layer=layer.name, field=field, ids=ids))
    return values


def id_field(layer: LineLayer, usual: str, listed: Collection[str]) -> tuple[str, Sequence[str]]:
    """Take the field with the usual name, or else the one that holds the most ids of a table."""
    keys = {name: [id_key(x) for x in values] for name, values in layer.attributes.items()}
    fit = {name: len(set(own) & set(listed)) for name, own in keys.items()}
    best = [name for name in keys if name.lower() == usual]
    best = best or [name for name in keys if fit[name] == max(fit.values()) > 0]
    if any(keys[name] != keys[best[0]] for name in best):
        raise InputError(
            "The fields {fields} of “{layer}” fit the {usual}s of the table equally well.",
            cure="Rename the right one to “{usual}”.",
            fields=best,
            layer=layer.name,
            usual=usual,
        )
    if best:
        return best[0], keys[best[0]]
    return "the feature id", [id_key(int(number)) for number in layer.ids]
