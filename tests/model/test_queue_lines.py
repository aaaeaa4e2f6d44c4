"""Queues drawn back along the roads, by hand."""

import struct

import numpy as np
import pytest
from plans import METRES_PER_DEGREE, ids_by_place, street

from mcm import Demand, Model, read_roads
from mcm.jobs.spillback.study import spillback
from mcm.model.layers import QUEUES

MAIN_ROAD = street((-900, 300), (-900, 0), (-300, 0), (0, 0), (50, 0))
ARMS = [street((-300, 200), (-300, 0), (-300, -200)), street((0, 0), (0, 100))]


def lines_of(layer):
    return [
        np.reshape(struct.unpack_from(f"<{(len(wkb) - 9) // 8}d", wkb, 9), (-1, 2))
        * METRES_PER_DEGREE
        for wkb in layer.make_wkb()
    ]


def solve(network, stuck, trips):
    """Hold up so many vehicles an hour at (0, 0), of some trips between places."""
    ids = ids_by_place(network)
    origins, destinations, counts = zip(*trips)
    demand = Demand.table([ids[at] for at in origins], [ids[at] for at in destinations], counts)
    through = sum(count for _, to, count in trips if to == (50, 0))
    capacity = {jid: through - stuck if at == (0, 0) else 1e6 for at, jid in ids.items()}
    return Model(network, demand=demand, capacity=capacity).solve()


@pytest.mark.parametrize(
    ("stuck", "line"),
    [
        (20, [(0, 0), (-150, 0)]),
        (80, [(0, 0), (-300, 0), (-600, 0)]),
        (140, [(0, 0), (-300, 0), (-900, 0), (-900, 150)]),
        (400, [(0, 0), (-300, 0), (-900, 0), (-900, 300)]),  # The roads end.
    ],
)
def test_a_queue_runs_back_from_its_stop_line(build, stuck, line):
    solution = solve(build([MAIN_ROAD, *ARMS]), stuck, [((-900, 300), (50, 0), 600)])
    queues = solution.layers[QUEUES]
    assert queues.table["queue_m"] == pytest.approx([7.5 * stuck])
    assert queues.table["dq"] == pytest.approx([stuck])
    assert queues.table["spills"].tolist() == [int(stuck > 40)]
    assert lines_of(queues)[0] == pytest.approx(np.array(line), abs=0.01)


@pytest.mark.parametrize(
    ("trips", "tail"),
    [
        ([((-900, 300), (50, 0), 100), ((-300, 200), (50, 0), 500)], (-300, 150)),
        ([((-900, 300), (50, 0), 600), ((-300, 200), (-300, -200), 5000)], (-450, 0)),
    ],
)
def test_it_follows_its_own_traffic_and_not_a_busier_road_across(build, trips, tail):
    (line,) = lines_of(solve(build([MAIN_ROAD, *ARMS]), 60, trips).layers[QUEUES])
    assert line[-1] == pytest.approx(tail, abs=0.01)


def test_it_does_not_go_round_a_ring_twice(build):
    corners = [(0, 0), (0, 100), (-100, 100), (-100, 0)]
    stubs = [street((0, 0), (50, 0)), street((0, 100), (0, 200)), street((-100, 0), (-200, 0))]
    network = build([street(*corners, (0, 0), oneway="yes"), *stubs])
    trips = [((0, 200), (50, 0), 600), ((50, 0), (0, 200), 1)]
    longest = lines_of(solve(network, 400, trips).layers[QUEUES])[0]
    assert longest == pytest.approx(np.array([(0, 0), *corners[:0:-1], (0, 200)]), abs=0.01)


def test_at_a_lane_drop_it_starts_where_the_road_narrows(build):
    wide, narrow = street((-900, 0), (-100, 0), lanes="4"), street((-100, 0), (0, 0), lanes="2")
    network = build([wide, narrow, street((0, -50), (0, 0), (0, 50))])
    ids = ids_by_place(network)
    demand = Demand.table([ids[-900, 0]], [ids[0, 50]], [1000])
    queues = Model(network, demand=demand).solve().layers[QUEUES]
    (row,) = [row for row, jid in enumerate(queues.table["to_jid"]) if "drop" in jid]
    length_m = min(queues.table["queue_m"][row], 800)
    assert lines_of(queues)[row] == pytest.approx(
        np.array([(-100, 0), (-100 - length_m, 0)]), abs=0.01
    )


def test_the_study_of_spill_back_draws_the_same_at_its_own_spacing(build):
    solution = solve(build([MAIN_ROAD, *ARMS]), 40, [((-900, 300), (50, 0), 600)])
    _, queues = spillback(solution, spacing=10).layers.values()
    assert lines_of(queues)[0] == pytest.approx(np.array([(0, 0), (-300, 0), (-400, 0)]), abs=0.01)


def test_with_turns_the_approaches_that_cope_have_their_mean_queues(town):
    solution = Model(read_roads(town), junction_model="turns", sample=2000).solve(trips=6000)
    queues, approaches = solution.layers[QUEUES].table, solution.approaches
    expected = (approaches["dq"] == 0) & (approaches["queue_veh"] >= 1)
    assert expected.any()
    assert sorted(queues["queue_m"][queues["dq"] == 0]) == sorted(approaches["mean_q_m"][expected])
    assert queues["dq"].sum() == pytest.approx(solution.hotspots["dq"].sum())
