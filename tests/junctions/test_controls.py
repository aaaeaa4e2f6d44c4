"""Which control each junction gets, and who has priority there."""

import pytest
from junctions.by_hand import MAJOR_LEFT, MINOR_AHEAD, MINOR_LEFT, MINOR_RIGHT, in_gaps
from junctions.runs import SIGNAL, E, N, Run, S, W, X, crossroads, save_map, tee
from plans import point, street

from mcm import read_roads

SIGNALS = ("signals", "data")
GUESSED = ("signals", "guessed")
UNSIGNED = ("give_way", "layout")
GIVE_WAY = {"highway": "give_way"}
CROSSING = {**SIGNAL, "crossing": "traffic_signals"}


def with_stop_lines(metres=12):
    """A crossroads with a node on each arm. Its lines are drawn eastwards and northwards."""
    west, east, south, north = (-metres, 0), (metres, 0), (0, -metres), (0, metres)
    return [street(W, west, X, east, E, highway="tertiary"), street(S, south, X, north, N)]


def minor_approaches(result, starts=(W, E, S, N)):
    return {start for start in starts if result.approach(start)["gives_way"]}


@pytest.mark.parametrize(("metres", "control"), [(29, SIGNALS), (31, UNSIGNED)])
def test_a_signal_belongs_to_a_junction_within_30_m(run, metres, control):
    assert run(with_stop_lines(metres), nodes={(-metres, 0): SIGNAL}).control(X) == control


@pytest.mark.parametrize(
    ("place", "direction", "control"),
    [
        ((-12, 0), "forward", SIGNALS),
        ((-12, 0), "backward", UNSIGNED),
        ((12, 0), "forward", UNSIGNED),
        ((12, 0), "backward", SIGNALS),
    ],
)
def test_a_signal_binds_the_traffic_that_it_faces(run, place, direction, control):
    nodes = {place: {**SIGNAL, "traffic_signals:direction": direction}}
    assert run(with_stop_lines(), nodes=nodes).control(X) == control


def test_a_road_files_signs_face_along_its_ways(tmp_path):
    nodes = {
        (-12, 0): {**GIVE_WAY, "direction": "forward"},
        (12, 0): {**GIVE_WAY, "direction": "backward"},
        (0, 12): {**SIGNAL, "direction": "forward"},
    }
    result = Run(read_roads(save_map(tmp_path / "map.osm", with_stop_lines(), nodes, ())))
    assert result.control(X) == ("give_way", "data")
    assert minor_approaches(result) == {W, E}


def test_a_signal_with_no_direction_belongs_to_the_nearer_junction(run):
    other = (35, 0)
    streets = [street(W, X, (10, 0), other, E), street(S, X), street(other, (35, 300))]
    result = run(streets, nodes={(10, 0): SIGNAL})
    assert (result.control(X), result.control(other)) == (SIGNALS, UNSIGNED)


def test_a_signal_on_a_one_way_street_does_not_belong_to_the_junction_behind(run):
    streets = [*tee(), street(X, (0, 10), N, oneway="yes"), street(N, E), street(E, (400, 0))]
    assert run(streets, nodes={(0, 10): SIGNAL}).control(X) == UNSIGNED


@pytest.mark.parametrize(
    ("nodes", "control"),
    [
        ({(-12, 0): {**SIGNAL, "traffic_signals": "pedestrian_crossing"}, N: SIGNAL}, UNSIGNED),
        ({(-12, 0): CROSSING}, UNSIGNED),
        ({(-12, 0): CROSSING, (12, 0): CROSSING}, UNSIGNED),
        ({(-12, 0): CROSSING, (0, 12): CROSSING}, SIGNALS),
        ({X: CROSSING}, SIGNALS),
    ],
)
def test_a_crossing_for_pedestrians_is_no_junctions_signal(run, nodes, control):
    assert run(with_stop_lines(), nodes=nodes).control(X) == control


FORK = [
    street(W, X, highway="primary", lanes="4"),
    street(X, (100, -8), E, highway="primary", oneway="yes"),
    street(E, (100, 8), X, highway="primary", oneway="yes"),
    street(E, (600, 0), highway="primary", lanes="4"),
]


def test_a_fork_is_no_crossing(run, file):
    assert run(FORK, nodes={X: SIGNAL}, guess_signals="yes").control(X) == ("none", "layout")
    result = run(FORK, controls=file("controls", [point(*X, control="signals")]))
    assert result.control(X) == ("none", "layout")
    assert "1 point is at a fork or a dead end" in result.log


