"""Drivers who avoid queues: by hand, against an oracle of all routes, and in every study."""

import numpy as np
import pytest
from networks import network_of, random_demand, random_links, seeds
from oracle import equilibrium, weighted_trips
from plans import log, save, street
from scipy.sparse.csgraph import dijkstra

from mcm import Demand, Model, Network, read_roads, studies
from mcm.routing.ticks import search_matrix


def two_routes(trips, detour_capacity=1e6, **options):
    """A to D by B in 120 s, or by C in 300 s. B serves 900 an hour."""
    network = Network.from_links("ABAC", "BDCD", [60, 60, 150, 150])
    capacity = [1e6, 900, detour_capacity, 1e6]
    demand = Demand.table("A", "D", [trips])
    return Model(network, demand=demand, capacity=capacity, routing="reroute", **options)


def test_the_queue_grows_until_its_wait_is_worth_the_detour():
    # 1800 s × (x / 900 − 1) = 180 s, so x = 990.
    solution = two_routes(1500).solve()
    assert solution.junctions["inflow"] == pytest.approx([1500, 990, 510, 1410])
    assert solution.links["diverted"] == pytest.approx([-510, -510, 510, 510])
    assert solution.links["fixed_flow"] == pytest.approx([1500, 900, 0, 0])
    assert solution.hotspots["outcome"].tolist() == ["avoidable"]
    summary = solution.summary
    assert (summary["stuck"], summary["fixed_stuck"]) == pytest.approx((6, 40))
    assert summary["running_hours"] == pytest.approx((990 * 120 + 510 * 300) / 3600)
    assert summary["extra_time"] == pytest.approx(100 * (45 + 510 * 180 / 3600) / 50)


def test_a_shorter_period_makes_a_longer_queue_bearable():
    # 450 s × (x / 900 − 1) = 180 s.
    assert two_routes(1500).solve(period=15).hotspots["inflow"] == pytest.approx([1260])


def test_both_routes_queue():
    # x / 900 − y / 600 = 0.1 and x + y = 2400.
    solution = two_routes(2400, 600).solve()
    assert solution.junctions["inflow"][1:3] == pytest.approx([1476, 924])
    assert solution.junctions["outcome"].tolist() == ["", "persists", "new", ""]


def test_nobody_takes_a_detour_that_is_longer_than_the_wait():
    solution = two_routes(950).solve()
    assert solution.hotspots["dq"] == pytest.approx([50])
    assert not solution.links["diverted"].any()


@pytest.mark.parametrize("form", ["uniform", "decay"])
def test_below_the_onset_it_changes_nothing(town, form):
    network, demand = read_roads(town), Demand.uniform(decay=2 if form == "decay" else None)
    fixed, rerouted = (
        Model(network, demand=demand, routing=x).solve(onset_multiple=0.99)
        for x in ("fastest", "reroute")
    )
    assert (rerouted.links["flow"] == fixed.links["flow"]).all()
    assert {key: rerouted.summary[key] for key in fixed.summary} == fixed.summary


@pytest.mark.parametrize("seed", seeds(range(12), quick=3))
def test_agrees_with_the_oracle_of_all_routes(seed):
    rng = np.random.default_rng(seed)
    size = 6
    pairs = [(i, (i + 1) % size) for i in range(size)] + [(0, 3), (1, 4)]
    links = [(a, b, int(rng.integers(30, 90))) for one in pairs for a, b in (one, one[::-1])]
    demand, trips = random_demand(["weighted", "table", "decay"][seed % 3], size, links, rng)
    capacity = rng.uniform(500, 1500, size)
    model = Model(
        network_of(size, links), demand=demand, capacity=capacity, routing="reroute", gap=1e-4
    )
    solution = model.solve(onset_multiple=1.4)
    assert solution.summary["gap"] <= 1e-4
    trips *= solution.junctions["generated"].sum() / trips.sum()
    inflow, hours = equilibrium(size, links, trips, capacity)
    assert solution.junctions["dq"] == pytest.approx(np.maximum(inflow - capacity, 0), abs=1.0)
    assert solution.summary["running_hours"] == pytest.approx(hours, rel=2e-3)


@pytest.mark.parametrize("kind", ["ties", "ring", "parallel", "unreachable", "streets"])
@pytest.mark.parametrize("multiple", [1.5, 6])
@pytest.mark.slow
def test_awkward_networks_reach_the_gap_and_keep_their_trips(kind, multiple):
    size, links = random_links(kind, np.random.default_rng(3))
    models = (Model(network_of(size, links), routing=x, rounds=200) for x in ("fastest", "reroute"))
    fixed, rerouted = (model.solve(onset_multiple=multiple) for model in models)
    assert rerouted.summary["gap"] <= 0.1
    assert rerouted.summary["residual"] < 1e-8
    assert rerouted.junctions["generated"] == pytest.approx(fixed.junctions["generated"])


@pytest.mark.slow
def test_a_planned_grid_reaches_its_gap(tmp_path):
    xs, ys = range(0, 13 * 80, 80), range(0, 13 * 240, 240)
    rows = [street(*((x, y) for x in xs)) for y in ys]
    columns = [street(*((x, y) for y in ys)) for x in xs]
    network = read_roads(save(tmp_path / "grid.geojson", rows + columns))
    assert Model(network, routing="reroute").solve(stuck=30).summary["gap"] <= 0.1


def test_it_says_when_it_stops_short(town):
    solution = Model(read_roads(town), routing="reroute", rounds=1).solve(stuck=30)
    assert solution.summary["rounds"] == 1
    assert solution.summary["gap"] > 0.1
    assert "Warning: Re-routing stopped short of 0.1%" in log(solution)
    assert "not yet at equilibrium" in str(solution.notes[-1])


def test_trips_with_a_decay_stay_the_same_on_other_routes(town):
    network = read_roads(town)
    size, seconds = len(network.ids), network.seconds.round(3)
    times = dijkstra(search_matrix(size, network.tails, network.heads, seconds))
    trips = 60 * weighted_trips(np.ones(size), np.ones(size), np.exp(-times / 45))
    listed = Demand.table(*network.ids[np.array(np.nonzero(trips))], trips[trips > 0])
    found, expected = (
        Model(network, demand=demand, routing="reroute", rounds=2).solve()
        for demand in (Demand.weighted(60, decay=0.75), listed)
    )
    assert abs(found.links["diverted"]).max() > 50
    assert found.links["flow"] == pytest.approx(expected.links["flow"], abs=0.01)


@pytest.mark.slow
def test_the_simulator_confirms_the_mixture():
    simulated = studies.simulate(two_routes(2400, 600).solve(), steps=8000).tables["junctions"]
    assert simulated["dq"] == pytest.approx([0, 576, 324, 0], abs=12)


def test_the_sweep_and_the_periods_reroute_too(tmp_path):
    solution = two_routes(1000, 600).solve()
    found = studies.sweep(solution, ceiling=100)
    # C saturates when it takes 600 beside B's 990.
    assert found.tables["junctions"]["onset_pct"][1:3] == pytest.approx([-10, 59], abs=0.1)
    (tmp_path / "day.csv").write_text("time,demand\n8,1\n9,0.95\n")
    day = studies.periods(solution, tmp_path / "day.csv")
    assert day.tables["profile"]["dq"] == pytest.approx([90, 50])
