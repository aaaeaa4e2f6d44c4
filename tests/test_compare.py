"""Scenarios, against the oracle and by hand."""

import json

import numpy as np
import pytest
from networks import KINDS, network_of, random_demand, random_links
from oracle import Oracle, decay_factors, fastest_paths, weighted_trips
from plans import degrees, grid, links_of, log, plan_of, point, save, street

from mcm import Demand, InputError, Model, Network, Scenario, read_roads
from mcm.jobs.compare.study import compare
from mcm.routing import large_cells, plan


def solved(size, links, trips, capacity):
    oracle = Oracle(size, links, trips)
    inflow, flow = oracle.solve(capacity)
    dq = np.maximum(inflow - capacity, 0)
    return oracle.running_seconds / 3600 + dq.sum() / 2, oracle.routed - dq.sum(), dq, flow


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", ["uniform", "table", "decay"])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_the_oracle(kind, form, seed):
    rng = np.random.default_rng([seed, 7])
    size, links = random_links(kind, rng)
    demand, trips = random_demand(form, size, links, rng)
    today = Model(network_of(size, links), demand=demand).solve(onset_multiple=2)
    trips = trips * today.junctions["generated"].sum() / Oracle(size, links, trips).routed
    closed, capacity = links[1][:2], np.full(size, 900.0)
    scenario = Scenario().close(closed).set_capacity(500, junctions=2)
    found = compare(today, scenario, recheck=False)

    rest = [link for link in links if link[:2] != closed]
    reached = np.zeros((size, size))
    reached[tuple(np.transpose(list(fastest_paths(size, rest))))] = 1
    before, alike = (solved(size, links, x, capacity) for x in (trips, trips * reached))
    after = solved(size, rest, trips, np.where(np.arange(size) == 2, 500, capacity))
    summary, hotspots = found.summary, found.tables["hotspots"]
    assert summary["hours_change"] == pytest.approx(after[0] - alike[0], abs=1e-4)
    assert summary["completed_change"] == pytest.approx(after[1] - before[1], abs=1e-4)
    lost = Oracle(size, links, trips * (1 - reached)).routed
    assert summary["stranded_trips"] == pytest.approx(lost, abs=1e-6)
    rows = hotspots["jid"].astype(int)
    assert hotspots["dq_change"] == pytest.approx((after[2] - before[2])[rows], abs=1e-4)
    assert hotspots["dq_after"].sum() == pytest.approx(after[2].sum(), abs=1e-4)
    assert found.tables["links"]["after"][: len(rest)] == pytest.approx(after[3], abs=1e-4)


@pytest.mark.parametrize("seed", range(3, 9))
@pytest.mark.parametrize("kind", KINDS)
def test_a_decay_stays_exact_through_many_levels_of_cells(kind, seed, monkeypatch):
    monkeypatch.setattr(large_cells, "MOST_DESTINATIONS", 3)
    monkeypatch.setattr(plan, "GROUP_MOVES", 150)
    rng = np.random.default_rng(seed)
    size, links = random_links(kind, rng)
    demand, trips = random_demand("decay", size, links, rng)
    today = Model(network_of(size, links), demand=demand).solve(onset_multiple=2)
    trips = trips * today.junctions["generated"].sum() / trips.sum()
    others = [(a, b, time + int(rng.integers(2))) for a, b, time in links[2:]] + [
        (0, 3, 2),
        (4, 1, 1),
    ]
    found = compare(today, Scenario(network_of(size, others)), recheck=False)
    flow = solved(size, others, trips, np.full(size, 900.0))[3]
    assert found.tables["links"]["after"][: len(others)] == pytest.approx(flow, abs=1e-4)


@pytest.fixture
def today(build):
    return Model(build(grid()), capacity=500).solve(stuck=15)


def unchanged(found):
    assert not any(value for key, value in found.summary.items() if key.endswith("_change"))
    assert set(found.tables["hotspots"]["change"]) == {"same"}


@pytest.mark.parametrize("routing", ["fastest", "reroute", "local"])
def test_an_empty_scenario_changes_nothing(build, routing):
    today = Model(build(grid()), demand=Demand.uniform(decay=1), routing=routing).solve(stuck=15)
    found = compare(today, Scenario())
    unchanged(found)
    assert found.tables["links"]["change"] == pytest.approx(0, abs=1e-4)


def test_splitting_a_road_changes_nothing(today, tmp_path):
    halves = [street((-100, 0), (0, 0), (90, 0)), street((90, 0), (200, 0), (430, 0), (700, 0))]
    found = compare(today, Scenario(save(tmp_path / "b.geojson", [*halves, *grid()[1:]])))
    unchanged(found)
    assert set(found.tables["links"]["status"]) == {"kept"}
    assert found.tables["links"]["change"] == pytest.approx(0, abs=1e-6)


def test_splitting_a_link_of_a_table_changes_nothing():
    whole, split = (
        Network.from_links("AB", "BA", [60, 60]),
        Network.from_links("AMBM", "MBMA", [30] * 4),
    )
    today = Model(whole, capacity=[2500, 1000], demand=Demand.table("AB", "BA", [900, 900])).solve()
    unchanged(compare(today, Scenario(split)))


