"""An algorithm's dialog starts from the panel's settings, and shows what a run will use."""

import json

import pytest
from desktop_driver import control, open_panel, project, screenshot, wait_until
from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtWidgets import QLabel, QPushButton, QWidget
from qgis_tests.desktop.steps import SETTINGS_PROPERTY, add_features, add_town, run_in_toolbox_task

pytestmark = pytest.mark.in_desktop


def save_in_project(layers=None, **settings):
    content = {"format": "congestion hotspots settings", "version": 1, "settings": settings}
    project().writeEntry("congestion_hotspots", "settings", json.dumps(content))
    project().writeEntry("congestion_hotspots", "layers", json.dumps(layers or {}))


def open_dialog(name, parameters=None):
    import processing

    dialog = processing.createAlgorithmDialog(f"mcm:{name}", parameters or {})
    dialog.show()
    return dialog


def shown(dialog, name):
    return dialog.mainWidget().wrappers[name].parameterValue()


def enter(dialog, name, value):
    inputs = dialog.mainWidget()
    inputs.wrappers[name].setParameterValue(value, inputs.processing_context)


def given(dialog):
    parameters = dialog.createProcessingParameters()
    return {name: value for name, value in parameters.items() if value is not None}


def line(dialog):
    label = dialog.findChild(QLabel, "panelText")
    return label.text() if label.isVisible() else None


def run_dialog(dialog):
    """Give the settings that the result carries, and the log."""
    ids_before = set(project().mapLayers())
    dialog.runButton().click()
    wait_until(dialog.runButton().isEnabled)
    log = dialog.findChild(QWidget, "txtLog").property("plainText")
    dialog.close()
    added = [layer for key, layer in project().mapLayers().items() if key not in ids_before]
    assert added, log
    return json.loads(added[0].customProperty(SETTINGS_PROPERTY))["settings"], log


def test_a_run_takes_the_projects_settings_but_for_those_changed():
    roads = add_town()
    square = "Polygon ((-21 -1, -19 -1, -19 1, -21 1, -21 -1))"
    area = add_features(QgsVectorLayer("Polygon?crs=EPSG:4326", "centre", "memory"), [square])
    values = {"extra_time": 20, "growth": 1.2345, "demand": "streets", "area": "gone"}
    save_in_project({"area": area.id()}, class_capacity="primary=1700", **values)
    dialog = open_dialog("spillback")
    assert "“Study area” centre" in line(dialog)
    assert (shown(dialog, "EXTRA_TIME"), shown(dialog, "AREA")) == (20, area.id())

    enter(dialog, "STUCK", 12)
    enter(dialog, "DEMAND", "uniform")
    assert shown(dialog, "EXTRA_TIME") is None
    settings, log = run_dialog(dialog)
    assert (settings["stuck"], settings["demand"], settings["growth"]) == (12, "uniform", 1.2345)
    assert settings["class_capacity"] == "primary=1700"
    assert "Taken from the panel: “Traffic growth” (GROWTH) 1.2345 %, “Lane capacity" in log

    in_a_script = run_in_toolbox_task("hotspots", roads)
    assert in_a_script["STUCK"] == pytest.approx(10, abs=0.01)


def test_a_preset_shows_its_values_and_yields_to_a_default():
    add_town()
    dialog = open_dialog("hotspots")
    assert line(dialog) is None
    enter(dialog, "PRESET", "city")
    assert (shown(dialog, "JUNCTION_MODEL"), shown(dialog, "EXTRA_TIME")) == ("turns", 15)
    enter(dialog, "JUNCTION_MODEL", "paper")
    enter(dialog, "ROUTING", "fastest")
    assert shown(dialog, "CENTRE_DELAY") == 0
    settings, log = run_dialog(dialog)
    found = [settings[key] for key in ("junction_model", "routing", "demand")]
    assert found == ["paper", "fastest", "centres"]
    assert "Taken from the panel" not in log


def test_the_open_panel_goes_first_and_can_be_dropped_and_taken_again():
    roads = add_town()
    save_in_project(snap=1)
    open_panel(roads)
    control("snap").setValue(3)
    dialog = open_dialog("fitcounts", {"PEAK_SHARE": 8})
    assert (given(dialog)["SNAP"], given(dialog)["PEAK_SHARE"]) == (3, 8)
    from_history = dialog.createProcessingParameters()

    button = dialog.findChild(QPushButton, "panelButton")
    button.click()
    assert shown(dialog, "SNAP") == 0
    assert "SNAP" not in given(dialog)
    control("snap").setValue(4)
    control("join_crossings").setChecked(True)
    button.click()
    assert (shown(dialog, "SNAP"), shown(dialog, "PEAK_SHARE")) == (4, 8)

    dialog.setParameters(from_history)
    assert (given(dialog)["SNAP"], shown(dialog, "JOIN_CROSSINGS")) == (3, False)
    dialog.close()


def test_long_corrections_reach_the_run_whole():
    add_town()
    change = {"kind": "lanes", "lanes": 3, "roads": [{"street": "High Street"}]}
    scenario = {"format": "congestion hotspots scenario", "version": 1, "changes": [change]}
    text = json.dumps(scenario, indent=1).replace("\n", " " * 5000 + "\n")
    save_in_project(corrections=text)
    dialog = open_dialog("hotspots")
    assert "“Corrections” as listed there" in line(dialog)
    assert len(shown(dialog, "CORRECTIONS")) == len(text) > 2**15
    assert given(dialog)["CORRECTIONS"] == text
    dialog.close()


def test_damaged_settings_are_named_and_the_dialog_still_works():
    add_town()
    project().writeEntry("congestion_hotspots", "settings", "{")
    dialog = open_dialog("checknetwork")
    assert "cannot be used" in line(dialog)
    settings, _ = run_dialog(dialog)
    assert settings["snap"] == 0


def test_a_required_layer_that_qgis_has_chosen_is_handed_on():
    roads = add_town()
    dialog = open_dialog("validate")
    assert given(dialog)["OBSERVED"] == shown(dialog, "OBSERVED") == roads.id()
    dialog.close()


@pytest.mark.long
def test_every_dialog_shows_few_boxes_and_tabs_through_them_from_the_top():
    add_town()
    save_in_project(preset="city", extra_time=22.5)
    for algorithm in QgsApplication.processingRegistry().providerById("mcm").algorithms():
        dialog = open_dialog(algorithm.name())
        screenshot(f"dialog_start_{algorithm.name()}", dialog)
        wrappers = dialog.mainWidget().wrappers.values()
        visible = [one.parameterDefinition() for one in wrappers if one.wrappedWidget().isVisible()]
        output_count = sum(parameter.isDestination() for parameter in visible)
        assert output_count <= 3
        assert len(visible) - output_count <= 8

        boxes = [wrapper.wrappedWidget() for wrapper in wrappers]
        chain = [boxes[0]]
        while chain[-1].nextInFocusChain() != boxes[0]:
            chain.append(chain[-1].nextInFocusChain())
        is_output = {
            one.wrappedWidget(): one.parameterDefinition().isDestination() for one in wrappers
        }
        order = [is_output[widget] for widget in chain if widget in is_output]
        assert order == sorted(order)
        dialog.close()
