"""Repeat the paper's validation: python tools/validate.py [PICTURE].

It prints a table and draws the figures. docs/validation.md has both. As in the paper, ρ is the
trips that start at a junction in a step, and η is the share of trips that get stuck.
"""

from __future__ import annotations

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx
import numpy as np
from build_zip import ROOT

sys.path.insert(0, str(ROOT))

import mcm
from mcm.base.arrays import FloatArray

_TREE = "Barabási–Albert"
_RANDOM_GRAPH = "Erdős–Rényi"
_NODES = 1000
_CAPACITY = 60  # One vehicle a step, as in the paper.

# Demands, as multiples of the onset.
_SIMULATED_MULTIPLES = (0.6, 1.4, 2.0, 3.0)
_CURVE_MULTIPLES = (0.3, 1, 1.1, 1.25, 1.5, 2, 2.5, 3.2)
_SHOWN_MULTIPLE = 2.0

_MODEL_COLOUR = "#1a5c9e"
_SIMULATION_COLOUR = "#d24644"


@dataclass(frozen=True)
class Experiment:
    """A kind of network, a routing, and the steps that its simulation takes to settle."""

    network: str
    routing: str
    steps: int


EXPERIMENTS = (
    Experiment(_TREE, "fastest", 20_000),
    Experiment(_RANDOM_GRAPH, "fastest", 50_000),
    Experiment(_TREE, "local", 1_000_000),
    Experiment(_RANDOM_GRAPH, "local", 50_000),
)


@dataclass(frozen=True)
class Run:
    """The model beside the simulation, at one demand."""

    rho: float
    modelled_eta: float
    simulated_eta: float
    margin: float  # Of the simulated η.
    modelled_throughput: FloatArray  # Of each junction, over its capacity.
    simulated_throughput: FloatArray
    largest_error: float  # Of any throughput.

    @property
    def correlation(self) -> float:
        """Of the throughputs, or NaN if the model gives all junctions the same."""
        if self.modelled_throughput.std() <= 1e-9:
            return np.nan
        return np.corrcoef(self.modelled_throughput, self.simulated_throughput)[0, 1]


def make_model(experiment: Experiment, nodes: int) -> mcm.Model:
    """Make a tree grown by preferential attachment, or a random graph of mean degree 50."""
    if experiment.network == _TREE:
        graph = networkx.barabasi_albert_graph(nodes, 1, seed=0)
    else:
        edges_per_node = min(25, nodes // 8)  # Fewer in the tests' small graphs.
        graph = networkx.gnm_random_graph(nodes, nodes * edges_per_node, seed=0)
    network = mcm.Network.from_networkx(graph, weight=None)
    return mcm.Model(network, capacity=_CAPACITY, routing=experiment.routing)


def _rho_and_eta(solution: mcm.Solution) -> tuple[float, float]:
    summary = solution.summary
    return summary["trips"] / summary["junction_count"] / _CAPACITY, summary["stuck"] / 100


def validate(experiment: Experiment, multiple: float, nodes: int, steps: int) -> Run:
    """Solve and simulate one demand."""
    solution = make_model(experiment, nodes).solve(onset_multiple=multiple)
    rho, eta = _rho_and_eta(solution)
    simulation = mcm.studies.simulate(solution, steps=steps)
    junctions = simulation.tables["junctions"]
    return Run(
        rho=rho,
        modelled_eta=eta,
        simulated_eta=simulation.summary["stuck"] / 100,
        margin=simulation.summary["stuck_ci"] / 100,
        modelled_throughput=junctions["model_serv"] / _CAPACITY,
        simulated_throughput=junctions["served"] / _CAPACITY,
        largest_error=simulation.summary["served_error"] / 100,
    )


# Of one experiment, by the multiple of the onset.
Curve = dict[float, tuple[float, float]]
Runs = dict[float, Run]


def model_curve(experiment: Experiment) -> Curve:
    """Give the model's ρ and η."""
    model = make_model(experiment, _NODES)
    return {
        multiple: _rho_and_eta(model.solve(onset_multiple=multiple))
        for multiple in _CURVE_MULTIPLES
    }


def _draw_eta(axes: Any, experiment: Experiment, curve: Curve, runs: Runs) -> None:
    rhos, etas = zip(*curve.values())
    axes.plot(rhos, etas, color=_MODEL_COLOUR, label="model")
    axes.errorbar(
        [run.rho for run in runs.values()],
        [run.simulated_eta for run in runs.values()],
        [run.margin for run in runs.values()],
        fmt="o",
        color=_SIMULATION_COLOUR,
        label="simulation",
    )
    onset_rho, _ = curve[1]
    axes.axvline(onset_rho, color="grey", label="onset")
    axes.axvline(runs[_SHOWN_MULTIPLE].rho, color="grey", linestyle=":", label="shown below")
    title = f"{experiment.network}, {experiment.routing}"
    axes.set(title=title, xlabel="ρ (trips a junction and step)", ylabel="η")
    axes.ticklabel_format(axis="x", scilimits=(-2, 2))


def _draw_throughput(axes: Any, run: Run) -> None:
    both = np.r_[run.modelled_throughput, run.simulated_throughput]
    diagonal = [both.min(), both.max()]
    axes.plot(diagonal, diagonal, color="grey")
    axes.plot(run.modelled_throughput, run.simulated_throughput, ".", color=_SIMULATION_COLOUR)
    axes.set(xlabel="modelled throughput ÷ capacity", ylabel="simulated")


def draw(runs: dict[Experiment, Runs], curves: dict[Experiment, Curve], path: Path) -> None:
    """Draw η against ρ above, and each junction's throughput below."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 6.4), layout="constrained")
    columns = figure.subplots(2, len(EXPERIMENTS)).T
    for experiment, (above, below) in zip(EXPERIMENTS, columns):
        _draw_eta(above, experiment, curves[experiment], runs[experiment])
        _draw_throughput(below, runs[experiment][_SHOWN_MULTIPLE])
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


def _row(experiment: Experiment, multiple: float, run: Run) -> str:
    cells = [
        experiment.network,
        experiment.routing,
        f"{experiment.steps:,}",
        f"{multiple:g}",
        f"{run.modelled_eta:.3f}",
        f"{run.simulated_eta:.3f} ± {run.margin:.3f}",
        "–" if np.isnan(run.correlation) else f"{run.correlation:.4f}",
        f"{run.largest_error:.1%}",
    ]
    return "|" + "|".join(cells).replace("-0.000", "0.000") + "|"


def main(picture: Path) -> None:
    """Run every experiment."""
    longest_first = sorted(EXPERIMENTS, key=lambda experiment: -experiment.steps)
    with ProcessPoolExecutor() as pool:
        futures = {
            (experiment, multiple): pool.submit(
                validate, experiment, multiple, _NODES, experiment.steps
            )
            for experiment in longest_first
            for multiple in _SIMULATED_MULTIPLES
        }
        curves = dict(zip(EXPERIMENTS, pool.map(model_curve, EXPERIMENTS)))
    runs: dict[Experiment, Runs] = {experiment: {} for experiment in EXPERIMENTS}
    for (experiment, multiple), future in futures.items():
        runs[experiment][multiple] = future.result()

    print("|Network|Routing|Steps|ρ ÷ onset|η, model|η, simulated|Correlation|Largest error|")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for experiment in EXPERIMENTS:
        for multiple, run in runs[experiment].items():
            print(_row(experiment, multiple, run))
    draw(runs, curves, picture)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "validation.png"))
