"""Today beside a scenario, against the oracle and by hand."""

import json

import numpy as np
import pytest
from networks import KINDS, network_of, random_demand, random_links, seeds
from oracle import Oracle, decay_factors, fastest_paths, weighted_trips
from plans import grid, ids_by_place, log, plan_of, point, save, street

from mcm import Demand, InputError, Model, Network, Scenario, read_roads
from mcm.jobs.compare.study import compare
from mcm.routing import large_cells, plan


class Expected:
    """What the oracle finds in an hour."""

    def __init__(self, size, links, trips, capacity):
        oracle = Oracle(size, links, trips)
        inflow, self.flow = oracle.solve(capacity)
        self.dq = np.maximum(inflow - capacity, 0)
        self.hours = oracle.running_seconds / 3600 + self.dq.sum() / 2
        self.completed = oracle.routed - self.dq.sum()


@pytest.mark.parametrize("seed", seeds(range(3), quick=1))
@pytest.mark.parametrize("form", ["uniform", "table", "decay"])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_the_oracle(kind, form, seed):
    rng = np.random.default_rng([seed, 7])
    size, links = random_links(kind, rng)
    demand, trips = random_demand(form, size, links, rng)
    today = Model(network_of(size, links), demand=demand).solve(onset_multiple=2)
    trips = trips * today.junctions["generated"].sum() / Oracle(size, links, trips).routed
    closed = links[1][:2]
    capacity = np.full(size, 900.0)
    scenario = Scenario().close(closed).set_capacity(500, junctions=2)
    found = compare(today, scenario, recheck=False)

    rest = [link for link in links if link[:2] != closed]
    reached = np.zeros((size, size))
    reached[tuple(np.transpose(list(fastest_paths(size, rest))))] = 1
    before = Expected(size, links, trips, capacity)
    before_unstranded = Expected(size, links, trips * reached, capacity)
    after = Expected(size, rest, trips, np.where(np.arange(size) == 2, 500, capacity))
    summary, hotspots = found.summary, found.tables["hotspots"]
    assert summary["hours_change"] == pytest.approx(after.hours - before_unstranded.hours, abs=1e-4)
    assert summary["completed_change"] == pytest.approx(
        after.completed - before.completed, abs=1e-4
    )
    lost = Oracle(size, links, trips * (1 - reached)).routed
    assert summary["stranded_trips"] == pytest.approx(lost, abs=1e-6)
    rows = hotspots["jid"].astype(int)
    assert hotspots["dq_change"] == pytest.approx((after.dq - before.dq)[rows], abs=1e-4)
    assert hotspots["dq_after"].sum() == pytest.approx(after.dq.sum(), abs=1e-4)
    assert found.tables["links"]["after"][: len(rest)] == pytest.approx(after.flow, abs=1e-4)


@pytest.mark.parametrize("seed", seeds(range(3, 9), quick=2))
@pytest.mark.parametrize("kind", KINDS)
def test_a_decay_stays_exact_through_many_levels_of_cells(kind, seed, monkeypatch):
    monkeypatch.setattr(large_cells, "MOST_DESTINATIONS", 3)
    monkeypatch.setattr(plan, "GROUP_MOVES", 150)
    rng = np.random.default_rng(seed)
    size, links = random_links(kind, rng)
    demand, trips = random_demand("decay", size, links, rng)
    today = Model(network_of(size, links), demand=demand).solve(onset_multiple=2)
    trips = trips * today.junctions["generated"].sum() / trips.sum()
    others = [(a, b, time + int(rng.integers(2))) for a, b, time in links[2:]]
    others += [(0, 3, 2), (4, 1, 1)]
    found = compare(today, Scenario(network_of(size, others)), recheck=False)
    flow = Expected(size, others, trips, np.full(size, 900.0)).flow
    assert found.tables["links"]["after"][: len(others)] == pytest.approx(flow, abs=1e-4)


@pytest.fixture
def today(build):
    return Model(build(grid()), capacity=500).solve(stuck=15)


def test_through_traffic_beside_a_decay_keeps_its_trips_in_a_closure(build):
    main = {"highway": "primary"}
    network = build(
        [*grid(), street((-100, 430), (-900, 430), **main), street((700, 430), (1600, 430), **main)]
    )
    demand = Demand.uniform(decay=1).with_through_traffic(30)
    today = Model(network, demand=demand, capacity=1e9).solve(trips=1000)
    places, links = plan_of(network)
    size, gates = len(places), [places[-900, 430], places[1600, 430]]
    trips = weighted_trips(
        np.full(size, 700 / size), np.ones(size), decay_factors(size, links, 1000)
    )
    trips[gates, gates[::-1]] += 150
    closed = places[200, 430], places[430, 430]
    found = compare(today, Scenario().close(tuple(network.ids[list(closed)])))
    flow = Oracle(size, [x for x in links if x[:2] != closed], trips).flows(np.ones(size))[1]
    assert found.tables["links"]["after"][:-1] == pytest.approx(flow)


def test_a_detour_has_its_cost_in_hours_and_kilometres(build):
    network = build(grid())
    ids = ids_by_place(network)
    ends = ids[0, 200], ids[200, 200]
    today = Model(network, demand=Demand.table(ends[:1], ends[1:], [360])).solve(period=30)
    summary = compare(today, Scenario().close(ends)).summary
    assert summary["km_change"] == pytest.approx(180 * 0.4)
    assert summary["hours_change"] == pytest.approx(180 * 40 / 3600)


