"""Scenarios are drawn on the map with the mouse, run, compared and kept."""

import csv
import io
import json
import os
import subprocess
from pathlib import Path

import pytest
from desktop_driver import (
    add_roads,
    control,
    dock,
    open_panel,
    press,
    project,
    screenshot,
    settle,
    wait_for_map,
    wait_for_panel,
)
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface
from qgis_tests.desktop.scenario_steps import (
    add_change,
    answer_with_name,
    begin,
    changes,
    click_map,
    comparison,
    confirm,
    drawn_shapes,
    look_at,
    move_mouse,
    new_scenario,
    on_map,
    open_tab,
    pixel_of,
    shown_groups,
)
from qgis_tests.desktop.steps import (
    SETTINGS_PROPERTY,
    add_features,
    add_town,
    choose_file,
    layer_groups,
    plugin_switched_off,
    top_layer,
    town_path,
)

pytestmark = pytest.mark.in_desktop
CONTROL = Qt.KeyboardModifier.ControlModifier
TODAY = "Congestion: town"


def run_on_town(model="paper"):
    """Run with the map in another CRS than the roads, and turn to the scenarios."""
    roads = add_town()
    project().setCrs(QgsCoordinateReferenceSystem("EPSG:32627"))
    open_panel(roads)
    control("model").setCurrentIndex(control("model").findData(model))
    press("run")
    open_tab()
    look_at(along(roads, "Old Bridge"), 25_000)
    return roads


def along(roads, name, share=0.5, block=0):
    line = list(roads.getFeatures(f"name = '{name}'"))[block].geometry()
    point = line.interpolate(share * line.length()).asPoint()
    return point.x(), point.y()


def _block_from(roads, place):
    """Give the number of the block of Market Avenue that starts at a place."""
    blocks = roads.getFeatures("name = 'Market Avenue'")
    starts = [block.geometry().vertexAt(0) for block in blocks]
    return min(range(len(starts)), key=lambda number: starts[number].distance(*place))


