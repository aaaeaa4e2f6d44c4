"""Untagged roads that take the lanes and speeds of tagged ones."""

import pytest
from plans import log, street

from mcm import Model, Scenario, studies

STUB = (0, -100)


def comb(*tags):
    """Streets of 1 km that fan out from one junction. The last is the one to look at."""
    lines = [
        street((0, 0), (100 * at, 1000), **{"maxspeed": None, **one}) for at, one in enumerate(tags)
    ]
    return [*lines, street((0, 0), STUB, highway="living_street")]


def last_street(network):
    """Give the km/h and the lanes of the street that reaches furthest east."""
    link = network.shapes.degrees[network.heads, 0].argmax()
    kmh = 3.6 * network.links.length_m[link] / network.seconds[link]
    return round(kmh), network.links.lanes[link]


HIGH = {"highway": "primary", "name": "High Street"}
OTHER = {"highway": "primary", "name": "Ring Road", "maxspeed": "80", "lanes": "2"}


@pytest.mark.parametrize(
    ("tagged", "expected"),
    [
        ([{**HIGH, "maxspeed": "30", "lanes": "6"}, OTHER, OTHER], (30, 3)),
        ([OTHER, OTHER, {**OTHER, "maxspeed": "20"}], (80, 1)),
        ([{**HIGH, "highway": "tertiary", "maxspeed": "20", "lanes": "6"}], (50, 1)),
        ([{**HIGH, "maxspeed": "30"}], (30, 2)),  # No road has lanes.
    ],
)
def test_its_street_goes_before_its_class(build, tagged, expected):
    lines = comb(*tagged, HIGH)
    assert last_street(build(lines)) == (50, 1)
    network = build(lines, road_defaults="layer")
    assert last_street(network) == expected
    assert "km of untagged road take" in log(network)


def test_a_few_slow_streets_do_not_speak_for_all(build):
    lines = comb({"maxspeed": "10"}, *[{}] * 5)
    assert last_street(build(lines, road_defaults="layer")) == (30, 1)


def test_a_new_road_changes_no_other(build, file):
    lines = comb(OTHER, HIGH)
    today = Model(build(lines, road_defaults="layer"), capacity=1e6).solve(trips=100)
    slow = {**HIGH, "maxspeed": "10"}
    edited = file("edited", [*lines, street((0, 0), (-3000, 0), (0, 1000), **slow)])
    after = studies.compare(today, Scenario(roads=edited)).summary
    assert after["running_change"] == pytest.approx(0, abs=1e-9)
