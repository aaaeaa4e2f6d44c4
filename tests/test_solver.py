"""The solver against the oracle, networkx and hand calculations."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from networks import KINDS, network_of, random_demand, random_links
from oracle import Oracle

from mcm import ConvergenceError, Demand, InputError, Model, Network, Settings
from mcm.base.progress import Progress
from mcm.model.case import Drivers, make_case
from mcm.model.solving import solve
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


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("form", ["uniform", "weighted", "table", "decay"])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_the_oracle(kind, form, seed):
    check_against_oracle(kind, form, seed)


@pytest.mark.parametrize("seed", range(10, 16))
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


@pytest.mark.parametrize("seed", range(5))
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


def street_grid(side, longest, seed):
    rng = np.random.default_rng(seed)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).to_directed()
    graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.15 * (longest > 1)])
    for edge in graph.edges:
        graph.edges[edge]["seconds"] = int(rng.integers(1, longest + 1))
    return graph


@pytest.mark.parametrize("longest", [1, 4, 500])
def test_free_flow_is_betweenness(longest):
    graph = street_grid(22, longest, seed=longest)
    size = len(graph)
    solution = Model(Network.from_networkx(graph), capacity=1e9).solve(trips=size * (size - 1))
    between = nx.betweenness_centrality(graph, weight="seconds", normalized=False)
    ends = [len(nx.descendants(graph, node)) + len(nx.ancestors(graph, node)) for node in graph]
    expected = np.array([between[node] for node in graph]) + ends
    np.testing.assert_allclose(solution.junctions["inflow"], expected, rtol=1e-11)
    on_links = nx.edge_betweenness_centrality(graph, weight="seconds", normalized=False)
    np.testing.assert_allclose(
        solution.links["flow"], [on_links[e] for e in graph.edges], rtol=1e-11
    )
    assert solution.summary["onset_trips"] == pytest.approx(
        1e9 * size * (size - 1) / expected.max()
    )


@pytest.mark.parametrize("stuck", [0, 0.01, 5, 40, 90])
def test_any_share_stuck_is_met_and_order_does_not_matter(stuck):
    graph = street_grid(25, 9, seed=1)
    solution = Model(Network.from_networkx(graph)).solve(stuck=stuck)
    assert solution.summary["stuck"] == pytest.approx(stuck, abs=1e-5)
    links = list(graph.edges(data="seconds"))[::-1]
    other = Network.from_links(*zip(*links), ids=list(graph)[::-1])
    turned = Model(other).solve(trips=solution.summary["trips"]).junctions["dq"][::-1]
    np.testing.assert_allclose(turned, solution.junctions["dq"], atol=1e-4)


FORK = Network.from_links("ABB", "BCD", [60, 60, 60])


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


def test_waits_hours_and_growth_by_hand():
    road = Network.from_links("AB", "BC", [120, 240])
    model = Model(road, demand=Demand.table("A", "C", [1000]), capacity={"A": 2000, "B": 900})
    solution = model.solve(growth=20, period=30)
    assert solution.hotspots["jid"].tolist() == ["B"]
    assert solution.hotspots["dq"] == pytest.approx([300])
    assert solution.hotspots["delay_min"] == pytest.approx([5])
    assert solution.summary["running_hours"] == pytest.approx(60)  # 600 trips of 0.1 h
    assert solution.summary["queued_hours"] == pytest.approx(37.5)
    assert solution.summary["extra_time"] == pytest.approx(62.5)
    assert solution.summary["onset_trips"] == pytest.approx(900)
    assert "25.0% of 1,200 trips" in str(solution.notes[-1])
    assert "62% extra travel time" in str(solution.notes[-1])
    assert model.solve(stuck=10, growth=20).summary["trips"] == pytest.approx(1200)


def test_a_fixed_part_of_demand_is_not_scaled():
    case = make_case(FORK, Demand.table("A", "C", [1]), [1e6, 900, 1e6, 1e6], Drivers())
    case = replace(case, fixed_trips=Demand.table("B", "D", [600]).trips_on(FORK))
    solution = solve(case, Settings(stuck=25), Progress(None))
    assert solution.junctions["generated"] == pytest.approx([600, 600, 0, 0])
    assert solution.summary["onset_trips"] == pytest.approx(900)


def test_one_overwhelming_destination_loses_no_precision():
    road = Network.from_networkx(nx.path_graph(3), weight=None)
    demand = Demand.weighted([100, 0, 100], [1e15, 1, 3])
    flow = Model(road, demand=demand).solve().links["flow"]
    assert flow == pytest.approx([100, 100, 75, 100], abs=1e-9)


def test_times_in_hours_keep_their_differences():
    network = Network.from_links("AAB", "BCC", np.array([10, 20.01, 10]) / 3600)
    flow = Model(network, demand=Demand.table("A", "C", [100])).solve().links["flow"]
    assert flow.tolist() == [100, 0, 100]


def test_the_level_is_assumed_only_without_data_and_says_so():
    network = Network.from_networkx(nx.path_graph(5), weight=None)
    assumed = Model(network).solve()
    assert assumed.summary["stuck"] == pytest.approx(10)
    assert "assumed" in str(assumed.notes[-1])
    given = Model(network, demand=Demand.weighted(10)).solve()
    assert given.summary["trips"] == pytest.approx(50)
    # The middle junction carries 16 of the 20 pairs.
    assert "no hotspot, as congestion sets in at 1,125 trips an hour, at 2" in str(given.notes[-1])


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: Model(FORK).solve(stuck=10, trips=5), "More than one demand level"),
        (lambda: Model(FORK).solve(stuck=100), "below 100"),
        (lambda: Model(FORK).solve(trips=float("nan")), "above 0"),
        (lambda: Model(FORK).solve(extra_time=1e6), "every trip stuck"),
        (lambda: Model(FORK, capacity=0), "above 0"),
        (lambda: Model(FORK, capacity=[1, 2, -3, 4]), "Junction C"),
        (lambda: Model(FORK, capacity=[1, 2]), "2 values"),
        (lambda: Model(FORK, routing="scenic"), "fastest"),
        (lambda: Model(FORK, demand=Demand.table("A", "Z", [1])), "Z is not in the network"),
        (
            lambda: Model(FORK, demand=Demand.table("C", "A", [1])).solve(),
            "none of them has a route",
        ),
        (lambda: Model(FORK, demand=Demand.weighted(0)).solve(), "no trips"),
        (lambda: Network.from_links("A", "B", [-1]), "travel time of -1"),
        (lambda: Network.from_networkx(nx.path_graph(3)), "no attribute"),
    ],
)
def test_bad_input_is_explained(action, words):
    with pytest.raises(InputError, match=words):
        action()


def test_progress_rises_to_one_and_raising_cancels():
    model = Model(Network.from_networkx(street_grid(25, 99, seed=2)))

    def cancel(done, _step):
        if done > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.solve(progress=cancel)
    seen = []
    assert model.solve(progress=lambda done, _: seen.append(done)).summary["residual"] < 1e-8
    assert seen == sorted(seen)
    assert seen[-1] == 1


def test_networkx_round_trip():
    again = Network.from_networkx(FORK.to_networkx())
    assert (again.ids.tolist(), again.tails.tolist()) == (list("ABCD"), [0, 1, 1])
