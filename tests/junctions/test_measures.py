"""The ranking of real measures: by hand, and against a comparison of the same change."""

from html import unescape

import numpy as np
import pytest
from junctions.by_hand import LANE, MINOR_AHEAD, in_gaps, into_ring, overflow_delay, priority_delay
from junctions.runs import SIGNAL, E, N, S, W, X, crossroads
from plans import grid, log, street
from pytest import approx  # noqa: PT013

from mcm import Model, Scenario, studies
from mcm.base.tables import table_rows
from mcm.scenarios.controls import NewControl
from mcm.scenarios.lanes import NewLanes
from mcm.scenarios.turns import BanTurn

AHEAD = {(W, E): 600, (S, N): 300}


def by_kind(found):
    return {row["kind"]: row for row in table_rows(found.tables["measures"])}


def change_of(row):
    path = tuple(row["path"].split())
    if row["kind"].endswith("lane"):
        return NewLanes(path, int(row["measure"].split()[0]))
    return BanTurn(path) if row["kind"] == "ban" else NewControl(row["jid"], row["kind"])


def test_a_roundabout_saves_what_the_formulas_give(run):
    found = studies.upgrades(run(crossroads(), AHEAD).solution, measure_sites=1)
    today = 300 * priority_delay(300, in_gaps(600, MINOR_AHEAD))
    today += 600 * overflow_delay(600, LANE, k=0)
    ring = 300 * priority_delay(300, into_ring(600)) + 600 * priority_delay(600, into_ring(0))
    measures = by_kind(found)
    assert set(measures) == {"signals", "roundabout", "lane"}  # Nobody turns left.
    assert measures["roundabout"]["screened_h"] == approx((today - ring) / 3600, abs=0.01)
    assert measures["roundabout"]["own_saved"] == approx((today - ring) / 3600, abs=0.01)
    assert measures["lane"]["measure"].startswith("2 lanes in place of 1 on 300 m")

    best = max(measures.values(), key=lambda row: row["screened_h"])
    assert found.tables["hotspots"]["measure"][0] == best["measure"]
    assert found.summary["saved_hours"] == approx(best["screened_h"])
    assert not found.tables["measures"]["rerouted"].any()
    assert "veh/h" not in str(found.notes[-1])


def test_a_narrow_way_out_is_widened(run):
    """Two lanes lead into one at the signals, so only a wider exit lets them both be used."""

    def plan(lanes_out):
        main = {"highway": "primary", "oneway": "yes"}
        back = street(E, (300, 300), (-300, 300), W, lanes="2", **main)
        stubs = [street(W, (-600, 0)), street(E, (600, 0)), street(S, X)]
        return [
            street(W, X, lanes="2", **main),
            street(X, E, lanes=lanes_out, **main),
            back,
            *stubs,
        ]

    trips = {(W, E): 1200, (S, E): 200}
    today, widened = (run(plan(lanes), trips, nodes={X: SIGNAL}) for lanes in "12")
    measure = by_kind(studies.upgrades(today.solution, measure_sites=1))["exit_lane"]
    assert measure["path"] == f"{today.jid[X]} {today.jid[E]}"
    saved_hours = today.summary["queued_hours"] - widened.summary["queued_hours"]
    assert measure["screened_h"] == approx(saved_hours, rel=0.01)
    assert "exit_lane" not in by_kind(studies.upgrades(widened.solution, measure_sites=1))


def test_signals_are_not_tried_where_there_are_some(run):
    today = run(crossroads(), AHEAD, nodes={X: SIGNAL})
    assert set(by_kind(studies.upgrades(today.solution, measure_sites=1))) == {"roundabout", "lane"}


def test_a_ban_that_strands_trips_is_no_saving(run):
    # Whoever goes on to the east comes back to the west, and so to the same turn.
    loop = street(W, X, E, (300, -200), (100, -200), oneway="yes", highway="tertiary")
    back = street((100, -200), (100, -400), (-300, -400), W, oneway="yes")
    side = street(X, N, (-300, 300), W, oneway="yes")
    today = run(
        [loop, back, side, street(N, (0, 500)), street(E, (500, 0)), street(S, X)],
        {(W, E): 600, (W, N): 100, (S, E): 300},
        bans=[("no_straight_on", S, X, N)],
    )
    found = studies.upgrades(today.solution, measure_sites=1)
    assert by_kind(found)["ban"]["effect"] == "strands trips"
    assert "1 measure is left out for stranding" in log(found)


def test_a_lane_drop_is_only_widened(run):
    pieces = [((W, (-100, 0)), "4"), (((-100, 0), (100, 0)), "2"), (((100, 0), E), "4")]
    roads = [street(*ends, highway="primary", lanes=lanes) for ends, lanes in pieces]
    roads += [street((x, -200), (x, 0), (x, 200)) for x in (-300, 300)]
    found = studies.upgrades(run(roads, {(W, E): 2000}).solution, measure_sites=1)
    assert list(by_kind(found)) == ["lane"]
    assert found.summary["completed_gain"] == approx(2000 - LANE)


def test_budgets_costs_and_locks_hold(run):
    today = run(crossroads(), AHEAD)
    jid = today.jid[X]
    assert jid not in studies.upgrades(today.solution, locked=jid).tables["measures"]["jid"]
    too_dear = studies.upgrades(today.solution, costs={jid: 7}, budget=6, measure_sites=1)
    assert "Nothing is chosen" in log(too_dear)
    assert "measures" not in studies.upgrades(today.solution, add=300, budget=1).tables


def test_it_can_be_cancelled_among_the_measures(run):
    def cancel(done, step):
        if step == "Trying measures":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        studies.upgrades(run(crossroads(), AHEAD).solution, progress=cancel)


def test_a_rerouted_saving_is_that_of_a_comparison(build):
    today = Model(build(grid(3)), junction_model="turns", routing="reroute").solve()
    measures = studies.upgrades(today, measure_sites=1).tables["measures"]
    best, *others = table_rows(measures)
    assert best["rerouted"] == 1
    assert others
    assert all(row["rerouted"] != (row["effect"] == "screened out") for row in others)
    verdict = studies.compare(today, Scenario(changes=(change_of(best),))).summary
    assert best["saved_h"] == approx(-verdict["hours_change"])
    assert best["margin_h"] == approx(verdict["hours_margin"])
    assert np.isnan(measures["saved_h"][measures["rerouted"] == 0]).all()


def test_the_map_has_words_for_each_kind_of_measure(run):
    ranking = studies.upgrades(run(crossroads(), AHEAD).solution, measure_sites=1)
    sites = next(iter(ranking.layers.values()))
    labels = unescape(sites.declared.style(sites.declared, sites.table).labels)
    for kind in ("signals", "roundabout", "lane", "exit_lane", "ban"):
        assert f"= '{kind}' THEN" in labels
