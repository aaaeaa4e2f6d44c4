"""Each junction's capacity: from its roads, from the user, or measured at points."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from .arrays import FloatArray, sum_by
from .declarations.settings import CAPACITY_FIELD, CAPACITY_POINTS, PAPER_CAPACITY
from .demand.places import Spots, find_field, read_amounts
from .io.layer_files import read_only_layer
from .io.layers import road_map_of
from .messages import InputError, Note, note, some, warning
from .network import Network, RoadMap, per_junction
from .roads.lines import LineLayer

UNLIMITED = 1e12
_FARTHEST_M = 50.0


class Measured(dict[str, float]):
    """Capacities by junction id, with what reading them left out."""

    notes: tuple[Note, ...] = ()
    elsewhere: float | None = None


def read_capacities(
    source: str | os.PathLike[str], network: Network, *, field: str = "capacity"
) -> dict[str, float]:
    """Read measured capacities from points, for the `capacity` of a `Model`.

    Each goes to the nearest junction within 50 m. The other junctions keep their own.

    Parameters
    ----------
    source
        A file of points, in any CRS.
    network
        A network from roads.
    field
        The field with the vehicles an hour that the whole junction can serve.
    """
    return measured_capacities(read_only_layer(source, CAPACITY_POINTS.geometry), network, field)


def measured_capacities(layer: LineLayer, network: Network, field: str) -> Measured:
    """Do the same for a layer that a front end has read."""
    notes: list[Note] = []
    spots = Spots.of(layer, network, notes)
    values = read_amounts(layer, field, CAPACITY_FIELD, notes)[spots.feature]
    junction, metres = spots.nearest(~road_map_of(network).centroid)
    ids, found = np.asarray(layer.ids)[spots.feature], Measured()
    for row in np.flatnonzero((metres <= _FARTHEST_M) & ~np.isnan(values)).tolist():
        value = values[row]
        if not value or found.setdefault(network.ids[junction[row]], value) != value:
            raise InputError(
                "Feature {id} of “{layer}” has {value:g} for “{field}”, and an earlier point gives "
                "its junction another."
                if value
                else "Feature {id} of “{layer}” has 0 for “{field}”.",
                cure="Give each junction one point, with a capacity above 0.",
                id=ids[row],
                layer=layer.name,
                value=value,
                field=find_field(layer, field, CAPACITY_FIELD),
            )
    far = metres > _FARTHEST_M
    said: dict[str, Any] = {"layer": layer.name, "most": _FARTHEST_M, "count": int(far.sum())}
    said["ids"] = some(note("{id} ({m:,.0f} m)", id=x, m=m) for x, m in zip(ids[far], metres[far]))
    template = "{count:# point|# points} of “{layer}” had no junction within {most:g} m: {ids}."
    if not found:
        raise InputError(template, cure="Move them onto junctions, and check their CRS.", **said)
    found.notes = (*notes, *[warning(template, **said)] * bool(far.any()))
    return found


def road_capacities(roads: RoadMap, open_gates: bool) -> FloatArray:
    """Give the roads' capacities. If trips use the gates, the roads that are cut add theirs."""
    gates = roads.gates
    return roads.capacity + open_gates * sum_by(gates.junction, gates.capacity, len(roads.capacity))


def junction_capacities(network: Network, given: Any, open_gates: bool) -> tuple[FloatArray, Note]:
    """Give the capacities for a model's argument, and say in words what they are."""
    roads = network._map
    usual: Any = PAPER_CAPACITY if roads is None else road_capacities(roads, open_gates)
    if isinstance(given, Measured):
        usual, words = junction_capacities(network, given.elsewhere, open_gates)
    values = usual if given is None else given
    capacity = per_junction(network, values, "capacity", missing=usual, positive=True)
    if isinstance(given, Measured):
        words = note("{usual} ({count:,} measured instead)", usual=words, count=len(given))
    elif given is None and (capacity != PAPER_CAPACITY).any():
        words = note("capacities from road class and lanes")
    elif given is None:
        words = note("a default capacity of {value:,.6g} veh/h", value=capacity[0])
    elif capacity.min() == capacity.max():
        words = note("a capacity of {value:,.6g} veh/h everywhere", value=capacity[0])
    else:
        words = note("the given capacities")
    return capacity if roads is None else np.where(roads.centroid, UNLIMITED, capacity), words
