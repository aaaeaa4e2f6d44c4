"""Scenarios are listed, edited, saved and found again on a layer that was edited since."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from plans import degrees, grid, ids_by_place, log, street

from mcm import InputError, Model, Network, Scenario, studies
from mcm.scenarios.scenario import as_json, scenario_from_json

AREA = [degrees(corner) for corner in [(100, 100), (500, 100), (500, 500), (100, 500), (100, 100)]]
CHANGES = {
    "close": lambda one, jid: one.close(1),
    "link": lambda one, jid: one.close((jid[0, 200], jid[200, 200])),
    "speed": lambda one, jid: one.set_speed("Row 200", 10, travel="east"),
    "direction": lambda one, jid: one.set_direction(1, "backward"),
    "lanes": lambda one, jid: one.set_lanes("Row 200", 2),
    "access": lambda one, jid: one.access_only(1),
    "filter": lambda one, jid: one.add_filter(degrees((100, 200))),
    "ban": lambda one, jid: one.ban_turn([jid[0, 200], jid[200, 200], jid[200, 0]]),
    "control": lambda one, jid: one.set_control(jid[200, 200], "signals"),
    "capacity": lambda one, jid: one.set_capacity(300, junctions=jid[200, 200]),
    "extra": lambda one, jid: one.add_capacity(300, junctions=jid[200, 200]),
    "road": lambda one, jid: one.add_road([degrees((100, 0)), degrees((100, 200))], kmh=60),
    "tolled road": lambda one, jid: one.add_road(
        [degrees((100, 0)), degrees((100, 200))], kmh=60, name="Cut"
    ).add_charge(0.01, value_of_time=10, roads="Cut"),
    "one-way by name": lambda one, jid: one.set_direction("Row 200", "forward"),
    "homes": lambda one, jid: one.add_development(area=AREA, homes=400),
    "trips": lambda one, jid: one.add_development(jid[200, 200], arriving=200),
    "toll": lambda one, jid: one.add_charge(1, value_of_time=10, roads=1, elasticity=-0.3),
    "cordon": lambda one, jid: one.add_charge(1, value_of_time=10, area=AREA),
}


def solve(network):
    return Model(network, junction_model="turns").solve(trips=2000)


def effect(today, scenario):
    return studies.compare(today, scenario, recheck=False).summary


@pytest.mark.parametrize("kind", CHANGES)
def test_a_saved_change_does_the_same_on_a_layer_in_another_order(build, tmp_path, kind):
    today = solve(build(grid()))
    scenario = CHANGES[kind](Scenario(name="Plan"), ids_by_place(today.network))
    expected = effect(today, scenario)
    assert expected["hours_change"]
    scenario.save(tmp_path / "plan.json", today.network)

    loaded = Scenario.load(tmp_path / "plan.json")
    assert loaded.name == "Plan"
    assert effect(solve(build(grid()[::-1])), loaded) == pytest.approx(expected, rel=1e-4, abs=1e-6)
    loaded.save(tmp_path / "again.json", today.network)
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "plan.json").read_bytes()


def test_a_scenario_becomes_text_and_back_with_no_file(build, tmp_path):
    network = build(grid())
    scenario = Scenario(tmp_path / "edited.gpkg", "Plan").close("Row 200")
    read = scenario_from_json(as_json(scenario, network), "the project")
    assert (read.name, read.roads) == ("Plan", str(tmp_path / "edited.gpkg"))
    assert read.describe(network) == scenario.describe(network)
    with pytest.raises(InputError, match="the project holds no scenario"):
        scenario_from_json("{}", "the project")


def test_a_road_that_has_gone_is_named(build, tmp_path):
    Scenario(name="Plan").close([1, 2]).save(tmp_path / "plan.json", build(grid()))
    plan = Scenario.load(tmp_path / "plan.json")
    roads = grid()
    del roads[1]
    assert "gone: Row 200" in log(studies.compare(solve(build(roads)), plan, recheck=False))
    del roads[1]
    with pytest.raises(InputError, match=r"In “Plan”, change 1 .* has gone .* Row 200"):
        studies.compare(solve(build(roads)), plan)


def test_a_one_way_scheme_keeps_its_direction_when_the_street_is_redrawn(build, tmp_path):
    today = solve(build(grid()))
    scenario = Scenario().set_direction("Row 200", "forward")
    scenario.save(tmp_path / "plan.json", today.network)
    roads = grid()
    roads[1]["geometry"]["coordinates"].reverse()

    def closed(solution, plan):
        links = studies.compare(solution, plan, recheck=False).tables["links"]
        return set(links["from_jid"][links["status"] == "closed"])

    loaded = Scenario.load(tmp_path / "plan.json")
    assert closed(solve(build(roads)), loaded) == closed(today, scenario)


def test_a_link_with_two_names_is_saved_once(build, tmp_path):
    lane = [street((0, 0), (100, 90), name="First"), street((100, 90), (200, 200), name="Second")]
    today = solve(build([*lane, *grid()]))
    Scenario().close([0, 1]).save(tmp_path / "plan.json", today.network)
    found = studies.compare(today, Scenario.load(tmp_path / "plan.json"), recheck=False)
    assert "gone:" not in log(found)
    assert list(found.tables["links"]["status"]).count("closed") == 2


def test_changes_are_listed_and_removed(build):
    network = build(grid())
    scenario = Scenario().close("Row 200").set_speed("Row 0", 20)
    closing, slowing = scenario.describe(network)
    assert "closing" in closing
    assert "Row 200" in closing
    assert scenario.without(1).describe(network) == [slowing]
    with pytest.raises(InputError, match="no change 3"):
        scenario.without(3)


def test_a_network_with_no_map_keeps_its_ids(tmp_path):
    network = Network.from_links("AABC", "CBCA", [60, 60, 60, 60])
    Scenario().close(("A", "C")).save(tmp_path / "detour.json", network)
    loaded = Scenario.load(tmp_path / "detour.json")
    assert loaded.name == "detour"
    assert loaded.describe(network) == Scenario().close(("A", "C")).describe(network)


VERSION_1 = """{"format": "congestion hotspots scenario", "version": 1, "name": "Slow",
 "changes": [{"kind": "speed", "roads": ["Row 200"], "travel": "east", "kmh": 10}]}"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens_however_it_was_saved(build, tmp_path, encoding):
    (tmp_path / "slow.json").write_text(VERSION_1, encoding)
    today = solve(build(grid()))
    expected = effect(today, Scenario().set_speed("Row 200", 10, travel="east"))
    assert effect(today, Scenario.load(tmp_path / "slow.json")) == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version 2"),
        ("congestion", "other", "holds no scenario"),
        ("]}", "]", "damaged"),
        ('"speed"', '"sped"', "“sped” is not known"),
        ('"kmh"', '"mph"', "mph, which it does not take"),
        ("10", "-10", "change 1 of slow.json"),
    ],
)
def test_a_faulty_file_is_refused(file, old, new, message):
    with pytest.raises(InputError, match=message):
        Scenario.load(file("slow.json", VERSION_1.replace(old, new)))


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["line", "place", "from", "to"]), inner, max_size=2)
    ),
    max_leaves=6,
)


def test_a_value_that_was_edited_by_hand_gives_no_raw_error(build, tmp_path):
    today = solve(build(grid()))
    scenario = Scenario()
    for change in CHANGES.values():
        scenario = change(scenario, ids_by_place(today.network))
    path = tmp_path / "plan.json"
    scenario.save(path, today.network)
    saved = json.loads(path.read_text("utf-8"))

    @settings(
        max_examples=150, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
    )
    @given(st.data(), st.sampled_from(saved["changes"]), ANY_JSON)
    def check(data, change, value):
        key = data.draw(st.sampled_from(sorted(set(change) - {"words", "kind"})))
        path.write_text(json.dumps({**saved, "changes": [{**change, key: value}]}), "utf-8")
        try:
            hours = effect(today, Scenario.load(path))["hours_after"]
        except InputError:
            return
        assert 0 < hours < float("inf")

    check()
