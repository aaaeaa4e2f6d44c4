"""A run's trips, added up by zones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix, csc_matrix, csr_matrix, diags, identity

from ...base.arrays import FloatArray
from ...base.messages import InputError, Note, rounded, warning
from ...base.progress import Progress
from ...declarations.settings import REACH, SAMPLE
from ...demand.spreading import has_junctions, place_features
from ...demand.trip_table import MatchedTable, TripTable
from ...demand.zones import join_features, place_zones
from ...files.cells import cell_text
from ...geometry.features import Features
from ...model.solved import Solved
from ...network.network import Network
from ...routing.trip_blocks import TripBlock
from .job import MATRIX_ZONE_FIELD, MATRIX_ZONES

_MOST_ZONES = 5000  # Their square takes 200 MB.
_ROUNDING_ERROR = 1e-9
_LEFT_BY_SUBTRACTION = 1e-14


@dataclass(frozen=True)
class ZoneTrips:
    """Trips an hour between zones that each have a junction."""

    ids: list[str]
    shares: csc_matrix  # Of each zone (column) at each junction (row).
    trips: csr_matrix  # With a row for each origin.


def zone_trips(
    today: Solved, layer: Features | None, field: str | None, notes: list[Note], progress: Progress
) -> ZoneTrips:
    """Take the zones of a layer, or else those of the trip table, or else the junctions."""
    network = today.case.given_network
    table = today.case.assumptions.trip_table
    if layer is None and table is not None:
        found = _of_trip_table(table, network, today.scale)
    else:
        ids, shares = list(network.ids), identity(len(network.ids), format="csc")
        if layer is not None:
            ids, shares = _zones_of_layer(layer, field, network, notes)
        _check_count(len(ids))
        found = ZoneTrips(ids, shares, csr_matrix(_added_up(today, shares, notes, progress)))

    missing = today.summary["trips"] - found.trips.sum()
    if missing > _ROUNDING_ERROR * today.summary["trips"]:
        template = "The matrix lacks {trips} trips an hour that start or end in none of its zones."
        notes.append(warning(template, trips=rounded(missing)))
    return found


def _of_trip_table(table: TripTable, network: Network, scale: float) -> ZoneTrips:
    """Read the table again, as a run may have kept only a sample of it."""
    matched = MatchedTable(table, network, [])
    shares = place_zones(network, table, matched, []).shares
    matrix = matched.chosen
    size = len(matrix.zones)
    trips = csr_matrix((scale * matrix.trips, (matrix.origin, matrix.destination)), (size, size))
    kept = np.flatnonzero(has_junctions(shares))
    return ZoneTrips(
        [matched.zone_names[zone] for zone in kept], shares[:, kept], trips[kept][:, kept]
    )


def _zones_of_layer(
    layer: Features, field: str | None, network: Network, notes: list[Note]
) -> tuple[list[str], csc_matrix]:
    feature_zones = [str(number) for number in range(1, len(layer.ids) + 1)]
    if field:
        values = layer.attributes[layer.field(field, MATRIX_ZONE_FIELD)]
        feature_zones = [cell_text(value) for value in values]
    ids = [zone for zone in dict.fromkeys(feature_zones) if zone]
    feature_shares = place_features(layer, network, REACH.default, notes, zones=True).shares
    shares = join_features(feature_shares, feature_zones, ids, notes)
    kept = np.flatnonzero(has_junctions(shares))
    if len(kept) < len(ids):
        template = "Left out {count:# zone|# zones} of “{layer}” with no junction near."
        notes.append(warning(template, count=len(ids) - len(kept), layer=layer.name))
    return [ids[zone] for zone in kept], shares[:, kept]


def _check_count(zone_count: int) -> None:
    if not 0 < zone_count <= _MOST_ZONES:
        raise InputError(
            "The matrix would have {count:,} zones, and may have from 1 to {most:,}.",
            cure="Give a layer of zones as {setting}. Without one, each junction is a zone.",
            count=zone_count,
            most=_MOST_ZONES,
            setting=MATRIX_ZONES,
        )


def _added_up(
    today: Solved, shares: csc_matrix, notes: list[Note], progress: Progress
) -> FloatArray:
    """Give each zone the trips of its junctions. One that lies in several is shared among them."""
    is_member = csr_matrix(shares > 0, dtype=float)
    zone_counts = np.maximum(np.ravel(is_member.sum(axis=1)), 1)
    membership = csr_matrix(diags(1 / zone_counts) @ is_member)
    size, zone_count = membership.shape

    trips = today.case.trips
    if trips.decays:  # Only a list has their numbers, pair by pair.
        trips = today.assignment.router.listed(trips, progress)
    if trips.sampled:
        template = "The matrix is a sample, so its small cells are rough. {setting} sets its size."
        notes.append(warning(template, setting=SAMPLE))
    matrix = np.zeros((zone_count, zone_count))
    for block in trips.all_blocks:
        progress(1.0, "Adding up the trips")
        _add_block(matrix, block, membership)
    for listed in trips.lists:
        pairs = coo_matrix((listed.trips, (listed.origin, listed.destination)), (size, size))
        matrix += (membership.T @ pairs @ membership).toarray()
    matrix[matrix < _LEFT_BY_SUBTRACTION * matrix.max()] = 0.0
    return today.scale * matrix


def _add_block(matrix: FloatArray, block: TripBlock, membership: csr_matrix) -> None:
    size = membership.shape[0]
    generation = np.bincount(block.origins, block.generation, size)
    attraction = np.bincount(block.destinations, block.attraction, size)
    leaving = generation @ membership
    arriving = attraction @ membership
    rows, columns = np.flatnonzero(leaving), np.flatnonzero(arriving)
    matrix[np.ix_(rows, columns)] += np.outer(leaving[rows], arriving[columns])
    # No trip runs from a junction to itself.
    to_itself = (membership.T @ diags(generation * attraction) @ membership).tocoo()
    matrix[to_itself.row, to_itself.col] -= to_itself.data
