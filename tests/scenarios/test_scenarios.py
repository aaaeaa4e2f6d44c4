"""What each change, and each edit of the road layer, does to a case."""

import pytest
from plans import degrees, grid, ids_by_place, log, save, street

from mcm import Demand, InputError, Model, Network, Scenario
from mcm.jobs.compare.study import compare


def citywide(summary):
    return {key: value for key, value in summary.items() if not key.startswith("own_")}


@pytest.fixture
def today(build):
    return Model(build(grid()), capacity=500).solve(stuck=15)


def assert_unchanged(found):
    assert not any(value for key, value in found.summary.items() if key.endswith("_change"))
    assert set(found.tables["hotspots"]["change"]) == {"same"}


@pytest.mark.parametrize("routing", ["fastest", "reroute", "local"])
def test_an_empty_scenario_changes_nothing(build, routing):
    today = Model(build(grid()), demand=Demand.uniform(decay=1), routing=routing).solve(stuck=15)
    found = compare(today, Scenario())
    assert_unchanged(found)
    assert found.tables["links"]["change"] == pytest.approx(0, abs=1e-4)


def test_splitting_a_road_changes_nothing(today, tmp_path):
    halves = [street((-100, 0), (0, 0), (90, 0)), street((90, 0), (200, 0), (430, 0), (700, 0))]
    found = compare(today, Scenario(save(tmp_path / "b.geojson", [*halves, *grid()[1:]])))
    assert_unchanged(found)
    assert set(found.tables["links"]["status"]) == {"kept"}
    assert found.tables["links"]["change"] == pytest.approx(0, abs=1e-6)


def test_splitting_a_link_of_a_table_changes_nothing():
    whole, split = (
        Network.from_links("AB", "BA", [60, 60]),
        Network.from_links("AMBM", "MBMA", [30] * 4),
    )
    today = Model(whole, capacity=[2500, 1000], demand=Demand.table("AB", "BA", [900, 900])).solve()
    assert_unchanged(compare(today, Scenario(split)))


def test_a_new_junction_makes_no_trips(today, tmp_path):
    roads = [street((-100, 0), (0, 0), (90, 0), (200, 0), (430, 0), (700, 0)), *grid()[1:]]
    found = compare(
        today, Scenario(save(tmp_path / "b.geojson", [*roads, street((90, 0), (90, -80))]))
    )
    assert found.summary["running_change"] == pytest.approx(0, abs=1e-6)
    assert "2 new junctions, where no trip starts or ends" in log(found)
    links = found.tables["links"]
    assert links["after"][links["status"] == "added"].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("change", "tags"),
    [
        (lambda scenario: scenario.close("Row 200"), None),
        (lambda scenario: scenario.close([1]), None),
        (lambda scenario: scenario.set_speed("Row 200", 18), {"maxspeed": "18"}),
        (lambda scenario: scenario.set_direction("Row 200", "forward"), {"oneway": "yes"}),
        (lambda scenario: scenario.set_direction("Row 200", "backward"), {"oneway": "-1"}),
        (
            lambda scenario: scenario.set_direction(1, "forward").set_speed(1, 50),
            {"oneway": "yes", "maxspeed": "50"},
        ),
    ],
)
def test_a_change_equals_the_same_edit_of_the_layer(today, tmp_path, change, tags):
    roads = grid()
    roads[1]["properties"].update(tags or {"highway": "footway"})
    edited = compare(today, Scenario(save(tmp_path / "b.geojson", roads)), recheck=False).summary
    assert edited["km_change"]
    assert citywide(compare(today, change(Scenario()), recheck=False).summary) == pytest.approx(
        citywide(edited)
    )


@pytest.mark.parametrize(("direction", "oneway"), [("both", "no"), ("backward", "-1")])
def test_a_one_way_street_is_opened_or_turned(build, tmp_path, direction, oneway):
    roads = grid()
    roads[5]["properties"]["oneway"] = "yes"
    today = Model(build(roads), capacity=500).solve()
    found = compare(today, Scenario().set_direction("Column 200", direction), recheck=False)
    roads[5]["properties"]["oneway"] = oneway
    edited = compare(today, Scenario(save(tmp_path / "b.geojson", roads)), recheck=False)
    assert citywide(found.summary) == pytest.approx(citywide(edited.summary))
    assert list(found.tables["links"]["status"]).count("added") == 3
    found.write(tmp_path / "out.gpkg")


def test_a_junction_that_is_moved_keeps_its_trips(today, tmp_path):
    roads = grid()
    for line in roads:
        places = line["geometry"]["coordinates"]
        places[:] = [degrees((215, 215)) if x == degrees((200, 200)) else x for x in places]
    summary = compare(today, Scenario(save(tmp_path / "b.geojson", roads)), recheck=False).summary
    assert summary["stranded_trips"] == 0
    assert summary["km_change"] != 0


def test_a_gates_capacity_follows_the_edited_roads(build, tmp_path):
    def roads(lanes):
        main = {"highway": "primary", "lanes": lanes}
        return [
            *grid(),
            street((-100, 430), (-900, 430), **main),
            street((700, 430), (1600, 430), **main),
        ]

    demand = Demand.uniform().with_through_traffic(30)
    narrow, wide = (Model(build(roads(x)), demand=demand).solve(trips=60_000) for x in "26")
    found = compare(narrow, Scenario(save(tmp_path / "b.geojson", roads("6"))), recheck=False)
    assert found.summary["hours_after"] == pytest.approx(
        wide.summary["running_hours"] + wide.summary["queued_hours"]
    )


def test_one_link_is_made_one_way(today):
    ids = ids_by_place(today.network)
    there, back = (ids[0, 200], ids[200, 200]), (ids[200, 200], ids[0, 200])
    one_way, closed = Scenario().set_direction(there, "forward"), Scenario().close(back)
    found, expected = (compare(today, x, recheck=False).summary for x in (one_way, closed))
    assert citywide(found) == pytest.approx(citywide(expected))


def test_a_development_adds_its_own_trips():
    network = Network.from_links("ABBCDB", "BACBBD", [60] * 6)
    today = Model(network, demand=Demand.table("A", "C", [600])).solve(growth=10)
    found = compare(today, Scenario().add_development("D", leaving=200, arriving=100))
    assert found.tables["links"]["before"] == pytest.approx([660, 0, 660, 0, 0, 0])
    assert found.tables["links"]["after"] == pytest.approx(
        [760, 0, 860 * 900 / 960, 0, 200, 100 * 900 / 960]
    )
    assert found.tables["hotspots"]["change"].tolist() == ["new"]


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (Scenario().close([]), "No road is chosen"),
        (Scenario().close("Row 20"), "no street “Row 20”.\n.*such as Row 200"),
        (Scenario().close(range(8)), "closes every road"),
        (Scenario().set_capacity(5, junctions="X"), "junction “X” is not in the network"),
        (Scenario().add_development((1, 1), leaving=5), "km from any junction"),
        (Scenario(Network.from_links("A", "B", [1])), "only with another road layer"),
    ],
)
def test_bad_scenarios(today, scenario, message):
    with pytest.raises(InputError, match=message):
        compare(today, scenario)
