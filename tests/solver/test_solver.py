"""The solver against the oracle and hand calculations."""

import networkx as nx
import numpy as np
import pytest
from networks import FORK, KINDS, network_of, random_demand, random_links, seeds, street_grid
from oracle import Oracle

from mcm import ConvergenceError, Demand, Model, Network
from mcm.routing import builder, groups, large_cells, plan
from mcm.solver import active_set


def check_against_oracle(kind, form, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    size, links = random_links(kind, rng)
    demand, trips = random_demand(form, size, links, rng)
    capacity = rng.uniform(300, 2000, size) if seed % 2 else np.full(size, 900.0)
    multiple = [1.05, 1.5, 3, 8, 20][seed % 5]
    model = Model(network_of(size, links), demand=demand, capacity=capacity)
    solution = model.solve(onset_multiple=multiple)

    onset = 1 / (Oracle(size, links, trips).flows(np.ones(size))[0] / capacity).max()
    oracle = Oracle(size, links, trips * onset * multiple)
    inflow, flow = oracle.solve(capacity)
    queue_growth = np.maximum(inflow - capacity, 0).sum()
    np.testing.assert_allclose(solution.junctions["inflow"], inflow, rtol=1e-8, atol=1e-6)
    np.testing.assert_allclose(solution.links["flow"], flow, rtol=1e-8, atol=1e-6)
    summary = solution.summary
    assert summary["trips"] - summary["stranded_trips"] == pytest.approx(oracle.routed)
    assert summary["stuck"] == pytest.approx(100 * queue_growth / oracle.routed)
    assert summary["running_hours"] == pytest.approx(oracle.running_seconds / 3600)
    assert summary["residual"] < 1e-8
    for level in ("stuck", "extra_time", "trips"):
        again = model.solve(**{level: summary[level]})
        np.testing.assert_allclose(again.junctions["inflow"], inflow, rtol=1e-6, atol=1e-4)


@pytest.mark.parametrize("seed", seeds(range(10), quick=2))
@pytest.mark.parametrize("form", ["uniform", "weighted", "table", "decay"])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_the_oracle(kind, form, seed):
    check_against_oracle(kind, form, seed)


@pytest.mark.parametrize("seed", seeds(range(10, 16), quick=3))
@pytest.mark.parametrize("form", ["uniform", "weighted", "table", "decay"])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_when_small_networks_are_treated_as_cities(kind, form, seed, monkeypatch):
    monkeypatch.setattr(large_cells, "MOST_DESTINATIONS", 3)
    monkeypatch.setattr(groups, "BATCH_SIZE", 100)
    monkeypatch.setattr(builder, "ROUND_SIZE", 10)
    monkeypatch.setattr(plan, "GROUP_MOVES", 150)
    monkeypatch.setattr(plan, "THREADED_MOVES", 0 if seed == 10 else 1e9)
    if seed % 3 == 0:
        monkeypatch.setattr(plan, "STORE_BYTES", -1e9)
    check_against_oracle(kind, form, seed)


@pytest.mark.parametrize("seed", seeds(range(5), quick=2))
@pytest.mark.parametrize("kind", KINDS)
def test_the_fallback_agrees_with_the_oracle(kind, seed, monkeypatch):
    monkeypatch.setattr(active_set, "accelerate", lambda *_: None)  # It stalls.
    check_against_oracle(kind, "weighted", seed)


def test_an_unconverged_result_is_never_returned(monkeypatch):
    model = Model(Network.from_networkx(nx.cycle_graph(9, nx.DiGraph), weight=None))
    monkeypatch.setattr(active_set, "accelerate", lambda overload, start, *_: 0 * overload(start))
    with pytest.raises(ConvergenceError, match="residual"):
        model.solve(onset_multiple=3)


@pytest.mark.parametrize("level", [{"stuck": 60}, {"onset_multiple": 2}, {"stuck": 99.5}])
def test_a_long_one_way_ring_converges(level):
    network = Network.from_networkx(nx.cycle_graph(300, nx.DiGraph), weight=None)
    capacity = np.random.default_rng(0).uniform(800, 1000, 300)
    solution = Model(network, capacity=capacity).solve(**level)
    passing = solution.junctions["served"] / solution.junctions["inflow"]
    rate = solution.summary["trips"] / 300
    inflow = np.zeros(300)
    for start in range(300):
        through = np.r_[1, np.cumprod(np.roll(passing, -start))[:-1]]
        inflow += np.roll(rate * through * np.r_[299, np.arange(299, 0, -1)] / 299, start)
    np.testing.assert_allclose(solution.junctions["inflow"], inflow, rtol=1e-7)


@pytest.mark.parametrize("stuck", [0, 0.01, 5, 40, 90])
def test_any_share_stuck_is_met_and_order_does_not_matter(stuck):
    graph = street_grid(25, 9, seed=1)
    solution = Model(Network.from_networkx(graph)).solve(stuck=stuck)
    assert solution.summary["stuck"] == pytest.approx(stuck, abs=1e-5)
    links = list(graph.edges(data="seconds"))[::-1]
    other = Network.from_links(*zip(*links), ids=list(graph)[::-1])
    turned = Model(other).solve(trips=solution.summary["trips"]).junctions["dq"][::-1]
    np.testing.assert_allclose(turned, solution.junctions["dq"], atol=1e-4)


@pytest.mark.parametrize(("each", "at_c"), [(300, 50), (500, 0)])
def test_a_hotspot_can_clear_as_demand_rises(each, at_c):
    demand = Demand.table("AB", "CD", [each, each])
    solution = Model(FORK, demand=demand, capacity=[300, 600, 250, 1e6]).solve()
    assert solution.junctions["dq"][2] == pytest.approx(at_c)


@pytest.mark.parametrize(("at_a", "completed"), [(600, 1000), (1200, 800)])
def test_an_upgrade_can_do_harm(at_a, completed):
    demand = Demand.table("AB", "CD", [1200, 1200])
    solution = Model(FORK, demand=demand, capacity=[at_a, 1200, 200, 1200]).solve()
    assert 2400 - solution.junctions["dq"].sum() == pytest.approx(completed)
