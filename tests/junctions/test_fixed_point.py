"""Whole networks against a plain solver: listed routes, a table of conflicts, damped iteration."""

import random
from collections import defaultdict
from itertools import permutations, product

import pytest
from junctions import by_hand
from junctions.brute_force import Driver
from junctions.by_hand import LANE, in_gaps, into_ring, left_at_signals, priority_delay, webster
from junctions.runs import SIGNAL, E, S, W, X, steps
from plans import street
from scipy.optimize import brentq

BLOCK = 200
AT = [BLOCK, 2 * BLOCK, 3 * BLOCK]
TAGS = {
    "give_way": {"highway": "give_way"},
    "signals": SIGNAL,
    "all_way_stop": {"highway": "stop", "stop": "all"},
    "roundabout": {"highway": "mini_roundabout"},
}

# Places and headings are complex numbers here. A turn multiplies the heading.
RIGHT, AHEAD, LEFT, END = -1j, 1, 1j, 0
FROM_LEFT, ONCOMING, FROM_RIGHT = -1j, -1, 1j
ACROSS_MAIN = list(product([FROM_LEFT, FROM_RIGHT], [AHEAD, LEFT]))
ONCOMING_STREAM = [(ONCOMING, AHEAD), (ONCOMING, RIGHT)]
MINOR = {
    RIGHT: (by_hand.MINOR_RIGHT, [(FROM_LEFT, AHEAD)]),
    AHEAD: (by_hand.MINOR_AHEAD, [*ACROSS_MAIN, (FROM_RIGHT, RIGHT)]),
    LEFT: (by_hand.MINOR_LEFT, [*ACROSS_MAIN, *ONCOMING_STREAM]),
}
CIRCULATING = [(FROM_LEFT, AHEAD), (FROM_LEFT, LEFT), (ONCOMING, LEFT)]


class Oracle:
    """Crossroads of one lane each way, whose main roads run east and west.

    An approach is its junction and its heading.
    """

    def __init__(self, controls, routes):
        self.controls = {complex(*place): control for place, control in controls.items()}
        self.routes = []
        for places, trips in routes:
            points = [complex(*place) for place in places]
            headings = [(b - a) / BLOCK for a, b in steps(points)]
            turns = [after / before for before, after in steps(headings)] + [END]
            self.routes.append((list(zip(zip(points[1:], headings), turns)), trips))

    def solve(self):
        passing = defaultdict(lambda: 1.0)
        for _ in range(2000):
            self.load(passing)
            self.capacity = {approach: self.capacity_of(*approach) for approach in self.inflow}
            error = 0
            for approach, inflow in self.inflow.items():
                step = min(1, self.capacity[approach] / inflow) - passing[approach]
                passing[approach] += step / 2
                error = max(error, abs(step))
            if error < 1e-10:
                return
        pytest.fail("The oracle did not settle.")

    def load(self, passing):
        self.inflow = {}
        self.arriving = defaultdict(float)
        self.served = defaultdict(float)
        for moves, flow in self.routes:
            for approach, turn in moves:
                self.inflow[approach] = self.inflow.get(approach, 0) + flow
                self.arriving[approach, turn] += flow
                flow *= passing[approach]
                self.served[approach, turn] += flow

    def lane_capacity(self, junction, heading, turn):
        def flow(streams):
            return sum(self.served[(junction, heading * side), way] for side, way in streams)

        control = self.controls.get(junction)
        if control == "roundabout":
            return into_ring(0 if turn == END else flow(CIRCULATING))
        if control == "signals" and turn == LEFT:
            return left_at_signals(flow(ONCOMING_STREAM))
        if control == "signals" and turn == RIGHT:
            return LANE / by_hand.RIGHT_AT_SIGNALS
        if control == "give_way" and heading.imag and turn != END:
            gaps, streams = MINOR[turn]
            waiting = [
                flow([(side, way)]) / self.lane_capacity(junction, heading * side, way)
                for side, way in streams
                if side == ONCOMING or way == LEFT
            ]
            return in_gaps(flow(streams), gaps, *waiting)
        if control == "give_way" and turn == LEFT:
            return in_gaps(flow(ONCOMING_STREAM), by_hand.MAJOR_LEFT)
        return LANE

    def ratio(self, junction, heading):
        return sum(
            self.arriving[(junction, heading), turn] / self.lane_capacity(junction, heading, turn)
            for turn in (RIGHT, AHEAD, LEFT, END)
        )

    def capacity_of(self, junction, heading):
        control = self.controls.get(junction)
        if control == "all_way_stop":
            flows = [self.inflow[junction, heading * side] for side in (1, 1j, -1, -1j)]
            return by_hand.at_all_way_stop(flows)[0]
        capacity = self.inflow[junction, heading] / self.ratio(junction, heading)
        if control == "signals":
            roads = [heading, -heading], [heading * FROM_LEFT, heading * FROM_RIGHT]
            cycle, greens = webster(*(max(self.ratio(junction, h) for h in road) for road in roads))
            capacity *= greens[0] / cycle
        return capacity


