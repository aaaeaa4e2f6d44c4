"""A newcomer's first minute."""

import pytest
from desktop_driver import control, dock, open_panel, screenshot, settle
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton
from qgis_tests.desktop.steps import add_features, layer_groups, run, run_on_sample_town, top_layer

pytestmark = pytest.mark.in_desktop


def press_space():
    QTest.keyClick(dock().focusWidget(), Qt.Key.Key_Space)
    settle()


def test_two_keys_lead_from_an_empty_project_to_a_styled_result():
    open_panel()
    buttons = dock().findChildren(QAbstractButton)
    offered = [button.objectName() for button in buttons if button.isVisible() and button.text()]
    assert sorted(offered) == ["run", "sample", "showOptions"]

    press_space()  # Opens the sample town.
    assert "OpenStreetMap: 331 junctions, 100% of the roads connected." in control("health").text()

    press_space()  # Runs.
    screenshot("first_run")
    assert layer_groups() == {"Congestion: Sample town": ["Hotspots"]}
    assert top_layer().renderer().type() == "graduatedSymbol"
    assert "assumed level of 10% stuck" in control("sentence").text()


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
