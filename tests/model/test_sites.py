"""The list of the worst sites, and the figures above it."""

import pytest
from plans import degrees, grid, ids_by_place

from mcm import Demand, Model, Network
from mcm.model.headline import large_figures, short_line
from mcm.model.sites import site_in_box


def test_the_papers_sites_have_hours_and_a_level_by_hand():
    """600 veh/h meet a capacity of 400: the queue of 200 veh/h loses 200 × 0.5² / 2 hours."""
    town = Network.from_links("ABCD", "BCDE", [60] * 4)
    capacity = {"A": 700, "B": 400, "C": 420, "D": 620, "E": 4000}
    solution = Model(town, demand=Demand.table("A", "E", [600]), capacity=capacity).solve(period=30)
    sites = solution.sites
    assert sites["jid"].tolist() == list("BCADE")
    assert sites["los"].tolist() == list("FEDBA")
    assert sites["site_lost"] == pytest.approx([25, 0, 0, 0, 0])
    assert sites["vc"] == pytest.approx([1.5, 400 / 420, 600 / 700, 400 / 620, 0.1])

    figures = [(number, str(words)) for number, words in large_figures(solution.solved)]
    assert figures == [
        ("25", "vehicle-hours lost"),
        ("1", "site over capacity"),
        ("+200", "veh/h queue growth (Δq)"),
    ]
    assert str(short_line(solution.solved)) == "For 600 trips an hour, over 30 minutes."


@pytest.mark.parametrize("model", ["paper", "turns"])
def test_twenty_sites_are_listed_where_none_is_full(build, model):
    solution = Model(build(grid(6)), junction_model=model).solve(trips=100)
    assert not solution.summary["hotspot_count"]
    assert solution.sites["site_rank"].tolist() == list(range(1, 21))


def test_every_site_with_a_hotspot_is_listed(build):
    solution = Model(build(grid(6)), capacity=100).solve(stuck=80)
    assert solution.summary["hotspot_sites"] > 20
    assert set(solution.sites["site"]) == set(solution.hotspots["site"])


def test_a_click_finds_the_site_within_its_reach(build):
    solved = Model(build(grid())).solve().solved
    reach = degrees((40, 40))
    assert site_in_box(solved, degrees((210, 195)), reach) == ids_by_place(solved.network)[200, 200]
    assert site_in_box(solved, degrees((230, 200)), reach) == ""
