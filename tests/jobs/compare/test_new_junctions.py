"""Trips at junctions that only the scenario has."""

import pytest

from mcm import Demand, Model, Network, Scenario, studies


@pytest.mark.parametrize("options", [{}, {"sample": 1000}, {"routing": "reroute"}])
@pytest.mark.parametrize("decay", [None, 2])
def test_a_development_on_a_new_road(options, decay):
    triangle = Network.from_links("ABBCCA", "BACBAC", [60] * 6)
    with_spur = Network.from_links("ABBCCACZ", "BACBACZC", [60] * 8)
    today = Model(triangle, demand=Demand.uniform(decay=decay), **options).solve(trips=300)
    scenario = Scenario(with_spur).add_development("Z", leaving=120, arriving=60)
    # All 180 take a minute on the spur, and two thirds of them another in the triangle.
    assert studies.compare(today, scenario).summary["hours_change"] == pytest.approx(300 / 60)
