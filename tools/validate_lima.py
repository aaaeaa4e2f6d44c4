"""Compare Lima's link loads with AequilibraE's: python tools/validate_lima.py [FOLDER]."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import numpy as np
from build_zip import ROOT

sys.path.insert(0, str(ROOT))

import mcm


def peer_loads(links: Any, folder: Path) -> Any:
    """Give AequilibraE's all-or-nothing load on each row, with no path through a centroid."""
    import pandas
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    ends = {"a_node": links.from_node, "b_node": links.to_node}
    table = {"link_id": links.index, **ends, "time": links.minutes, "capacity": 1e9, "direction": 1}
    zones = np.unique(links.from_node[links.from_node < 100_000])
    graph = Graph()
    graph.network = pandas.DataFrame(table).reset_index(drop=True)
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(True)
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:], matrix.matrices[:] = zones, 0
    trips = pandas.read_csv(folder / "lima_trips.csv").query("origin != destination")
    cells = np.searchsorted(zones, trips.origin), np.searchsorted(zones, trips.destination)
    np.add.at(matrix.matrices[:, :, 0], cells, trips.trips)
    matrix.computational_view(["trips"])
    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("cars", graph, matrix)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": 0.15, "beta": 4.0})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("all-or-nothing")
    assignment.execute()
    return assignment.results()["trips_tot"].reindex(links.index).fillna(0)


def main(folder: Path) -> int:
    """Print how the loads agree, as given and with the ties broken. Fail if the latter differ."""
    import tempfile

    import pyogrio

    links = pyogrio.read_dataframe(folder / "lima_links.gpkg", fid_as_index=True)
    settings = mcm.Settings(
        time_field="minutes", time_unit="minutes", direction_field="link_id", forward_values="*"
    )
    zones = folder / "lima_zones.gpkg"
    demand = mcm.Demand.zones(zones, folder / "lima_trips.csv")
    jitter = np.random.default_rng(0).integers(0, 2000, len(links))
    untied = links.assign(minutes=((60_000 * links.minutes).round() + jitter) / 60_000)
    for name, own in (("As given", links), ("With up to 2 s added at random", untied)):
        with tempfile.TemporaryDirectory() as scratch:
            pyogrio.write_dataframe(own, Path(scratch, "links.gpkg"))
            network = mcm.read_roads(
                Path(scratch, "links.gpkg"), settings=settings, centroids=zones
            )
        solution = mcm.Model(network, demand=demand, capacity=1e9).solve()
        peer, roads = peer_loads(own, folder), network.shapes
        difference = abs(solution._link_flows - peer[roads.feature[roads.vertex_start[:-1]]].values)
        print(
            f"{name}: {60 * solution.summary['running_hours']:,.2f} vehicle-minutes against "
            f"{peer @ own.minutes:,.2f}; {(difference > 1e-6).sum()} of {len(difference):,} links "
            f"differ, by at most {difference.max():.3g} trips."
        )
    return int(difference.max() > 1)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared" / "zones"))
