"""Measure what the sample of trips costs, and test the margins of verdicts.

python tools/validate_rerouting.py [sample] [margins] [turns]. docs/validation.md has the figures.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from build_zip import ROOT

sys.path.insert(0, str(ROOT))

from demand_forms import demand_forms

import mcm
from mcm.base.arrays import FloatArray
from mcm.roads.sample_town import write_sample_town

_CITIES = ROOT.parent / "shared" / "cities"
_BUSIEST = 100
_SCENARIOS = 12
_TIGHT = {"gap": 1e-4, "rounds": 14}
_TIGHT_WITH_TURNS = {"gap": 1e-3, "rounds": 30}
_LARGER_SAMPLE = 400_000
_REROUTED = {"routing": "reroute"}
_WITH_TURNS = {"junction_model": "turns", "routing": "reroute"}
# The roads, their model, and the share stuck on fixed routes or else the default level.
_MARGIN_CASES = {
    "margins": (
        ("town", _REROUTED, 25),
        ("london", {**_REROUTED, "capacity": 900}, 32),
        ("heidelberg", _REROUTED, 10),
        ("milan", _REROUTED, 10),
    ),
    "turns": (
        ("town", _WITH_TURNS, None),
        ("zheleznogorsk", _WITH_TURNS, None),
        ("london", _WITH_TURNS, None),
        ("london", {**_WITH_TURNS, "routing": "fastest"}, None),
    ),
}


def _read(name: str, folder: Path) -> mcm.Network:
    if name != "town":
        return mcm.read_roads(_CITIES / f"{name}.osm.pbf")
    write_sample_town(folder / "town.geojson")
    return mcm.read_roads(folder / "town.geojson")


def _rms_percent(found: FloatArray, exact: FloatArray) -> str:
    return f"{100 * np.sqrt(np.mean((found / exact - 1) ** 2)):.2f}"


def sample_errors(city: str, forms: list[str] | None, folder: Path) -> None:
    """Print, for each form of demand, how a sample's free flows differ from the exact ones."""
    network = _read(city, folder)
    for form, make_demand in demand_forms(network, folder).items():
        if forms and form not in forms:
            continue
        demand = make_demand()
        exact = mcm.Model(network, demand=demand).solve(onset_multiple=0.5)
        size = exact.solved.case.sample_size
        sampled = mcm.Model(network, demand=demand, sample=size).solve(trips=exact.summary["trips"])
        inflow = exact.junctions["inflow"]
        busiest = np.argsort(-inflow)[:_BUSIEST]
        flow = exact.links["flow"]
        cells = [_rms_percent(sampled.junctions["inflow"][busiest], inflow[busiest])]
        for least_share in (0.1, 0.01):
            busy = flow > least_share * flow.max()
            cells.append(_rms_percent(sampled.links["flow"][busy], flow[busy]))
        hours = sampled.summary["running_hours"] / exact.summary["running_hours"] - 1
        print(f"|{city}|{form}|{'|'.join(cells)}|{100 * hours:+.2f}|", flush=True)


def _scenarios(solution: mcm.Solution, rng: np.random.Generator) -> Iterator[mcm.Scenario]:
    """Close or slow a road, the busier the likelier, or widen one of the fullest junctions."""
    shapes = solution.network.shapes
    flow = solution.links["flow"]
    fullest = solution.junctions["jid"][np.argsort(-solution.junctions["vc"])[:10]]
    for number in range(_SCENARIOS):
        link = rng.choice(len(flow), p=flow / flow.sum())
        road = [int(shapes.feature[shapes.vertex_start[link]])]
        yield (
            mcm.Scenario().close(road),
            mcm.Scenario().set_speed(road, rng.choice([15, 25])),
            mcm.Scenario().add_capacity(300, junctions=[rng.choice(fullest)]),
        )[number % 3]


def margin_errors(name: str, options: dict[str, Any], stuck: float | None, folder: Path) -> None:
    """Print how far verdicts are from those of far closer runs on a far larger sample."""
    network = _read(name, folder)
    today = mcm.Model(network, **options).solve(stuck=stuck)
    tight = _TIGHT_WITH_TURNS if "junction_model" in options else _TIGHT
    closer = mcm.Model(network, sample=_LARGER_SAMPLE, **options, **tight)
    reference = closer.solve(trips=today.summary["trips"])
    shares = []
    measurable = 0
    for scenario in _scenarios(today, np.random.default_rng(0)):
        verdict = mcm.studies.compare(today, scenario).summary
        truth = mcm.studies.compare(reference, scenario).summary["hours_change"]
        shares.append(abs(verdict["hours_change"] - truth) / verdict["hours_margin"])
        measurable += abs(verdict["hours_change"]) > verdict["hours_margin"]
    within = sum(share <= 1 for share in shares)
    print(f"|{name}|{within} of {len(shares)}|{max(shares):.2f}|{measurable}|", flush=True)


def main() -> None:
    """Print Markdown tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["sample", *_MARGIN_CASES])
    parts = parser.parse_args().parts
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "sample" in parts:
            print("|Roads|Demand|Busiest junctions|Links over 10%|Links over 1%|Hours|")
            sample_errors("milan", None, folder)
            for city in ("columbus", "porto"):
                sample_errors(city, ["uniform", "decay-5"], folder)
        for part in filter(parts.__contains__, _MARGIN_CASES):
            print("|Roads|Within the margin|Worst error ÷ margin|Measurable|")
            for case in _MARGIN_CASES[part]:
                margin_errors(*case, folder)


if __name__ == "__main__":
    main()
