"""Time re-routing beside its peers: python tools/benchmark_rerouting.py [JOB ...].

Each measurement has a process of its own. docs/speed.md has the method and the figures.
"""

from __future__ import annotations

import argparse
import logging
import os
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Callable

import numpy as np
from benchmark import CORES, heartbeats, in_new_process, load, peak_mb, time_peers, timed
from build_zip import ROOT
from demand_forms import demand_forms, point_zones

import mcm
from mcm.files.ids import KnownIds
from mcm.formats.od_matrix import TripChoices
from mcm.formats.readers import read_demands

_CITIES = ROOT.parent / "shared" / "cities"
_STUCK = 10  # Percent, on fixed routes.
_EXTRA_TIME = 15  # Percent, with turns. Those runs go to the default gap.
_GAP = 0.01  # Percent.
_GRID_SAMPLE = 50_000
_LONG_TABLE_ZONES = 1000  # A million rows.
_FORMS = "uniform streets weights decay-5 decay-1 through zones-225 zones-3000".split()
JOBS = [
    *(f"milan:{form}" for form in _FORMS),
    *(f"{city}:uniform" for city in ("columbus", "malta", "porto")),
    "milan:points-225",
    "milan:points-1000",
    "milan:first-scenario",
    "milan:next-scenario",
    "milan:runs-20",
    "milan_with_bans:turns-fixed",
    *(f"{city}:turns" for city in ("heidelberg_with_bans", "milan_with_bans", "malta", "porto")),
    "grid-70:sample",
    "milan:long-table",
]


@dataclass(frozen=True)
class Measurement:
    """What a job took. Times are in seconds."""

    seconds: float
    peak_mb: float
    silence: float  # The longest time with no report of progress.
    stall: float  # The longest time that another thread had to wait.
    summary: dict[str, Any]


def _action(case: str, kind: str, folder: Path) -> Callable[[Any], Any]:
    """Prepare a job. What it gives is timed, and takes a callback for progress."""
    if kind == "long-table":
        return _reading_a_long_table(folder / "trips.csv")
    network = load(case, _CITIES)
    if kind == "sample":
        model = mcm.Model(network, capacity=900, sample=_GRID_SAMPLE)
        return lambda progress: model.solve(stuck=30, progress=progress)
    if kind.startswith("turns"):
        routing = "fastest" if kind == "turns-fixed" else "reroute"
        model = mcm.Model(network, junction_model="turns", routing=routing)
        return lambda progress: model.solve(extra_time=_EXTRA_TIME, progress=progress)
    if kind == "runs-20":
        model = mcm.Model(network, routing="reroute")
        return lambda progress: model.solve(stuck=_STUCK, runs=20, progress=progress)
    if kind.endswith("scenario"):
        today = mcm.Model(network, routing="reroute").solve(stuck=_STUCK)
        shapes = network.shapes
        busiest = shapes.feature[shapes.vertex_start[today.links["flow"].argmax()]]
        closure = mcm.Scenario().close([int(busiest)])
        if kind == "next-scenario":
            mcm.studies.compare(today, mcm.Scenario().add_capacity(1, junctions=[network.ids[0]]))
        return lambda progress: mcm.studies.compare(today, closure, progress=progress)

    # Placing the demand on the network is not timed, as it is mostly the reading of files.
    demand = demand_forms(network, folder)[kind]()
    model = mcm.Model(network, demand=demand, routing="reroute", gap=_GAP)
    return lambda progress: model.solve(stuck=_STUCK, progress=progress)


def _reading_a_long_table(path: Path) -> Callable[[Any], Any]:
    rng = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        file.write("origin,destination,trips\n")
        for origin in range(_LONG_TABLE_ZONES):
            trips = enumerate(rng.random(_LONG_TABLE_ZONES))
            file.writelines(f"{origin},{zone},{count:.3f}\n" for zone, count in trips)
    zones = KnownIds(map(str, range(_LONG_TABLE_ZONES)))
    return lambda _: read_demands(path, zones, TripChoices(), [])


def measure(case: str, kind: str) -> Measurement:
    """Time one job."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    reports: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        action = _action(case, kind, Path(folder))
        with heartbeats() as beats:
            start = time.perf_counter()
            result = action(lambda *_: reports.append(time.perf_counter()))
            end = time.perf_counter()
    return Measurement(
        seconds=end - start,
        peak_mb=peak_mb(),
        silence=max(np.diff([start, *reports, end])),
        stall=max(np.diff(beats), default=0),
        summary=getattr(result, "summary", {}),
    )


def time_aequilibrae(case: str, zone_count: int, total_trips: float) -> tuple[float, float]:
    """Time bi-conjugate Frank-Wolfe on the same links and trips, and give its gap in percent.

    It has no queues at junctions. A link gets the BPR delay, with the capacity of its end.
    """
    import pandas
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    logging.disable()
    network = load(case, _CITIES)
    zones, trips = point_zones(network, zone_count)
    links = {
        "link_id": np.arange(len(network.tails)) + 1,
        "a_node": network.tails + 1,
        "b_node": network.heads + 1,
        "time": network.seconds,
        "capacity": np.minimum(network.junctions.capacity[network.heads], 1e9),
        "direction": 1,
    }
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=zone_count, matrix_names=["trips"], memory_only=True)
    matrix.index[:] = zones + 1
    matrix.matrices[:, :, 0] = trips * total_trips / trips.sum()
    matrix.computational_view(["trips"])

    def assign() -> Any:
        graph = Graph()
        graph.network = pandas.DataFrame(links)
        graph.prepare_graph(zones + 1)
        graph.set_graph("time")
        graph.set_blocked_centroid_flows(False)
        assignment = TrafficAssignment()
        assignment.set_classes([TrafficClass("cars", graph, matrix)])
        assignment.set_vdf("BPR")
        assignment.set_vdf_parameters({"alpha": 0.15, "beta": 4.0})
        assignment.set_capacity_field("capacity")
        assignment.set_time_field("time")
        assignment.set_algorithm("bfw")
        assignment.set_cores(CORES)
        assignment.rgap_target = _GAP / 100
        assignment.execute(log_specification=False)
        return assignment

    seconds, assignment = timed(assign)
    return seconds, 100 * assignment.assignment.rgap


@cache
def _igraph_seconds(case: str) -> float:
    return in_new_process(time_peers, case, _CITIES, ["igraph"])["igraph"]


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=JOBS)
    print("|Job|Time (s)|÷ igraph|Peak (MB)|Rounds|Gap (%)|Silence (s)|Stall (s)|÷ AequilibraE|")
    print("|---|" + "--:|" * 8)
    for job in parser.parse_args().jobs:
        case, _, kind = job.partition(":")
        run = in_new_process(measure, case, kind)
        cells = [
            job,
            f"{run.seconds:.2f}",
            f"{run.seconds / _igraph_seconds(case):.3f}",
            f"{run.peak_mb:,.0f}",
            str(run.summary.get("rounds", "")),
            f"{run.summary['gap']:.1g}" if "gap" in run.summary else "",
            f"{run.silence:.2f}",
            f"{run.stall:.2f}",
            "",
        ]
        if kind.startswith("points-"):
            zone_count = int(kind.partition("-")[2])
            seconds, gap = in_new_process(time_aequilibrae, case, zone_count, run.summary["trips"])
            cells[-1] = f"{run.seconds / seconds:.2f} ({seconds:.1f} s to {gap:.1g}%)"
        print("|" + "|".join(cells) + "|", flush=True)


if __name__ == "__main__":
    main()
