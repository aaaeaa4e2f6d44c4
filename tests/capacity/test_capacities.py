"""Capacities from the roads, by class, and measured at points."""

import numpy as np
import pytest
from plans import grid, links_of, log, ones_at, point, street

from mcm import InputError, Model, read_capacities


@pytest.fixture
def city(build):
    return build(grid())


def test_capacity_by_class(build, file):
    usual = links_of(build(grid()))[1][200, 200]["capacity"]
    table = file("classes.csv", "Class;Capacity\nResidential;300\nprimary;\n")
    for text in ("residential=300, primary=1500", "residential,300", str(table)):
        network = build(grid(), class_capacity=text)
        assert links_of(network)[1][200, 200]["capacity"] == usual / 2
        assert "capacities in veh/h: residential 300." in log(network)
    unknown = file("unknown.csv", "class,capacity\nprimary,n/a\nTotal,0\n")
    said = log(build(grid(), class_capacity=str(unknown)))
    assert "No capacity is given for primary" in said
    assert "Left out row 3 of unknown.csv" in said
    for text, message in (
        ("lane=5", "Use these classes"),
        ("primary=0", "above 0"),
        ("x", "pairs"),
    ):
        with pytest.raises(InputError, match=message):
            build(grid(), class_capacity=text)


def test_measured_capacities(city, file):
    points = file("measured", [point(205, 195, capacity=111), point(320, 320, capacity=5)])
    usual, solution = (
        Model(city, capacity=x).solve() for x in (None, read_capacities(points, city))
    )
    expected = np.where(ones_at(city, (200, 200)), 111, usual.junctions["capacity"])
    assert solution.junctions["capacity"] == pytest.approx(expected)
    assert "Warning: 1 point of “measured” had no junction within 50 m: 1 (156 m)." in log(solution)
    twice = file("twice", [point(205, 195, capacity=111), point(200, 200, capacity=5)])
    with pytest.raises(InputError, match="an earlier point gives its junction another"):
        read_capacities(twice, city)


def test_junction_capacity_by_hand(build):
    def capacities(features):
        return {at: data["capacity"] for at, data in links_of(build(features))[1].items()}

    crossing = [
        street((-100, 0), (0, 0), (100, 0), highway="primary", lanes="4"),
        street((0, -100), (0, 0), (0, 100)),
    ]
    found = capacities(crossing)
    assert found[0, 0] == pytest.approx((6000**2 + 1200**2) / 7200)
    assert (found[100, 0], found[0, 100]) == (3000, 600)
    crossing[0]["properties"]["lanes:forward"] = "3"
    assert capacities(crossing)[100, 0] == 1500  # The way back has the one lane left.

    motorway = [
        street(
            (0, 0), (500, 0), (900, 0), (900, 900), (0, 900), (0, 0), highway="motorway", lanes=3
        ),
        street((0, 0), (200, -50), (500, 0), highway="motorway_link", oneway="yes"),
        street((500, 0), (700, -50), (900, 0), highway="motorway_link", oneway="yes"),
    ]
    assert capacities(motorway) == {(0, 0): 6000, (500, 0): 7500, (900, 0): 6000}
