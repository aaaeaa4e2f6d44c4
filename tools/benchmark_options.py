"""Time each option and study beside the plain run: python tools/benchmark_options.py [PART ...].

Each measurement has a process of its own. docs/speed.md has the method and the figures.
"""

from __future__ import annotations

import argparse
import tempfile
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, Callable

import numpy as np
from benchmark import in_new_process, peak_mb, timed
from build_zip import ROOT
from demand_forms import junction_points, save_shapes

import mcm
from mcm import Demand, studies

_ZONES_ACROSS = 15
_PLAIN_RUNS = 3
_QUOTED_NOTES = ("Re-routing", "In 20 runs", "For a budget")  # By how they begin.


@dataclass(frozen=True)
class Measurement:
    """What one part took, and what its notes say of how far it got."""

    seconds: float
    peak_mb: float
    remarks: str


def _zone_squares(network: mcm.Network) -> list[dict[str, Any]]:
    south_west, north_east = np.percentile(network.shapes.degrees, [0.5, 99.5], axis=0)
    longitudes, latitudes = np.linspace(south_west, north_east, _ZONES_ACROSS + 1).T.tolist()
    squares = []
    for west, east in zip(longitudes, longitudes[1:]):
        for south, north in zip(latitudes, latitudes[1:]):
            ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
            squares.append({"type": "Polygon", "coordinates": [ring]})
    return squares


def _save_od_matrix(path: Path, zone_count: int, rng: np.random.Generator) -> Path:
    rows = ["origin,destination,trips"]
    for origin, destination in product(range(zone_count), repeat=2):
        rows.append(f"{origin},{destination},{rng.random():.2f}")
    path.write_text("\n".join(rows), "utf-8")
    return path


def parts(network: mcm.Network, folder: Path) -> dict[str, Callable[[], Any]]:
    """Make the inputs, and give the action to time for each part. Reading them is timed too."""
    rng = np.random.default_rng(0)
    points = junction_points(network)
    weights = save_shapes(
        folder / "w.geojson", points, "n", rng.integers(1, 500, len(points)).tolist()
    )
    measured = save_shapes(folder / "c.geojson", points[::100], "capacity", [1200] * len(points))
    squares = _zone_squares(network)
    zones = save_shapes(folder / "z.geojson", squares, "zone", range(len(squares)))
    od_matrix = _save_od_matrix(folder / "t.csv", len(squares), rng)
    slower = mcm.Scenario().set_speed(network.shapes.feature[::200].tolist(), 20)

    def solve(runs: int = 0, **options: Any) -> mcm.Solution:
        return mcm.Model(network, **options).solve(stuck=10, runs=runs)

    reroute = partial(solve, routing="reroute")
    by_places = partial(Demand.places, weights, weights, origin_field="n", destination_field="n")
    return {
        "uniform": solve,
        "places": lambda: solve(demand=by_places()),
        "streets": lambda: solve(demand=Demand.streets()),
        "decay": lambda: solve(demand=by_places(decay=5)),
        "zones": lambda: solve(demand=Demand.zones(zones, od_matrix)),
        "through": lambda: solve(demand=Demand.uniform().with_through_traffic(20)),
        "capacities": lambda: solve(capacity=mcm.read_capacities(measured, network)),
        "reroute": reroute,
        "reroute-900": lambda: reroute(capacity=900),
        "runs-20": lambda: solve(runs=20),
        "compare": lambda: studies.compare(solve(), slower, recheck=False),
        "upgrades": lambda: studies.upgrades(solve()),
        "upgrades-paper": lambda: studies.upgrades(
            mcm.Model(network, capacity=900).solve(stuck=36.2)
        ),
        "upgrades-reroute": lambda: studies.upgrades(reroute()),
        "catchment": lambda: studies.catchment(solve()),
        "spillback": lambda: studies.spillback(solve()),
    }


def part_names(roads: Path) -> list[str]:
    """List all the parts."""
    with tempfile.TemporaryDirectory() as folder:
        return list(parts(mcm.read_roads(roads), Path(folder)))


def measure(roads: Path, part: str) -> Measurement:
    """Time one part."""
    network = mcm.read_roads(roads)
    with tempfile.TemporaryDirectory() as folder:
        seconds, result = timed(parts(network, Path(folder))[part])
    remarks = [text for text in map(str, result.notes) if text.startswith(_QUOTED_NOTES)]
    return Measurement(seconds, peak_mb(), " ".join(remarks))


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--roads", type=Path, default=ROOT.parent / "shared/cities/milan.osm.pbf")
    options = parser.parse_args()
    plain_runs = [in_new_process(measure, options.roads, "uniform") for _ in range(_PLAIN_RUNS)]
    plain_seconds = np.median([run.seconds for run in plain_runs])
    print("|Part|Time (s)|÷ uniform|Peak (MB)||\n|---|--:|--:|--:|---|")
    for part in options.parts or in_new_process(part_names, options.roads):
        run = in_new_process(measure, options.roads, part)
        ratio = run.seconds / plain_seconds
        print(
            f"|{part}|{run.seconds:.2f}|{ratio:.2f}|{run.peak_mb:,.0f}|{run.remarks}|", flush=True
        )


if __name__ == "__main__":
    main()
