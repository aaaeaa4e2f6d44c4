"""Each kind of junction against a calculation by hand."""

import copy
import random

import pytest
from junctions import by_hand
from junctions.by_hand import (
    LANE,
    MAJOR_LEFT,
    MINOR_AHEAD,
    MINOR_LEFT,
    MINOR_RIGHT,
    MOTORWAY_LANE,
    RIGHT_AT_SIGNALS,
    at_all_way_stop,
    in_gaps,
    into_ring,
    left_at_signals,
    overflow_delay,
    priority_delay,
    signal_delay,
    webster,
)
from junctions.runs import SIGNAL, E, N, S, W, X, crossroads, tee
from plans import point, street
from pytest import approx  # noqa: PT013

# A different flow for each of a crossroads' movements. On each line: right, ahead, left.
FLOWS = {
    (W, S): 50,
    (W, E): 300,
    (W, N): 70,
    (E, N): 40,
    (E, W): 250,
    (E, S): 30,
    (S, E): 60,
    (S, N): 45,
    (S, W): 20,
    (N, W): 35,
    (N, S): 55,
    (N, E): 25,
}
TEE_FLOWS = {(W, E): 400, (W, S): 100, (E, W): 300, (E, S): 80, (S, E): 120, (S, W): 60}
AHEAD_ONLY = {(W, E): 720, (E, W): 500, (S, N): 540, (N, S): 200}


def capacities(result, *turns):
    return [result.turn(start, X, end)["capacity"] for start, end in turns]


def test_t_junction(run):
    result = run(tee(), TEE_FLOWS)
    major_left = in_gaps(400 + 100, MAJOR_LEFT)
    right = in_gaps(400, MINOR_RIGHT)
    left = in_gaps(400 + 300 + 80, MINOR_LEFT, 80 / major_left)
    assert capacities(result, *TEE_FLOWS) == approx([LANE, LANE, LANE, major_left, right, left])
    assert [result.turn(start, X, end)["flow"] for start, end in TEE_FLOWS] == approx(
        list(TEE_FLOWS.values())
    )

    side_x = 120 / right + 60 / left
    east_x = 300 / LANE + 80 / major_left
    # Those who go ahead wait too, while a vehicle that turns left blocks their lane.
    waiting = 80 / 380 + 300 / 380 * (80 / major_left) / (1 - 300 / LANE)
    delays = [
        overflow_delay(500, LANE, k=0),
        priority_delay(380, 380 / east_x, yielding=waiting, k=waiting),
        priority_delay(180, 180 / side_x),
    ]
    approaches = [result.approach(start) for start in (W, E, S)]
    assert [one["vc"] for one in approaches] == approx([500 / LANE, east_x, side_x])
    assert [one["delay_s"] for one in approaches] == approx(delays)
    assert [one["gives_way"] for one in approaches] == [0, 0, 1]

    junction = result.junction(X)
    assert junction["lost_h"] == approx(
        (500 * delays[0] + 380 * delays[1] + 180 * delays[2]) / 3600
    )
    assert junction["vc"] == approx(side_x)
    assert (junction["los"], junction["rank"], junction["dq"]) == (approaches[2]["los"], 1, 0)


def test_crossroads(run):
    result = run(crossroads(), FLOWS)
    on_main = 300 + 70 + 250 + 30  # Ahead and left.
    expected = {
        (W, N): in_gaps(250 + 40, MAJOR_LEFT),
        (E, S): in_gaps(300 + 50, MAJOR_LEFT),
        (S, E): in_gaps(300, MINOR_RIGHT),
        (N, W): in_gaps(250, MINOR_RIGHT),
    }

    def after(*turns):
        return [FLOWS[turn] / expected[turn] for turn in [(W, N), (E, S), *turns]]

    expected[S, N] = in_gaps(on_main + 40, MINOR_AHEAD, *after())
    expected[N, S] = in_gaps(on_main + 50, MINOR_AHEAD, *after())
    expected[S, W] = in_gaps(on_main + 55 + 35, MINOR_LEFT, *after((N, S), (N, W)))
    expected[N, E] = in_gaps(on_main + 45 + 60, MINOR_LEFT, *after((S, N), (S, E)))
    assert capacities(result, *expected) == approx(list(expected.values()))
    south_x = 60 / expected[S, E] + 45 / expected[S, N] + 20 / expected[S, W]
    assert result.approach(S)["capacity"] == approx(125 / south_x)


