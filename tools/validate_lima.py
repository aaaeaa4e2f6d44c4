"""Compare Lima's link loads with AequilibraE's: python tools/validate_lima.py [FOLDER]."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas
import pyogrio
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass
from build_zip import ROOT

sys.path.insert(0, str(ROOT))

import mcm
from mcm.base.arrays import IntArray

_CENTROIDS_BELOW = 100_000  # Lima's other nodes have higher numbers.
_NO_QUEUES = 1e9  # A capacity.
_MS_PER_MINUTE = 60_000
_JITTER_MS = 2000
_ROUNDING_TRIPS = 1e-6
_TOLERATED_TRIPS = 1

# Each row is one direction, drawn the way that it runs.
_SETTINGS = mcm.Settings(
    time_field="minutes", time_unit="minutes", direction_field="link_id", forward_values="*"
)


def _peer_graph(links: pandas.DataFrame, zones: IntArray) -> Graph:
    columns = {
        "link_id": links.index,
        "a_node": links.from_node,
        "b_node": links.to_node,
        "time": links.minutes,
        "capacity": _NO_QUEUES,
        "direction": 1,
    }
    graph = Graph()
    graph.network = pandas.DataFrame(columns).reset_index(drop=True)
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(True)
    return graph


def _peer_od_matrix(path: Path, zones: IntArray) -> AequilibraeMatrix:
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:] = zones
    matrix.matrices[:] = 0
    pairs = pandas.read_csv(path).query("origin != destination")
    rows = np.searchsorted(zones, pairs.origin)
    columns = np.searchsorted(zones, pairs.destination)
    np.add.at(matrix.matrices[:, :, 0], (rows, columns), pairs.trips)
    matrix.computational_view(["trips"])
    return matrix


def peer_loads(links: pandas.DataFrame, folder: Path) -> pandas.Series:
    """Give AequilibraE's all-or-nothing load on each row, with no path through a centroid."""
    zones = np.unique(links.from_node[links.from_node < _CENTROIDS_BELOW])
    graph = _peer_graph(links, zones)
    od_matrix = _peer_od_matrix(folder / "lima_trips.csv", zones)
    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("cars", graph, od_matrix)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": 0.15, "beta": 4.0})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("all-or-nothing")
    assignment.execute()
    return assignment.results()["trips_tot"].reindex(links.index).fillna(0)


def solve(links: pandas.DataFrame, folder: Path) -> mcm.Solution:
    """Load Lima's trips on some links, with no queue."""
    zones = folder / "lima_zones.gpkg"
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "links.gpkg")
        pyogrio.write_dataframe(links, path)
        network = mcm.read_roads(path, settings=_SETTINGS, centroids=zones)
    demand = mcm.Demand.zones(zones, folder / "lima_trips.csv")
    return mcm.Model(network, demand=demand, capacity=_NO_QUEUES).solve()


def compare(label: str, links: pandas.DataFrame, folder: Path) -> float:
    """Print how the loads agree, and give the largest difference in trips."""
    solution = solve(links, folder)
    peer = peer_loads(links, folder)
    shapes = solution.network.shapes
    row_of_link = shapes.feature[shapes.vertex_start[:-1]]
    # `solution.links` is only what is reported, which need not be every link.
    difference = abs(solution.solved.flows.links - peer[row_of_link].to_numpy())
    differing = (difference > _ROUNDING_TRIPS).sum()
    print(
        f"{label}: {60 * solution.summary['running_hours']:,.2f} vehicle-minutes against "
        f"{peer @ links.minutes:,.2f}; {differing} of {len(difference):,} links "
        f"differ, by at most {difference.max():.3g} trips."
    )
    return difference.max()


def with_ties_broken(links: pandas.DataFrame) -> pandas.DataFrame:
    """Add whole milliseconds at random, since the two programs treat tied routes differently."""
    jitter = np.random.default_rng(0).integers(0, _JITTER_MS, len(links))
    milliseconds = (_MS_PER_MINUTE * links.minutes).round() + jitter
    return links.assign(minutes=milliseconds / _MS_PER_MINUTE)


def main(folder: Path) -> int:
    """Compare the loads as given and with the ties broken. Fail if the latter differ."""
    links = pyogrio.read_dataframe(folder / "lima_links.gpkg", fid_as_index=True)
    compare("As given", links, folder)
    largest_difference = compare("With up to 2 s added at random", with_ties_broken(links), folder)
    return int(largest_difference > _TOLERATED_TRIPS)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared" / "zones"))