def press_key(key, modifier=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(iface.mainWindow().focusWidget(), key, modifier)


def test_two_schemes_are_drawn_compared_and_made_again_by_the_command(tmp_path):
    roads = run_on_town()
    bridge = along(roads, "Old Bridge")
    assert add_change("speed", bridge, new_speed=70) == ""
    assert changes() == ["1. 70 km/h on 2 links of Old Bridge"]
    assert drawn_shapes()[0].distance(QgsGeometry.fromPointXY(on_map(bridge))) < 1
    new_scenario("<b>Fast</b>")
    add_change("speed", bridge, new_speed=90, travel="north")
    press("runScenarios")
    screenshot("scenarios")
    assert shown_groups() == ["Scenario: <b>Fast</b>"]

    look_at((bridge[0] + 0.2, bridge[1]), 25_000)
    table = control("comparison")
    first_row = table.visualItemRect(table.item(0, 0)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=first_row)
    assert shown_groups() == ["Scenario: Scenario 1"]
    assert changes() == ["1. 70 km/h on 2 links of Old Bridge"]
    assert iface.mapCanvas().extent().contains(on_map(bridge))
    QTest.keyClick(table, Qt.Key.Key_C, CONTROL)
    copied = list(csv.DictReader(io.StringIO(QApplication.clipboard().text()), delimiter="\t"))
    assert [row["Scenario"] for row in copied] == ["Scenario 1", "<b>Fast</b>"]

    choose_file(control("exportScenario").trigger, tmp_path / "faster.json")
    (tmp_path / "run.json").write_text(top_layer().customProperty(SETTINGS_PROPERTY), "utf-8")
    command = [os.environ["MCM_COMMAND"], "compare", "--settings", tmp_path / "run.json", "--json"]
    command += ["--scenarios", tmp_path / "faster.json", "-o", tmp_path / "again.gpkg"]
    again = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert again.returncode == 0, again.stderr
    hours = float(copied[0]["Change in vehicle-hours (veh·h)"])
    assert json.loads(again.stdout)["hours_change"] == pytest.approx(hours, abs=0.005)


def test_bad_changes_are_refused_and_the_keys_work():
    roads = run_on_town()
    bridge = along(roads, "Old Bridge")
    pan_tool = iface.mapCanvas().mapTool()
    begin("control")
    assert "cannot feel" in control("scenarioMessage").text()

    begin("close")
    click_map(bridge)
    assert control("changePrompt").text() == "Picked: Old Bridge. Press Add."
    drawing = add_features(QgsVectorLayer("Point?crs=EPSG:4326", "mine", "memory"), ["Point (0 0)"])
    iface.setActiveLayer(drawing)
    drawing.startEditing()
    drawing.selectAll()
    QTest.keyClick(iface.mapCanvas(), Qt.Key.Key_Backspace)
    assert (drawing.featureCount(), control("confirmChange").isEnabled()) == (1, False)
    drawing.rollBack()
    click_map(bridge)
    assert iface.mapCanvas().mapTool() is not pan_tool
    QTest.keyClick(iface.mapCanvas(), Qt.Key.Key_Escape)
    assert iface.mapCanvas().mapTool() is pan_tool
    assert not drawn_shapes()

    roads.selectByExpression("name = 'Old Bridge'")
    begin("close")
    press_key(Qt.Key.Key_Return)
    wait_for_panel()
    assert changes() == ["1. Closing 2 links of Old Bridge"]
    assert "has closed or removed what this one needs" in add_change("speed")
    press_key(Qt.Key.Key_Escape)

    control("changes").setFocus()
    control("changes").setCurrentRow(0)
    press_key(Qt.Key.Key_Delete)
    assert changes() == []
    press_key(Qt.Key.Key_Z, CONTROL)
    assert len(changes()) == 1

    begin("close")
    with plugin_switched_off():
        assert iface.mapCanvas().mapTool() is pan_tool
        assert not drawn_shapes()


@pytest.mark.long
def test_results_go_out_of_date_and_only_those_are_run_again():
    roads = run_on_town()
    add_change("close", along(roads, "Old Bridge"))
    control("duplicateScenario").trigger()
    answer_with_name(control("renameScenario").trigger, "Both")
    press("runScenarios")
    first_layers = project().layerTreeRoot().findGroup("Scenario: Scenario 1").findLayerIds()
    add_change("speed", along(roads, "High Street", block=5))
    assert [row[2] == "out of date" for row in comparison()] == [False, True]
    assert "Out of date: Both" in layer_groups()
    assert shown_groups() == [TODAY]
    control("undoChange").click()
    assert shown_groups() == ["Scenario: Both"]

    add_change("speed", along(roads, "High Street", block=5))
    press("runScenarios")
    assert list(layer_groups()) == ["Scenario: Both", "Scenario: Scenario 1", TODAY]
    assert all(project().mapLayer(layer_id) for layer_id in first_layers)
    press("runScenarios")
    assert control("scenarioMessage").text() == "All results are up to date."

    press("run")
    assert [row[2] for row in comparison()] == ["out of date"] * 2
    control("deleteScenario").trigger()
    assert list(layer_groups()) == [TODAY, "Out of date: Scenario 1"]


@pytest.mark.long
def test_junctions_turns_and_drawn_changes():
    roads = run_on_town("city")
    control("table").selectRow(0)
    open_tab()
    begin("extra_capacity")
    assert confirm() == ""
    top_layer().removeSelection()

    bridge = along(roads, "Old Bridge")
    x, y = along(roads, "Old Bridge", share=1)
    look_at((x, y), 8000)
    corners = [(x + 0.001, y + 0.001), (x + 0.003, y + 0.001), (x + 0.003, y + 0.003)]
    assert add_change("control", (x, y), new_control="roundabout") == ""
    assert (
        add_change(
            "ban_turn", bridge, along(roads, "Market Avenue", block=_block_from(roads, (x, y)))
        )
        == ""
    )
    assert "does not lead" in add_change("new_road", (x + 0.0007, y - 0.0007), bridge)
    control("cancelChange").click()
    assert add_change("development_area", *corners, homes=100) == ""
    begin("charge_area")
    for corner in corners:
        click_map(corner)
    click_map(corners[0], Qt.MouseButton.RightButton)
    wait_for_panel()
    starts = ["300 veh/h more", "A roundabout", "Banning going straight on", "50 more", "A charge"]
    assert [text[3 : 3 + len(start)] for text, start in zip(changes(), starts)] == starts
    press("runScenarios")
    screenshot("scenario_of_many_kinds")
    assert "The charge brings in" in control("scenarioAccount").text()


@pytest.mark.long
def test_a_drag_moves_the_map_and_picks_nothing():
    roads = run_on_town()
    bridge = along(roads, "Old Bridge")
    begin("close")
    wait_for_map()
    start = pixel_of(bridge)
    viewport = iface.mapCanvas().viewport()
    QTest.mousePress(viewport, Qt.MouseButton.LeftButton, pos=start)
    move_mouse(viewport, start + QPoint(60, 0))
    QTest.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=start + QPoint(60, 0))
    assert pixel_of(bridge).x() == pytest.approx(start.x() + 60, abs=2)
    assert not control("confirmChange").isEnabled()


