"""Saved scenarios and the presets, in the toolbox."""

import json

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

NAMES = ("Bridge's shut", "Slow")


@pytest.fixture
def saved(run, tmp_path):
    shut, slow = (str(tmp_path / f"{number}.json") for number in (1, 2))
    run("scenario", SCENARIO_NAME=NAMES[0], WHERE="name = 'Old Bridge'", SAVE_SCENARIO=shut)
    slowing = {"WHERE": "name = 'High Street'", "NEW_SPEED": 10}
    run("scenario", SCENARIO_NAME=NAMES[1], SAVE_SCENARIO=slow, **slowing)
    return [shut, slow]


def test_saved_scenarios_are_compared_and_drawn_one_at_a_time(run, saved, tmp_path):
    table, links, report = (str(tmp_path / name) for name in ("t.gpkg", "l.gpkg", "r.html"))
    results = run("compare", SCENARIOS=saved, COMPARISON=table, LINKS=links, REPORT=report)
    assert results["SCENARIO_COUNT"] == 2
    hours = {row["scenario"]: row["hours_change"] for row in QgsVectorLayer(table).getFeatures()}
    alone = run("compare", WHERE="name = 'Old Bridge'")
    assert tuple(hours) == NAMES
    assert hours[NAMES[0]] == pytest.approx(alone["HOURS_CHANGE"])
    assert (tmp_path / "r.html").read_text("utf-8").count('<figure class="map">') == 2

    layer = QgsVectorLayer(links)
    groups = layer.renderer().rootRule().children()
    assert [(group.label(), group.active()) for group in groups] == list(zip(NAMES, (True, False)))
    for group in groups:
        shown = {link["scenario"] for link in layer.getFeatures(group.filterExpression())}
        assert shown == {group.label()}


def test_a_saved_scenario_is_edited_in_place_and_never_replaced_by_a_comparison(run, saved):
    path = saved[0]
    adding = {"WHERE": "name = 'High Street'", "NEW_LANES": 2}
    assert run("scenario", SCENARIO_FILE=path, SAVE_SCENARIO=path, **adding)["CHANGE_COUNT"] == 2
    with pytest.raises(QgsProcessingException, match="input"):
        run("compare", SCENARIOS=";".join(saved), SAVE_SCENARIO=path)
    with open(path, encoding="utf-8") as file:
        assert [change["kind"] for change in json.load(file)["changes"]] == ["close", "lanes"]


@pytest.mark.long
def test_a_preset_gives_its_values_and_yields_to_others(run):
    by_hand = {"JUNCTION_MODEL": "turns", "DEMAND": "centres", "CENTRE_DELAY": 100}
    expected = run(ROAD_DEFAULTS="layer", EXTRA_TIME=25, ROUTING="reroute", **by_hand)
    assert run(PRESET="city", EXTRA_TIME=25)["TRIPS"] == pytest.approx(expected["TRIPS"])
    assert run(PRESET="city")["EXTRA_TIME"] == pytest.approx(15, abs=0.5)
    assert run(PRESET="paper")["STUCK"] == pytest.approx(36.2, abs=0.01)