@pytest.mark.parametrize("minutes", [15, 120])
def test_a_saturated_side_street_loses_hours_and_passes_only_its_capacity(run, minutes):
    result = run(tee(), {(W, E): 900, (S, E): 600}, period=minutes)
    capacity = in_gaps(900, MINOR_RIGHT)
    hours = minutes / 60
    delay = priority_delay(600, capacity, hours=hours)
    side = result.approach(S)
    assert (side["dq"], side["delay_s"]) == approx((600 - capacity, delay))
    assert side["lost_h"] == approx(capacity * delay * hours / 3600)
    assert side["lost_h"] == approx((600 - capacity) * hours**2 / 2, rel=0.2)
    assert side["los"] == "F"
    assert result.approach(X, E)["flow"] == approx(900 + capacity)
    assert result.summary["stuck"] == approx(100 * (600 - capacity) / 1500)
    assert result.summary["queued_hours"] == approx(result.solution.junctions["lost_h"].sum())
    assert result.solution.hotspots["jid"].tolist() == [result.jid[X]]


def test_drivers_push_in_when_there_are_no_gaps(run):
    result = run(tee(), {(W, E): 1500, (E, W): 1500, (S, W): 100})
    assert result.approach(S)["capacity"] == approx(by_hand.LEAST_CAPACITY)


def test_an_empty_approach_has_the_capacity_of_its_straightest_movement(run):
    side = run(crossroads(), {(W, E): 500}).approach(S)
    assert (side["flow"], side["capacity"]) == approx((0, in_gaps(500, MINOR_AHEAD)))


def test_a_stream_that_is_joined_counts_by_the_lane_and_one_that_is_crossed_in_full(run):
    result = run(crossroads(lanes="4"), {(W, E): 800, (S, E): 50, (S, N): 50})
    expected = [in_gaps(800 / 2, MINOR_RIGHT), in_gaps(800, MINOR_AHEAD)]
    assert capacities(result, (S, E), (S, N)) == approx(expected)


def test_a_stream_that_is_joined_does_not_count_where_a_lane_is_added(run):
    main = [
        street(W, X, highway="tertiary", lanes="2"),
        street(X, E, highway="tertiary", lanes="4"),
    ]
    result = run([*main, street(S, X)], {(W, E): 800, (S, E): 50})
    assert result.approach(S)["capacity"] == approx(in_gaps(0, MINOR_RIGHT))


def test_two_lanes_that_turn_into_one_have_its_capacity(run):
    result = run(tee(lanes="4"), {(W, S): 900, (W, E): 100})
    assert result.approach(W)["vc"] == approx(900 / LANE)


def test_trips_queue_where_they_end_and_not_where_they_start(run):
    result = run(tee(), {(W, X): LANE + 200, (X, E): 700})
    assert result.approach(W)["dq"] == approx(200)
    assert result.junction(W)["dq"] == 0
    assert result.approach(X, E)["flow"] == approx(700)


@pytest.mark.parametrize(("lanes", "extra"), [("2", 0), ("4", by_hand.LEFT_AS_GREEN_ENDS)])
def test_left_turns_with_a_lane_to_wait_in_clear_as_the_green_ends(run, lanes, extra):
    result = run(crossroads(lanes=lanes), {(W, N): 50, (E, W): 600}, nodes={X: SIGNAL})
    west = result.approach(W)
    in_green = west["capacity"] * west["cycle_s"] / west["green_s"]
    assert in_green == approx(left_at_signals(600) + extra)


