"""The Processing toolbox's dialogs."""

import pytest
from desktop_driver import add_roads, control, open_panel, project, screenshot, wait_until, window
from qgis.core import QgsApplication, QgsProcessingContext, QgsVectorLayer
from qgis.utils import iface
from qgis_tests.desktop.steps import add_town, run, run_in_toolbox_task, town_path

pytestmark = pytest.mark.in_desktop


def layers_added_by_dialog(name, roads):
    import processing

    ids_before = set(project().mapLayers())
    dialog = processing.createAlgorithmDialog(f"mcm:{name}", {"INPUT": roads})
    dialog.show()
    screenshot(f"dialog_{name}", dialog)
    dialog.runButton().click()
    wait_until(dialog.runButton().isEnabled)
    dialog.close()
    return [layer for layer in project().mapLayers().values() if layer.id() not in ids_before]


def renderer_types(layers):
    return {layer.renderer().type() for layer in layers if layer.isSpatial()}


def fill_batch_row(panel, row, inputs, hotspots_path):
    for wrapper in panel.wrappers[row]:
        if wrapper is None:
            continue
        name = wrapper.parameterDefinition().name()
        if name in inputs:
            wrapper.setParameterValue(inputs[name], QgsProcessingContext())
    table_row = row + 1  # The first holds the Autofill buttons.
    output_box = panel.tblParameters.cellWidget(table_row, panel.parameter_to_column["HOTSPOTS"])
    output_box.setValue(str(hotspots_path))


@pytest.mark.parametrize(
    ("name", "renderer_type"),
    [
        ("hotspots", "graduatedSymbol"),
        ("compare", "RuleRenderer"),
        ("upgrades", "RuleRenderer"),
        ("catchment", "RuleRenderer"),
    ],
)
def test_a_dialog_adds_styled_layers(name, renderer_type):
    assert renderer_types(layers_added_by_dialog(name, add_town())) == {renderer_type}


def preselected_roads(name="hotspots"):
    import processing

    dialog = processing.createAlgorithmDialog(f"mcm:{name}")
    dialog.show()
    layer_id = dialog.mainWidget().wrappers["INPUT"].parameterValue()
    dialog.close()
    return project().mapLayer(layer_id)


@pytest.mark.long
def test_a_dialog_starts_with_the_roads_of_the_panel():
    roads = add_town()
    add_roads(town_path(), "another town")
    open_panel(roads)
    control("links").setChecked(True)
    run()
    (flows,) = project().mapLayersByName("Link flows")
    iface.setActiveLayer(flows)
    assert preselected_roads() is roads
    assert preselected_roads("compare") is roads


def test_a_dialog_passes_over_a_result_from_a_file(tmp_path):
    roads = add_town()
    run_in_toolbox_task("hotspots", roads, LINKS=str(tmp_path / "flows.shp"))
    iface.setActiveLayer(add_roads(str(tmp_path / "flows.shp"), "flows"))
    assert preselected_roads() is roads

    other_roads = add_roads(town_path(), "another town")
    for layer in (roads, other_roads):
        iface.setActiveLayer(layer)
        assert preselected_roads() is layer


@pytest.mark.long
def test_batch_mode_writes_styled_files(tmp_path):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("mcm:hotspots")
    dialog = BatchAlgorithmDialog(algorithm, parent=window())
    dialog.show()
    panel = dialog.mainWidget()
    panel.addRow()
    first_file = tmp_path / "first.gpkg"
    second_file = tmp_path / "second.gpkg"
    fill_batch_row(panel, 0, {"INPUT": town_path(), "STUCK": 20}, first_file)
    fill_batch_row(panel, 1, {"INPUT": town_path(), "STUCK": 21}, second_file)

    dialog.runAlgorithm()
    screenshot("batch", dialog)
    tasks = QgsApplication.taskManager()
    wait_until(lambda: second_file.exists() and tasks.count() == 0)
    dialog.close()
    outputs = [QgsVectorLayer(str(path)) for path in (first_file, second_file)]
    assert renderer_types(outputs) == {"graduatedSymbol"}
