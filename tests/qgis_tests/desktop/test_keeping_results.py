"""Which result layers a new run replaces."""

import pytest
from desktop_driver import control, project
from qgis.core import QgsVectorLayer
from qgis_tests.desktop.steps import (
    SETTINGS_PROPERTY,
    layer_groups,
    run,
    run_on_sample_town,
    slide,
    top_layer,
)

pytestmark = pytest.mark.in_desktop


def group_count_after_a_run():
    run()
    return len(layer_groups())


def drag_top_group():
    """Do what a drag in the Layers panel does: replace the group's node with a copy."""
    root = project().layerTreeRoot()
    group = root.children()[0]
    root.insertChildNode(0, group.clone())
    root.removeChildNode(group)


def shown_results():
    shown = project().layerTreeRoot().checkedLayers()
    return [layer.name() for layer in shown if layer.customProperty(SETTINGS_PROPERTY)]


def test_a_run_replaces_only_results_that_were_not_kept_renamed_or_restyled():
    run_on_sample_town()
    assert group_count_after_a_run() == 1

    control("keep").click()
    assert group_count_after_a_run() == 2

    top_layer().setName("Mine")
    control("keep").click()
    control("keep").click()  # Off again, which must not undo the renaming's effect.
    assert group_count_after_a_run() == 3

    top_layer().setRenderer(top_layer().renderer().clone())
    assert group_count_after_a_run() == 4

    assert group_count_after_a_run() == 4


def test_the_sliders_layers_can_be_renamed_dragged_and_kept():
    run_on_sample_town()
    control("keep").click()
    run()  # The kept run must stay hidden from here on.
    slide(2)
    top_layer().setName("My preview")
    drag_top_group()
    slide(2)
    assert shown_results() == ["Worst sites at +20% trips"]

    control("keep").click()
    run()
    kept_layers = layer_groups()["Congestion: Sample town (2)"]
    assert kept_layers == [
        "Worst sites at +20% trips",
        "My preview",
        "Worst sites",
        "Hotspots",
        "Queues",
    ]


def test_a_result_that_is_made_permanent_has_its_settings_in_its_file(tmp_path):
    import processing

    run_on_sample_town()
    hotspots = top_layer()
    path = str(tmp_path / "permanent.gpkg")
    # The two steps of Make Permanent.
    processing.run("native:savefeatures", {"INPUT": hotspots, "OUTPUT": path})
    hotspots.setDataSource(path, hotspots.name(), "ogr")
    assert QgsVectorLayer(path).customProperty(SETTINGS_PROPERTY)
