"""What a user can do while a run is under way."""

import pytest
from desktop_driver import (
    ACTION_NAME,
    DOCK_NAME,
    control,
    press,
    project,
    run_until,
    save_picture,
    settle,
    wait_for_map,
    wait_for_panel,
    window,
)
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject
from qgis_tests.desktop.steps import (
    LARGE_CITY,
    add_grid_city,
    add_town,
    ask,
    layer_groups,
    open_with_papers_model,
    panel_says,
    plugin_switched_off,
    run,
)

pytestmark = pytest.mark.in_desktop


def start_run(streets_each_way=55):
    """Give the road layer of a run that is a quarter done."""
    roads = add_grid_city(streets_each_way)
    open_with_papers_model(roads)
    wait_for_map()
    run_until(percent=25)
    return roads


def figures_of_the_run():
    """Wait for the run, and give its sentence from the last colon on."""
    wait_for_panel()
    return panel_says().split(": ")[-1]


def figures_of_an_undisturbed_run():
    start_run()
    figures = figures_of_the_run()
    assert figures.startswith("10.0% of")
    project().clear()
    return figures


def parts_of_the_plugin():
    return {
        "provider": QgsApplication.processingRegistry().providerById("mcm") is not None,
        "actions": len(window().findChildren(QObject, ACTION_NAME)),
        "docks": len(window().findChildren(QObject, DOCK_NAME)),
        "tasks": QgsApplication.taskManager().countActiveTasks(),
    }


def test_cancel_ends_a_run_and_adds_nothing():
    start_run(streets_each_way=80)
    save_picture("running")
    assert 0 < control("progress").value() < 100
    press("cancel")
    assert panel_says() == "Cancelled."
    assert layer_groups() == {}


@pytest.mark.long
def test_a_second_click_starts_no_second_run():
    start_run()
    control("run").clicked.emit()
    assert figures_of_the_run().startswith("10.0% of")
    assert len(layer_groups()) == 1


def test_a_run_outlasts_the_removal_of_its_layer():
    figures = figures_of_an_undisturbed_run()
    roads = start_run()
    project().removeMapLayer(roads)
    assert figures_of_the_run() == figures
    assert "That traffic must fall by" in ask("catchment")


@pytest.mark.long
def test_a_run_outlasts_an_edit_of_its_layer():
    figures = figures_of_an_undisturbed_run()
    roads = start_run()
    roads.startEditing()
    roads.deleteFeatures(roads.allFeatureIds()[::2])
    roads.commitChanges()
    assert figures_of_the_run() == figures


def test_closing_the_project_in_mid_run_leaves_nothing():
    start_run()
    project().clear()
    settle()
    assert project().mapLayers() == {}
    assert not control("results").isVisible()


@pytest.mark.long
def test_unloading_in_mid_run_and_reloading():
    town = add_town()
    open_with_papers_model(town)
    run()
    start_run(LARGE_CITY)
    endings = []
    (task,) = QgsApplication.taskManager().activeTasks()
    task.taskCompleted.connect(lambda: endings.append("completed"))
    task.taskTerminated.connect(lambda: endings.append("stopped"))

    with plugin_switched_off():
        settle()
        assert endings == ["stopped"]
        assert parts_of_the_plugin() == {"provider": False, "actions": 0, "docks": 0, "tasks": 0}
        assert list(layer_groups()) == ["Congestion: town"]

    open_with_papers_model(town)
    assert "hotspot" in run()
    settle()
    assert parts_of_the_plugin() == {"provider": True, "actions": 1, "docks": 1, "tasks": 0}
