"""A change in hours lies within its margin of what a far closer run gives."""

import numpy as np
import pytest
from networks import network_of, seeds, street_grid
from plans import log

from mcm import Demand, Model, Network, Scenario, read_roads, studies

CLOSER = {"routing": "reroute", "gap": 1e-5, "rounds": 15}


def test_a_scenario_by_hand():
    # A to D by B, which serves 900 an hour, or by C in 180 s more. So 990 go by B.
    network = Network.from_links("ABAC", "BDCD", [60, 60, 150, 150])
    demand = Demand.table("A", "D", [1500])
    today = Model(network, demand=demand, capacity=[1e6, 900, 1e6, 1e6], routing="reroute").solve()
    # With 100 more at B, 110 more save the detour, and the queue grows by 10 more an hour.
    wider = studies.compare(today, Scenario().add_capacity(100, junctions="B"))
    assert wider.summary["hours_change"] == pytest.approx(-110 * 180 / 3600 + 10 / 2, abs=1e-4)
    assert 0 < wider.summary["hours_margin"] < 0.05
    assert "saves 0.5 ± " in str(wider.notes[-1])

    idle = studies.compare(today, Scenario().add_capacity(100, junctions="C"))
    assert "makes no measurable change" in str(idle.notes[-1])


def test_exact_fixed_routes_have_no_margin(town):
    today = Model(read_roads(town)).solve()
    found = studies.compare(today, Scenario().close("Old Bridge"), recheck=False)
    assert found.summary["hours_margin"] == 0
    assert "±" not in log(found)
    assert not studies.upgrades(today).tables["hotspots"]["site_marg"].any()


@pytest.mark.slow
def test_slowing_an_avenue_costs_time(town):
    network = read_roads(town)
    slower = Scenario().set_speed("Market Avenue", 40)
    verdict = studies.compare(Model(network, routing="reroute").solve(stuck=25), slower).summary
    closer = studies.compare(Model(network, **CLOSER).solve(stuck=25), slower).summary
    assert verdict["hours_change"] > verdict["hours_margin"] > 0
    assert abs(verdict["hours_change"] - closer["hours_change"]) < verdict["hours_margin"]


def streets_and_slower_ones(seed, side=14):
    rng = np.random.default_rng(seed)
    links = [
        (a, b, 10 + t / 1000) for a, b, t in street_grid(side, 40_000, rng).edges(data="seconds")
    ]
    slower = [(a, b, time + 30 * (rng.random() < 0.02)) for a, b, time in links]
    return network_of(side**2, links), Scenario(network_of(side**2, slower))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_a_verdict_on_a_sample_holds_for_all_trips(seed):
    network, scenario = streets_and_slower_ones(seed)
    whole = Model(network, **CLOSER).solve(stuck=15)
    sampled = Model(network, routing="reroute", sample=8000).solve(trips=whole.summary["trips"])
    verdict, truth = (studies.compare(today, scenario).summary for today in (sampled, whole))
    error = abs(verdict["hours_change"] - truth["hours_change"])
    assert 0 < error < verdict["hours_margin"] < 0.02 * verdict["hours_before"]


@pytest.mark.slow
def test_each_site_of_a_ranking_has_its_margin():
    network, _ = streets_and_slower_ones(0, side=8)
    found, closer = (
        studies.upgrades(Model(network, **options).solve(stuck=15)).tables["hotspots"]
        for options in ({"routing": "reroute"}, CLOSER)
    )
    truth = dict(zip(closer["jid"], closer["site_saved"]))
    error = abs(found["site_saved"] - [truth[jid] for jid in found["jid"]])
    assert len(error) > 3
    assert (error < found["site_marg"]).all()
    is_within = abs(found["site_saved"]) <= found["site_marg"]
    assert ((found["effect"] == "no measurable change") == is_within).all()


@pytest.mark.long
@pytest.mark.parametrize("seed", seeds(range(20, 30), quick=2))
def test_trips_with_a_decay_are_sampled_alike_for_a_scenario_on_fixed_routes(monkeypatch, seed):
    network, scenario = streets_and_slower_ones(seed)
    demand = Demand.uniform(decay=[3, 1][seed % 2])
    truth = studies.compare(Model(network, demand=demand).solve(), scenario, recheck=False)
    assert truth.summary["hours_margin"] == 0

    monkeypatch.setattr("mcm.model.case.USUAL_SAMPLE", 8000)
    found = studies.compare(Model(network, demand=demand).solve(), scenario, recheck=False)
    assert "Trips were sampled for the comparison" in log(found)
    error = abs(found.summary["hours_change"] - truth.summary["hours_change"])
    assert 0 < error < found.summary["hours_margin"]
