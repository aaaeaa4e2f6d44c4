"""Take the manual's pictures in the QGIS desktop: QGIS's python tools/screenshots.py FOLDER.

The file runs twice: here, to start QGIS, and then inside it.
"""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import desktop_driver as desktop
from build_zip import ROOT
from qgis.core import QgsCoordinateReferenceSystem, QgsLineSymbol, QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface
from qgis_profile import Profile


def tutorial() -> None:
    """Go from an empty project to a catchment, on the sample town."""
    desktop.window().findChild(QDockWidget, "Browser").hide()
    desktop.open_panel()
    desktop.window().resizeDocks([desktop.dock()], [360], Qt.Orientation.Horizontal)
    desktop.control("sample").click()
    desktop.settle()
    desktop.screenshot("start")
    desktop.press("run")
    desktop.settle()
    desktop.control("table").selectRow(1)
    desktop.screenshot("result")
    desktop.press("catchment")
    desktop.screenshot("catchment")


def look_at(roads: Any, centre: tuple[float, float], scale: int) -> None:
    """Move the map to a place in the roads' CRS."""
    canvas = iface.mapCanvas()
    canvas.setCenter(canvas.mapSettings().layerToMapCoordinates(roads, QgsPointXY(*centre)))
    canvas.zoomScale(scale)


def run_on_city(name: str, centre: tuple[float, float], scale: int, model: str = "paper") -> Any:
    """Open a city in a new project, and run a junction model."""
    desktop.project().clear()
    title = name.partition("_")[0].capitalize()
    roads = desktop.add_roads(f"{os.environ['MCM_CITIES']}/{name}.osm.pbf", title)
    desktop.project().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    roads.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#d8d8d8", "width": "0.15"}))
    look_at(roads, centre, scale)
    desktop.open_panel(roads)
    model_box = desktop.control("junction_model")
    model_box.setCurrentIndex(model_box.findData(model))
    desktop.press("run")
    desktop.settle()
    return roads


def closed_bridge() -> None:
    """Close a bridge in Heidelberg."""
    roads = run_on_city("heidelberg", centre=(8.696, 49.4155), scale=32_000)
    roads.selectByExpression("name = 'Ernst-Walz-Brücke'")
    desktop.press("closure")
    roads.removeSelection()
    desktop.screenshot("bridge")


def junctions() -> None:
    """Look closely at Heidelberg's worst sites, with their approaches and turns."""
    run_on_city("heidelberg_with_bans", centre=(8.6829, 49.4272), scale=2_450, model="turns")
    for layer in desktop.project().layerTreeRoot().findLayers():
        layer.setExpanded(True)
    desktop.screenshot("junctions")


def milan() -> None:
    """Rank Milan's upgrades, and then map its links under heavier demand."""
    roads = run_on_city("milan", centre=(9.193, 45.466), scale=45_000)
    desktop.press("ranking")
    desktop.screenshot("upgrades")
    desktop.control("value").setValue(25)
    desktop.control("links").setChecked(True)
    desktop.press("run")
    desktop.settle()
    look_at(roads, centre=(9.184, 45.466), scale=66_000)
    desktop.screenshot("milan")


def take_all() -> None:
    """Take every picture."""
    tutorial()
    closed_bridge()
    junctions()
    milan()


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