def test_stranded_trips_are_no_relief():
    network = Network.from_links("ABC", "CCD", [60, 60, 60])
    today = Model(network, demand=Demand.table("AB", "DD", [800, 400])).solve()
    found = compare(today, Scenario().close(("B", "C")))
    assert (found.summary["hours_change"], found.summary["gone_count"]) == (0, 0)
    assert found.summary["completed_change"] == pytest.approx(-100)
    assert found.tables["hotspots"]["change"].tolist() == ["starved"]
    assert "Warning: The scenario cuts the network in two: 400 trips an hour" in log(found)
    with pytest.raises(InputError, match="leaves none of today's trips a route"):
        compare(today, Scenario().close(("C", "D")))


@pytest.mark.parametrize("routing", ["fastest", "reroute"])
def test_trips_that_gain_a_route_do_not_offset_the_stranded(routing):
    network = Network.from_links("ABCCD", "BCBDC", [60, 60, 60, 60, 60])
    today = Model(network, capacity=1e6, routing=routing).solve(trips=1200)
    found = compare(today, Scenario().set_direction(("A", "B"), "backward"))
    # Each of the 12 pairs has 100 trips. Three start at A, and three end there.
    assert found.summary["stranded_trips"] == pytest.approx(300)
    assert found.summary["gained_trips"] == pytest.approx(300)
    assert (found.summary["hours_change"], found.summary["completed_change"]) == (0, 0)
    assert "strands 300 trips an hour, gives 300 trips an hour a route, and for" in log(found)
    assert "With them, the scenario has +10 vehicle-hours" in log(found)


@pytest.mark.parametrize("seed", seeds(range(8), quick=4))
@pytest.mark.parametrize("form", ["uniform", "table"])
def test_lost_and_gained_routes_agree_with_the_oracle(form, seed):
    rng = np.random.default_rng([seed, 8])
    size, links = random_links("unreachable", rng)
    demand, trips = random_demand(form, size, links, rng)
    today = Model(network_of(size, links), demand=demand).solve(onset_multiple=2)
    trips = trips * today.junctions["generated"].sum() / Oracle(size, links, trips).routed
    others = [(b, a, time) for a, b, time in links[:3]] + links[3:]
    found = compare(today, Scenario(network_of(size, others)), recheck=False)

    had_route, has_route = (decay_factors(size, some, 1) > 0 for some in (links, others))
    capacity = np.full(size, 900.0)
    before = Expected(size, links, trips * has_route, capacity)
    after = Expected(size, others, trips * had_route, capacity)
    summary = found.summary
    assert summary["stranded_trips"] == pytest.approx(trips[had_route & ~has_route].sum())
    assert summary["gained_trips"] == pytest.approx(trips[has_route & ~had_route].sum())
    assert summary["hours_change"] == pytest.approx(after.hours - before.hours, abs=1e-4)
    assert summary["hours_after"] == pytest.approx(Expected(size, others, trips, capacity).hours)


def test_a_development_with_no_way_out_strands_none_of_todays_trips():
    road = Network.from_links("AB", "BC", [60, 60])
    today = Model(road, demand=Demand.table("A", "B", [100])).solve()
    found = compare(today, Scenario().add_development("C", leaving=40, arriving=30))
    assert found.summary["stranded_trips"] == 0
    assert found.summary["hours_change"] == pytest.approx(30 * 120 / 3600)
    assert "Warning: 40 trips an hour of the development have no route" in log(found)


def test_both_halves_of_a_cut_city_keep_their_own_trips(build, tmp_path):
    west = [street((0, 0), (0, 100), (0, 200)), street((0, 100), (100, 100))]
    east = [street((400, 0), (400, 100), (400, 200)), street((300, 100), (400, 100))]
    today = Model(build([*west, *east, street((100, 100), (300, 100))])).solve(trips=300)
    found = compare(today, Scenario(save(tmp_path / "b.geojson", west + east)))
    assert found.summary["stranded_trips"] == pytest.approx(300 * 3 / 5)


def test_a_closure_that_seems_to_help_is_checked_with_rerouting():
    network = Network.from_links("ABAC", "BDCD", [60, 60, 150, 150])
    model = Model(network, demand=Demand.table("A", "D", [1500]), capacity=[1e6, 900, 1e6, 1e6])
    found = compare(model.solve(), Scenario().close(("A", "B")))
    assert found.summary["hours_change"] == pytest.approx(125 - (50 + 300))
    rerouted = (990 * 120 + 510 * 300) / 3600 + 45
    assert found.summary["rerouted_hours_change"] == pytest.approx(125 - rerouted)
    assert "With re-routing it costs 4.5 ± " in log(found)


def test_the_command(mcm, tmp_path):
    roads = save(tmp_path / "r.geojson", grid())
    today = Model(read_roads(roads)).solve()

    def run(*flags, status=0):
        output = mcm("compare", roads, "-o", "out.gpkg", "--json", *flags, status=status)
        return output.err if status else json.loads(output.out)

    slower = compare(today, Scenario().set_speed("Row 200", 30)).summary
    chosen = save(tmp_path / "s.geojson", grid()[1:2])
    assert run("--where", "name = 'Row 200'", "--new-speed", 30) == pytest.approx(slower)
    assert run("--selected-roads", chosen, "--new-speed", 30) == pytest.approx(slower)
    site = save(tmp_path / "d.geojson", [point(10, 10)])
    assert run("--development", site, "--trips-leaving", 50)["km_change"] > 0
    assert "--where chooses nothing" in run("--where", "name = 'x'", status=2)
    assert "not a valid condition" in run("--where", "nam =", status=2)
    assert "--new-speed has no effect on its own" in run("--new-speed", 5, status=2)
    assert "Give a whole, edited copy" in run("--scenario-roads", chosen, status=2)