@pytest.mark.long
def test_an_edited_copy_of_the_roads_is_compared_and_imported(tmp_path):
    run_on_town()
    town = json.loads(Path(town_path()).read_text("utf-8"))
    town["features"] = [
        one for one in town["features"] if one["properties"].get("name") != "Old Bridge"
    ]
    (tmp_path / "edited.geojson").write_text(json.dumps(town), "utf-8")
    assert "no other line layer" in add_change("edited_roads")
    control("cancelChange").click()
    edited = add_roads(str(tmp_path / "edited.geojson"), "edited")
    assert add_change("edited_roads") == ""
    assert changes() == ["1. The edited roads"]
    project().removeMapLayer(edited)

    choose_file(control("exportScenario").trigger, tmp_path / "plan.json")
    choose_file(control("importScenario").trigger, tmp_path / "plan.json")
    press("runScenarios")
    first, second = comparison()
    assert (second[0], second[1:]) == ("Scenario 1 (2)", first[1:])
    assert first[2] == "saves only on fixed routes"

    choose_file(control("importScenario").trigger, tmp_path / "edited.geojson")
    assert "holds no scenario" in control("scenarioMessage").text()


@pytest.mark.long
def test_the_report_gets_all_scenarios_whether_or_not_they_were_run():
    roads = run_on_town()
    tab = control("scenarios")
    (asker,) = [part for part in dock().findChildren(QObject) if hasattr(part, "ask")]
    answers = []

    def ask_for_comparison():
        asker.ask("Report", tab.comparison_for_report(), answers.append, pytest.fail)
        wait_for_panel()
        return [outcome for _, outcome in answers[-1].solved]

    assert ask_for_comparison() == []
    add_change("close", along(roads, "Old Bridge"))
    first = ask_for_comparison()
    new_scenario("Slow")
    add_change("speed", along(roads, "Old Bridge"))
    second = ask_for_comparison()
    assert [outcome.name for outcome in second] == ["Scenario 1", "Slow"]
    assert second[0].links is first[0].links


@pytest.mark.long
def test_the_tab_comes_back_whole_with_its_project(tmp_path):
    roads = run_on_town()
    add_change("close", along(roads, "Old Bridge"))
    press("runScenarios")
    before = changes(), comparison(), control("scenarioAccount").text()
    assert project().write(str(tmp_path / "study.qgz"))

    begin("speed")
    iface.newProject()
    assert (changes(), comparison(), drawn_shapes()) == ([], [], [])
    assert project().read(str(tmp_path / "study.qgz"))
    settle()
    open_tab()
    assert (changes(), comparison(), control("scenarioAccount").text()) == before
    assert shown_groups() == ["Scenario: Scenario 1"]
    assert drawn_shapes()
    (roads,) = project().mapLayersByName("town")
    assert add_change("speed", along(roads, "High Street", block=5)) == ""