def test_signals_with_turns(run):
    result = run(
        crossroads(), {pair: 1.5 * flow for pair, flow in FLOWS.items()}, nodes={X: SIGNAL}
    )

    def ratio(right, ahead, left, oncoming):
        return 1.5 * ((RIGHT_AT_SIGNALS * right + ahead) / LANE + left / left_at_signals(oncoming))

    y = {
        W: ratio(50, 300, 70, oncoming=1.5 * (250 + 40)),
        E: ratio(40, 250, 30, oncoming=1.5 * (300 + 50)),
        S: ratio(60, 45, 20, oncoming=1.5 * (55 + 35)),
        N: ratio(35, 55, 25, oncoming=1.5 * (45 + 60)),
    }
    cycle, (main, side) = webster(max(y[W], y[E]), max(y[S], y[N]))
    for start, phase, green in [(W, 1, main), (E, 1, main), (S, 2, side), (N, 2, side)]:
        found = result.approach(start)
        x = y[start] * cycle / green
        assert (found["phase"], found["cycle_s"], found["green_s"]) == approx((phase, cycle, green))
        assert found["vc"] == approx(x)
        delay = signal_delay(found["flow"], found["flow"] / x, cycle, green)
        assert found["delay_s"] == approx(delay)


@pytest.mark.parametrize(
    ("main", "side", "cycle"),
    [
        (0.1, 0.1, by_hand.SHORTEST_CYCLE),
        (0.4, 0.3, (1.5 * 2 * by_hand.LOST + 5) / (1 - 0.7)),
        (0.5, 0.4, by_hand.LONGEST_CYCLE),
        (0.7, 0.6, by_hand.LONGEST_CYCLE),
    ],
)
def test_websters_cycle_and_its_bounds(run, main, side, cycle):
    result = run(crossroads(), {(W, E): main * LANE, (S, N): side * LANE}, nodes={X: SIGNAL})
    _, greens = webster(main, side, cycle=cycle)
    for start, green in zip((W, S), greens):
        found = result.approach(start)
        assert found["cycle_s"] == approx(cycle, rel=1e-3)  # Empty approaches count as 1 veh/h.
        assert found["capacity"] == approx(LANE * green / cycle, rel=1e-3)


@pytest.mark.parametrize(
    ("timings", "cycle", "greens"),
    [
        ({"cycle": 90}, 90, webster(720 / LANE, 540 / LANE, cycle=90)[1]),
        ({"cycle": 100, "greens": "50 35"}, 100, [50, 35]),
        ({"greens": "20 30"}, 50 + 2 * by_hand.LOST, [20, 30]),
    ],
)
def test_given_timings(run, file, timings, cycle, greens):
    controls = file("controls", [point(*X, control="signals", **timings)])
    result = run(crossroads(), AHEAD_ONLY, controls=controls, period=30)
    for (start, _), flow in AHEAD_ONLY.items():
        green = greens[start in (S, N)]
        capacity = LANE * green / cycle
        found = result.approach(start)
        assert (found["cycle_s"], found["green_s"]) == approx((cycle, green))
        assert (found["capacity"], found["dq"]) == approx((capacity, max(flow - capacity, 0)))
        assert found["delay_s"] == approx(signal_delay(flow, capacity, cycle, green, hours=0.5))


@pytest.mark.parametrize(
    ("green", "level"), [(66, "A"), (50, "B"), (30, "C"), (14, "D"), (7.5, "E"), (6, "F")]
)
def test_levels_of_service_at_signals(run, file, green, level):
    controls = file("controls", [point(*X, control="signals", cycle=100, greens=f"{green} 20")])
    found = run(crossroads(), {(W, E): 90}, controls=controls).approach(W)
    delay = signal_delay(90, LANE * green / 100, 100, green)
    assert "ABCDEF"[sum(delay > end for end in (10, 20, 35, 55, 80))] == level == found["los"]


