"""Trips between zones, each spread over its junctions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse import csc_matrix, identity

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from ..base.messages import InputError, Note, note, rounded, some, warning
from ..declarations.settings import CONNECTORS, REACH, ZONE_FIELD
from ..files.attributes import id_field
from ..files.ids import id_keys, key_among, told_apart_by_case
from ..formats.format import OdMatrix
from ..formats.readers import read_od_matrix
from ..geometry.features import Features
from ..network.network import Network
from ..network.places import CENTROID_REACH_M, Spots
from ..routing.trips import Trips
from ..routing.zone_table import ZoneTable
from .spreading import equal_shares, has_junctions, place_features

_SUSPICIOUS_SHARE = 0.5  # Of the zones, lying exactly on a junction.


def trips_between_zones(
    network: Network,
    source: Path | Features,
    layer: Features | None,
    field: str | None,
    reach: float,
) -> Trips:
    """Place an OD matrix. With no layer of zones, each junction is the zone of its id."""
    notes: list[Note] = []
    if layer is None:
        feature_zones = id_keys(network.ids)
        matrix = read_od_matrix(source, set(feature_zones), notes)
        feature_shares = identity(len(feature_zones), format="csc")
    else:
        matrix, feature_zones = _read_with_zone_ids(source, layer, field, notes)
        feature_shares = place_features(layer, network, reach, notes, zones=True)
        _suspect_connectors(layer, network, notes)
        _warn_of_letter_case(layer, feature_zones, notes)
    matrix = _with_keys(matrix, feature_zones)
    zone_shares = _join_features(feature_shares, feature_zones, matrix.zones, notes)

    on_map = np.isin(np.array(matrix.zones, dtype=object), list(set(feature_zones)))
    if not on_map.any():
        raise InputError(
            "None of the zones of {file}, such as {ids}, is on the map.",
            cure="Give the layer of zones, and set {setting} to its field with those ids.",
            file=source.name,
            ids=matrix.zones[:3],
            setting=ZONE_FIELD,
        )
    out_of_reach = on_map & ~has_junctions(zone_shares)
    left_out = _leave_out(matrix, ~on_map, out_of_reach, reach, notes)
    kept_trips = np.where(left_out, 0.0, matrix.trips)
    trips = spread_table(zone_shares, matrix.origin, matrix.destination, kept_trips)
    unplaced = trips.unplaced + float(matrix.trips[left_out].sum())
    return replace(trips, notes=(*notes, *trips.notes), unplaced=unplaced)


def spread_table(
    zone_shares: csc_matrix, origin: IntArray, destination: IntArray, trips: FloatArray
) -> Trips:
    """Spread trips between zones. `zone_shares` has a column for each zone."""
    junction_count, zone_count = zone_shares.shape
    zone_trips = csc_matrix((trips, (origin, destination)), shape=(zone_count, zone_count))
    zone_trips.eliminate_zeros()
    table = ZoneTable(zone_trips, starting=zone_shares, ending=zone_shares)
    wanted = sum_by(table.leaving.row, table.leaving.data, junction_count)
    going_nowhere = float(table.staying.sum())

    notes = []
    if going_nowhere:
        template = "Left out {trips:,.6g} trips an hour that end at the junction where they start."
        notes.append(note(template, trips=going_nowhere))
    return Trips((), wanted, tuple(notes), going_nowhere, tables=(table,) if wanted.any() else ())


def _read_with_zone_ids(
    source: Path | Features, layer: Features, field: str | None, notes: list[Note]
) -> tuple[OdMatrix, list[str]]:
    """Read the matrix, and each feature's zone: from the given field, or the one that fits best."""
    if field:
        values = layer.attributes[layer.field(field, ZONE_FIELD)]
        feature_zones = id_keys(values)
        return read_od_matrix(source, set(feature_zones), notes), feature_zones

    columns = [layer.ids, *layer.attributes.values()]
    possible_ids = {key for column in columns for key in id_keys(column)}
    matrix = read_od_matrix(source, possible_ids, notes)
    best_field, ids = id_field(layer, "zone", matrix.zones)
    notes.append(note("The zones' ids are taken from “{field}”.", field=best_field))
    return matrix, list(ids)


