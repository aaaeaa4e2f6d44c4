"""A road that narrows between two junctions. Expected values are by hand, or from plain links."""

import csv

import numpy as np
import pytest
from plans import box, ids_by_place, log, point, street

from mcm import (
    Demand,
    InputError,
    Model,
    Network,
    Scenario,
    read_capacities,
    read_roads,
    studies,
)
from mcm.declarations.road_classes import LANE_CAPACITY

WEST, EAST = (0, 0), (900, 0)
EASTBOUND_DROP = "N0.0000000E0.0026949_drop090"  # 300 m from the west end.
WESTBOUND_DROP = "N0.0000000E0.0044916_drop270"  # 500 m.


def bridge(narrow_lanes=2, **tags):
    """A road of 4,500 veh/h each way that narrows to 1,500, with a wide stub beyond each end."""

    def part(start, end, lanes, **tags):
        return street((start, 0), (end, 0), highway="primary", lanes=lanes, **tags)

    return [
        part(0, 300, 6, name="Bridge", **tags),
        part(300, 500, narrow_lanes, name="Bridge", **tags),
        part(500, 900, 6, name="Bridge", **tags),
        *(street((x, -100), (x, 0), (x, 100), highway="trunk", lanes=8) for x in (0, 900)),
    ]


def solve(network, eastbound=1933, westbound=100, **options):
    at = ids_by_place(network)
    demand = Demand.table([at[WEST], at[EAST]], [at[EAST], at[WEST]], [eastbound, westbound])
    return Model(network, demand=demand, **options).solve()


def queues(result):
    return dict(zip(result["jid"], result["dq"]))


@pytest.fixture
def network(build):
    return build(bridge())


@pytest.fixture
def today(network):
    return solve(network)


def test_a_lane_drop_limits_the_flow_of_its_own_direction(network, today):
    assert queues(today.hotspots) == pytest.approx({EASTBOUND_DROP: 433})
    assert today.hotspots["name"].tolist() == ["Bridge (lane drop)"]
    assert sorted(today.links["flow"][today.links["name"] == "Bridge"]) == pytest.approx(
        [100, 1500]
    )
    assert today.summary["stuck"] == pytest.approx(100 * 433 / 2033)
    assert "2 links narrow on the way" in log(today)
    both_ways = solve(network, westbound=1600)
    assert queues(both_ways.hotspots) == pytest.approx({EASTBOUND_DROP: 433, WESTBOUND_DROP: 100})


def test_the_narrowest_of_several_drops_counts(build):
    lines = bridge(narrow_lanes=4)
    lines[2]["properties"]["lanes"] = 2
    assert queues(solve(build(lines)).hotspots) == pytest.approx(
        {"N0.0000000E0.0044916_drop090": 433}
    )


def test_a_hotspot_that_rests_on_default_lanes_gets_a_warning(build, today):
    assert "only by the default lanes" not in log(today)
    untagged = solve(build(bridge(narrow_lanes=None)))
    assert untagged.hotspots["dq"] == pytest.approx([433])
    assert "Warning: 1 hotspot is a lane drop only by the default lanes" in log(untagged)


def test_the_network_and_its_tables_keep_their_rows(network, today, tmp_path):
    assert today.network is network
    assert today.junctions["jid"].tolist() == network.ids.tolist()
    assert len(today.links["flow"]) == len(network.tails) == today.summary["link_count"] == 10
    assert today.summary["junction_count"] == 6
    today.write(tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["jid"] for row in rows] == [*network.ids, EASTBOUND_DROP]


def test_a_capacity_for_every_junction_leaves_lane_drops_out(network):
    for capacity in (2500, np.full(6, 2500), dict.fromkeys(network.ids, 2500)):
        solution = solve(network, capacity=capacity)
        assert solution.links["flow"].max() == pytest.approx(1933)
        assert "narrow" not in log(solution)


def test_a_capacity_for_some_leaves_them_in(network, file):
    measured = read_capacities(file("measured", [point(0, 0, capacity=5000)]), network)
    assert solve(network, capacity=measured).hotspots["dq"] == pytest.approx([433])
    assert solve(network, capacity={EASTBOUND_DROP: 1900}).hotspots["dq"] == pytest.approx([33])


