"""Seeded demands of every form for any road network, for benchmarks and validations."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

import mcm
from mcm import Demand
from mcm.base.arrays import FloatArray, IntArray


def save_shapes(
    path: Path, shapes: list[dict[str, Any]], field: str, values: Iterable[int]
) -> Path:
    """Write GeoJSON with one field."""
    features = [
        {"type": "Feature", "geometry": shape, "properties": {field: value}}
        for shape, value in zip(shapes, values)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    return path


def junction_points(network: mcm.Network) -> list[dict[str, Any]]:
    """Give a GeoJSON point for each junction."""
    return [{"type": "Point", "coordinates": xy} for xy in network.shapes.degrees.tolist()]


def point_zones(network: mcm.Network, count: int) -> tuple[IntArray, FloatArray]:
    """Choose junctions as zones, and give them a full matrix of trips."""
    rng = np.random.default_rng(0)
    trips = rng.random((count, count))
    np.fill_diagonal(trips, 0)
    return np.sort(rng.choice(len(network.ids), count, replace=False)), trips


def _between_points(network: mcm.Network, count: int) -> Demand:
    zones, trips = point_zones(network, count)
    ids = network.ids[zones]
    return Demand.table(np.repeat(ids, count), np.tile(ids, count), trips.ravel())


def _between_spread_zones(network: mcm.Network, count: int, folder: Path) -> Demand:
    """Give each zone the junctions nearest to its point. The table is a square."""
    zones, trips = point_zones(network, count)
    points = junction_points(network)
    layer = save_shapes(
        folder / "zones.geojson", [points[at] for at in zones], "zone", range(count)
    )
    rows = [["zone", *range(count)]]
    rows += [[zone, *row] for zone, row in enumerate(np.rint(100 * trips).astype(int).tolist())]
    table = folder / "trips.csv"
    table.write_text("\n".join(",".join(map(str, row)) for row in rows), "utf-8")
    return Demand.zones(layer, table)


def demand_forms(network: mcm.Network, folder: Path) -> dict[str, Callable[[], Demand]]:
    """Give a maker of each form. Any files go to a folder."""
    people, jobs = np.random.default_rng(0).integers(1, 500, (2, len(network.ids)))
    weighted = partial(Demand.weighted, people, jobs)
    return {
        "uniform": Demand.uniform,
        "streets": Demand.streets,
        "weights": weighted,
        "decay-5": partial(weighted, decay=5),
        "decay-1": partial(weighted, decay=1),
        "through": lambda: Demand.uniform().with_through_traffic(20),
        "points-225": partial(_between_points, network, 225),
        "points-1000": partial(_between_points, network, 1000),
        "zones-225": partial(_between_spread_zones, network, 225, folder),
        "zones-3000": partial(_between_spread_zones, network, 3000, folder),
    }