@pytest.mark.parametrize(
    ("delay", "level"), [(9.9, "A"), (10.1, "B"), (15.1, "C"), (25.1, "D"), (49, "E"), (51, "F")]
)
def test_levels_of_service_elsewhere(run, delay, level):
    capacity = in_gaps(300, MINOR_RIGHT)
    flow = min(range(1, 2000), key=lambda flow: abs(priority_delay(flow, capacity) - delay))
    assert run(tee(), {(W, E): 300, (S, E): flow}).approach(S)["los"] == level


def test_an_approach_beyond_its_capacity_is_at_level_f_however_short_the_wait(run):
    found = run(tee(), {(W, E): LANE + 2}).approach(W)
    assert (found["delay_s"] < 25, found["los"]) == (True, "F")


SW, SE, NE, NW = (-10, -10), (10, -10), (10, 10), (-10, 10)
DUAL_CROSSING = [
    street(*line, highway="primary", oneway="yes", lanes="2")
    for line in [
        (W, (-200, -10), SW, SE, (200, -10), E),
        (E, (200, 10), NE, NW, (-200, 10), W),
        (S, (10, -200), SE, NE, (10, 200), N),
        (N, (-10, 200), NW, SW, (-10, -200), S),
    ]
] + [street(end, (2 * end[0], 2 * end[1])) for end in (W, E, S, N)]


def test_dual_carriageways_cross_as_one_junction(run):
    trips = {(W, E): 1400, (W, N): 100, (E, W): 400, (S, N): 900, (S, E): 200, (N, S): 300}
    result = run(DUAL_CROSSING, trips, nodes={SW: SIGNAL})
    west = (1400 / LANE + 100 / (left_at_signals(400) + by_hand.LEFT_AS_GREEN_ENDS / 2)) / 2
    south = (900 + 200 * RIGHT_AT_SIGNALS) / LANE / 2
    cycle, greens = webster(west, south)
    assert result.approach(W, SW)["vc"] == approx(west * cycle / greens[0])
    assert result.approach(E, NE)["capacity"] == approx(2 * LANE * greens[0] / cycle)
    assert result.approach(S, SE)["vc"] == approx(south * cycle / greens[1])
    assert result.approach(N, NW)["green_s"] == approx(greens[1])

    left = result.turn(W, SW, SE, NE, N)
    assert (left["turn"], left["flow"]) == ("left", approx(100))
    assert sum(result.solution.approaches["control"] == "signals") == 4  # None is inside.
    lost = sum(result.junction(corner)["lost_h"] for corner in (SW, SE, NE, NW))
    assert result.junction(SW)["site_lost"] == approx(lost)


RING = {W: (-30, 0), S: (0, -30), E: (30, 0), N: (0, 30)}
CIRCULATING = {  # Those from the left that do not leave first, and oncoming left turns.
    W: 55 + 25 + 30,
    S: 300 + 70 + 25,
    E: 45 + 20 + 70,
    N: 250 + 30 + 20,
}


def roundabout(lanes="1"):
    ring = [RING[W], (-21, -21), RING[S], (21, -21), RING[E], (21, 21), RING[N], (-21, 21), RING[W]]
    arms = [street(end, entry) for end, entry in RING.items()]
    return [street(*ring, junction="roundabout", lanes=lanes), *arms]


@pytest.mark.parametrize(
    ("lanes", "ring"), [("1", by_hand.ONE_LANE_RING), ("2", by_hand.TWO_LANE_RING)]
)
def test_roundabout(run, lanes, ring):
    result = run(roundabout(lanes), FLOWS)
    for start, circulating in CIRCULATING.items():
        entry = result.approach(start, RING[start])
        capacity = into_ring(circulating, ring)
        assert (entry["control"], entry["capacity"]) == ("roundabout", approx(capacity))
        assert entry["delay_s"] == approx(priority_delay(entry["flow"], capacity))
    on_ring = result.approach(RING[W], RING[S])
    assert (on_ring["flow"], on_ring["gives_way"]) == (approx(420 + CIRCULATING[W]), 0)


