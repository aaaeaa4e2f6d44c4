"""Roads in a projected CRS. Transforming them in one task after another can crash QGIS."""

import re

import pytest
from desktop_driver import control
from qgis_tests.desktop.steps import (
    add_features,
    add_town,
    open_with_papers_model,
    run,
    run_in_toolbox_task,
    town_path,
)

pytestmark = pytest.mark.in_desktop

AS_IN_THE_PAPER = {"STUCK": 36.2, "CAPACITY": 900}
PARAMETERS_BY_ALGORITHM = {
    "checknetwork": {"SNAP": 1},
    "simulate": {"STEPS": 200},
    "sweep": {"CEILING": 10},
    "compare": {"WHERE": "name = 'Old Bridge'", "NEW_SPEED": 60},
    "upgrades": {"BUDGET": 1},
    "catchment": {},
    "spillback": {},
}


def add_projected_town():
    """Add the town in UTM, with one more line that has no length."""
    import processing

    parameters = {"INPUT": town_path(), "TARGET_CRS": "EPSG:32627", "OUTPUT": "TEMPORARY_OUTPUT"}
    projected = processing.run("native:reprojectlayer", parameters)["OUTPUT"]
    return add_features(projected, ["LineString (611000 0, 611000 0)"])


def figures_in(sentence):
    return re.findall(r"\d[\d,.]*", sentence)


def test_runs_in_a_row_on_a_projected_layer_with_a_line_of_no_length():
    open_with_papers_model(add_town())
    control("paper").trigger()
    figures_in_degrees = figures_in(run())
    assert "36.2" in figures_in_degrees

    open_with_papers_model(add_projected_town())
    for _ in range(3):
        assert figures_in(run()) == figures_in_degrees
        assert "Left out 1 road with no line or no length" in control("log").text()


def test_toolbox_tasks_in_a_row_on_a_projected_layer():
    roads = add_projected_town()
    for _ in range(3):
        results = run_in_toolbox_task("hotspots", roads, **AS_IN_THE_PAPER)
        assert results["STUCK"] == pytest.approx(36.2)


@pytest.mark.parametrize("name", PARAMETERS_BY_ALGORITHM)
def test_an_algorithm_succeeds_as_a_task_on_a_projected_layer(name):
    parameters = {**AS_IN_THE_PAPER, **PARAMETERS_BY_ALGORITHM[name]}
    assert run_in_toolbox_task(name, add_projected_town(), **parameters)


@pytest.mark.long
def test_rerouting_with_a_report_succeeds_as_a_task_on_a_projected_layer(tmp_path):
    report = tmp_path / "report.html"
    parameters = {**AS_IN_THE_PAPER, "ROUTING": "reroute", "ROUNDS": 2, "RUNS": 1}
    run_in_toolbox_task("hotspots", add_projected_town(), REPORT=str(report), **parameters)
    assert report.exists()