def test_the_larger_road_has_priority_even_round_a_bend(run):
    streets = [street(W, X, S, highway="secondary"), street(E, X, N)]
    assert minor_approaches(run(streets)) == {E, N}


def test_among_equal_roads_the_straight_one_has_priority(run):
    assert minor_approaches(run(tee(highway="residential")), (W, E, S)) == {S}


@pytest.mark.parametrize("sign", ["give_way", "stop"])
def test_signs_change_the_major_road(run, sign):
    nodes = {(-12, 0): {"highway": sign}, (12, 0): {"highway": sign}}
    result = run(with_stop_lines(), {(S, N): 500, (W, E): 100}, nodes=nodes)
    assert result.control(X) == ("give_way", "data")
    assert minor_approaches(result) == {W, E}
    assert result.approach(W)["capacity"] == pytest.approx(in_gaps(500, MINOR_AHEAD))


def test_stop_signs_on_every_arm_make_an_all_way_stop(run):
    nodes = {place: {"highway": "stop"} for place in [(-12, 0), (12, 0), (0, -12), (0, 12)]}
    assert run(with_stop_lines(), nodes=nodes).control(X) == ("all_way_stop", "data")


@pytest.mark.parametrize(
    ("main", "side", "arms", "lanes", "score"),
    [
        ("primary", "residential", 4, 1, 3 + 0 + 3),
        ("secondary", "residential", 4, 1, 2 + 0 + 3),
        ("secondary", "residential", 4, 2, 2 + 0 + 3 + 2),
        ("primary", "tertiary", 3, 1, 3 + 2),
        ("secondary", "secondary", 3, 1, 2 + 4),
        ("tertiary", "tertiary", 3, 2, 1 + 2 + 2),
        ("secondary", "tertiary", 3, 2, 2 + 2 + 2),
    ],
)
def test_signals_are_guessed_from_a_score_of_6(run, main, side, arms, lanes, score):
    streets = [
        street(W, X, E, highway=main, lanes=str(2 * lanes)),
        street(*[S, X, N][: arms - 1], highway=side, lanes="2"),
    ]
    result = run(streets, guess_signals="auto")
    assert result.control(X) == (GUESSED if score >= 6 else UNSIGNED)
    assert ("Signals were guessed at 1 site" in result.log) == (score >= 6)


@pytest.mark.parametrize(
    ("guess", "nodes", "control"),
    [
        ("no", {}, UNSIGNED),
        ("auto", {E: SIGNAL}, UNSIGNED),
        ("yes", {E: SIGNAL}, GUESSED),
        ("yes", {X: GIVE_WAY}, ("give_way", "data")),
        ("yes", {X: {"highway": "mini_roundabout"}}, ("roundabout", "data")),
    ],
)
def test_when_signals_are_guessed(run, guess, nodes, control):
    streets = [*crossroads(highway="primary"), street((300, -100), E, (300, 100))]
    assert run(streets, nodes=nodes, guess_signals=guess).control(X) == control


@pytest.mark.parametrize("control", ["give_way", "all_way_stop", "roundabout", "merge"])
def test_the_users_point_overrides_the_road_files_signal(run, file, control):
    controls = file("controls", [point(20, 20, control=control)])
    result = run(crossroads(), nodes={X: SIGNAL}, controls=controls)
    assert result.control(X) == (control, "user")
    assert result.approach(S)["phase"] == 0


def test_on_the_left_it_is_the_right_turn_that_crosses_traffic(run):
    trips = {(W, E): 400, (W, S): 50, (E, W): 300, (S, E): 20, (S, W): 20}
    result = run(tee(), trips, settings={"driving_side": "left"})
    expected = {
        (W, S): ("right", in_gaps(300, MAJOR_LEFT)),
        (S, W): ("left", in_gaps(300, MINOR_RIGHT)),
        (S, E): ("right", in_gaps(400 + 50 + 300, MINOR_LEFT, 50 / in_gaps(300, MAJOR_LEFT))),
    }
    for (start, end), (word, capacity) in expected.items():
        found = result.turn(start, X, end)
        assert (found["turn"], found["capacity"]) == (word, pytest.approx(capacity))
    assert "do not show the driving side" not in result.log
    assert "do not show the driving side" in run(tee(), trips).log