def test_each_lane_of_an_entry_waits_for_its_own_gaps(run):
    ring, *arms = roundabout("2")
    for arm in arms:
        arm["properties"]["lanes"] = "4"
    entry = run([ring, *arms], {(W, E): 600, (S, N): 800}).approach(S, RING[S])
    lane = into_ring(600, by_hand.TWO_LANE_ENTRY)
    assert (entry["capacity"], entry["delay_s"]) == approx((2 * lane, priority_delay(400, lane)))


def test_mini_roundabout(run):
    result = run(crossroads(), FLOWS, nodes={X: {"highway": "mini_roundabout"}})
    found = [result.approach(start)["capacity"] for start in CIRCULATING]
    assert found == approx([into_ring(flow) for flow in CIRCULATING.values()])


RAMP = (-300, -60)
MERGE = [
    street(W, X, E, highway="motorway", oneway="yes", lanes="2"),
    street(RAMP, X, highway="motorway_link", oneway="yes", lanes="1"),
    street(E, (300, -400), (-300, -400), RAMP, W),
    street(E, (300, 100)),
    street(W, (-300, 100)),
]


@pytest.mark.parametrize(
    ("shares", "expected"),
    [((0.6, 0.2), (0.8, 0.4)), ((0.9, 0.2), (0.8, 1 / 3)), ((0.9, 0.4), (2 / 3, 1 / 3))],
)
def test_a_merging_stream_gets_what_is_left_and_at_least_its_lanes_share(run, shares, expected):
    exit_flow = 2 * MOTORWAY_LANE
    result = run(MERGE, {(W, E): shares[0] * exit_flow, (RAMP, E): shares[1] * exit_flow})
    assert result.control(X) == ("merge", "layout")
    found = [result.approach(start)["capacity"] / exit_flow for start in (W, RAMP)]
    assert found == approx(expected)
    assert result.approach(X, E)["flow"] == approx(min(sum(shares), 1) * exit_flow)


def test_trips_that_start_at_a_merge_do_not_move_its_queue_to_the_next_junction(run):
    result = run(MERGE, {(W, E): 3500, (RAMP, E): 1500, (X, E): 100})
    assert result.approach(X, E)["flow"] == approx(2 * MOTORWAY_LANE)


@pytest.mark.parametrize(
    ("leaving", "vc"), [(1200, 3800 / (2 * MOTORWAY_LANE)), (1900, 1900 / LANE)]
)
def test_a_diverge_narrows_only_if_its_ramp_is_full(run, leaving, vc):
    ramp = (300, -60)
    streets = [
        street(W, X, E, highway="motorway", oneway="yes", lanes="2"),
        street(X, ramp, highway="motorway_link", oneway="yes", lanes="1"),
        street(E, ramp, S, W),
        *(street(end, (end[0], 100)) for end in (W, E)),
    ]
    result = run(streets, {(W, E): 3800 - leaving, (W, ramp): leaving})
    assert result.approach(W)["vc"] == approx(vc)


@pytest.mark.parametrize(
    ("flows", "headway"),
    [
        ((300, 0, 0, 0), by_hand.HEADWAYS[0][0]),
        ((900, 0, 900, 0), by_hand.HEADWAYS[1][0]),
        ((900, 900, 900, 900), by_hand.HEADWAYS[1][2]),
        ((300, 200, 100, 50), 3600 / at_all_way_stop([300, 200, 100, 50])[0]),
    ],
)
def test_all_way_stop(run, flows, headway):
    trips = dict(zip([(W, E), (S, N), (E, W), (N, S)], flows))
    found = run(crossroads(), trips, nodes={X: {"highway": "stop", "stop": "all"}}).approach(W)
    delay = priority_delay(flows[0], 3600 / headway)
    assert (found["capacity"], found["delay_s"]) == approx((3600 / headway, delay), rel=1e-5)


