"""Take the manual's pictures in the QGIS desktop: QGIS's python tools/screenshots.py FOLDER.

The file runs twice: here, to start QGIS, and then inside it.
"""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path
from typing import Any


def tutorial() -> None:
    """Go from an empty project to a catchment, on the sample town."""
    desktop.window.findChild(QDockWidget, "Browser").hide()
    desktop.open_panel()
    desktop.window.resizeDocks([desktop.dock()], [360], Qt.Orientation.Horizontal)
    desktop.control("sample").click()
    desktop.settle()
    desktop.screenshot("start")
    desktop.press("run")
    desktop.settle()
    desktop.control("table").selectRow(1)
    desktop.pause(1500)
    desktop.screenshot("result")
    desktop.press("catchment")
    desktop.screenshot("catchment")


def city(name: str, centre: tuple[float, float], scale: int) -> Any:
    """Open a city in a new project, and run."""
    desktop.project.clear()
    roads = desktop.add_roads(f"{os.environ['MCM_CITIES']}/{name}.osm.pbf", name.capitalize())
    desktop.pause(500)
    desktop.project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    roads.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#d8d8d8", "width": "0.15"}))
    canvas = desktop.iface.mapCanvas()
    canvas.setCenter(canvas.mapSettings().layerToMapCoordinates(roads, QgsPointXY(*centre)))
    canvas.zoomScale(scale)
    desktop.open_panel(roads)
    desktop.press("run")
    desktop.settle()
    return roads


def take_all() -> None:
    """Take every picture."""
    tutorial()
    roads = city("heidelberg", (8.688, 49.413), 26_000)
    roads.selectByExpression("name = 'Ernst-Walz-Brücke'")
    desktop.press("closure")
    roads.removeSelection()
    desktop.screenshot("bridge")
    city("milan", (9.193, 45.466), 45_000)
    desktop.press("ranking")
    desktop.screenshot("upgrades")
    desktop.control("value").setValue(25)
    desktop.control("links").setChecked(True)
    desktop.press("run")
    desktop.settle()
    desktop.iface.mapCanvas().zoomScale(62_000)
    desktop.screenshot("milan")


if "MCM_CITIES" in os.environ:
    import desktop_driver as desktop
    from qgis.core import QgsCoordinateReferenceSystem, QgsLineSymbol, QgsPointXY
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtWidgets import QDockWidget

    desktop.start(take_all)
else:
    from build_zip import ROOT
    from qgis_profile import Profile

    with tempfile.TemporaryDirectory() as folder:
        places = {"MCM_CITIES": ROOT.parent / "shared" / "cities", "MCM_FOLDER": Path(sys.argv[1])}
        variables = {key: str(path.resolve()) for key, path in places.items()}
        done = Profile(Path(folder)).desktop(Path(__file__).resolve(), seconds=900, **variables)
        sys.exit(done.stderr if done.returncode else 0)
