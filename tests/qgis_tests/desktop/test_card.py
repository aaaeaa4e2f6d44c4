"""The junction card, and the corrections that are made on it."""

import json
import os
import subprocess

import pytest
from desktop_driver import (
    add_roads,
    card,
    card_box,
    choose_model,
    control,
    open_panel,
    press,
    project,
    screenshot,
    settle,
    wait_for_map,
    wait_for_panel,
    wait_until,
)
from junctions.runs import SIGNAL, X, crossroads, save_map
from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface
from qgis_tests.desktop.steps import SETTINGS_PROPERTY, layer_groups, run, table_column, top_layer

pytestmark = pytest.mark.in_desktop

LOST_HOURS_COLUMN = 2


def run_on_a_crossroads(folder, model="city"):
    path = save_map(folder / "cross.osm", crossroads(name="High & <b>"), {X: SIGNAL}, [])
    open_panel(add_roads(f"{path}|layername=lines", "cross"))
    choose_model(model)
    run()


def open_card(folder, model="city"):
    run_on_a_crossroads(folder, model)
    control("table").selectRow(0)


def trips():
    return control("line").text().split()[1]


def corrections():
    listed = control("correctionList")
    return [listed.item(row).text() for row in range(listed.count())]


def approach_capacities():
    (layer,) = project().mapLayersByName("Approaches")
    centre = next(top_layer().getFeatures("site_rank = 1"))["site"]
    return sorted(round(one["capacity"]) for one in layer.getFeatures(f"site = '{centre}'"))


def click_on_map(point):
    canvas = iface.mapCanvas()
    wait_for_map()
    on_map = canvas.mapSettings().layerToMapCoordinates(top_layer(), point)
    pixel = canvas.getCoordinateTransform().transform(on_map)
    where = QPoint(round(pixel.x()) + 3, round(pixel.y()))
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=where)


def test_a_click_on_the_map_opens_the_card_of_the_layers_figures(tmp_path):
    run_on_a_crossroads(tmp_path)
    project().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    assert not card().isVisible()
    click_on_map(next(top_layer().getFeatures("site_rank = 1")).geometry().asPoint())
    screenshot("card")
    assert card().isVisible()
    assert control("cardHeading").text().startswith("<b>1. High &amp; &lt;b&gt;")
    assert control("controlWords").text() == "Signals, from the road data."
    assert sorted(card_box(row, "capacity").value() for row in range(4)) == approach_capacities()
    assert [row.data() for row in control("table").selectionModel().selectedRows()] == ["1"]
    assert not control("correct").isEnabled()


def test_corrections_keep_the_trips_and_can_be_taken_back(tmp_path):
    open_card(tmp_path)
    trips_before = trips()
    lost_before = table_column(LOST_HOURS_COLUMN)

    card_box(0, "capacity").setValue(123)
    press("correct")
    assert 123 in approach_capacities()
    assert control("cardMessage").text().startswith("Corrected. On the same trips")

    control("cardControl").setCurrentText("Roundabout")
    card_box(1, "lanes").setValue(2)
    control("bans").menu().actions()[0].setChecked(True)
    press("correct")
    assert control("controlWords").text() == "Roundabout, corrected by you."
    assert card_box(1, "lanes").value() == 2
    assert control("bans").menu().actions()[0].isChecked()
    assert len(corrections()) == 4
    assert trips() == trips_before

    lost_corrected = table_column(LOST_HOURS_COLUMN)
    run()
    assert table_column(LOST_HOURS_COLUMN) == lost_corrected != lost_before

    for _ in range(4):
        press("removeCorrection")
    assert table_column(LOST_HOURS_COLUMN) == lost_before
    assert not control("corrections").isVisible()


def test_the_command_repeats_a_corrected_run_of_the_papers_model(tmp_path):
    open_card(tmp_path, "paper")
    card_box(0, "capacity").setValue(200)
    press("correct")
    settings_file = tmp_path / "corrected.json"
    settings_file.write_text(top_layer().customProperty(SETTINGS_PROPERTY), "utf-8")

    command = [os.environ["MCM_COMMAND"], "hotspots", "--settings", settings_file, "--json"]
    again = subprocess.run([*command, "-o", tmp_path / "again.gpkg"], capture_output=True)
    figures = json.loads(again.stdout)
    worst = next(top_layer().getFeatures("site_rank = 1"))
    assert worst["site_dq"] == pytest.approx(figures["trips"] - 200)  # Every trip passes it.
    assert figures["stuck"] == pytest.approx(100 * worst["site_dq"] / figures["trips"])


def test_the_card_closes_with_the_project(tmp_path):
    open_card(tmp_path)
    card_box(0, "lanes").setValue(2)
    control("correct").click()
    control("tabs").setCurrentIndex(1)
    project().clear()
    settle()
    assert control("tabs").currentIndex() == 0
    assert not card().isVisible()
    assert project().mapLayers() == {}
    assert corrections() == []


def test_the_best_measure_becomes_a_scenario(tmp_path):
    open_card(tmp_path)
    wait_until(control("measure").text)
    assert "Try it as a scenario" in control("measure").text()
    control("measure").linkActivated.emit("")
    wait_for_panel()
    assert control("scenarios").isVisible()
    assert len(layer_groups()) == 2