@pytest.mark.parametrize("routing", ["fastest", "reroute"])
@pytest.mark.parametrize("decay", [None, 2])
def test_it_is_solved_as_a_junction_with_no_trips_would_be(build, routing, decay):
    bypass = street((-100, 100), (0, 100), (900, 100), (1000, 100), highway="trunk", lanes=6)
    bypass["properties"]["maxspeed"] = "20"
    network = build([*bridge(), bypass])
    at = ids_by_place(network)
    links = list(zip(network.ids[network.tails], network.ids[network.heads], network.seconds))
    links = [link for link in links if {link[0], link[1]} != {at[WEST], at[EAST]}]
    links += [(at[WEST], EASTBOUND_DROP, 30), (EASTBOUND_DROP, at[EAST], 60)]
    links += [(at[EAST], WESTBOUND_DROP, 40), (WESTBOUND_DROP, at[WEST], 50)]
    capacity = dict(zip(network.ids, network.junctions.capacity))
    capacity.update({EASTBOUND_DROP: 1500, WESTBOUND_DROP: 1500})
    ones = dict.fromkeys(network.ids, 1)
    options = {"routing": routing, "gap": 1e-4}

    plain = Model(
        Network.from_links(*zip(*links)),
        demand=Demand.weighted(ones, ones, decay=decay),
        capacity=capacity,
        **options,
    ).solve(trips=10_000)
    found = Model(network, demand=Demand.uniform(decay=decay), **options).solve(trips=10_000)
    assert EASTBOUND_DROP in found.hotspots["jid"]
    assert queues(found.hotspots) == pytest.approx(queues(plain.hotspots), rel=1e-3)
    assert found.summary["extra_time"] == pytest.approx(plain.summary["extra_time"], rel=1e-3)


def test_its_queue_stands_on_the_road_before_it(today):
    assert today.hotspots["room_m"] == pytest.approx([300], abs=0.1)
    assert today.hotspots["queue_m"] == pytest.approx([433 * 7.5 / 3])
    approaches = studies.spillback(today).tables["approaches"]
    assert approaches["to_jid"].tolist() == [EASTBOUND_DROP]
    assert approaches["vehicles"] == pytest.approx([433])


def test_its_catchment(today):
    summary = studies.catchment(today).summary
    assert (summary["trips"], summary["inflow"]) == pytest.approx((1933, 1933))
    assert summary["clear_pct"] == pytest.approx(100 * 433 / 1933)


def test_the_simulation_queues_there_too(today):
    simulated = studies.simulate(today, steps=2000)
    assert queues(simulated.tables["hotspots"]) == pytest.approx({EASTBOUND_DROP: 433}, rel=0.1)


def test_a_sweep_finds_when_it_chokes(network):
    table = studies.sweep(solve(network, eastbound=1200)).tables["junctions"]
    assert table["onset_pct"][table["jid"] == EASTBOUND_DROP] == pytest.approx([25], abs=0.2)


def changes(today, scenario):
    table = studies.compare(today, scenario).tables["hotspots"]
    return {jid: round(change, 3) for jid, change in zip(table["jid"], table["dq_change"])}


def test_scenarios_change_it(today, file):
    assert changes(today, Scenario(file("same", bridge()))) == {EASTBOUND_DROP: 0}
    assert changes(today, Scenario(file("wide", bridge(6)))) == {EASTBOUND_DROP: -433}
    smaller_class = bridge()
    smaller_class[1]["properties"]["highway"] = "secondary"
    assert changes(today, Scenario(file("smaller", smaller_class))) == {EASTBOUND_DROP: 500}
    upgrade = Scenario().add_capacity(300, junctions=EASTBOUND_DROP)
    assert changes(today, upgrade) == {EASTBOUND_DROP: -300}
    assert changes(today, Scenario().set_capacity(2500, roads="Bridge")) == {EASTBOUND_DROP: -433}
    assert changes(today, Scenario().set_speed("Bridge", 20)) == {EASTBOUND_DROP: 0}


