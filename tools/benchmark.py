"""Time the whole solution beside its peers: python tools/benchmark.py [CASE ...].

Each measurement has a process of its own. docs/speed.md has the method and the figures.
"""

from __future__ import annotations

import argparse
import importlib
import os
import resource
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np
from build_zip import ROOT

sys.path.insert(0, str(ROOT))

from road_like import road_like_network

import mcm
from mcm.model.graphs import junction_graph
from mcm.routing.ticks import TickGraph, search_matrix

CITIES = (
    "zheleznogorsk london heidelberg milan porto_alegre columbus malta milan_metro porto".split()
)
GENERATED = "roads-6000 roads-12000 roads-25000 roads-50000 roads-100000".split()
TIED = "grid-70 barabasi-albert erdos-renyi".split()

CORES = 2
_PEERS = ("igraph", "networkit", "scipy")
_STUCK = 30  # Percent, in the solution that is timed,
_NEXT_STUCK = 40  # in the one that follows it,
_STRESS_STUCK = 80  # and under stress.
_HEARTBEAT_SECONDS = 0.02
_WHOLE_PEERS_UP_TO = 15_000  # Junctions. Beyond that, peers are timed on a sample of sources.
_SAMPLED_SOURCES = 400
_SEARCH_BATCHES = 50  # scipy gives a matrix of times, which would be too large for all at once.
_GROWTH_FITTED_ABOVE = 5000  # Junctions.

_HEADINGS = (
    "Network",
    "Junctions",
    "Read (s)",
    "Solve (s)",
    "÷ igraph",
    "÷ networkit",
    "÷ scipy",
    "igraph (s)",
    "Peak (MB)",
    "Next level (s)",
    "Silence (s)",
    "Stall (s)",
)
_STRESS_HEADINGS = ("80% ÷ 30%", "One core ÷ two")

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Timing:
    """What one solution took. Times are in seconds."""

    junctions: int
    reading: float
    solving: float
    peak_mb: float
    next_level: float
    silence: float  # The longest time with no report of progress.
    stall: float  # The longest time that another thread had to wait.


def is_city(case: str) -> bool:
    """Tell a city's name from a generated network's."""
    return "-" not in case


def load(case: str, cities: Path) -> mcm.Network:
    """Read or generate a case's network."""
    if is_city(case):
        return mcm.read_roads(cities / f"{case}.osm.pbf")
    kind, _, size = case.partition("-")
    if kind == "roads":
        return road_like_network(int(size))
    import networkx

    make_graph = {
        "grid": lambda: networkx.grid_2d_graph(int(size), int(size)),
        "barabasi": lambda: networkx.barabasi_albert_graph(1000, 1, seed=0),
        "erdos": lambda: networkx.gnm_random_graph(1000, 25_000, seed=0),
    }[kind]
    return mcm.Network.from_networkx(make_graph(), weight=None)


def timed(action: Callable[[], _Result]) -> tuple[float, _Result]:
    """Give the wall time and the result."""
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def peak_mb() -> float:
    """Give the most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def in_new_process(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Run a measurement where no earlier one has left anything behind."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


@contextmanager
def heartbeats() -> Iterator[list[float]]:
    """List when a thread got to run. It stands in for QGIS's window, which needs the lock too."""
    beats = [time.perf_counter()]
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(_HEARTBEAT_SECONDS):
            beats.append(time.perf_counter())

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield beats
    finally:
        finished.set()


