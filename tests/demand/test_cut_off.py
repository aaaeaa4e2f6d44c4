"""Zones and places whose own streets were dropped."""

import pytest
from plans import block, box, log, point, street

from mcm import Demand, InputError, Model

ISLAND = [street((700, 0), (700, 100), (700, 200)), street((700, 100), (800, 100))]
ONE_WAY_IN = street((300, 0), (700, 0), oneway="yes")
MAINLAND = [point(0, 0, zone="West", people=30), point(300, 300, zone="North", people=30)]
TRIPS = "origin,destination,trips\nHolm,West,700\nNorth,West,100\n"


@pytest.mark.parametrize("roads", [ISLAND, [*ISLAND, ONE_WAY_IN]])
@pytest.mark.parametrize(
    "holm", [box(650, -50, 850, 250, zone="Holm"), point(720, 60, zone="Holm")]
)
def test_a_zone_on_an_island_is_named_and_left_out(build, file, roads, holm):
    demand = Demand.zones(file("zones", [*MAINLAND, holm]), file("od.csv", TRIPS))
    solution = Model(build(block() + roads), demand=demand).solve()
    assert solution.summary["unplaced_trips"] == 700
    (warning,) = [line for line in log(solution).splitlines() if "holm" in line.lower()]
    assert "Warning: Left out 700 trips an hour of zones that lie on streets that were" in warning


def test_a_place_on_an_island_is_left_out(build, file):
    homes = file("homes", [*MAINLAND, point(720, 60, people=40)])
    demand = Demand.places(origins=homes, origin_field="people", trip_rate=1)
    solution = Model(build(block() + ISLAND), demand=demand).solve()
    assert (solution.summary["trips"], solution.summary["unplaced_trips"]) == (60, 40)
    assert "40.0% of its weight (40), as they lie on streets that were dropped" in log(solution)


@pytest.mark.parametrize("place", [(380, 100), (-400, 100), (500, 100)])
def test_a_place_by_the_roads_or_far_from_all_keeps_its_trips(build, file, place):
    drive = street((380, 90), (380, 110))
    homes = file("homes", [*MAINLAND, point(*place, people=40)])
    demand = Demand.places(origins=homes, origin_field="people", trip_rate=1)
    solution = Model(build([*block(), *ISLAND, drive]), demand=demand).solve()
    assert solution.summary["trips"] == pytest.approx(100)


def test_a_layer_that_lies_only_on_an_island_is_refused(build, file):
    demand = Demand.places(origins=file("homes", [point(720, 60)]))
    with pytest.raises(InputError, match="dropped as not connected"):
        Model(build(block() + ISLAND), demand=demand).solve()