@pytest.mark.parametrize(("outbound_y", "crossed_flow"), [(-8, 400), (8, 300)])
def test_the_driving_side_is_found_from_the_forks(run, outbound_y, crossed_flow):
    streets = tee()
    for x in range(300, 2300, 400):
        fork, join = (x, 0), (x + 200, 0)
        streets += [
            street(fork, (x + 100, outbound_y), join, oneway="yes"),
            street(join, (x + 100, -outbound_y), fork, oneway="yes"),
            street(join, (x + 400, 0)),
        ]
    result = run(streets, {(W, E): 400, (E, W): 300})
    across = (E, X, S) if outbound_y < 0 else (W, X, S)
    assert result.turn(*across)["capacity"] == pytest.approx(in_gaps(crossed_flow, MAJOR_LEFT))


def test_the_two_ends_of_a_road_that_bends_share_a_phase(run):
    west, east = (-300, -140), (300, -120)
    streets = [street(west, X, east, highway="secondary"), street(X, N)]
    result = run(streets, nodes={X: SIGNAL})
    assert [result.approach(start)["phase"] for start in (west, east, N)] == [1, 1, 2]


@pytest.mark.parametrize(
    ("side_street", "control"),
    [
        ({(0, -12): GIVE_WAY}, ("give_way", "data")),
        ({(0, -12): GIVE_WAY, (0, 12): SIGNAL}, SIGNALS),
        ({}, SIGNALS),
    ],
)
def test_signals_beside_a_street_that_gives_way_are_for_pedestrians(run, side_street, control):
    nodes = {(-12, 0): SIGNAL, (12, 0): SIGNAL, **side_street}
    assert run(with_stop_lines(), nodes=nodes).control(X) == control


def phase_count(result):
    return result.solution.approaches["phase"].max()


@pytest.mark.parametrize(("has_signal", "count"), [(False, 2), (True, 3)])
def test_a_side_street_with_no_signal_gets_no_third_phase(run, has_signal, count):
    mouth = (12, 0)
    streets = [
        street(W, X, mouth, E, highway="secondary"),
        street(S, X, N, highway="secondary"),
        street(mouth, (212, 200)),
    ]
    nodes = {X: SIGNAL, mouth: SIGNAL} if has_signal else {X: SIGNAL}
    assert phase_count(run(streets, nodes=nodes)) == count


def test_parallel_roads_into_one_junction_get_no_third_phase(run):
    streets = [*crossroads(), street((-300, -40), X)]
    assert phase_count(run(streets, nodes={X: SIGNAL})) == 2


def test_an_approach_that_crosses_nothing_gets_no_third_phase(run):
    streets = [
        street(W, X, (10, 0), E, oneway="yes"),
        street(S, X, N, oneway="yes"),
        street((300, -300), (10, 0), oneway="yes"),
        street(E, (300, -300), S, W, N),
        *(street(end, (2 * end[0], 2 * end[1])) for end in (W, E, S, N)),
    ]
    assert phase_count(run(streets, nodes={X: SIGNAL, (10, 0): SIGNAL})) == 2


@pytest.mark.parametrize(("nodes", "ramp_gives_way"), [({}, False), ({(-10, -2): GIVE_WAY}, True)])
def test_a_ramp_merges_though_a_side_street_ends_there_too(run, nodes, ramp_gives_way):
    ramp = (-300, -60)
    streets = [
        street(W, X, E, highway="primary", oneway="yes", lanes="2"),
        street(ramp, (-10, -2), X, highway="primary_link", oneway="yes"),
        street(S, X),
        street(E, (300, -300), S, ramp, W),
        *(street(end, (end[0], 100)) for end in (W, E)),
    ]
    result = run(streets, {(W, E): 2400, (ramp, E): 300}, nodes=nodes)
    assert minor_approaches(result, (W, ramp, S)) == ({ramp, S} if ramp_gives_way else {S})
    assert (result.approach(ramp)["capacity"] == pytest.approx(1200)) != ramp_gives_way


def test_a_road_that_swerves_into_the_junction_gets_no_third_phase(run):
    streets = [
        street(S, X, N, highway="secondary"),
        street((-300, -14), (-8, -14), X),
        street(X, E),
    ]
    assert phase_count(run(streets, nodes={X: SIGNAL})) == 2


def test_signals_beside_a_street_that_only_leads_away_are_for_pedestrians(run):
    main_road = with_stop_lines()[0]
    streets = [main_road, street(X, N, E, oneway="yes"), street(E, (400, 0))]
    assert run(streets, nodes={(-12, 0): SIGNAL}).control(X) == UNSIGNED