def test_a_lane_drop_holds_traffic_before_the_next_junction(run):
    drop = (-150, 0)
    streets = [
        street(W, drop, highway="tertiary", lanes="4"),
        street(drop, X, E, highway="tertiary", lanes="2"),
        street(S, X),
    ]
    result = run(streets, {(W, E): LANE + 500})
    hotspots = result.solution.hotspots
    assert hotspots["jid"][0] not in result.jid.values()
    assert (hotspots["capacity"][0], hotspots["dq"][0]) == approx((LANE, 500))
    assert hotspots["lost_h"][0] == approx(LANE * overflow_delay(LANE + 500, LANE, k=0) / 3600)
    assert result.approach(W)["flow"] == approx(LANE)
    assert result.summary["stuck"] == approx(100 * 500 / (LANE + 500))


def test_a_measured_capacity_is_shared_by_arrivals(run):
    result = run(tee(), TEE_FLOWS, capacity={X: 530})
    assert [result.approach(start)["capacity"] for start in (W, E, S)] == approx([250, 190, 90])
    junction = result.junction(X)
    assert (junction["capacity"], junction["vc"], junction["dq"]) == approx((530, 2, 530))


@pytest.mark.parametrize(("starting", "left"), [(200, 300), (480, 50)])
def test_trips_that_start_at_a_junction_use_up_its_measured_capacity(run, starting, left):
    result = run(tee(), {(W, E): 600, (X, S): starting}, capacity={X: 500})
    assert result.approach(W)["capacity"] == approx(left)
    junction = result.junction(X)
    assert (junction["capacity"], junction["served"]) == approx((starting + left,) * 2)


LAYOUTS = {
    "give way": (crossroads(), FLOWS, {}),
    "two lanes": (tee(lanes="4"), TEE_FLOWS, {}),
    "signals": (crossroads(), FLOWS, {X: SIGNAL}),
    "dual carriageways": (DUAL_CROSSING, FLOWS, {SW: SIGNAL}),
    "the same with no signals": (DUAL_CROSSING, FLOWS, {}),
    "roundabout": (roundabout(), FLOWS, {}),
    "mini-roundabout": (crossroads(), FLOWS, {X: {"highway": "mini_roundabout"}}),
    "equal roads": (crossroads(highway="residential"), FLOWS, {}),
}


def figures(result, place=lambda same: same):
    table = result.solution.approaches
    at = {jid: place(spot) for spot, jid in result.jid.items()}
    return {
        (at[start], at[end], field): table[field][row]
        for row, (start, end) in enumerate(zip(table["from_jid"], table["to_jid"]))
        for field in ("flow", "capacity", "delay_s", "phase")
    }


@pytest.mark.parametrize("layout", LAYOUTS)
def test_left_hand_traffic_is_the_mirror_image(run, layout):
    streets, trips, nodes = LAYOUTS[layout]

    def mirror(place):
        return (-place[0], place[1])

    mirrored = copy.deepcopy(streets)
    for line in mirrored:
        line["geometry"]["coordinates"] = list(map(mirror, line["geometry"]["coordinates"]))
    on_the_left = run(
        mirrored,
        {(mirror(start), mirror(end)): flow for (start, end), flow in trips.items()},
        nodes={mirror(place): tags for place, tags in nodes.items()},
        settings={"driving_side": "left"},
    )
    assert figures(on_the_left, mirror) == approx(figures(run(streets, trips, nodes=nodes)))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_order_and_the_drawing_of_features_change_nothing(run, layout):
    streets, trips, nodes = LAYOUTS[layout]
    redrawn = copy.deepcopy(streets)
    random.Random(1).shuffle(redrawn)
    for line in redrawn:
        if not {"oneway", "junction"} & set(line["properties"]):
            line["geometry"]["coordinates"].reverse()
    expected = figures(run(streets, trips, nodes=nodes))
    assert figures(run(redrawn, trips, nodes=nodes)) == approx(expected)
