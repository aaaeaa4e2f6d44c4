"""A run with turns that starts from its base's routes ends where one from empty roads does."""

from dataclasses import replace

import numpy as np
import pytest
from plans import grid, ids_by_place, save

from mcm import Model, Scenario, read_roads, studies
from mcm.base.progress import Progress
from mcm.jobs.compare.runs import solve_scenario
from mcm.model.margins import hours_margin
from mcm.scenarios.applying import apply_scenario
from mcm.solver.carrying import matching

NO_BAR = Progress(None)


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    network = read_roads(save(tmp_path_factory.mktemp("roads") / "roads.geojson", grid(3)))
    return Model(network, junction_model="turns", routing="reroute").solve()


def test_keys_that_repeat_are_matched_in_their_order():
    assert matching(np.array([7, 3, 7, 9, 7]), np.array([3, 7, 5, 7])).tolist() == [1, 0, 3, -1, -1]


def test_a_change_that_changes_nothing_gives_exactly_nothing(today):
    assert studies.compare(today, Scenario().set_speed("Row 200", 36)).summary["hours_change"] == 0


def test_carried_routes_keep_all_trips_and_end_at_the_same_hours(today):
    ids = ids_by_place(today.network)
    scenario = Scenario().close((ids[200, 200], ids[430, 200]))
    scenario = scenario.add_development(ids[200, 0], leaving=20)
    changed = apply_scenario(scenario, today.solved, NO_BAR).case
    runs = solve_scenario(today.solved, changed, NO_BAR)
    case = runs.after.case

    carried = runs.before.again(replace(case, drivers=replace(case.drivers, rounds=0)), NO_BAR)
    assert carried.flows.starting.sum() == pytest.approx(today.summary["trips"] + 20)
    from_empty = replace(runs.before, equilibrium=None).again(case, NO_BAR)
    assert abs(from_empty.hours - runs.after.hours) < hours_margin(from_empty, runs.after)
