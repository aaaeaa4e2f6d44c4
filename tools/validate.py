"""Repeat the paper's validation: python tools/validate.py [PICTURE].

It prints a table and draws the figures. docs/validation.md has both.
"""

from __future__ import annotations

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import networkx
import numpy as np
from build_zip import ROOT

sys.path.insert(0, str(ROOT))

import mcm

# For each network and routing, the steps that it takes to settle.
CASES = {
    ("Barabási–Albert", "fastest"): 20_000,
    ("Erdős–Rényi", "fastest"): 50_000,
    ("Barabási–Albert", "local"): 1_000_000,
    ("Erdős–Rényi", "local"): 50_000,
}
MULTIPLES = (0.6, 1.4, 2.0, 3.0)  # Of the onset.
_SHOWN = 2.0
_CAPACITY = 60  # One vehicle a step, as in the paper.


def make_model(case: tuple[str, str], nodes: int) -> mcm.Model:
    """Make a tree grown by preferential attachment, or a random graph of mean degree 50."""
    if case[0].startswith("Bara"):
        graph = networkx.barabasi_albert_graph(nodes, 1, seed=0)
    else:
        graph = networkx.gnm_random_graph(nodes, nodes * min(25, nodes // 8), seed=0)
    network = mcm.Network.from_networkx(graph, weight=None)
    return mcm.Model(network, capacity=_CAPACITY, routing=case[1])


def validate(case: tuple[str, str], multiple: float, nodes: int, steps: int) -> dict[str, Any]:
    """Solve and simulate one demand."""
    solution = make_model(case, nodes).solve(onset_multiple=multiple)
    found = mcm.studies.simulate(solution, steps=steps)
    served = (
        np.array([found.tables["junctions"][key] for key in ("model_serv", "served")]) / _CAPACITY
    )
    return {
        "rho": solution.summary["trips"] / nodes / _CAPACITY,
        "modelled": solution.summary["stuck"] / 100,
        "simulated": found.summary["stuck"] / 100,
        "margin": found.summary["stuck_ci"] / 100,
        "correlation": np.corrcoef(served)[0, 1] if served[0].std() > 1e-9 else np.nan,
        "error": found.summary["served_error"] / 100,
        "served": served,
    }


def model_curve(case: tuple[str, str]) -> list[tuple[float, float]]:
    """Give the model's η against ρ."""
    model = make_model(case, 1000)
    found = (model.solve(onset_multiple=x).summary for x in (0.3, 1, 1.1, 1.25, 1.5, 2, 2.5, 3.2))
    return [(x["trips"] / 1000 / _CAPACITY, x["stuck"] / 100) for x in found]


def draw(runs: dict[Any, dict[str, Any]], curves: dict[Any, Any], path: Path) -> None:
    """Draw η against ρ above, and each junction's throughput below."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 6.4), layout="constrained")
    for case, (above, below) in zip(CASES, figure.subplots(2, len(CASES)).T):
        own = [runs[case, multiple] for multiple in MULTIPLES]
        above.plot(*zip(*curves[case]), color="#1a5c9e", label="model")
        points = ([run[key] for run in own] for key in ("rho", "simulated", "margin"))
        above.errorbar(*points, fmt="o", color="#d24644", label="simulation")
        above.axvline(curves[case][1][0], color="grey", label="onset")
        above.axvline(runs[case, _SHOWN]["rho"], color="grey", linestyle=":", label="shown below")
        above.set(title=", ".join(case), xlabel="ρ (trips a junction and step)", ylabel="η")
        above.ticklabel_format(axis="x", scilimits=(-2, 2))
        served = runs[case, _SHOWN]["served"]
        below.plot(*[[served.min(), served.max()]] * 2, color="grey")
        below.plot(*served, ".", color="#d24644")
        below.set(xlabel="modelled throughput ÷ capacity", ylabel="simulated")
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


def main(picture: Path) -> None:
    """Run every case."""
    with ProcessPoolExecutor() as pool:
        jobs = {
            (case, multiple): pool.submit(validate, case, multiple, 1000, steps)
            for case, steps in sorted(CASES.items(), key=lambda item: -item[1])
            for multiple in MULTIPLES
        }
        curves = dict(zip(CASES, pool.map(model_curve, CASES)))
        runs = {key: job.result() for key, job in jobs.items()}
    print("|Network|Routing|Steps|ρ ÷ onset|η, model|η, simulated|Correlation|Largest error|")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for case, steps in CASES.items():
        for multiple in MULTIPLES:
            row = "{modelled:.3f}|{simulated:.3f} ± {margin:.3f}|{correlation:.4f}|{error:.1%}"
            cells = (
                row.format(**runs[case, multiple]).replace("nan", "–").replace("-0.000", "0.000")
            )
            print(f"|{case[0]}|{case[1]}|{steps:,}|{multiple:g}|{cells}|")
    draw(runs, curves, picture)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "validation.png"))
