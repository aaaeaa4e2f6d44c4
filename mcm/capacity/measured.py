"""Capacities that were measured at points."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from ..base.arguments import check_kind, check_path
from ..base.messages import InputError, Note, note, some, warning
from ..declarations.settings import CAPACITY_FIELD, CAPACITY_POINTS
from ..files.attributes import read_amounts
from ..files.place_tables import read_places
from ..geometry.features import Features
from ..network.lane_drops import with_lane_drops
from ..network.network import Network, check_network
from ..network.places import Spots

_FARTHEST_M = 50.0
_TOO_FAR = "{count:# point|# points} of “{layer}” had no junction within {most:g} m: {ids}."


class Measured(dict[str, float]):
    """Capacities by junction id, with what reading them left out."""

    notes: tuple[Note, ...] = ()
    lane_drops: frozenset[str] = frozenset()  # Those of its ids that are no junction's.
    elsewhere: Any = None  # The other junctions' capacity, as a `Model` takes it.
    source: str | None = None  # The file of the points, if `read_capacities` read them.
    field: str | None = None


def read_capacities(
    source: str | os.PathLike[str], network: Network, *, field: str = "capacity"
) -> dict[str, float]:
    """Read measured capacities from points, for the `capacity` of a `Model`.

    Each goes to the nearest junction within 50 m, or to a lane drop that it lies on. The others
    keep their own.

    Parameters
    ----------
    source
        A file of points, in any CRS.
    network
        A network from roads.
    field
        The field with the vehicles an hour that the whole junction can serve.
    """
    check_path("source", source)
    check_network(network)
    check_kind("field", field, str, "the name of a field")
    layer = read_places(source, CAPACITY_POINTS.geometry)
    measured = measured_capacities(layer, network, field)
    measured.source = os.fspath(source)
    measured.field = field
    return measured


def measured_capacities(
    layer: Features, network: Network, field: str, elsewhere: Any = None
) -> Measured:
    """Do the same for a layer that a front end has read."""
    notes: list[Note] = []
    network = with_lane_drops(network)
    spots = Spots.of(layer, network, notes)
    capacities = read_amounts(layer, field, CAPACITY_FIELD, notes)[spots.feature]
    junctions, distance_m = spots.nearest_queues(network)
    feature_ids = np.asarray(layer.ids)[spots.feature]
    too_far = distance_m > _FARTHEST_M

    measured = Measured()
    for row in np.flatnonzero(~too_far & ~np.isnan(capacities)).tolist():
        capacity = capacities[row]
        first_capacity = measured.setdefault(network.ids[junctions[row]], capacity)
        if capacity == 0 or capacity != first_capacity:
            raise _bad_point(layer, field, feature_ids[row], capacity)

    far_points = [
        note("{id} ({m:,.0f} m)", id=feature_id, m=metres)
        for feature_id, metres in zip(feature_ids[too_far], distance_m[too_far])
    ]
    left_out = warning(
        _TOO_FAR, layer=layer.name, most=_FARTHEST_M, count=len(far_points), ids=some(far_points)
    )
    if not measured:
        cure = "Move them onto junctions, and check their CRS."
        raise InputError(_TOO_FAR, cure=cure, **left_out.values)
    if far_points:
        notes.append(left_out)
    measured.notes = tuple(notes)
    measured.lane_drops = frozenset(network.ids[network.junctions.lane_drop]) & set(measured)
    measured.elsewhere = elsewhere
    return measured


def _bad_point(layer: Features, field: str, feature_id: int, capacity: float) -> InputError:
    cause = "Feature {id} of “{layer}” has 0 for “{field}”."
    if capacity:
        cause = (
            "Feature {id} of “{layer}” has {value:g} for “{field}”, and an earlier point gives "
            "its junction another."
        )
    return InputError(
        cause,
        cure="Give each junction one point, with a capacity above 0.",
        id=feature_id,
        layer=layer.name,
        value=capacity,
        field=layer.field(field, CAPACITY_FIELD),
    )
