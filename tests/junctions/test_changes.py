"""Lanes, controls and turns as changes: by hand, and against the same edit to the data."""

import pytest
from junctions.by_hand import LANE, MINOR_AHEAD, in_gaps, into_ring, webster
from junctions.runs import E, N, Run, S, W, X, crossroads, place_of
from plans import degrees, log, plan_of, point, street
from pytest import approx  # noqa: PT013

from mcm import InputError, Model, Scenario, studies
from mcm.base.progress import Progress
from mcm.jobs.compare.runs import solve_scenario
from mcm.network.anchors import OneDirection
from mcm.scenarios.applying import apply_scenario
from mcm.scenarios.controls import NewControl
from mcm.scenarios.lanes import NewLanes
from mcm.scenarios.turns import AllowTurn, BanTurn

AHEAD = {(W, E): 600, (S, N): 300}
FAR_EAST = (600, 0)


def after(today, *changes, roads=None):
    """Solve a scenario, with its notes."""
    solved = today.solution.solved if isinstance(today, Run) else today.solved
    case = apply_scenario(Scenario(roads, changes=changes), solved, Progress(None)).case
    return solve_scenario(solved, case, Progress(None)).after


def approach(solved, start, end=X):
    places = [place_of(junction) for junction in solved.network.shapes.degrees]
    links = [(places[a], places[b]) for a, b in zip(solved.network.tails, solved.network.heads)]
    return len(places) + links.index((start, end))


def running_seconds(solved):
    return solved.summary["running_hours"] * 3600 / solved.summary["trips"]


def ring_road():
    """From W to N it is 60 s by X, and 120 s on by E and the corner."""
    stubs = [street(E, FAR_EAST), street(N, (0, 600))]
    return [*crossroads(name="High"), street(E, (300, 300), N, oneway="yes"), *stubs]


def bridge(lanes, middle_lanes):
    main = {"highway": "primary"}
    return [
        street(W, (-100, 0), lanes=str(lanes), name="Quay", **main),
        street((-100, 0), (100, 0), lanes=str(middle_lanes), name="Bridge", **main),
        street((100, 0), E, lanes=str(lanes), name="Quay", **main),
        street((-300, -200), W, (-300, 200)),
        street((300, -200), E, (300, 200)),
    ]


def test_a_lane_off_a_bridge_makes_a_lane_drop_that_carries_one_lane(run):
    today = run(bridge(4, 4), {(W, E): 2000, (E, W): 2000})
    both = after(today, NewLanes("Bridge", 1))
    assert both.growth[both.network.junctions.lane_drop] == approx([2000 - LANE] * 2)
    assert both.hours == approx(run(bridge(4, 2), today.trips).solution.solved.hours)
    east = after(today, NewLanes(OneDirection("Bridge", "east"), 1))
    assert east.growth[east.network.junctions.lane_drop] == approx([2000 - LANE])
    assert after(today, NewLanes("Bridge", 1), NewLanes("Bridge", 2)).hours == approx(
        today.solution.solved.hours
    )


@pytest.mark.parametrize(
    ("was", "road", "lanes", "edited"),
    [((4, 4), "Bridge", 1, (4, 2)), ((4, 2), "Bridge", 2, (4, 4)), ((4, 2), "Quay", 3, (6, 2))],
)
def test_lanes_in_the_papers_model_equal_the_edited_layer(build, file, was, road, lanes, edited):
    today = Model(build(bridge(*was))).solve(stuck=30)
    changed = after(today, NewLanes(road, lanes))
    redrawn = after(today, roads=file("edited", bridge(*edited)))
    assert list(changed.network.ids) == list(redrawn.network.ids)
    assert list(changed.network.links.drop) == list(redrawn.network.links.drop)
    assert changed.capacity == approx(redrawn.capacity)
    assert changed.hours == approx(redrawn.hours)
    after_a_layer = after(today, NewLanes(road, lanes), roads=file("same", bridge(*was)))
    assert after_a_layer.capacity == approx(redrawn.capacity)


def test_lanes_and_capacities_give_the_same_in_either_order(build):
    today = Model(build(bridge(4, 4))).solve(stuck=30)
    places, _ = plan_of(today.network)
    west, east = places[W], places[E]
    capacities = Scenario().set_capacity(700, junctions=today.network.ids[west])
    capacities = capacities.add_capacity(50, junctions=today.network.ids[east])
    lanes = NewLanes(["Quay", "Bridge"], 1)
    first = after(today, lanes, *capacities.changes).capacity
    assert after(today, *capacities.changes, lanes).capacity == approx(first)
    assert first[west] == 700
    assert first[east] == approx(after(today, lanes).capacity[east] + 50)
    assert first[east] < today.solved.capacity[east]


