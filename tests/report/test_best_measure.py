"""The first estimate of a site's best measure: by hand, and against solving the whole network."""

import numpy as np
import pytest
from junctions.by_hand import LANE, MINOR_AHEAD, in_gaps, into_ring, overflow_delay, priority_delay
from junctions.runs import SIGNAL, E, N, S, W, X, crossroads
from plans import street
from pytest import approx  # noqa: PT013

from mcm import Model, read_roads, studies
from mcm.base.progress import Progress
from mcm.model.sites import worst_sites
from mcm.report.best_measure import best_measure
from mcm.report.cut_out import cut_out
from mcm.report.site_arms import junctions_of

AHEAD = {(W, E): 600, (S, N): 300}


def best_at(today, place=X, measures=None):
    return best_measure(today.solution.solved, today.junction(place)["site"], measures)


def saved_in_full(today, change):
    solved = today.solution.solved
    return solved.hours - solved.again(change.apply(solved.case, solved), Progress(None)).hours


def test_a_roundabout_saves_what_the_formulas_give(run):
    best = best_at(run(crossroads(), AHEAD))
    today = 300 * priority_delay(300, in_gaps(600, MINOR_AHEAD))
    today += 600 * overflow_delay(600, LANE, k=0)
    ring = 300 * priority_delay(300, into_ring(600)) + 600 * priority_delay(600, into_ring(0))
    assert (best.kind, best.is_estimate) == ("roundabout", True)
    assert best.saved_hours == approx((today - ring) / 3600, abs=0.01)
    assert "at unchanged flows" in str(best.sentence)


def test_a_lane_at_signals_saves_what_solving_again_does(run):
    today = run(crossroads(), {(S, N): 500, (S, E): 500, (W, E): 800}, nodes={X: SIGNAL})
    best = best_at(today)
    assert best.kind == "lane"
    assert best.saved_hours == approx(saved_in_full(today, best.change), rel=0.01)


def test_widening_a_lane_drop_clears_its_queue(run):
    tags = {"highway": "motorway"}
    roads = [street(W, X, lanes="2", **tags), street(X, E, lanes="1", **tags)]
    today = run(
        [*roads, street(E, N, W, oneway="yes"), street(W, (-400, 0)), street(E, (400, 0))],
        {(W, E): 2300},
    )
    solved = today.solution.solved
    best = best_measure(solved, solved.network.ids[-1])
    assert best.kind == "lane"
    assert best.saved_hours == approx(300 / 2, rel=0.01)  # The mean of a queue that grows to 300.


@pytest.mark.parametrize(("block_m", "is_worth_it"), [(100, True), (9000, False)])
def test_a_ban_pays_for_its_detour(run, block_m, is_worth_it):
    far = (block_m, block_m)
    main = street(W, X, (block_m, 0), (block_m + 100, 0), highway="primary", lanes="8")
    side = street(S, X, (0, block_m), (0, block_m + 100), lanes="8")
    roads = [main, side, street((block_m, 0), far, (0, block_m))]
    east, north = (block_m + 100, 0), (0, block_m + 100)
    trips = {(W, east): 2500, (W, north): 900, (east, W): 2500, (S, north): 900}
    assert (best_at(run(roads, trips, nodes={X: SIGNAL})).kind == "ban") == is_worth_it


def test_a_quiet_junction_needs_nothing(run):
    best = best_at(run(crossroads(), {(W, E): 5, (S, N): 5}))
    assert (best.kind, best.saved_hours, best.change) == ("", 0, None)


def test_full_trials_take_the_place_of_the_estimate(run):
    today = run(crossroads(), AHEAD)
    measures = studies.upgrades(today.solution, measure_sites=1).tables["measures"]
    best = best_at(today, measures=measures)
    assert (best.kind, best.is_estimate) == ("roundabout", False)
    assert best.saved_hours == np.nanmax(measures["saved_h"])
    assert best_at(today, N, measures).is_estimate  # It was not tried.
    doubtful = {**measures, "margin_h": measures["margin_h"] + 1000}
    assert "no measure here saved measurable time" in str(best_at(today, X, doubtful).sentence)


def test_a_site_that_is_cut_out_loses_the_hours_that_it_did(town):
    solved = Model(read_roads(town), junction_model="turns", sample=2000).solve().solved
    for lead in worst_sites(solved):
        site = cut_out(solved, junctions_of(solved, solved.junctions["site"][lead]))
        assert site.lost_hours() == approx(solved.junctions["site_lost"][lead], rel=0.02)
