"""Queues against the room on their approaches, by hand."""

import pytest
from plans import ids_by_place, street

from mcm import Demand, Model
from mcm.jobs.spillback.study import spillback


@pytest.mark.parametrize(("period", "spills"), [(60, 1), (30, 0)])
def test_a_queue_against_the_room_on_its_approaches(build, period, spills):
    arms = [street((-300, 0), (0, 0), lanes="4"), street((0, 200), (0, 0)), street((0, 0), (50, 0))]
    network = build(arms)
    ids = ids_by_place(network)
    demand = Demand.table([ids[-300, 0], ids[0, 200]], [ids[50, 0]] * 2, [600, 400])
    capacity = {jid: 900 if place == (0, 0) else 1e6 for place, jid in ids.items()}
    today = Model(network, demand=demand, capacity=capacity).solve(period=period)
    # A tenth of each is stuck: 60 an hour in two lanes of 300 m, and 40 in one of 200 m.
    found = spillback(today)
    assert sorted(found.tables["approaches"]["queue_m"]) == pytest.approx(
        [225 * period / 60, 300 * period / 60]
    )
    for hotspots in (today.hotspots, found.tables["hotspots"]):
        row = [hotspots[key][0] for key in ("queue_m", "room_m", "spill_min", "spills")]
        assert row == pytest.approx([300 * period / 60, 200, 40, spills])
    assert spillback(today, spacing=15).summary["first_spill_min"] == pytest.approx(20)
    counts = [str(note) for note in spillback(today, spacing=1).notes if "behind" in str(note)]
    assert len(counts) == 1
    assert counts[0].startswith("No queue reaches")
