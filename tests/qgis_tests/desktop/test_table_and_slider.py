"""Looking through a run's hotspots."""

import csv

import pytest
from desktop_driver import control, screenshot
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication
from qgis_tests.desktop.steps import (
    choose_file,
    layer_groups,
    run_in_toolbox_task,
    run_on_sample_town,
    slide,
    table_column,
    top_layer,
)

pytestmark = pytest.mark.in_desktop

NAME_COLUMN = 1
QUEUE_GROWTH_COLUMN = 3


def queue_growths(sites):
    return sorted(feature["site_dq"] for feature in sites.getFeatures())


def test_the_table_sorts_and_is_linked_both_ways():
    run_on_sample_town()
    table = control("table")
    hotspots = top_layer()

    table.sortByColumn(NAME_COLUMN, Qt.SortOrder.AscendingOrder)
    names = table_column(NAME_COLUMN)
    assert len(names) > 1
    assert names == sorted(names)

    table.selectRow(0)
    assert [feature["name"] for feature in hotspots.selectedFeatures()] == [names[0]]

    hotspots.selectByExpression("site_rank = 2")
    selected_ranks = [row.data() for row in table.selectionModel().selectedRows()]
    assert selected_ranks == ["2"]


def test_the_slider_shows_what_a_run_at_that_demand_finds(tmp_path):
    roads = run_on_sample_town()
    control("table").sortByColumn(NAME_COLUMN, Qt.SortOrder.AscendingOrder)
    column_before = table_column(QUEUE_GROWTH_COLUMN)
    groups_before = layer_groups()

    slide(10)
    screenshot("slider")
    assert top_layer().name() == "Worst sites at +50% trips"
    assert control("caption").text().startswith("+50% trips")
    results = run_in_toolbox_task("hotspots", roads, GROWTH=50, SITES=str(tmp_path / "50.gpkg"))
    exact = queue_growths(QgsVectorLayer(results["SITES"]))
    assert queue_growths(top_layer()) == pytest.approx(exact, abs=0.01)

    slide(-10)
    assert table_column(QUEUE_GROWTH_COLUMN) == column_before
    assert layer_groups() == groups_before


def test_the_table_is_copied_and_exported_in_its_order_with_names_as_text(tmp_path):
    run_on_sample_town()
    sites = top_layer()
    worst = next(sites.getFeatures("site_rank = 1"))
    sites.dataProvider().changeAttributeValues({worst.id(): {worst.fieldNameIndex("name"): "=1+1"}})
    control("table").sortByColumn(0, Qt.SortOrder.DescendingOrder)

    QTest.keyClick(control("table"), Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    copied = list(csv.DictReader(QApplication.clipboard().text().splitlines(), delimiter="\t"))
    assert [row["Rank"] for row in copied] == table_column(0)
    assert copied[-1]["Streets"] == "'=1+1"
    assert copied[-1]["Queue growth (veh/h)"] == f"{worst['site_dq']:.0f}"

    choose_file(control("export").click, tmp_path / "sites")
    exported = (tmp_path / "sites.csv").read_text("utf-8-sig").splitlines()
    assert list(csv.DictReader(exported)) == copied