def time_solution(case: str, cities: Path, stuck: float, cores: int) -> Timing:
    """Time a solution from the network to all flows, and then another level."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    for package in ("pyogrio", "pyproj", "mcm.roads.reading"):  # So that importing is not timed.
        importlib.import_module(package)
    reading, network = timed(lambda: load(case, cities))
    model = mcm.Model(network, capacity=900)

    reports: list[float] = []
    with heartbeats() as beats:
        start = time.perf_counter()
        model.solve(stuck=stuck, progress=lambda *_: reports.append(time.perf_counter()))
        end = time.perf_counter()
    peak = peak_mb()

    next_level = 0.0
    if stuck < _NEXT_STUCK:
        next_level, _ = timed(lambda: model.solve(stuck=_NEXT_STUCK))
    return Timing(
        junctions=len(network.ids),
        reading=reading,
        solving=end - start,
        peak_mb=peak,
        next_level=next_level,
        silence=max(np.diff([start, *reports, end])),
        stall=max(np.diff(beats), default=0),
    )


def time_peers(case: str, cities: Path, peers: Iterable[str] = _PEERS) -> dict[str, float]:
    """Time one free-flow loading in igraph and networkit, and scipy's searches alone."""
    import igraph
    import networkit
    from scipy.sparse.csgraph import dijkstra

    network = load(case, cities)
    size = len(network.ids)
    ticks = TickGraph.of(junction_graph(network, network.seconds)).ticks
    matrix = search_matrix(size, network.tails, network.heads, ticks)
    ends = np.c_[network.tails, network.heads].tolist()
    igraph_graph = igraph.Graph(size, ends, directed=True)
    networkit_graph = networkit.Graph(size, weighted=True, directed=True)
    for (tail, head), weight in zip(ends, ticks.tolist()):
        networkit_graph.addEdge(tail, head, weight)

    sources = np.random.default_rng(0).permutation(size)
    if size <= _WHOLE_PEERS_UP_TO:
        igraph_sources = None
        betweenness = networkit.centrality.Betweenness(networkit_graph)
    else:
        sources = sources[:_SAMPLED_SOURCES]
        igraph_sources = sources.tolist()
        normalized, parallel = False, True
        betweenness = networkit.centrality.EstimateBetweenness(
            networkit_graph, _SAMPLED_SOURCES, normalized, parallel
        )

    def search() -> None:
        for batch in np.array_split(sources, _SEARCH_BATCHES):
            dijkstra(matrix, indices=batch)

    actions = {
        "igraph": lambda: igraph_graph.betweenness(weights=ticks.tolist(), sources=igraph_sources),
        "networkit": betweenness.run,
        "scipy": search,
    }
    to_all_sources = size / len(sources)
    return {peer: timed(actions[peer])[0] * to_all_sources for peer in peers}


def _cells(case: str, timing: Timing, peer_seconds: dict[str, float]) -> list[str]:
    footnote = "*" if timing.junctions > _WHOLE_PEERS_UP_TO else ""
    return [
        case,
        f"{timing.junctions:,}",
        f"{timing.reading:.2f}" if is_city(case) else "",
        f"{timing.solving:.2f}",
        *(f"{timing.solving / seconds:.3f}" for seconds in peer_seconds.values()),
        f"{peer_seconds['igraph']:.1f}{footnote}",
        f"{timing.peak_mb:,.0f}",
        f"{timing.next_level:.2f}",
        f"{timing.silence:.2f}",
        f"{timing.stall:.2f}",
    ]


def _stress_cells(case: str, cities: Path, usual: Timing) -> list[str]:
    jammed = in_new_process(time_solution, case, cities, _STRESS_STUCK, CORES)
    one_core = in_new_process(time_solution, case, cities, _STUCK, 1)
    return [f"{timing.solving / usual.solving:.1f}" for timing in (jammed, one_core)]


def _print_row(cells: list[str]) -> None:
    print("|" + "|".join(cells) + "|", flush=True)


def _print_growth(family: str, timings: list[Timing]) -> None:
    large = [timing for timing in timings if timing.junctions > _GROWTH_FITTED_ABOVE]
    if len(large) < 3:
        return
    log_sizes = np.log([timing.junctions for timing in large])
    log_times = np.log([timing.solving for timing in large])
    exponent, _ = np.polyfit(log_sizes, log_times, 1)
    print(f"On {family}, time grows as junctions^{exponent:.2f}.")


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=[*CITIES, *GENERATED, *TIED])
    parser.add_argument("--cities", type=Path, default=ROOT.parent / "shared" / "cities")
    parser.add_argument("--stress", action="store_true", help="Also 80%% stuck, and one core.")
    options = parser.parse_args()

    headings = list(_HEADINGS)
    if options.stress:
        headings += _STRESS_HEADINGS
    _print_row(headings)
    _print_row(["---", *("--:" for _ in headings[1:])])

    of_cities = []
    of_generated_roads = []
    for case in options.cases:
        timing = in_new_process(time_solution, case, options.cities, _STUCK, CORES)
        cells = _cells(case, timing, in_new_process(time_peers, case, options.cities))
        if options.stress:
            cells += _stress_cells(case, options.cities, timing)
        _print_row(cells)
        if is_city(case):
            of_cities.append(timing)
        elif case not in TIED:
            of_generated_roads.append(timing)

    print(f"\n\\* The peers are estimated from {_SAMPLED_SOURCES} sources.")
    _print_growth("cities", of_cities)
    _print_growth("generated roads", of_generated_roads)


if __name__ == "__main__":
    main()
