"""Saved fits, written by hand: their trips, routes, floors on capacity, and re-routing."""

import json
import math

import numpy as np
import pytest
from plans import degrees, log, plan_of, point, street

from mcm import Demand, InputError, Model, Scenario, read_capacities, studies
from mcm.demand.fitted_source import name_for, source_in
from mcm.files.geopackage.project_file import adding_to

WEST, NORTH, SOUTH, EAST = (0, 0), (400, 300), (400, -300), (800, 0)
PLACES = [WEST, NORTH, SOUTH, EAST]
LINKS = [(WEST, NORTH), (NORTH, EAST), (WEST, SOUTH), (SOUTH, EAST)]  # Each takes 50 s.


def diamond(**north_tags):
    """Two ways from west to east. Only the junctions half way are narrow."""
    wide = {"highway": "primary", "lanes": "8"}
    return [
        street(WEST, NORTH, EAST, name="North Way", **north_tags),
        street(WEST, SOUTH, EAST, name="South Way"),
        street(NORTH, (400, 400)),
        street(SOUTH, (400, -400)),
        street((0, -100), WEST, (-100, 0), **wide),
        street((800, -100), EAST, (900, 0), **wide),
    ]


@pytest.fixture
def network(build):
    return build(diamond())


@pytest.fixture
def saved(file):
    """Trips from west to east. Each kind of driver has its factors on `LINKS`."""

    def saved(
        trips, factors=([1, 1, 2, 2],), decay=0.0, places=None, links=None, version=2, keep=None
    ):
        bearings = [math.degrees(math.atan2(b[0] - a[0], b[1] - a[1])) for a, b in LINKS]
        content = {
            "format": "mcm fitted demand",
            "version": version,
            "junction_seconds": 3,
            "give_way_seconds": 0,
            "places": [degrees(place) for place in PLACES],
            "layers": [
                {"decay": decay, "generation": [trips, 0, 0, 0], "attraction": [0, 0, 0, 1]}
            ],
            "links": {
                "ends": [[PLACES.index(link[end]) for link in LINKS] for end in (0, 1)],
                "bearings": [bearings, bearings],
                "factors": factors,
            },
        }
        if version == 2:
            content["counted"] = {"places": places or [0] * 4, "links": links or [0] * 4}
        text = json.dumps({**content, "about": {"counts": "loops.csv"}})
        return Demand.fitted(keep(text) if keep else file("fit.json", text))

    return saved


def at(solution, place, field):
    return solution.junctions[field][plan_of(solution.network)[0][place]]


def north_and_south(solution):
    return [at(solution, place, "inflow") for place in (NORTH, SOUTH)]


def narrow(network, north=600.0):
    junction = plan_of(network)[0]
    capacity = np.full(len(network.ids), 1e6)
    capacity[junction[NORTH]] = north
    return capacity


@pytest.mark.parametrize("version", [1, 2])
def test_each_kind_of_driver_has_its_trips_and_its_route(network, saved, version):
    demand = saved(1000, [[1, 1, 2, 2], [3, 3, 2, 2]], decay=0.01, version=version)
    # Two links of 50 s, and 3 s at the end of each.
    expected = [500 * math.exp(-1.06), 500 * math.exp(-2.12)]
    assert north_and_south(Model(network, demand=demand).solve()) == pytest.approx(expected, 1e-4)


def test_drivers_of_version_1_add_the_waits_to_their_costs(network, saved):
    options = {"capacity": narrow(network), "routing": "reroute", "gap": 0.001}
    solution = Model(network, demand=saved(900, version=1), **options).solve()
    # The south is dearer by 106 s, which a queue reaches at 106 / 1800 over capacity.
    assert at(solution, NORTH, "inflow") == pytest.approx(600 * (1 + 106 / 1800), 1e-3)


