"""Trips between zones, each spread over its junctions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Callable, NamedTuple

import numpy as np
from scipy.sparse import csc_matrix, identity

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from ..base.memory import memory_for_reading
from ..base.messages import InputError, Note, note, rounded, some, warning
from ..declarations.settings import CONNECTORS, REACH, ZONE_FIELD
from ..files.ids import unmatched_hint
from ..formats.demand_choice import listed_demands
from ..formats.od_matrix import OdMatrix
from ..geometry.features import Features
from ..network.network import Network
from ..network.places import CENTROID_REACH_M, Spots
from ..routing.trips import Trips
from ..routing.zone_table import ZoneTable
from .cut_off import CUT_OFF
from .spreading import equal_shares, has_junctions, place_features
from .trip_table import MatchedTable, TripTable

_SUSPICIOUS_SHARE = 0.5  # Of the zones, lying exactly on a junction.


class PeriodTrips(NamedTuple):
    """One of the demands of a trip table."""

    name: str
    time: str  # As the user gave it, or empty.
    trips: Callable[[], Trips]


def trips_between_zones(network: Network, table: TripTable) -> Trips:
    """Place the demand that the user chose."""
    notes: list[Note] = []
    with memory_for_reading(table.name):
        matched = MatchedTable(table, network, notes)
        zones = place_zones(network, table, matched, notes)
        return _placed_trips(matched.chosen, zones, table.reach, notes)


def trips_by_period(network: Network, table: TripTable) -> list[PeriodTrips]:
    """List the demands of a table. Each one's trips have only the notes that are about them."""
    notes: list[Note] = []
    matched = MatchedTable(table, network, notes)
    zones = place_zones(network, table, matched, notes)

    def trips_of(name: str) -> Trips:
        notes.clear()
        with memory_for_reading(table.name):
            return _placed_trips(matched.demand(name), zones, table.reach, notes)

    choices = table.choices
    listed = listed_demands(matched.demands, choices, table.name)
    if not choices.by_period:  # One was chosen for today, and all are to be run.
        listed = dict.fromkeys(matched.demands, "")
    return [PeriodTrips(name, time, partial(trips_of, name)) for name, time in listed.items()]


class PlacedZones(NamedTuple):
    """The zones of a trip table."""

    shares: csc_matrix  # Of each (column) at each junction (row).
    on_map: BoolArray
    cut_off: BoolArray  # Its own streets were dropped.
    names: list[str]


def place_zones(
    network: Network, table: TripTable, matched: MatchedTable, notes: list[Note]
) -> PlacedZones:
    """Spread each zone of a table over its junctions, or refuse a table with none on the map."""
    matrix = matched.chosen
    if table.zones is None:
        each_its_own = identity(len(network.ids), format="csc")
        shares = join_features(each_its_own, matched.feature_zones, matrix.zones, [])
        cut_off_zones = set()
    else:
        feature_shares, is_cut_off = place_features(
            table.zones, network, table.reach, notes, zones=True
        )
        cut_off_zones = set(compress(matched.feature_zones, is_cut_off))
        _suspect_connectors(table.zones, network, notes)
        shares = join_features(feature_shares, matched.feature_zones, matrix.zones, notes)

    zones_on_map = set(matched.feature_zones)
    on_map = np.array([zone in zones_on_map for zone in matrix.zones], dtype=bool)
    if not on_map.any():
        raise InputError(
            "None of the zones of {file}, such as {ids}, is on the map.",
            cure="Give the layer of zones, and set {setting} to its field with those ids.{hint}",
            file=table.name,
            ids=matrix.zones[:3],
            setting=ZONE_FIELD,
            hint=unmatched_hint(matrix.zones, matrix.encoding),
        )
    cut_off = ~has_junctions(shares) & np.array([zone in cut_off_zones for zone in matrix.zones])
    return PlacedZones(shares, on_map, cut_off, matched.zone_names)


def _placed_trips(matrix: OdMatrix, zones: PlacedZones, reach: float, notes: list[Note]) -> Trips:
    left_out = _leave_out(matrix, zones, reach, notes)
    kept_trips = np.where(left_out, 0.0, matrix.trips)
    trips = spread_table(zones.shares, matrix.origin, matrix.destination, kept_trips)
    unplaced = trips.unplaced + float(matrix.trips[left_out].sum())
    by_text = {str(message): message for message in notes}  # A demand may be read twice.
    return replace(trips, notes=(*by_text.values(), *trips.notes), unplaced=unplaced)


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


def join_features(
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


def _leave_out(matrix: OdMatrix, zones: PlacedZones, reach: float, notes: list[Note]) -> BoolArray:
    """Mark the OD pairs with an end in a zone that has no junction. Each is reported only once."""
    too_far = note("have no junction within {reach:,g} m ({setting})", reach=reach, setting=REACH)
    out_of_reach = zones.on_map & ~has_junctions(zones.shares) & ~zones.cut_off
    reasons = (
        (~zones.on_map, note("are not on the map"), unmatched_hint(matrix.zones, matrix.encoding)),
        (out_of_reach, too_far, ""),
        (zones.cut_off, CUT_OFF, ""),
    )
    left_out = np.zeros(len(matrix.trips), dtype=bool)
    for is_unplaced, reason, cure in reasons:
        pairs = (is_unplaced[matrix.origin] | is_unplaced[matrix.destination]) & ~left_out
        left_out |= pairs
        if matrix.trips[pairs].any():
            template = "Left out {trips} trips an hour of zones that {reason}: {ids}.{cure}"
            ids = some(compress(zones.names, is_unplaced))
            trips = rounded(matrix.trips[pairs].sum())
            notes.append(warning(template, trips=trips, reason=reason, ids=ids, cure=cure))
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