def test_what_the_papers_model_cannot_feel_is_refused(build):
    network = build(crossroads(name="High"))
    turn = tuple(map(degrees, (W, X, N)))
    today = Model(network, capacity=900).solve(stuck=10)
    for change in NewLanes("High", 2), BanTurn(turn), AllowTurn(turn):
        with pytest.raises(InputError, match=r"(?s)cannot feel.*“turns”"):
            after(today, change)
    with pytest.raises(InputError, match="cannot feel signals"):
        after(today, NewControl(network.ids[2], "signals"))
    with pytest.raises(InputError, match="none of those changes"):
        after(Model(network, capacity=[900] * 5).solve(stuck=10), NewLanes("High", 2))


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        (NewLanes, ("High", 0), "Close it"),
        (NewLanes, ("High", 1.5), "whole number"),
        (NewLanes, ("High", [2]), "not a plain number"),
        (NewControl, ("A", "merge"), "Choose one of"),
        (BanTurn, ("ABC",), "no turn"),
        (AllowTurn, ([[0, 0], "B", [1, 1]],), "no place"),
    ],
)
def test_bad_values_are_refused_at_once(kind, values, message):
    with pytest.raises(InputError, match=message):
        kind(*values)


@pytest.mark.parametrize(
    ("control", "capacity"),
    [
        ("signals", LANE * webster(600 / LANE, 300 / LANE)[1][1] / 40),
        ("roundabout", into_ring(600)),
        ("give_way", in_gaps(600, MINOR_AHEAD)),
    ],
)
def test_a_new_control_replaces_the_users_own(run, file, control, capacity):
    def given(word):
        return run(crossroads(), AHEAD, controls=file("given", [point(*X, control=word)]))

    today = given("all_way_stop")
    changed = after(today, NewControl(today.jid[X], control))
    assert changed.capacity[approach(changed, S)] == approx(capacity, rel=1e-3)
    assert changed.hours == approx(given(control).solution.solved.hours)


def test_a_new_signal_leaves_the_guessed_ones_and_their_timings(run):
    cross = street((300, -300), E, (300, 300), highway="primary")
    streets = [street(W, X, E, FAR_EAST, highway="primary"), street(S, X), cross]
    today = run(streets, {(W, FAR_EAST): 600, (S, E): 100}, guess_signals="auto")
    assert (today.control(X)[0], today.control(E)) == ("give_way", ("signals", "guessed"))
    changed = after(today, NewControl([today.jid[X], today.jid[E]], "signals"))
    assert list(changed.junctions["control"]).count("signals") == 2
    assert changed.assignment.approaches.signals.retimed == [today.places.index(X)]
    assert "has signals already" in log(changed.case)


def test_a_banned_turn_sends_traffic_round_until_it_is_allowed_again(run):
    other = ("no_right_turn", N, X, W)
    today = run(ring_road(), {(W, N): 100}, bans=[other])
    ids = tuple(today.jid[place] for place in (W, X, N))
    ban = BanTurn(ids).anchored(today.network)
    assert str(ban.words(today.network)).startswith("banning the left turn from High into")
    banned = run(ring_road(), today.trips, bans=[other, ("no_left_turn", W, X, N)])
    assert running_seconds(after(today, ban)) == approx(120, rel=1e-3)
    assert after(today, ban).hours == approx(banned.solution.solved.hours)
    assert running_seconds(after(today, ban, AllowTurn(ids))) == approx(60, rel=1e-3)
    assert running_seconds(after(today, AllowTurn(ids), ban)) == approx(120, rel=1e-3)
    assert "allowed already" in log(after(today, AllowTurn(ids)).case)
    assert "changes nothing" in log(after(banned, ban).case)


def test_allowing_a_turn_lifts_only_its_own_part_of_an_only(run):
    today = run(ring_road(), {(W, N): 100}, bans=[("only_straight_on", W, X, E)])
    left, right = (tuple(map(degrees, (W, X, end))) for end in (N, S))
    changed = after(today, AllowTurn(left), BanTurn(right))
    assert running_seconds(changed) == approx(60, rel=1e-3)
    assert "Banning the right turn" in log(changed.case)


def test_an_allowed_u_turn_is_taken(run):
    today = run(ring_road(), {(W, S): 100}, bans=[("only_straight_on", W, X, E)])
    u_turn = AllowTurn(tuple(today.jid[place] for place in (X, E, X)))
    found = studies.compare(today.solution, Scenario(changes=(u_turn,)))
    # In place of the 180 s round the block.
    assert found.summary["running_change"] == approx(100 * (120 - 180) / 3600, rel=1e-3)


def test_a_turn_by_ids_is_found_where_a_new_road_has_split_its_link(run, file):
    today = run(ring_road(), {(W, N): 100})
    split = [street(W, (-150, 0), X, E), *ring_road()[1:], street((-150, 0), (-150, -90))]
    ban = BanTurn(tuple(today.jid[place] for place in (W, X, N)))
    assert running_seconds(after(today, ban, roads=file("split", split))) == approx(120, rel=1e-3)
    with pytest.raises(InputError, match="0 links lead"):
        after(today, BanTurn(tuple(today.jid[place] for place in (W, E, N))))
