"""Time each option and study beside the plain run: python tools/benchmark_options.py [PART ...].

Each measurement has a process of its own. docs/speed.md has the method and the figures.
"""

from __future__ import annotations

import argparse
import json
import resource
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from benchmark import apart, timed
from build_zip import ROOT

import mcm

_ZONES_ACROSS = 15


def _save(path: Path, shapes: list[dict[str, Any]], **columns: Any) -> Path:
    rows = [dict(zip(columns, row)) for row in zip(*columns.values())]
    features = [{"type": "Feature", "geometry": x, "properties": y} for x, y in zip(shapes, rows)]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    return path


def parts(network: mcm.Network, folder: Path) -> dict[str, Callable[[], Any]]:
    """Make the inputs, and give the action to time for each part."""
    rng, places = np.random.default_rng(0), network.shapes.degrees
    points = [{"type": "Point", "coordinates": xy} for xy in places.tolist()]
    weights = _save(folder / "w.geojson", points, n=rng.integers(1, 500, len(points)).tolist())
    measured = _save(folder / "c.geojson", points[::100], capacity=[1200] * len(points))
    xs, ys = np.linspace(*np.percentile(places, [0.5, 99.5], axis=0), _ZONES_ACROSS + 1).T.tolist()
    boxes = [
        {"type": "Polygon", "coordinates": [[(a, c), (b, c), (b, d), (a, d), (a, c)]]}
        for a, b in zip(xs, xs[1:])
        for c, d in zip(ys, ys[1:])
    ]
    zones = _save(folder / "z.geojson", boxes, zone=range(len(boxes)))
    pairs = (f"{a},{b},{rng.random():.2f}" for a in range(len(boxes)) for b in range(len(boxes)))
    (folder / "t.csv").write_text("\n".join(["origin,destination,trips", *pairs]), "utf-8")

    def solve(runs: int = 0, **options: Callable[[], Any]) -> mcm.Solution:
        model = mcm.Model(network, **{key: make() for key, make in options.items()})
        return model.solve(stuck=10, runs=runs)

    by_places = partial(
        mcm.Demand.places, weights, weights, origin_field="n", destination_field="n"
    )
    slower = mcm.Scenario().set_speed(network.shapes.feature[::200].tolist(), 20)
    reroute = partial(solve, routing=lambda: "reroute")
    return {
        "uniform": solve,
        "places": partial(solve, demand=by_places),
        "streets": partial(solve, demand=mcm.Demand.streets),
        "decay": partial(solve, demand=partial(by_places, decay=5)),
        "zones": partial(solve, demand=partial(mcm.Demand.zones, zones, folder / "t.csv")),
        "through": partial(solve, demand=lambda: mcm.Demand.uniform().with_through_traffic(20)),
        "capacities": partial(solve, capacity=partial(mcm.read_capacities, measured, network)),
        "reroute-1%": partial(reroute, gap=lambda: 1),
        "reroute": reroute,
        "reroute-900-1%": partial(reroute, gap=lambda: 1, capacity=lambda: 900),
        "reroute-900": partial(reroute, capacity=lambda: 900),
        "reroute-decay-1%": partial(reroute, gap=lambda: 1, demand=partial(by_places, decay=5)),
        "runs-20": partial(solve, runs=20),
        "compare": lambda: mcm.studies.compare(solve(), slower, recheck=False),
        "upgrades": lambda: mcm.studies.upgrades(solve()),
        "upgrades-paper": lambda: mcm.studies.upgrades(
            mcm.Model(network, capacity=900).solve(stuck=36.2)
        ),
        "catchment": lambda: mcm.studies.catchment(solve()),
        "spillback": lambda: mcm.studies.spillback(solve()),
    }


def measure(roads: Path, part: str | None) -> dict[str, Any]:
    """Time one part, or list them all."""
    network = mcm.read_roads(roads)
    with tempfile.TemporaryDirectory() as folder:
        actions = parts(network, Path(folder))
        if part is None:
            return dict.fromkeys(actions)
        seconds, found = timed(actions[part])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    said = [
        str(x)
        for x in found.notes
        if str(x).startswith(("Re-routing", "In 20 runs", "For a budget"))
    ]
    return {"seconds": seconds, "peak": peak, "said": " ".join(said)}


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--roads", type=Path, default=ROOT.parent / "shared/cities/milan.osm.pbf")
    options = parser.parse_args()
    plain = np.median([apart(measure, options.roads, "uniform")["seconds"] for _ in range(3)])
    print("|Part|Time (s)|÷ uniform|Peak (MB)||\n|---|--:|--:|--:|---|")
    for part in options.parts or apart(measure, options.roads, None):
        seconds, peak, said = apart(measure, options.roads, part).values()
        print(f"|{part}|{seconds:.2f}|{seconds / plain:.2f}|{peak:,.0f}|{said}|", flush=True)


if __name__ == "__main__":
    main()
