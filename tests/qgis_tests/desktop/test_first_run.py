"""A newcomer's first minute."""

import pytest
from desktop_driver import control, dock, open_panel, project, screenshot, settle
from osm_files import crossroads, save_osm
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton
from qgis_tests.desktop.steps import (
    add_features,
    choose_file,
    layer_groups,
    run,
    run_on_sample_town,
    table_column,
    top_layer,
)

pytestmark = pytest.mark.in_desktop

CITY_LAYERS = [
    "Worst sites",
    "Hotspots",
    "Persisting or avoidable",
    "Queues",
    "Turns",
    "Approaches",
]


def press_space():
    QTest.keyClick(dock().focusWidget(), Qt.Key.Key_Space)
    settle()


def test_two_keys_lead_from_an_empty_project_to_a_styled_result():
    open_panel()
    buttons = dock().findChildren(QAbstractButton)
    offered = [button.objectName() for button in buttons if button.isVisible() and button.text()]
    assert sorted(offered) == ["openRoads", "run", "sample", "showOptions"]

    press_space()  # Opens the sample town.
    assert "OpenStreetMap: 331 junctions, 100% of the roads connected." in control("health").text()

    press_space()  # Runs.
    screenshot("first_run")
    assert layer_groups() == {"Congestion: Sample town": CITY_LAYERS}
    assert top_layer().labelsEnabled()
    assert control("model").currentText() == "City preset"
    assert "drivers who avoid queues" in control("sentence").text()
    assert control("line").text().endswith("Signals are guessed.")
    assert table_column(0) == [str(rank) for rank in range(1, 21)]


def test_a_file_of_the_city_opens_as_its_lines(tmp_path):
    open_panel()
    choose_file(control("openRoads").click, save_osm(tmp_path / "city.osm", crossroads()))
    assert control("roads").currentLayer().source().endswith("city.osm|layername=lines")
    assert control("health").text().startswith("OpenStreetMap: 5 junctions")
    assert not project().crs().isGeographic()


def test_the_link_below_the_roads_checks_the_network():
    run_on_sample_town()
    control("health").linkActivated.emit("check")
    settle()
    assert list(layer_groups()) == ["Network check: Sample town", "Congestion: Sample town"]


def test_an_error_shows_in_the_panel():
    run_on_sample_town()
    no_roads = add_features(QgsVectorLayer("LineString?crs=EPSG:4326", "rail", "memory"), [])
    open_panel(no_roads)
    assert "is empty" in run()