def random_grid(rng):
    lines = [0, *AT, 4 * BLOCK]
    streets = []
    for at, (start, end) in product(AT, steps(lines)):
        speeds = [str(rng.uniform(30, 50)) for _ in range(2)]
        streets.append(street((start, at), (end, at), highway="tertiary", maxspeed=speeds[0]))
        streets.append(street((at, start), (at, end), maxspeed=speeds[1]))
    kinds = [*TAGS, *TAGS, "give_way"]
    rng.shuffle(kinds)
    return streets, dict(zip(product(AT, AT), kinds))


@pytest.mark.parametrize(
    ("seed", "total"),
    [
        (0, 6000),
        (1, 9000),
        (2, 15000),
        *(pytest.param(seed, 500 * seed + 5000, marks=pytest.mark.long) for seed in range(3, 30)),
    ],
)
def test_saturated_approaches_that_feed_each_other(run, seed, total):
    rng = random.Random(seed)
    streets, controls = random_grid(rng)
    edges = [place for at in AT for end in (0, 4 * BLOCK) for place in [(at, end), (end, at)]]
    pairs = list(permutations([*edges, *rng.sample(list(controls), 2)], 2))
    trips = {pair: rng.uniform(0.2, 1.8) * total / len(pairs) for pair in pairs}
    result = run(streets, trips, nodes={place: TAGS[kind] for place, kind in controls.items()})

    driver = Driver(result.links(), result.network.seconds.tolist())
    best = {origin: driver.best_routes(origin) for origin in result.places}
    routes = [
        ([origin, *(link[-1] for link in best[origin][destination])], flow)
        for (origin, destination), flow in trips.items()
    ]
    oracle = Oracle(controls, routes)
    oracle.solve()

    growths = []
    for (junction, heading), inflow in oracle.inflow.items():
        start = junction - BLOCK * heading
        found = result.approach((start.real, start.imag), (junction.real, junction.imag))
        capacity = oracle.capacity[junction, heading]
        assert (found["flow"], found["capacity"]) == pytest.approx((inflow, capacity), rel=1e-6)
        growths.append(max(inflow - capacity, 0))
    assert sum(growth > 0 for growth in growths) >= 3
    stuck = 100 * sum(growths) / sum(trips.values())
    assert result.summary["stuck"] == pytest.approx(stuck, rel=1e-6)
    assert result.summary["residual"] < 1e-8
    assert "Solved to a residual of" in result.log


def test_a_queue_that_starves_the_major_road_releases_the_side_street(run):
    far_west, before = (-600, 0), (-300, -300)
    streets = [street(far_west, W, X, E, highway="tertiary"), street(S, X), street(before, W)]
    result = run(streets, {(far_west, E): 1600, (S, E): 400}, capacity={W: 500})
    assert in_gaps(1600, by_hand.MINOR_RIGHT) < 400
    side = result.approach(S)
    assert (side["capacity"], side["dq"]) == pytest.approx((in_gaps(500, by_hand.MINOR_RIGHT), 0))


def test_two_parallel_routes_take_equally_long(run):
    """Two side streets, of 40 s and 60 s in all, turn right into a road with 600 veh/h."""
    fork, second, start = (0, -200), (200, 0), (0, -500)
    streets = [
        street(W, X, second, (500, 0), highway="tertiary"),
        street(start, fork, X),
        street(fork, (200, -200), second, maxspeed="24"),
    ]
    trips = {(W, (500, 0)): 600, (start, (500, 0)): 600}
    result = run(streets, trips, routing="reroute", gap=0.01)

    def free(flow, capacity=LANE):
        return priority_delay(flow, capacity, yielding=0, k=0)

    def advantage_of_detour(direct):
        by_x = 40 + priority_delay(direct, in_gaps(600, by_hand.MINOR_RIGHT)) + free(600 + direct)
        by_second = 60 + priority_delay(600 - direct, in_gaps(600 + direct, by_hand.MINOR_RIGHT))
        return by_x - by_second

    direct = brentq(advantage_of_detour, 1, 599)
    assert 300 < direct < in_gaps(600, by_hand.MINOR_RIGHT)
    assert result.approach(fork, X)["flow"] == pytest.approx(direct, abs=0.2)
    assert result.approach(fork, second)["flow"] == pytest.approx(600 - direct, abs=0.2)
