"""The simulator, against hand calculations and the solver."""

import csv
import json

import networkx as nx
import numpy as np
import pytest
from validate import EXPERIMENTS, validate

from mcm import Demand, InputError, Model, Network, studies
from mcm.cli.main import main
from mcm.jobs.simulate.job import SIMULATION_FIGURES


@pytest.mark.slow
def test_queues_serve_streams_in_proportion_at_a_fractional_capacity():
    fork = Network.from_links("ABB", "BCD", [60, 60, 60])
    demand = Demand.table("ABD", "CDA", [60, 120, 50])  # The last has no route.
    solution = Model(fork, demand=demand, capacity=[900, 90, 20, 900]).solve()
    found = studies.simulate(solution, steps=30_000)
    assert found.tables["junctions"]["served"][1:3] == pytest.approx([90, 20], abs=0.01)
    assert found.tables["junctions"]["dq"] == pytest.approx([0, 90, 10, 0], abs=2)
    assert found.tables["hotspots"]["jid"].tolist() == ["B", "C"]
    assert 0 < found.summary["stuck_ci"] < 1
    assert found.summary["stuck"] == pytest.approx(100 / 1.8, abs=1)


def test_whole_routes_are_equally_likely_and_not_next_hops():
    # Through B there are two routes to E, and through F only one.
    network = Network.from_links("ABBCDAF", "BCDEEFE", [1, 1, 1, 1, 1, 1, 2])
    solution = Model(network, demand=Demand.table("A", "E", [600])).solve()
    inflow = studies.simulate(solution, steps=4000).tables["junctions"]["inflow"]
    assert inflow == pytest.approx([600, 400, 200, 200, 600, 200], rel=0.03)


@pytest.mark.slow
def test_the_seed_fixes_the_result_and_the_interval_covers_the_model():
    solution = Model(Network.from_networkx(nx.grid_2d_graph(4, 4), weight=None)).solve(stuck=20)
    runs = [studies.simulate(solution, steps=1000, seed=seed).summary for seed in (0, *range(10))]
    assert runs[0] == runs[1] != runs[2]
    assert sum(abs(run["stuck"] - 20) < run["stuck_ci"] for run in runs[1:]) >= 8


@pytest.mark.long
@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_the_papers_validation_in_small(experiment):
    run = validate(experiment, 2.0, nodes=60, steps=20_000)
    assert run.simulated_eta == pytest.approx(run.modelled_eta, abs=0.02)
    assert run.correlation > 0.99 or run.largest_error < 0.02


def test_the_command(tmp_path, capsys):
    (tmp_path / "l.csv").write_text("from,to,seconds\na,b,1\n")
    (tmp_path / "j.csv").write_text("id,generation,capacity\na,2,5\nb,0,1.5\n")
    files = [str(tmp_path / name) for name in ("l.csv", "j.csv", "out.csv")]
    assert main(["simulate", *files[:2], "-o", files[2], "--step-minutes", "60", "--json"]) == 0
    assert list(json.loads(capsys.readouterr().out)) == [x.key for x in SIMULATION_FIGURES]
    with open(files[2]) as file:
        row = list(csv.DictReader(file))[1]
    assert np.array([row["dq"], row["model_dq"]], float) == pytest.approx([0.5, 0.5], abs=0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"steps": 5}, "at least 20"),
        ({"seed": 0.5}, "whole number"),
        ({"step_minutes": 1e6}, "the limit is"),
        ({"step_minutes": 1e-9, "steps": 20}, "No trip started"),
    ],
)
def test_bad_options_are_explained(options, words):
    solution = Model(Network.from_links("AB", "BA", [1, 1])).solve()
    with pytest.raises(InputError, match=words):
        studies.simulate(solution, **options)
