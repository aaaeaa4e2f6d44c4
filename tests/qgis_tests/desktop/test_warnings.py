"""The warnings above the results, and their buttons."""

import pytest
from desktop_driver import control, dock, press, screenshot
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QLabel
from qgis_tests.desktop.steps import add_features, layer_groups, open_with_papers_model, run

pytestmark = pytest.mark.in_desktop

MAIN_STREETS = ["LineString (0 0, 300 0, 600 0)", "LineString (300 0, 300 -200)"]


def run_on(streets, fields="field=highway:string"):
    layer = QgsVectorLayer(f"LineString?crs=EPSG:3857&{fields}", "streets", "memory")
    open_with_papers_model(add_features(layer, streets))
    run()


def shown_warnings(about):
    labels = control("warnings").findChildren(QLabel)
    return [label for label in labels if label.isVisible() and about in label.text()]


def test_a_cure_is_applied_and_the_run_repeated():
    run_on([*MAIN_STREETS, "LineString (600 1.5, 600 300)"])
    screenshot("warning")
    (warning,) = shown_warnings("road length")
    assert warning.text().startswith("27% of the road length is not in the model. <a")
    warning.linkActivated.emit("")
    assert "Lines stop just short of each other" in warning.text()

    press("cure")
    assert control("snap").value() == 2
    assert shown_warnings("road length") == []
    assert "Snapped" in control("log").text()


def test_roads_that_no_setting_would_join_are_shown():
    run_on([*MAIN_STREETS, "LineString (600 200, 600 500)"])
    press("showFaults")
    assert next(iter(layer_groups())) == "Network check: streets"


def test_a_warning_that_names_a_setting_leads_to_it():
    run_on(MAIN_STREETS, fields="field=id:integer")
    control("showOption").click()
    assert control("class_field").isVisible()
    assert control("class_field").isAncestorOf(dock().focusWidget())