def _with_keys(matrix: OdMatrix, feature_zones: list[str]) -> OdMatrix:
    """Name a matrix's zones by the map's keys, and join those that are then the same."""
    keys = list(map(key_among(feature_zones), matrix.zones))
    number_of = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    zone = np.array([number_of[key] for key in keys], dtype=np.int32)
    return OdMatrix(list(number_of), zone[matrix.origin], zone[matrix.destination], matrix.trips)


def _warn_of_letter_case(layer: Features, feature_zones: list[str], notes: list[Note]) -> None:
    """Say so if the layer has zones such as a and A, as that may be a slip."""
    case_matters = told_apart_by_case(feature_zones)
    alike = sorted({zone for zone in feature_zones if zone.casefold() in case_matters})
    if alike:
        template = (
            "These zones of “{layer}” differ only in letter case, and were kept apart: {ids}."
        )
        notes.append(warning(template, layer=layer.name, ids=some(alike)))


def _join_features(
    feature_shares: csc_matrix, feature_zones: list[str], zones: Sequence[str], notes: list[Note]
) -> csc_matrix:
    """Join the features of each zone, and spread it equally over all their junctions."""
    number_of = {zone: number for number, zone in enumerate(zones)}
    feature_counts = Counter(zone for zone in feature_zones if zone in number_of)
    repeated = [zone for zone, count in feature_counts.items() if count > 1]
    if repeated:
        notes.append(note("These zones have several features: {ids}.", ids=some(repeated)))

    zone_number = np.array([number_of.get(zone, -1) for zone in feature_zones])
    features = np.flatnonzero(zone_number >= 0)
    feature_in_zone = csc_matrix(
        (np.ones(len(features)), (features, zone_number[features])),
        shape=(len(feature_zones), len(number_of)),
    )
    return equal_shares((feature_shares @ feature_in_zone).tocsc())


def _leave_out(
    matrix: OdMatrix, off_map: BoolArray, out_of_reach: BoolArray, reach: float, notes: list[Note]
) -> BoolArray:
    """Mark the OD pairs with an end in a zone that has no junction. Each is reported only once."""
    too_far = note("have no junction within {reach:,g} m ({setting})", reach=reach, setting=REACH)
    left_out = np.zeros(len(matrix.trips), dtype=bool)
    for is_unplaced, reason in ((off_map, note("are not on the map")), (out_of_reach, too_far)):
        pairs = (is_unplaced[matrix.origin] | is_unplaced[matrix.destination]) & ~left_out
        left_out |= pairs
        lost_trips = matrix.trips[pairs].sum()
        if lost_trips:
            template = "Left out {trips} trips an hour of zones that {reason}: {ids}."
            ids = some(matrix.zones[zone] for zone in np.flatnonzero(is_unplaced))
            notes.append(warning(template, trips=rounded(lost_trips), reason=reason, ids=ids))
    return left_out


def _suspect_connectors(layer: Features, network: Network, notes: list[Note]) -> None:
    """Warn if the zones look like centroids, though the network has none."""
    centroids = network.junctions.centroid
    if centroids.any():
        return
    spots = Spots.of(layer, network, [])
    _, gap_m = spots.nearest(~centroids)
    is_point = np.isin(spots.feature, layer.points().feature)  # A polygon is never a centroid.
    if np.mean(is_point & (gap_m <= CENTROID_REACH_M)) > _SUSPICIOUS_SHARE:
        template = (
            "Most zones lie exactly on a junction, and were spread over those around. If they "
            "are centroids with connectors, set {setting}."
        )
        notes.append(warning(template, setting=CONNECTORS))
