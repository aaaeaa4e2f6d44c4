"""The presets, and the centres that the city's rests on."""

import json
import math

import numpy as np
import pytest
from plans import degrees, grid, street

from mcm import Demand, Model, Settings, read_roads
from mcm.network.centres import Centres

CITY = "--junction-model turns --routing reroute --demand centres --centre-delay 100"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, {"junction_model": "turns", "routing": "reroute", "extra_time": 15}),
        ({"routing": "fastest"}, {"routing": "fastest", "demand": "centres"}),
        ({"junction_model": "paper"}, {"centre_delay": 0, "extra_time": 15}),
        ({"capacity": 900}, {"junction_model": "paper", "routing": "reroute"}),
        ({"stuck": 5}, {"extra_time": None, "stuck": 5}),
        ({"trip_table": "od.csv"}, {"demand": "uniform", "extra_time": None}),
        ({"origins": "a", "destinations": "b"}, {"demand": "uniform", "extra_time": 15}),
        ({"origins": "a", "trip_rate": 1}, {"demand": "centres", "extra_time": None}),
        ({"preset": "paper"}, {"stuck": 36.2, "capacity": 900, "site_distance": 0}),
        ({"preset": "paper", "junction_model": "turns"}, {"capacity": None}),
    ],
)
def test_other_settings_override_a_preset(given, expected):
    settings = Settings(**{"preset": "city", **given})
    assert {key: getattr(settings, key) for key in expected} == expected


def test_a_preset_is_its_values_in_every_front_end(mcm, file, tmp_path):
    roads = file("roads", grid(highway="tertiary"))

    def figures(*flags):
        return json.loads(mcm("hotspots", *flags, "-o", "out.csv", "--json").out)

    spelt_out = figures(roads, *CITY.split(), "--road-defaults", "layer")
    assert figures(roads, "--preset", "city") == spelt_out
    assert spelt_out["extra_time"] == pytest.approx(15, abs=0.5)
    (saved,) = tmp_path.glob("out*.json")
    assert "preset" not in json.loads(saved.read_text())["settings"]
    assert figures("--settings", saved) == spelt_out
    in_python = Model(read_roads(roads, preset="city"), preset="city").solve()
    assert in_python.summary == pytest.approx(spelt_out)
    paper = figures(roads, "--stuck", 36.2, "--capacity", 900, "--site-distance", 0)
    figures(roads, "--preset", "city")
    assert figures("--settings", saved, "--preset", "paper") == paper


@pytest.mark.parametrize("command", ["network", "simulate", "spillback"])
def test_a_job_takes_what_it_can_of_a_preset(mcm, file, command):
    flags = ["-o", "out"] if command == "network" else ["-o", "out.gpkg"]
    flags += ["--steps", 200] * (command == "simulate")
    log = mcm(command, file("roads", grid(highway="tertiary")), "--preset", "city", *flags).err
    assert "--road-defaults layer" in log
    assert ("rule out its --junction-model" in log) == (command == "simulate")


def long_street(**tags):
    """6 km of road, with a side street in its middle."""
    return [street((-3000, 0), (0, 0), (3000, 0), **tags), street((0, 0), (0, 300))]


def test_the_density_beside_a_long_road_is_that_of_a_bell(build):
    centres = Centres(build(long_street(highway="primary", lanes="4")).shapes)
    on_the_road = 4 / (math.sqrt(2 * math.pi) * 0.5)  # Four lanes, spread by 0.5 km.
    found = centres.density_at(np.array([degrees((0, 0)), degrees((0, 300))]))
    assert found == pytest.approx([on_the_road, on_the_road * math.exp(-0.18)], rel=0.02)


def test_trips_favour_the_centres(build):
    network = build(long_street(highway="primary", lanes="4"))
    weight = 1 + Centres(network.shapes).density_at(network.shapes.degrees)
    by_hand = Demand.weighted(weight, weight**2, decay=10)
    flows = [
        Model(network, demand=demand).solve(trips=100).links["flow"]
        for demand in (by_hand, Demand.centres(through=0))
    ]
    assert flows[1] == pytest.approx(flows[0])


def test_a_dense_centre_delays_the_last_100_m(build, monkeypatch):
    monkeypatch.setattr(Centres, "density_at", lambda _, places: np.full(len(places), 32))
    network = build(long_street(highway="primary", maxspeed="36"))
    plain, busy = (
        Model(network, junction_model="turns", centre_delay=percent).solve(trips=600)
        for percent in (0, 50)
    )
    # Halfway to the densest, so a quarter of the 10 s that 100 m take.
    added = busy.approaches["delay_s"] - plain.approaches["delay_s"]
    assert sorted(added) == pytest.approx([2.5] * 6, rel=1e-6)
    assert busy.approaches["busy_s"] == pytest.approx(added)
    for unchanged in ("los", "queue_veh"):
        assert busy.approaches[unchanged].tolist() == pytest.approx(
            plain.approaches[unchanged].tolist()
        )
    hours = added @ busy.approaches["flow"] / 3600
    assert busy.junctions["lost_h"].sum() - plain.junctions["lost_h"].sum() == pytest.approx(hours)