def test_a_scenario_may_narrow_a_road(build, file):
    today = solve(build(bridge(6)))
    scenario = Scenario(file("narrow", bridge()))
    assert changes(today, scenario) == {EASTBOUND_DROP: 433}
    assert "new junction" not in log(studies.compare(today, scenario))


def test_a_road_that_is_turned_round_narrows_too(build):
    way_back = street((900, 100), (0, 100), highway="trunk", lanes=8)
    today = solve(build([*bridge(1, oneway="yes"), way_back]), eastbound=100, westbound=1600)
    assert changes(today, Scenario().set_direction("Bridge", "both")) == {WESTBOUND_DROP: 100}


def test_no_trip_starts_there(today, file):
    with pytest.raises(InputError, match="lane drop"):
        studies.compare(today, Scenario().add_development(EASTBOUND_DROP, leaving=10, arriving=0))
    outline = file("outline", [box(200, -200, 1000, 200)])
    counts = file("counts.csv", "time,in,out\n08:00,100,100\n09:00,100,100\n")
    assert "and 3 junctions inside" in log(studies.cordon(today, outline, counts))


def test_a_capacity_measured_on_it_is_its_own_and_not_the_next_junctions(build, file):
    lines = [*bridge(), street((270, -100), (270, 0), highway="trunk", lanes=8)]
    lines[0] = street((0, 0), (270, 0), (300, 0), highway="primary", lanes=6)
    network = build(lines)
    measured = read_capacities(file("measured", [point(300, 0, capacity=1800)]), network)
    assert queues(solve(network, capacity=measured).hotspots) == pytest.approx(
        {EASTBOUND_DROP: 133}
    )
    assert "Left out 1 measured lane drop" in log(
        solve(network, capacity=measured, routing="local")
    )


def test_the_log_says_where_they_are_left_out(mcm, file):
    roads = file("roads", bridge())
    assert "Warning: The tables leave out 2 lane drops" in said(mcm("network", roads, "-o", "n"))
    left_out = "2 lane drops are left out"
    assert left_out in said(mcm("solve", roads, "n/junctions.csv", "-o", "o.csv"))
    assert left_out in said(mcm("hotspots", roads, "--routing", "local", "-o", "o.csv"))
    assert left_out not in said(mcm("hotspots", roads, "-o", "o.csv"))
    assert "lane drop" not in said(mcm("network", file("wide", bridge(6)), "-o", "n"))


def said(output):
    return output.out + output.err


def test_a_study_area_holds_it_though_the_nearer_junction_is_outside(file):
    area = file("area", [box(200, -200, 1000, 200)])
    network = read_roads(file("roads", bridge()), area=area)
    assert queues(solve(network).hotspots) == pytest.approx({EASTBOUND_DROP: 433})


def test_a_new_road_that_joins_at_it_gets_a_warning(today, file):
    warned = "a junction in place of 1 lane drop: Bridge (lane drop)"
    joined = file("joined", [*bridge(), street((300, 0), (300, -200))])
    assert warned in log(studies.compare(today, Scenario(joined)))
    elsewhere = file("elsewhere", [*bridge(), street((0, 100), (300, 100))])
    assert "in place of" not in log(studies.compare(today, Scenario(elsewhere)))


@pytest.mark.slow
def test_no_more_pass_a_lane_drop_of_london_than_it_can_take(shared):
    network = read_roads(shared / "cities" / "london.osm.pbf")
    shapes = network.shapes
    of_piece = shapes.lanes * np.take(LANE_CAPACITY, shapes.road_class)
    narrowest = np.minimum.reduceat(of_piece, shapes.vertex_start[:-1])
    narrows = narrowest < of_piece[shapes.vertex_start[:-1]]
    solution = Model(network).solve(stuck=30)
    assert (solution.links["flow"] / narrowest)[narrows].max() == pytest.approx(1)
    assert "Lancaster Place (lane drop)" in solution.hotspots["name"]