def test_drivers_of_version_2_answer_only_to_changes_in_the_waits(network, saved):
    options = {"capacity": narrow(network), "routing": "reroute", "gap": 0.001}
    model = Model(network, demand=saved(900), **options)
    assert north_and_south(model.solve()) == pytest.approx([900, 0])
    assert "only to changes" in log(model.solve())
    north = 900 + 600 * 106 / 1800
    assert north_and_south(model.solve(growth=50)) == pytest.approx([north, 1350 - north], 1e-3)


def test_with_turns_too_they_keep_to_todays_routes_until_the_waits_change(network, saved, file):
    capacity = read_capacities(file("c", [point(*NORTH, capacity=600)]), network)
    options = {"capacity": capacity, "routing": "reroute", "junction_model": "turns", "gap": 0.001}
    model = Model(network, demand=saved(900), **options)
    assert north_and_south(model.solve()) == pytest.approx([900, 0])
    north, south = north_and_south(model.solve(growth=50))
    assert north + south == pytest.approx(1350)
    assert north == pytest.approx(900 + 600 * 106 / 1800, abs=10)


@pytest.mark.parametrize("junction_model", ["paper", "turns"])
def test_a_capacity_is_raised_to_the_count_unless_it_is_given(network, saved, file, junction_model):
    demand = saved(2500, places=[9000, 2400, 0, 9000], links=[0, 2600, 0, 0])
    solution = Model(network, demand=demand, junction_model=junction_model).solve()
    assert at(solution, NORTH, "capacity") == pytest.approx(2400)
    assert at(solution, NORTH, "dq") == pytest.approx(100)
    assert "traffic that was counted" in log(solution)

    capacity = read_capacities(file("c", [point(*NORTH, capacity=700)]), network)
    given = Model(network, demand=demand, junction_model=junction_model, capacity=capacity).solve()
    assert at(given, NORTH, "capacity") == pytest.approx(700)
    assert "Warning: The given capacity of 1 junction is below the traffic counted" in log(given)


def test_one_capacity_for_all_wins_too(network, saved):
    solution = Model(network, demand=saved(100, places=[0, 2400, 0, 0]), capacity=800).solve()
    assert set(solution.junctions["capacity"]) == {800}


def test_an_approach_serves_its_own_count_also_in_a_scenario(network, saved):
    demand = saved(2500, links=[2300, 2600, 0, 0])
    today = Model(network, demand=demand, junction_model="turns").solve()
    assert at(today, NORTH, "dq") == pytest.approx(200)
    closed = studies.compare(today, Scenario().close("South Way"))
    assert closed.summary["completed_after"] == pytest.approx(2300)


def test_a_floor_stays_at_its_place(build, saved):
    demand = saved(100, places=[0, 2400, 0, 0])
    without_the_junction = [line for number, line in enumerate(diamond()) if number != 2]
    assert "Raised" not in log(Model(build(without_the_junction), demand=demand).solve())
    assert at(Model(build(diamond()[::-1]), demand=demand).solve(), NORTH, "capacity") == 2400


@pytest.mark.parametrize("junction_model", ["paper", "turns"])
def test_a_floor_follows_an_edit_to_its_roads(network, saved, file, junction_model):
    demand = saved(2500, [[1, 1, 50, 50]], places=[9000, 2400, 0, 9000])
    today = Model(network, demand=demand, junction_model=junction_model).solve()
    widened = studies.compare(today, Scenario(file("wider", diamond(lanes="4"))))
    assert today.summary["stuck"] == pytest.approx(4)
    assert widened.summary["completed_after"] == pytest.approx(2500)


def test_a_fit_is_read_from_the_file_of_a_project_while_that_holds_it(network, saved, tmp_path):
    path = tmp_path / "study_congestion.gpkg"

    def keep_in_project(text):
        with adding_to(path, "me", {name_for(text): text}):
            return source_in(path, name_for(text))

    solution = Model(network, demand=saved(300, keep=keep_in_project)).solve()
    assert solution.summary["trips"] == pytest.approx(300)
    assert "fitted to counts (loops.csv)" in log(solution)
    with pytest.raises(InputError, match="no longer holds this fit"):
        Demand.fitted(source_in(path, name_for("another")))
