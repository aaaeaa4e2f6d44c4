"""A solved network as the tables of GMNS, in WGS 84, metres and km/h."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import AnyArray, IntArray
from ...base.tables import Table
from ...declarations import road_classes
from ...model.solved import Solved
from ...network.network import shapes_of
from ...network.shapes import Shapes
from .zone_trips import ZoneTrips

_CONFIG = {
    "dataset_name": "Congestion Hotspots",
    "short_length": "meter",
    "long_length": "meter",
    "speed": "kph",
    "crs": "4326",
    "geometry_field_format": "wkt",
    "version_number": "0.94",
}
_RESULT_FIELDS = ("inflow", "capacity", "vc", "dq")
_MOST_DIGITS = 9  # Other tools hold ids in 32 bits.


def whole_numbers(ids: Sequence[str]) -> IntArray:
    """Give ids as they are if all are distinct whole numbers above 0, and else count from 1."""
    if all(one.isdecimal() and len(one) <= _MOST_DIGITS for one in ids):
        numbers = np.array([int(one) for one in ids])
        if len(set(numbers.tolist()) - {0}) == len(ids):
            return numbers
    return np.arange(1, len(ids) + 1)


def gmns_tables(today: Solved, zones: ZoneTrips) -> list[Table]:
    """Give the links, the nodes, the units and the trips."""
    node_id = whole_numbers(list(today.case.given_network.ids))
    zone_id = whole_numbers(zones.ids)
    pairs = zones.trips.tocoo()
    return [
        _links(today, node_id),
        _nodes(today, node_id, _zone_of_nodes(zones, zone_id)),
        {key: np.array([value], dtype=object) for key, value in _CONFIG.items()},
        {"o_zone_id": zone_id[pairs.row], "d_zone_id": zone_id[pairs.col], "volume": pairs.data},
    ]


def _links(today: Solved, node_id: IntArray) -> Table:
    network = today.case.given_network
    shapes = shapes_of(network)
    first_vertex = shapes.vertex_start[:-1]
    count = len(first_vertex)
    largest_class = np.minimum.reduceat(shapes.road_class, first_vertex)
    class_names = np.array([one.name for one in road_classes.CLASSES], dtype=object)
    lanes = np.maximum(network.links.lanes.round(), 1).astype(int)
    return {
        "link_id": np.arange(1, count + 1),
        "name": network.links.name,
        "from_node_id": node_id[network.tails],
        "to_node_id": node_id[network.heads],
        "directed": np.ones(count, dtype=int),
        "geometry": _lines_as_wkt(shapes),
        "dir_flag": np.ones(count, dtype=int),
        "length": network.links.length_m,
        "facility_type": class_names[largest_class],
        "capacity": np.minimum.reduceat(shapes.capacity, first_vertex) / lanes,
        "free_speed": 3.6 * network.links.length_m / network.seconds,
        "lanes": lanes,
        "allowed_uses": np.full(count, "auto", dtype=object),
        "flow": today.links["flow"],
    }


def _lines_as_wkt(shapes: Shapes) -> AnyArray:
    vertices = [f"{x:.8f} {y:.8f}" for x, y in shapes.vertex_degrees.tolist()]
    starts = shapes.vertex_start.tolist()
    lines = [", ".join(vertices[start:stop]) for start, stop in zip(starts, starts[1:])]
    return np.array([f"LINESTRING ({line})" for line in lines], dtype=object)


def _nodes(today: Solved, node_id: IntArray, zone_id: AnyArray) -> Table:
    network = today.case.given_network
    longitude, latitude = shapes_of(network).degrees.T
    is_centroid = network.junctions.centroid
    results = {field: today.junctions[field][: len(node_id)] for field in _RESULT_FIELDS}
    return {
        "node_id": node_id,
        "name": network.junctions.name,
        "x_coord": longitude,
        "y_coord": latitude,
        "node_type": np.where(is_centroid, "centroid", ""),
        "zone_id": zone_id,
        "jid": network.ids,
        **{field: np.where(is_centroid, np.nan, values) for field, values in results.items()},
    }


def _zone_of_nodes(zones: ZoneTrips, zone_id: IntArray) -> AnyArray:
    """Give each junction the zone that needs it most, as GMNS allows only one."""
    zone = np.ravel(zones.shares.argmax(axis=1))
    return np.where(zones.shares.getnnz(axis=1) > 0, zone_id[zone].astype(str), "")