def test_a_new_junction_makes_no_trips(today, tmp_path):
    roads = [street((-100, 0), (0, 0), (90, 0), (200, 0), (430, 0), (700, 0)), *grid()[1:]]
    found = compare(
        today, Scenario(save(tmp_path / "b.geojson", [*roads, street((90, 0), (90, -80))]))
    )
    assert found.summary["running_change"] == pytest.approx(0, abs=1e-6)
    assert "2 new junctions, where no trip starts or ends" in log(found)
    links = found.tables["links"]
    assert links["after"][links["status"] == "added"].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("change", "tags"),
    [
        (lambda x: x.close("Row 200"), None),
        (lambda x: x.close([1]), None),
        (lambda x: x.set_speed("Row 200", 18), {"maxspeed": "18"}),
        (lambda x: x.set_direction("Row 200", "forward"), {"oneway": "yes"}),
        (lambda x: x.set_direction("Row 200", "backward"), {"oneway": "-1"}),
        (
            lambda x: x.set_direction(1, "forward").set_speed(1, 50),
            {"oneway": "yes", "maxspeed": "50"},
        ),
    ],
)
def test_a_change_equals_the_same_edit_of_the_layer(today, tmp_path, change, tags):
    roads = grid()
    roads[1]["properties"].update(tags or {"highway": "footway"})
    edited = compare(today, Scenario(save(tmp_path / "b.geojson", roads)), recheck=False).summary
    assert edited["km_change"]
    assert compare(today, change(Scenario()), recheck=False).summary == pytest.approx(edited)


@pytest.mark.parametrize(("direction", "oneway"), [("both", "no"), ("backward", "-1")])
def test_a_one_way_street_is_opened_or_turned(build, tmp_path, direction, oneway):
    roads = grid()
    roads[5]["properties"]["oneway"] = "yes"
    today = Model(build(roads), capacity=500).solve()
    found = compare(today, Scenario().set_direction("Column 200", direction), recheck=False)
    roads[5]["properties"]["oneway"] = oneway
    edited = compare(today, Scenario(save(tmp_path / "b.geojson", roads)), recheck=False)
    assert found.summary == pytest.approx(edited.summary)
    assert list(found.tables["links"]["status"]).count("added") == 3
    found.write(tmp_path / "out.gpkg")


def test_a_junction_that_is_moved_keeps_its_trips(today, tmp_path):
    roads = grid()
    for line in roads:
        places = line["geometry"]["coordinates"]
        places[:] = [degrees((215, 215)) if x == degrees((200, 200)) else x for x in places]
    summary = compare(today, Scenario(save(tmp_path / "b.geojson", roads)), recheck=False).summary
    assert summary["stranded_trips"] == 0
    assert summary["km_change"] != 0


def test_a_gates_capacity_follows_the_edited_roads(build, tmp_path):
    def roads(lanes):
        main = {"highway": "primary", "lanes": lanes}
        return [
            *grid(),
            street((-100, 430), (-900, 430), **main),
            street((700, 430), (1600, 430), **main),
        ]

    demand = Demand.uniform().with_through_traffic(30)
    narrow, wide = (Model(build(roads(x)), demand=demand).solve(trips=60_000) for x in "26")
    found = compare(narrow, Scenario(save(tmp_path / "b.geojson", roads("6"))), recheck=False)
    assert found.summary["hours_after"] == pytest.approx(
        wide.summary["running_hours"] + wide.summary["queued_hours"]
    )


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


def test_one_link_is_made_one_way(today):
    ids = dict(zip(links_of(today.network)[1], today.network.ids))
    there, back = (ids[0, 200], ids[200, 200]), (ids[200, 200], ids[0, 200])
    one_way, closed = Scenario().set_direction(there, "forward"), Scenario().close(back)
    found, expected = (compare(today, x, recheck=False).summary for x in (one_way, closed))
    assert found == pytest.approx(expected)


def test_a_detour_has_its_cost_in_hours_and_kilometres(build):
    network = build(grid())
    ids = dict(zip(links_of(network)[1], network.ids))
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
    assert "With re-routing, the change is +4.5 vehicle-hours" in log(found)


def test_a_development_adds_its_own_trips():
    network = Network.from_links("ABBCDB", "BACBBD", [60] * 6)
    today = Model(network, demand=Demand.table("A", "C", [600])).solve(growth=10)
    found = compare(today, Scenario().add_development("D", leaving=200, arriving=100))
    assert found.tables["links"]["before"] == pytest.approx([660, 0, 660, 0, 0, 0])
    assert found.tables["links"]["after"] == pytest.approx(
        [760, 0, 860 * 900 / 960, 0, 200, 100 * 900 / 960]
    )
    assert found.tables["hotspots"]["change"].tolist() == ["new"]


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (Scenario().close([]), "No road is chosen"),
        (Scenario().close("Row 20"), "no street “Row 20”.\n.*such as Row 200"),
        (Scenario().close(range(8)), "closes every road"),
        (Scenario().set_capacity(5, junctions="X"), "junction “X” is not in the network"),
        (Scenario().add_development((1, 1), leaving=5), "km from any junction"),
        (Scenario(Network.from_links("A", "B", [1])), "only with another road layer"),
    ],
)
def test_bad_scenarios(today, scenario, message):
    with pytest.raises(InputError, match=message):
        compare(today, scenario)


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
