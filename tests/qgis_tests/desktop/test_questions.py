"""The buttons below a run's results."""

import os
import subprocess
from pathlib import Path

import pytest
from desktop_driver import control, project
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface
from qgis_tests.desktop.steps import (
    SETTINGS_PROPERTY,
    ask,
    choose_file,
    layer_groups,
    run,
    run_on_sample_town,
    slide,
    table_column,
    top_layer,
)

pytestmark = pytest.mark.in_desktop


class FakeBrowser(QObject):
    def __init__(self):
        super().__init__()
        self.opened = []

    @pyqtSlot(QUrl)
    def open(self, url):
        self.opened.append(Path(url.toLocalFile()))


@pytest.mark.parametrize(
    ("button_name", "answer"),
    [
        pytest.param("catchment", "That traffic must fall by", id="catchment"),
        pytest.param("ranking", "For a budget of 5", id="ranking"),
    ],
)
def test_one_click_answers(button_name, answer):
    run_on_sample_town()
    assert answer in ask(button_name)


def test_an_answer_replaces_the_last_answers_layers():
    run_on_sample_town()
    ask("catchment")
    ask("ranking")
    assert list(layer_groups()) == ["Upgrades", "Congestion: Sample town"]


def test_a_question_about_a_removed_result_is_explained():
    run_on_sample_town()
    project().removeMapLayer(top_layer())
    assert control("answer").text() == "The layer of sites is gone. Press Run."
    assert ask("catchment") == "The layer of sites is gone. Press Run."
    assert table_column(0) == []


@pytest.mark.long
def test_the_command_makes_the_panels_answer_again(tmp_path):
    run_on_sample_town()
    control("table").selectRow(2)
    sentence = ask("catchment").splitlines()[0]
    settings_file = tmp_path / "catchment.json"
    settings_file.write_text(top_layer().customProperty(SETTINGS_PROPERTY), "utf-8")

    command = [os.environ["MCM_COMMAND"], "catchment", "--settings", settings_file]
    command += ["-o", tmp_path / "again.gpkg"]
    again = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert again.stdout.strip() == sentence, again.stderr


def test_the_report_is_saved_and_opened(tmp_path):
    run_on_sample_town()
    report = tmp_path / "report.html"
    browser = FakeBrowser()
    QDesktopServices.setUrlHandler("file", browser, "open")
    QTest.keyClicks(control("reportTitle"), "Ten <worst>")
    choose_file(control("saveReport").click, report)
    QDesktopServices.unsetUrlHandler("file")
    assert browser.opened == [report]
    assert "<h1>Ten &lt;worst&gt;</h1>" in report.read_text("utf-8")


def test_a_print_layout_keeps_its_layers_through_the_next_run():
    run_on_sample_town()
    sites = top_layer().id()
    control("printLayout").click()
    (designer,) = iface.openLayoutDesigners()
    assert designer.masterLayout().name() == "Congestion hotspots: Sample town"
    designer.close()
    assert control("keep").isChecked()
    run()
    assert project().mapLayer(sites)


def test_the_sliders_demand_is_named_on_every_tab_and_outlasts_it_in_a_layout():
    run_on_sample_town()
    control("table").selectRow(0)
    slide(4)
    control("tabs").setCurrentIndex(2)
    assert control("otherDemand").isVisible()
    assert "+20% trips" in control("otherDemand").text()
    assert "not the slider's" in control("cardMessage").text()
    previewed = top_layer().id()
    control("printLayout").click()
    iface.openLayoutDesigners()[0].close()

    control("tabs").setCurrentIndex(0)
    slide(-4)
    assert not control("otherDemand").isVisible()
    assert not control("cardMessage").isVisible()
    assert not project().layerTreeRoot().findLayer(previewed).isVisible()
