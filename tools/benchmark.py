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
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, Callable

import numpy as np
from build_zip import ROOT

sys.path.insert(0, str(ROOT))

from road_like import road_like_network

import mcm
from mcm.model.graphs import junction_graph
from mcm.routing.ticks import TickGraph, search_matrix

CITIES = "zheleznogorsk london heidelberg milan porto_alegre columbus malta milan_metro porto"
GENERATED = "roads-6000 roads-12000 roads-25000 roads-50000 roads-100000"
TIED = "grid-70 barabasi-albert erdos-renyi"
_WHOLE_PEERS_UP_TO = 15_000  # Junctions. Beyond that, peers are timed on a sample of sources.
_SAMPLE = 400


def load(case: str, folder: Path) -> mcm.Network:
    """Read or generate a case's network."""
    kind, _, size = case.partition("-")
    if kind == "roads":
        return road_like_network(int(size))
    if not size:
        return mcm.read_roads(folder / f"{case}.osm.pbf")
    import networkx

    graph = {
        "grid": lambda: networkx.grid_2d_graph(int(size), int(size)),
        "barabasi": lambda: networkx.barabasi_albert_graph(1000, 1, seed=0),
        "erdos": lambda: networkx.gnm_random_graph(1000, 25_000, seed=0),
    }[kind]()
    return mcm.Network.from_networkx(graph, weight=None)


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    """Give the wall time and the result."""
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def ours(case: str, folder: Path, stuck: float, cores: int) -> dict[str, float]:
    """Time a solution from the network to all flows, and then another level."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    for package in ("pyogrio", "pyproj", "mcm.roads.reading"):
        importlib.import_module(package)
    reading, network = timed(lambda: load(case, folder))
    model = mcm.Model(network, capacity=900)
    calls, beats, over = [time.perf_counter()], [time.perf_counter()], threading.Event()

    def beat() -> None:  # Stands in for QGIS's window, which needs the interpreter lock too.
        while not over.wait(0.02):
            beats.append(time.perf_counter())

    threading.Thread(target=beat, daemon=True).start()
    seconds, _ = timed(
        lambda: model.solve(stuck=stuck, progress=lambda *_: calls.append(time.perf_counter()))
    )
    over.set()
    return {
        "junctions": len(network.ids),
        "reading": reading,
        "seconds": seconds,
        "peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "silence": max(np.diff([*calls, calls[0] + seconds])),
        "stall": max(np.diff(beats), default=0),
        "again": timed(lambda: model.solve(stuck=40))[0] if stuck < 40 else 0,
    }


def peers(case: str, folder: Path) -> dict[str, float]:
    """Time one free-flow loading in igraph and networkit, and scipy's searches alone."""
    import igraph
    import networkit
    from scipy.sparse.csgraph import dijkstra

    network = load(case, folder)
    size = len(network.ids)
    ticks = TickGraph.of(junction_graph(network, network.seconds)).ticks
    whole = size <= _WHOLE_PEERS_UP_TO
    sample = np.random.default_rng(0).permutation(size)[: size if whole else _SAMPLE]
    graph = igraph.Graph(size, np.c_[network.tails, network.heads].tolist(), directed=True)
    sources = None if whole else sample.tolist()
    matrix = search_matrix(size, network.tails, network.heads, ticks)
    other = networkit.Graph(size, weighted=True, directed=True)
    for link in zip(network.tails.tolist(), network.heads.tolist(), ticks.tolist()):
        other.addEdge(*link)
    if whole:
        between = networkit.centrality.Betweenness(other)
    else:
        between = networkit.centrality.EstimateBetweenness(other, _SAMPLE, False, True)
    actions = {
        "igraph": lambda: graph.betweenness(weights=ticks.tolist(), sources=sources),
        "networkit": between.run,
        "scipy": lambda: [dijkstra(matrix, indices=x).size for x in np.array_split(sample, 50)],
    }
    return {name: timed(action)[0] * size / len(sample) for name, action in actions.items()}


def apart(function: Callable[..., dict[str, float]], *arguments: Any) -> dict[str, float]:
    """Run a measurement in a new process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=f"{CITIES} {GENERATED} {TIED}".split())
    parser.add_argument("--cities", type=Path, default=ROOT.parent / "shared" / "cities")
    parser.add_argument("--stress", action="store_true", help="Also 80%% stuck, and one core.")
    options = parser.parse_args()
    headings = "Network|Junctions|Read (s)|Solve (s)|÷ igraph|÷ networkit|÷ scipy|igraph (s)|"
    headings += "Peak (MB)|Next level (s)|Silence (s)|Stall (s)"
    headings += "|80% ÷ 30%|One core ÷ two" if options.stress else ""
    print(f"|{headings}|\n|---|" + "--:|" * headings.count("|"))
    growth: dict[str, list[tuple[float, float]]] = {"cities": [], "generated roads": []}
    for case in options.cases:
        own, peer = apart(ours, case, options.cities, 30, 2), apart(peers, case, options.cities)
        size, seconds = own["junctions"], own["seconds"]
        row = [case, f"{size:,}", "" if "-" in case else f"{own['reading']:.2f}", f"{seconds:.2f}"]
        row += [f"{seconds / value:.3f}" for value in peer.values()]
        row += [f"{peer['igraph']:.1f}" + "*" * (size > _WHOLE_PEERS_UP_TO), f"{own['peak']:,.0f}"]
        row += [f"{own[key]:.2f}" for key in ("again", "silence", "stall")]
        for stuck, cores in ((80, 2), (30, 1)) if options.stress else ():
            row.append(
                f"{apart(ours, case, options.cities, stuck, cores)['seconds'] / seconds:.1f}"
            )
        print("|" + "|".join(row) + "|", flush=True)
        if size > 5000 and case not in TIED.split():
            growth["generated roads" if "-" in case else "cities"].append((size, seconds))
    print("\n\\* The peers are estimated from", _SAMPLE, "sources.")
    for name, points in growth.items():
        if len(points) > 2:
            print(f"On {name}, time grows as junctions^{np.polyfit(*np.log(points).T, 1)[0]:.2f}.")


if __name__ == "__main__":
    main()
