"""Trips between zones, each spread over its junctions."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import numpy as np
from scipy.sparse import csc_matrix, identity

from ..base.arrays import FloatArray, IntArray
from ..base.messages import InputError, Note, note, rounded, some, warning
from ..declarations.settings import CONNECTORS, REACH, ZONE_FIELD
from ..files.attributes import id_field
from ..files.tables import id_key
from ..formats.readers import read_od_matrix
from ..geometry.features import Features
from ..network.network import Network
from ..network.places import CENTROID_REACH_M, Spots
from ..routing.trips import TripBlock, Trips, shared_out
from .spreading import equal_shares, place_features


def trips_between_zones(
    network: Network,
    source: Path | Features,
    layer: Features | None,
    field: str | None,
    reach: float,
) -> Trips:
    """Place a trip table. With no layer of zones, each junction is the zone of its id."""
    notes: list[Note] = []
    if layer is None:
        keys = [id_key(name) for name in network.ids]
        table = read_od_matrix(source, set(keys), notes)
        shares = identity(len(keys), format="csc")
    else:
        field = field and layer.field(field, ZONE_FIELD)
        columns = [layer.attributes[field]] if field else [layer.ids, *layer.attributes.values()]
        table = read_od_matrix(source, {id_key(x) for own in columns for x in own}, notes)
        if field:
            keys = [id_key(value) for value in layer.attributes[field]]
        else:
            field, found = id_field(layer, "zone", table.zones)
            keys = list(found)
            notes.append(note("The zones' ids are taken from “{field}”.", field=field))
        shares = place_features(layer, network, reach, notes, zones=True)
        _suspect_connectors(layer, network, notes)
    number = {key: zone for zone, key in enumerate(table.zones)}
    members = _members(shares, np.array([number.get(key, -1) for key in keys]), len(number))
    if repeated := [key for key, count in Counter(keys).items() if count > 1 and key in number]:
        notes.append(note("These zones have several features: {ids}.", ids=some(repeated)))

    known = np.isin(np.array(table.zones, dtype=object), list(set(keys)))
    placed = np.diff(members.indptr) > 0
    if not known.any():
        raise InputError(
            "None of the zones of {file}, such as {ids}, is on the map.",
            cure="Give the layer of zones, and set {setting} to its field with those ids.",
            file=source.name,
            ids=table.zones[:3],
            setting=ZONE_FIELD,
        )
    counted = np.zeros(len(table.trips), dtype=bool)
    for bad, reason in (
        (~known, note("are not on the map")),
        (known & ~placed, note("have no junction within {m:,g} m ({x})", m=reach, x=REACH)),
    ):
        rows = (bad[table.origin] | bad[table.destination]) & ~counted
        counted |= rows
        if lost := table.trips[rows].sum():
            template = "Left out {trips} trips an hour of zones that {reason}: {ids}."
            ids = some(table.zones[zone] for zone in np.flatnonzero(bad))
            notes.append(warning(template, trips=rounded(lost), reason=reason, ids=ids))
    trips = spread_table(members, table.origin, table.destination, table.trips * ~counted)
    lost = float(table.trips[counted].sum())
    return Trips(trips.blocks, trips.wanted, (*notes, *trips.notes), trips.unplaced + lost)


def spread_table(members: csc_matrix, origin: IntArray, goal: IntArray, trips: FloatArray) -> Trips:
    """Make a block for each destination zone. `members` has each zone's shares as a column."""
    size, zones = members.shape
    table = csc_matrix((trips, (origin, goal)), shape=(zones, zones))
    blocks: list[TripBlock] = []
    wanted, within = np.zeros(size), 0.0
    for zone in np.unique(goal[trips > 0]).tolist():
        own, leaving = members[:, zone], members @ table[:, zone]
        if own.nnz == 1:
            stays = leaving.indices == own.indices[0]
            within += float(leaving.data[stays].sum())
            leaving.data[stays] = 0
        wanted[leaving.indices] += leaving.data
        blocks += shared_out(leaving.indices, leaving.data, own.indices, own.data)
    template = "Left out {trips:,.6g} trips an hour that end at the junction where they start."
    return Trips(tuple(blocks), wanted, (note(template, trips=within),) * bool(within), within)


def _members(shares: csc_matrix, zone: IntArray, count: int) -> csc_matrix:
    """Join the features of each zone, and spread it equally over all their junctions."""
    rows = np.flatnonzero(zone >= 0)
    members = shares @ csc_matrix((np.ones(len(rows)), (rows, zone[rows])), (len(zone), count))
    return equal_shares(members.tocsc())


def _suspect_connectors(layer: Features, network: Network, notes: list[Note]) -> None:
    centroids = network.junctions.centroid
    if not centroids.any():
        metres = Spots.of(layer, network, []).nearest(~centroids)[1]
        if np.mean(metres <= CENTROID_REACH_M) > 0.5:
            template = (
                "Most zones lie exactly on a junction, and were spread over those around. If they "
                "are centroids with connectors, set {setting}."
            )
            notes.append(warning(template, setting=CONNECTORS))
