"""Settings that are saved, and come back into the panel."""

import json

import pytest
from build_zip import PLUGIN
from desktop_driver import control, open_panel, project
from qgis.PyQt.QtCore import Qt
from qgis.utils import iface
from qgis_tests.desktop.steps import (
    add_town,
    choose_file,
    open_with_papers_model,
    plugin_switched_off,
    run,
    settings_of_top_layer,
    top_layer,
)

pytestmark = pytest.mark.in_desktop


def settings_of_a_run():
    run()
    return settings_of_top_layer()


def run_with_changed_settings():
    """Change settings of several kinds, run, and give the settings that the result carries."""
    open_with_papers_model(add_town())
    control("paper").trigger()
    control("capacity").setValue(0)  # Not set, so that each class of road has its capacity.
    control("name_field").setField("highway")
    control("class_capacity").item(0, 0).setData(Qt.ItemDataRole.EditRole, 1234)
    return settings_of_a_run()


def test_the_papers_settings_take_one_click():
    open_with_papers_model(add_town())
    control("paper").trigger()
    assert "(set to 36.2% stuck), a capacity of 900 veh/h everywhere" in run()


@pytest.mark.long
def test_changed_settings_hold_from_run_to_run_until_they_are_reset():
    saved = run_with_changed_settings()
    assert saved["settings"]["name_field"] == "highway"
    assert saved["settings"]["class_capacity"] == "motorway=1234"
    assert settings_of_a_run() == saved

    control("reset").trigger()
    assert settings_of_a_run() != saved


def test_settings_come_back_from_a_result_layer():
    saved = run_with_changed_settings()
    control("reset").trigger()
    iface.setActiveLayer(top_layer())
    control("layerSettings").trigger()
    assert settings_of_a_run() == saved


@pytest.mark.long
def test_settings_come_back_from_a_file(tmp_path):
    saved = run_with_changed_settings()
    settings_file = tmp_path / "saved.json"
    choose_file(control("saveSettings").trigger, settings_file)
    control("reset").trigger()
    choose_file(control("loadSettings").trigger, settings_file)
    assert settings_of_a_run() == saved


def test_settings_come_back_from_the_project(tmp_path):
    saved = run_with_changed_settings()
    project_file = str(tmp_path / "project.qgz")
    project().write(project_file)
    control("reset").trigger()
    project().read(project_file)
    assert settings_of_a_run() == saved


@pytest.mark.long
@pytest.mark.parametrize("damaged_ids", ['{"roads": "to', "[1, 2]", "null", '{"roads": [7]}'])
def test_a_project_with_damaged_layer_ids_finds_its_layers_by_source(tmp_path, damaged_ids):
    open_with_papers_model(add_town())
    control("value").setValue(17)
    saved = settings_of_a_run()
    project_file = str(tmp_path / "damaged.qgz")
    with plugin_switched_off():
        project().writeEntry(PLUGIN, "layers", damaged_ids)
        project().write(project_file)
        project().clear()

    open_panel()
    project().read(project_file)
    assert settings_of_a_run() == saved


def test_a_project_from_a_later_release_is_explained(tmp_path):
    open_with_papers_model(add_town())
    later_settings = {**settings_of_a_run(), "version": 99}
    project_file = str(tmp_path / "later.qgz")
    with plugin_switched_off():  # Or it would put the panel's settings into the project.
        project().writeEntry(PLUGIN, "settings", json.dumps(later_settings))
        project().write(project_file)
        project().clear()

    open_panel()
    project().read(project_file)
    assert "version 99, and this release reads version 1" in control("message").text()
