"""Scenarios and demand levels in the junction model, against calculations by hand."""

import pytest
from junctions.by_hand import LANE, signal_delay, webster
from junctions.runs import SIGNAL, E, N, S, W, X, crossroads, save_map
from plans import log, point, street
from pytest import approx  # noqa: PT013

from mcm import InputError, Model, Scenario, read_roads, studies

FAR_WEST = (-600, 0)
AHEAD = {(W, E): 600, (E, W): 400, (S, N): 300, (N, S): 200}


def hours_lost(flows, cycle, greens):
    seconds = 0
    for (start, _), flow in flows.items():
        green = greens[start in (S, N)]
        seconds += flow * signal_delay(flow, LANE * green / cycle, cycle, green)
    return seconds / 3600


def test_a_phase_with_hardly_any_traffic_is_left_out_of_most_cycles(run):
    result = run(crossroads(), {(W, E): 900, (S, N): 6}, nodes={X: SIGNAL})
    # 6 veh/h call it in a fifth of the cycles, so the others lose a fifth of its 4 + 5 s.
    to_share = 40 - 1.2 * (4 + 5)
    assert result.approach(W)["green_s"] == approx(5 + to_share * 900 / 906)
    assert result.approach(S)["green_s"] == approx(5)


def test_kept_timings_give_the_hours_by_hand_when_traffic_leaves_a_signal(run):
    by_the_south = street(W, (-300, -500), (300, -500), E)
    stubs = [street(W, FAR_WEST), street(E, (600, 0))]
    today = run([*crossroads(), by_the_south, *stubs], AHEAD, nodes={X: SIGNAL})
    found = studies.compare(today.solution, Scenario().set_speed((today.jid[W], today.jid[X]), 1))

    changes = found.tables["hotspots"]
    cycle, greens = webster(600 / LANE, 300 / LANE)  # Today's, though 600 have gone.
    left = {pair: flow for pair, flow in AHEAD.items() if pair != (W, E)}
    assert changes["lost_after"][changes["jid"] == today.jid[X]] == approx(
        [hours_lost(left, cycle, greens)]
    )
    assert "All signals keep today's timings" in log(found)


def test_a_signal_whose_roads_change_is_timed_anew_and_named(run):
    trips = {(W, E): 600, (S, W): 300, (S, N): 100}
    today = run(crossroads(name="High Street"), trips, nodes={X: SIGNAL})
    found = studies.compare(today.solution, Scenario().close((today.jid[X], today.jid[N])))
    assert "except at 1 site whose roads or control it changes: High Street" in log(found)
    assert found.summary["stranded_trips"] == approx(100)


def test_trips_that_a_ban_and_a_closure_leave_no_legal_route_are_stranded(run):
    # From the west, the only legal way north is round by the east.
    streets = [
        street(W, X, E, oneway="yes"),
        street(X, N),
        street(E, (300, 300), N, oneway="yes"),
        street(N, (-300, 300), W, oneway="yes"),
        street(W, FAR_WEST),
        street(E, (600, 0)),
    ]
    trips = {(FAR_WEST, N): 100, (FAR_WEST, E): 50}
    today = run(streets, trips, bans=[("no_left_turn", W, X, N)])
    assert today.route(FAR_WEST, N) == [FAR_WEST, W, X, E, N]
    found = studies.compare(today.solution, Scenario().close((today.jid[E], today.jid[N])))
    assert found.summary["stranded_trips"] == approx(100)
    assert found.summary["running_change"] == 0


def test_edited_roads_with_no_bans_of_their_own_keep_todays(run, file):
    streets = [*crossroads(), street(E, (300, 300), N), street(E, (600, 0)), street(N, (0, 600))]
    today = run(streets, {(W, N): 100}, bans=[("no_left_turn", W, X, N)])
    found = studies.compare(today.solution, Scenario(file("edited", streets)))
    assert len(today.route(W, N)) > 3
    assert found.summary["km_change"] == approx(0, abs=0.01)


@pytest.mark.long
@pytest.mark.parametrize("routing", ["fastest", "reroute"])
@pytest.mark.parametrize("level", [{}, {"extra_time": 25}, {"stuck": 5}])
def test_the_level_is_met_by_the_routes_in_use(file, routing, level):
    ring = street(W, S, E, N, W)
    network = read_roads(file("roads", [*crossroads(), ring, street(W, FAR_WEST)]))
    solution = Model(network, junction_model="turns", routing=routing).solve(**level)
    summary = solution.summary
    hours = summary["running_hours"] + solution.junctions["lost_h"].sum()
    met = {
        "extra_time": 100 * (hours / summary["empty_hours"] - 1),
        "stuck": 100 * solution.junctions["dq"].sum() / summary["trips"],
    }
    for key, value in (level or {"extra_time": 15}).items():
        assert met[key] == approx(value, rel=1e-4)


def test_a_ban_that_an_edited_map_lacks_is_lifted(run, tmp_path):
    streets = [*crossroads(), street(E, (300, 300), N), street(E, (600, 0)), street(N, (0, 600))]
    today = run(streets, {(W, N): 100}, bans=[("no_left_turn", W, X, N)])
    found = studies.compare(
        today.solution, Scenario(save_map(tmp_path / "new.osm", streets, {}, ()))
    )
    assert found.summary["km_change"] == approx(100 * (0.6 - 1.2), rel=1e-3)


@pytest.mark.parametrize("side_flow", [100, 900])
def test_a_junctions_capacity_gives_the_same_queue_when_it_is_fed_back(run, side_flow):
    trips = {(W, E): 700, (S, N): side_flow, (X, E): 50}
    before = run(crossroads(), trips).junction(X)
    after = run(crossroads(), trips, capacity={X: before["capacity"]}).junction(X)
    assert before["served"] == approx(min(before["inflow"], before["capacity"]))
    assert (after["capacity"], after["dq"]) == approx((before["capacity"], before["dq"]))
    assert min(after["vc"], 1) == approx(min(before["vc"], 1))


def test_a_change_that_does_nothing_changes_no_hotspot_when_drivers_reroute(file):
    streets = [*crossroads(name="High Street"), street(W, S, E, N, W), street(W, FAR_WEST)]
    model = Model(read_roads(file("roads", streets)), junction_model="turns", routing="reroute")
    found = studies.compare(model.solve(extra_time=25), Scenario().set_speed("High Street", 36))
    assert "no measurable change" in log(found)
    counts = [found.summary[f"{change}_count"] for change in ("new", "worse", "better", "gone")]
    assert counts == [0, 0, 0, 0]


def test_greens_that_are_shares_are_refused(run, file):
    with pytest.raises(InputError, match="2 or more"):
        run(crossroads(), AHEAD, controls=file("controls", [point(*X, greens="0.6;0.4")]))


def test_a_merge_at_a_crossroads_is_warned_of(run, file):
    controls = file("controls", [point(*X, control="merge")])
    assert "a merge where streams cross" in run(crossroads(), AHEAD, controls=controls).log


def test_timings_under_other_names_are_not_passed_over_in_silence(run, file):
    controls = file("controls", [point(*X, control="signals", cycle_sec=100)])
    assert "these were not read: cycle_sec" in run(crossroads(), AHEAD, controls=controls).log
