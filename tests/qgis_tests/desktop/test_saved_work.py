"""Results that are saved with the project, as the desktop shows them."""

import json

import pytest
from build_zip import PLUGIN
from desktop_driver import (
    control,
    dock,
    open_panel,
    project,
    run_until,
    screenshot,
    settle,
    wait_for_map,
    wait_for_panel,
)
from qgis.core import QgsVectorLayer
from qgis.utils import iface
from qgis_tests.desktop.steps import (
    SETTINGS_PROPERTY,
    add_grid_city,
    add_town,
    layer_groups,
    panel_says,
    plugin_switched_off,
    run,
    run_on_sample_town,
    table_column,
    top_layer,
)

pytestmark = pytest.mark.in_desktop

MARK = "congestion_hotspots/result"


def save_as(path):
    project().setFileName(str(path))
    iface.actionSaveProject().trigger()


def reopen(path):
    project().clear()
    assert iface.addProject(str(path))


def results():
    layers = project().mapLayers().values()
    return [layer for layer in layers if layer.customProperty(SETTINGS_PROPERTY)]


def top_group():
    from congestion_hotspots.ui.panel.groups import ResultGroup

    return ResultGroup.find(project().layerTreeRoot().findGroups()[0].customProperty(MARK))


def warnings_in_the_bar():
    items = iface.messageBar().items()
    return [item.text() for item in items if item.title() == "Congestion Hotspots"]


@pytest.mark.long
def test_saving_is_no_touch_and_a_reopened_group_is_replaced_only_if_never_touched(tmp_path):
    path = tmp_path / "study.qgz"
    open_panel(add_town())
    control("paper").trigger()
    run()
    top_layer().setRenderer(top_layer().renderer().clone())
    run()
    top_layer().selectByIds([1])
    screenshot("before_saving")
    settle()
    save_as(path)
    wait_for_map()
    assert not project().isDirty()
    assert {layer.providerType() for layer in results()} == {"ogr"}
    assert control("table").selectionModel().selectedRows()
    run()
    assert len(layer_groups()) == 2

    save_as(path)
    reopen(path)
    assert not project().isDirty()
    assert top_group().layer("sites").featureCount() == control("table").model().rowCount() > 0
    assert top_group().layer("no such key") is None
    top_group().retire()
    top_group().retire()  # The restyled one.
    assert list(layer_groups()) == ["Congestion: town"]
    assert not warnings_in_the_bar()


def test_a_project_of_the_first_release_has_its_settings_and_its_empty_layers_do_no_harm(tmp_path):
    path = tmp_path / "first.qgz"
    roads = add_town()
    settings = {"format": "congestion hotspots settings", "version": 1, "job": "hotspots"}
    settings |= {"roads": roads.source(), "settings": {"stuck": 17, "capacity": 800}}
    with plugin_switched_off():  # All that the first release put into a project:
        project().writeEntry(PLUGIN, "settings", json.dumps(settings))
        project().writeEntry(PLUGIN, "layers", json.dumps({"roads": roads.id()}))
        hotspots = QgsVectorLayer("Point?crs=EPSG:4326&field=jid:string", "Hotspots", "memory")
        hotspots.setCustomProperty(MARK, True)
        group = project().layerTreeRoot().insertGroup(0, "Congestion: town")
        group.setCustomProperty(MARK, "0123")
        group.addLayer(project().addMapLayer(hotspots, False))
        project().write(str(path))

    reopen(path)
    assert warnings_in_the_bar() == ["Some result layers are empty. Run again to get them back."]
    iface.messageBar().clearWidgets()
    open_panel()
    assert (control("value").value(), control("capacity").value()) == (17, 800)
    top_group().retire()  # Nobody knows whether it was touched.
    assert list(layer_groups()) == ["Congestion: town"]
    save_as(path)
    assert not warnings_in_the_bar()


def test_layers_that_start_unticked_stay_so_after_a_preview():
    from congestion_hotspots.ui.panel.groups import ResultGroup

    shown, hidden, preview = layers = [QgsVectorLayer("Point", name, "memory") for name in "abc"]
    for layer in layers:
        layer.setCustomProperty(MARK, True)
    group = ResultGroup.add("Run", [shown, hidden], [hidden.id()])
    checked_layers = project().layerTreeRoot().checkedLayers
    assert checked_layers() == [shown]
    group.preview(preview)
    assert checked_layers() == [preview]
    ResultGroup.find(group.mark).preview(None)
    assert checked_layers() == [shown]

    project().layerTreeRoot().findLayer(hidden).setItemVisibilityChecked(True)
    group.preview(None)
    assert checked_layers() == [shown, hidden]


@pytest.mark.long
def test_saving_in_mid_run_with_an_attribute_table_open(tmp_path):
    open_panel(add_grid_city(60))
    control("paper").trigger()
    run()
    first_answer = panel_says()
    table = iface.showAttributeTable(top_layer())
    run_until(percent=5)
    save_as(tmp_path / "study.qgz")
    assert {layer.providerType() for layer in results()} == {"ogr"}
    wait_for_map()
    table.close()
    wait_for_panel()
    assert panel_says() == first_answer
    assert len(layer_groups()) == 1
    assert project().isDirty()


@pytest.mark.long
def test_a_failure_to_save_is_told_in_the_message_bar(tmp_path):
    open_panel(add_town())
    run()
    save_as(tmp_path / f"{'x' * 245}.qgz")  # The name of its GeoPackage is too long.
    (warning,) = warnings_in_the_bar()
    assert "The results were not saved." in warning
    assert {layer.providerType() for layer in results()} == {"memory"}
    iface.messageBar().clearWidgets()


def test_a_project_with_a_run_opens_the_panel(tmp_path):
    path = tmp_path / "study.qgz"
    run_on_sample_town()
    sites = table_column(1)
    save_as(path)
    with plugin_switched_off():
        project().clear()
    assert dock() is None

    reopen(path)
    assert dock().isVisible()
    assert table_column(1) == sites != []
    assert not project().isDirty()

    project().removeMapLayer(control("roads").currentLayer())
    save_as(path)
    reopen(path)
    assert panel_says().startswith("A layer from which the saved run was made is missing")
