"""Take the manual's pictures in the QGIS desktop: QGIS's python tools/screenshots.py FOLDER.

It needs Chromium and Poppler's pdftoppm. The file runs twice: here, to start QGIS, and then
inside it.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import desktop_driver as desktop
from build_zip import ROOT
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QDesktopServices, QImage, QPainter
from qgis.PyQt.QtWidgets import QApplication, QDockWidget
from qgis.utils import iface
from qgis_profile import Profile

sys.path.insert(0, str(ROOT / "tests"))
from qgis_tests.desktop import scenario_steps
from qgis_tests.desktop.steps import choose_file


def look_at(longitude: float, latitude: float, scale: int) -> None:
    """Move the map."""
    scenario_steps.look_at((longitude, latitude), scale)
    desktop.wait_for_map()


def run_on_city(file_name: str, title: str, model: str) -> None:
    """Open a city in a new project, and run a model."""
    desktop.project().clear()
    desktop.wait_for_map()
    choose_file(desktop.control("openRoads").click, f"{os.environ['MCM_CITIES']}/{file_name}")
    desktop.control("roads").currentLayer().setName(title)
    desktop.choose_model(model)
    desktop.press("run")
    desktop.settle()


def tutorial() -> None:
    """Rank Heidelberg's sites, open a card, compare two schemes and save the report."""
    run_on_city("heidelberg_with_bans.osm.pbf", "Heidelberg", "city")
    desktop.screenshot("result")

    look_at(8.6829, 49.4272, scale=2_450)
    desktop.screenshot("junctions")

    desktop.control("table").selectRow(1)
    desktop.settle()
    desktop.control("table").clearSelection()
    look_at(8.685, 49.4085, scale=42_000)
    desktop.screenshot("card")
    desktop.card().close()

    bridge = (8.67675, 49.4118)
    scenario_steps.open_tab()
    look_at(*bridge, scale=10_000)
    scenario_steps.new_scenario("Bus lanes")
    objection = scenario_steps.add_change("lanes", bridge, new_lanes=1)
    if objection:
        raise RuntimeError(objection)
    scenario_steps.new_scenario("Bridge closed")
    scenario_steps.add_change("close", bridge)
    desktop.press("runScenarios")
    look_at(8.686, 49.4145, scale=32_000)
    desktop.screenshot("scenarios")
    report()


def report() -> None:
    """Print the report with Chromium, and put its first two pages side by side."""
    QDesktopServices.openUrl = lambda url: None  # No browser is wanted on the virtual screen.
    desktop.control("reportTitle").setText("Heidelberg's ten worst junctions")
    with tempfile.TemporaryDirectory() as folder:
        choose_file(desktop.control("saveReport").click, Path(folder, "report.html"))
        browser = ["chromium", "--headless", "--no-pdf-header-footer", "--print-to-pdf=report.pdf"]
        if os.geteuid() == 0:
            browser.append("--no-sandbox")
        subprocess.run([*browser, "report.html"], cwd=folder, check=True)
        pdftoppm = ["pdftoppm", "-png", "-r", "84", "-l", "2", "report.pdf", "page"]
        subprocess.run(pdftoppm, cwd=folder, check=True)
        left, right = (QImage(str(page)) for page in sorted(Path(folder).glob("page*.png")))
    both = left.copy(0, 0, 2 * left.width(), left.height())
    painter = QPainter(both)
    painter.drawImage(left.width(), 0, right)
    painter.end()
    both.save(str(Path(os.environ["MCM_FOLDER"], "report.png")))


def upgrades() -> None:
    """Rank Milan's upgrades in the paper's model."""
    run_on_city("milan.osm.pbf", "Milan", "paper")
    look_at(9.193, 45.466, scale=78_000)
    desktop.press("ranking")
    desktop.screenshot("upgrades")


def catchment() -> None:
    """Map the catchment of the sample town's worst site."""
    desktop.project().clear()
    desktop.wait_for_map()
    desktop.control("sample").click()
    desktop.press("run")
    desktop.press("catchment")
    iface.zoomFull()
    desktop.screenshot("catchment")


def take_all() -> None:
    """Take every picture."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    desktop.window().findChild(QDockWidget, "Browser").hide()
    desktop.open_panel()
    tutorial()
    upgrades()
    catchment()


def start_qgis(picture_folder: Path) -> None:
    """Run this file in the desktop."""
    with tempfile.TemporaryDirectory() as profile_folder:
        qgis = Profile(Path(profile_folder)).desktop(
            Path(__file__).resolve(),
            seconds=900,
            MCM_CITIES=str((ROOT.parent / "shared" / "cities").resolve()),
            MCM_FOLDER=str(picture_folder.resolve()),
        )
    if qgis.returncode != 0:
        sys.exit(qgis.stdout)


if iface is None:
    start_qgis(Path(sys.argv[1]))
else:
    desktop.start(take_all)
