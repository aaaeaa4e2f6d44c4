"""Capacities that were measured at points."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from ..base.messages import InputError, Note, note, some, warning
from ..declarations.settings import CAPACITY_FIELD, CAPACITY_POINTS
from ..files.attributes import read_amounts
from ..files.layer_files import read_only_layer
from ..files.map_layers import shapes_of
from ..geometry.features import Features
from ..network.network import Network
from ..network.places import Spots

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


def measured_capacities(layer: Features, network: Network, field: str) -> Measured:
    """Do the same for a layer that a front end has read."""
    notes: list[Note] = []
    spots = Spots.of(layer, network, notes)
    values = read_amounts(layer, field, CAPACITY_FIELD, notes)[spots.feature]
    junction, metres = spots.nearest(~shapes_of(network).centroid)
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
                field=layer.field(field, CAPACITY_FIELD),
            )
    far = metres > _FARTHEST_M
    said: dict[str, Any] = {"layer": layer.name, "most": _FARTHEST_M, "count": int(far.sum())}
    said["ids"] = some(note("{id} ({m:,.0f} m)", id=x, m=m) for x, m in zip(ids[far], metres[far]))
    template = "{count:# point|# points} of “{layer}” had no junction within {most:g} m: {ids}."
    if not found:
        raise InputError(template, cure="Move them onto junctions, and check their CRS.", **said)
    found.notes = (*notes, *[warning(template, **said)] * bool(far.any()))
    return found
