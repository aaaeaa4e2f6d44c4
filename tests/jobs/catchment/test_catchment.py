"""Catchments, against the oracle and by hand."""

import numpy as np
import pytest
from networks import KINDS, network_of, random_demand, random_links
from oracle import Oracle, fastest_paths
from plans import grid

from mcm import Demand, InputError, Model, Network
from mcm.jobs.catchment.study import catchment


def by_junction(table, size):
    return np.bincount(table["jid"].astype(int), table["trips"], size)


@pytest.mark.parametrize("by_link", [False, True])
@pytest.mark.parametrize("form", ["uniform", "table", "decay"])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_the_oracle(kind, form, by_link):
    rng = np.random.default_rng([KINDS.index(kind), 11])
    size, links = random_links(kind, rng)
    demand, trips = random_demand(form, size, links, rng)
    today = Model(network_of(size, links), demand=demand).solve(onset_multiple=2.5)
    trips = trips * today.junctions["generated"].sum() / Oracle(size, links, trips).routed
    oracle = Oracle(size, links, trips)
    capacity = np.full(size, 900.0)
    passing = np.minimum(1, capacity / np.maximum(oracle.solve(capacity)[0], 1e-9))
    hot = int(today.hotspots["jid"][-1])
    pair = links[today.links["flow"].argmax()][:2]
    found = catchment(today, roads=pair) if by_link else catchment(today, junctions=hot)

    # The oracle lists each path's junctions in turn, starting from one with no link.
    first = oracle.link == len(links)
    path = np.cumsum(first) - 1
    chosen = [number for number, link in enumerate(links) if link[:2] == pair]
    selected = np.isin(oracle.link, chosen) if by_link else oracle.node == hot
    caught = np.isin(path, path[selected])
    all_trips = oracle.trips
    oracle.trips = np.where(caught, all_trips, 0)
    inflow, flow = oracle.flows(passing)
    assert found.tables["links"]["flow"] == pytest.approx(
        np.sort(flow[flow > 1e-7])[::-1], abs=1e-5
    )
    for name, visit in (("trip_starts", first), ("trip_ends", np.roll(first, -1))):
        expected = np.bincount(oracle.node, oracle.trips * visit, size)
        assert by_junction(found.tables[name], size) == pytest.approx(expected, abs=1e-5)
    assert found.summary["inflow"] == pytest.approx(inflow[pair[0] if by_link else hot])
    if not by_link:
        remaining_share = 1 - found.summary["clear_pct"] / 100
        oracle.trips = np.where(caught, all_trips * remaining_share, all_trips)
        assert oracle.solve(capacity)[0][hot] == pytest.approx(900)


@pytest.mark.parametrize("by_link", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_each_trip_reaches_a_scattered_selection_once(kind, by_link):
    rng = np.random.default_rng([KINDS.index(kind), 12])
    size, links = random_links(kind, rng)
    demand, trips = random_demand("weighted", size, links, rng)
    today = Model(network_of(size, links), demand=demand).solve(onset_multiple=2.5)
    trips = trips * today.junctions["generated"].sum() / Oracle(size, links, trips).routed
    passing = 900 / np.maximum(Oracle(size, links, trips).solve(np.full(size, 900.0))[0], 900)
    pairs = [links[number][:2] for number in np.argsort(-today.links["flow"])[:8:2]]
    entries = [tail for tail, _ in pairs]
    found = catchment(today, roads=pairs) if by_link else catchment(today, junctions=entries)

    arriving = np.zeros(len(links) + 1)  # The last is for trips that start there.
    for (start, end), paths in fastest_paths(size, links).items():
        for path in paths:
            nodes = [start, *(links[number][1] for number in path)]
            places = [place for place, node in enumerate(nodes) if node in entries]
            if any(links[number][:2] in pairs for number in path) if by_link else places:
                vehicles = trips[start, end] / len(paths) * passing[nodes[: places[0]]].prod()
                arriving[path[places[0] - 1] if places[0] else -1] += vehicles
    assert found.summary["inflow"] == pytest.approx(arriving.sum())
    assert found.summary["starting_here"] == pytest.approx(arriving[-1])
    approaches = np.sort(arriving[:-1][arriving[:-1] > 0])[::-1]
    assert found.tables["approaches"]["flow"] == pytest.approx(approaches)


@pytest.mark.parametrize("routing", ["fastest", "reroute"])
@pytest.mark.parametrize("chosen", [{"junctions": ["A", "D"]}, {"roads": [("A", "B"), ("D", "E")]}])
def test_a_trip_that_leaves_and_comes_back_counts_once(routing, chosen):
    network = Network.from_links("SABACD", "ABDCDE", [60, 60, 60, 150, 150, 60])
    capacity = {**dict.fromkeys("ACDE", 1e6), "S": 1500, "B": 900}
    demand = Demand.table("S", "E", [2000])
    found = catchment(
        Model(network, demand=demand, capacity=capacity, routing=routing).solve(), **chosen
    )
    assert (found.summary["trips"], found.summary["inflow"]) == pytest.approx((2000, 1500))
    assert found.tables["approaches"]["from_jid"].tolist() == ["S"]
    assert found.tables["approaches"]["share_pct"] == pytest.approx([100])


def test_a_queue_upstream_makes_up_for_a_small_fall():
    network = Network.from_links("AB", "BC", [60, 60])
    today = Model(network, demand=Demand.table("A", "C", [2000]), capacity=[1000, 900, 1e6]).solve()
    assert catchment(today, junctions="B").summary["clear_pct"] == pytest.approx(55)


def test_rerouted_traffic_is_followed_too():
    network = Network.from_links("ABAC", "BDCD", [60, 60, 150, 150])
    demand = Demand.table("A", "D", [1500])
    today = Model(network, demand=demand, capacity=[1e6, 900, 1e6, 1e6], routing="reroute").solve()
    assert catchment(today, junctions="C").summary["trips"] == pytest.approx(510)
    assert catchment(today, junctions="D").tables["approaches"]["flow"] == pytest.approx([900, 510])


def test_bad_choices(build):
    quiet = Model(build(grid())).solve(onset_multiple=0.5)
    for chosen, message in (
        ({}, "there is no hotspot to take instead"),
        ({"junctions": []}, "No junction is chosen"),
        ({"junctions": "Column 0 / Row 20"}, "such as Column 0 / Row 200"),
        ({"roads": []}, "No road is chosen"),
    ):
        with pytest.raises(InputError, match=message):
            catchment(quiet, **chosen)
