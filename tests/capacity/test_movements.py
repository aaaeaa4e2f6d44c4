"""Junction capacity, by whether the movements cross. Expected values are by hand, or by drawing."""

import itertools
import math

import numpy as np
import pytest
from plans import links_of, log, street
from shapely.geometry import LineString

from mcm import Model, Scenario, read_roads, studies
from mcm.capacity.arms import Arms
from mcm.capacity.movements import LEFT, RIGHT, Movements

SIDES = pytest.mark.parametrize("north", [1, -1], ids=["right-hand", "left-hand"])


def main_road(*points, **tags):
    """1,500 veh/h in each direction."""
    return street(*points, highway="primary", **tags)


def divided_road(north):
    """It forks at (0, 0) and (600, 0). Eastbound traffic passes (300, -10 × north)."""
    return [
        main_road((-200, 0), (0, 0)),
        main_road((0, 0), (300, -10 * north), (600, 0), oneway="yes"),
        main_road((600, 0), (300, 10 * north), (0, 0), oneway="yes"),
        main_road((600, 0), (800, 0)),
    ]


def capacities(network):
    return {place: data["capacity"] for place, data in links_of(network)[1].items()}


@SIDES
def test_a_fork_serves_both_directions_at_once(build, north):
    network = build(divided_road(north))
    assert capacities(network)[0, 0] == capacities(network)[600, 0] == 3000
    assert f"Traffic keeps to the {'right' if north > 0 else 'left'}" in log(network)


@SIDES
def test_a_side_street_crosses_a_one_way_road_only_from_its_far_side(build, north):
    near_side = street((300, -10 * north), (300, -200 * north))
    far_side = street((300, 10 * north), (300, 5 * north))
    found = capacities(build([*divided_road(north), near_side, far_side]))
    assert found[300, -10 * north] == 1500 + 600
    assert found[300, 10 * north] == pytest.approx((1500**2 + 600**2) / 2100)


@SIDES
def test_the_directions_of_a_road_move_together_where_it_forks_at_a_crossroads(build, north):
    crossing = street((0, -100), (0, 0), (0, 100))
    found = capacities(build([*divided_road(north), crossing]))
    assert found[0, 0] == pytest.approx((3000**2 + 1200**2) / 4200)


@SIDES
def test_nothing_crosses_at_a_roundabout(build, north):
    ring = [(20, 0), (0, 20 * north), (-20, 0), (0, -20 * north), (20, 0)]
    arms = [street((x, y), (10 * x, 10 * y)) for x, y in ring[:3]]
    found = capacities(build([main_road(*ring, junction="roundabout"), *arms]))
    assert [found[place] for place in ring[:3]] == [1500 + 600] * 3


def test_two_way_streets_cross_at_a_t_junction(build):
    found = capacities(build([main_road((-100, 0), (0, 0), (100, 0)), street((0, 0), (0, 100))]))
    assert found[0, 0] == pytest.approx((3000**2 + 600**2) / 3600)


def one_way_block():
    """Nothing here shows the driving side."""
    ring = street((0, 0), (100, 0), (200, 0), (200, 200), (0, 200), (0, 0), oneway="yes")
    return [ring, street((100, 0), (100, -100)), street((200, 200), (300, 300))]


def test_with_no_side_known_streams_are_taken_to_cross(build):
    network = build(one_way_block())
    assert capacities(network)[100, 0] == 600
    assert "keeps to" not in log(network)


def test_a_new_fork_changes_no_junction_elsewhere(build, file):
    network = build(one_way_block())
    fork = [
        street((300, 300), (400, 290), (500, 300), oneway="yes"),
        street((500, 300), (400, 310), (300, 300), oneway="yes"),
        street((500, 300), (600, 300)),
    ]
    today = Model(network).solve(stuck=30)
    edited = file("edited", [*one_way_block(), *fork])
    assert studies.compare(today, Scenario(edited)).summary["queued_change"] == 0


def arms_of(angles):
    count = len(angles)
    no = np.zeros(count, dtype=bool)
    zero = np.zeros(count, dtype=int)
    return Arms(zero, np.array(angles, dtype=float), np.ones(count), zero, no, no, no)


def drawn_movements_cross(kinds, angles, side):
    """Draw each movement as a straight line between the lanes, on a circle around the junction."""

    def lane(angle):
        return math.cos(math.radians(angle)), math.sin(math.radians(angle))

    ways_in = [lane(angle + side) for kind, angle in zip(kinds, angles) if kind != "out"]
    ways_out = [lane(angle - side) for kind, angle in zip(kinds, angles) if kind != "in"]
    lines = [LineString(ends) for ends in itertools.product(ways_in, ways_out)]
    return any(one.crosses(other) for one, other in itertools.combinations(lines, 2))


@pytest.mark.parametrize("side", [RIGHT, LEFT])
@pytest.mark.parametrize("arm_count", [2, 3, 4, 5])
def test_every_kind_of_junction_agrees_with_a_drawing_of_its_movements(arm_count, side):
    angles = [180, -110, -20, 15, 100][:arm_count]
    for kinds in itertools.product(["in", "out", "both"], repeat=arm_count):
        approaches = arms_of([angle for kind, angle in zip(kinds, angles) if kind != "out"])
        exits = arms_of([angle for kind, angle in zip(kinds, angles) if kind != "in"])
        found = Movements(1, approaches, exits).cross(side)[0]
        assert found == drawn_movements_cross(kinds, angles, side), kinds


@pytest.mark.slow
def test_real_cities_show_their_side(shared):
    heidelberg = read_roads(shared / "cities" / "heidelberg.osm.pbf")
    assert heidelberg.to_networkx().nodes["N49.4340969E8.6823065"]["capacity"] == 3000
    assert "keeps to the right" in log(heidelberg)
    assert "keeps to the left" in log(read_roads(shared / "cities" / "london.osm.pbf"))
