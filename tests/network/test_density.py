"""The density of main roads."""

import pytest
from plans import grid, plan_of, street

from mcm.network.density import main_road_density


def test_it_counts_the_lanes_of_main_roads_within_the_radius(build):
    avenue = street((-1000, 0), (0, 0), (1000, 0), highway="primary", lanes="4")
    motorway = street((0, 0), (0, -900), highway="motorway", oneway="no")
    side_streets = [street((0, 0), (0, 300), (0, 800)), street((0, 300), (100, 300))]
    network = build([avenue, motorway, *side_streets])
    at, _ = plan_of(network)
    density = main_road_density(network)
    assert density[at[0, 0]] == pytest.approx(4 * 1000, rel=0.03)
    assert density[at[0, 300]] == pytest.approx(4 * 800, rel=0.03)  # A chord, by Pythagoras.
    assert density[at[0, 800]] == 0
    assert main_road_density(network, 100)[at[0, 0]] == pytest.approx(4 * 200, rel=0.03)


def test_local_streets_have_none(build):
    assert not main_road_density(build(grid())).any()
